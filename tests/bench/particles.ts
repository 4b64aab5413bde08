/** The benchmark's particle scene. */
import * as T from "../../mod.ts";

/** A fountain that holds 100,000 particles after its first second. */
export function fountain() {
  const particleSystem = new T.ParticleSystem({
    defaultParticleTemplate: new T.Particle({ lifeTime: 1, sizeRange: [0.1, 0.15] }),
    defaultBoundingBox: { min: [-40, -40, -25], max: [40, 40, 25] },
  });
  const emitter = new T.ModularEmitter({
    particleSystem,
    counter: new T.RandomRateCounter({ rateRange: [100_000, 100_000] }),
    placer: new T.PointPlacer({ center: [0, 0, -25] }),
    shooter: new T.RadialShooter({ initialSpeedRange: [80, 110] }),
  });
  const operators = [new T.AccelOperator({ acceleration: [0, 0, -120] })];
  // OSG 3.6 drops a particle system's own StateSet when it converts the file.
  const stateSet = new T.StateSet().setMode("LIGHTING", T.OFF).setMode("BLEND", T.ON);
  return new T.Group({
    stateSet,
    children: [
      emitter,
      new T.ModularProgram({ particleSystem, operators }),
      new T.ParticleSystemUpdater({ particleSystems: [particleSystem] }),
      particleSystem,
    ],
  });
}
