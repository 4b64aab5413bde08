/** The public classes of osgParticle. */
export type { ParticleDomain } from "./domains.ts";
export {
  ExplosionDebrisEffect,
  ExplosionEffect,
  FireEffect,
  type ParticleEffect,
  SmokeEffect,
  SmokeTrailEffect,
} from "./effects.ts";
export {
  BoxPlacer,
  CompositePlacer,
  ConstantRateCounter,
  Counter,
  MultiSegmentPlacer,
  type Placer,
  PointPlacer,
  RadialShooter,
  RandomRateCounter,
  SectorPlacer,
  SegmentPlacer,
} from "./emission.ts";
export {
  AccelOperator,
  AngularAccelOperator,
  DampingOperator,
  FluidFrictionOperator,
  ForceOperator,
  type Operator,
} from "./operators.ts";
export { Interpolator, LinearInterpolator, Particle, type ParticleRange } from "./particle.ts";
export { ParticleSystem } from "./particle_system.ts";
export { PrecipitationEffect } from "./precipitation.ts";
export {
  FluidProgram,
  ModularEmitter,
  ModularProgram,
  type ParticleProcessor,
  type ParticleProgram,
  ParticleSystemUpdater,
} from "./processors.ts";
export {
  BounceOperator,
  ExplosionOperator,
  OrbitOperator,
  SinkOperator,
} from "./stepped_operators.ts";
