/** A camp fire and a fountain in the snow, under a smoke trail. */
import * as T from "tessera";

const drops = new T.ParticleSystem({
  defaultParticleTemplate: new T.Particle({
    lifeTime: 1.4,
    sizeRange: [0.04, 0.12],
    colorRange: [[0.3, 0.6, 1, 1], [1, 1, 1, 1]],
  }),
  defaultBoundingBox: { min: [-2, -2, 0], max: [2, 2, 3] },
}).setDefaultAttributes();
const jet = new T.ModularEmitter({
  particleSystem: drops,
  counter: new T.RandomRateCounter({ rateRange: [900, 1100] }),
  placer: new T.PointPlacer({ center: [2, 0, 0] }),
  shooter: new T.RadialShooter({ thetaRange: [0, 0.2], initialSpeedRange: [6, 7] }),
});
const gravity = new T.ModularProgram({
  particleSystem: drops,
  operators: [new T.AccelOperator({ acceleration: [0, 0, -9.8] })],
});

const camp = { position: [-2, 0, 0], emitterDuration: Infinity, wind: [0.3, 0, 0] } as const;
const trail = new T.SmokeTrailEffect({ scale: 0.4, emitterDuration: Infinity });
trail.updateCallback = (_, { simulationTime: t }) => {
  trail.position = [3 * Math.cos(2 * t), 2 * Math.sin(2 * t), 3.5 + 0.5 * Math.sin(2 * t)];
};

export default new T.Group({
  children: [
    drops,
    jet,
    gravity,
    trail,
    new T.SmokeEffect({ ...camp, position: [-2, 0.5, 0.7], scale: 0.7, intensity: 2 }),
    new T.FireEffect({ ...camp, intensity: 4 }),
    new T.PrecipitationEffect().snow(0.05),
  ],
});
