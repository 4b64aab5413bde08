/** Emitters and programs: the nodes that act on a ParticleSystem from elsewhere in the graph. */
import { arrayOf, between, instanceOf, oneOf, optional, VEC3 } from "../../core/base/checks.ts";
import { scale, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Node } from "../../core/scene/node.ts";
import { Counter, Placer, PointPlacer, RadialShooter, RandomRateCounter } from "./emission.ts";
import { AIR, GRAVITY, Operator, type ParticleMotion } from "./operators.ts";
import { Particle } from "./particle.ts";
import { ParticleSystem } from "./particle_system.ts";

/** What emitters and programs share. Times are seconds since it entered the scene. */
export abstract class ParticleProcessor extends Node {
  @tracked(optional(instanceOf(ParticleSystem)))
  accessor particleSystem: ParticleSystem | undefined = undefined;
  /** `ABSOLUTE_RF` works in the particle system's coordinates, whatever is above this node. */
  @checked(oneOf("RELATIVE_RF", "ABSOLUTE_RF"))
  accessor referenceFrame: "RELATIVE_RF" | "ABSOLUTE_RF" = "RELATIVE_RF";
  @checked()
  accessor enabled: boolean = true;
}

defineNodeKind(ParticleProcessor, {
  enter(node, place): void {
    place.dependOn(() => node.particleSystem);
    const system = node.particleSystem;
    if (!system) return;
    if (node instanceof ModularEmitter) system.emitters.set(place, node);
    else if (node instanceof ParticleProgram) system.programs.set(place, node);
    place.onLeave(() => system.emitters.delete(place) || system.programs.delete(place));
  },
});

/** Gives birth to particles. They stay behind when it moves. */
export class ModularEmitter extends ParticleProcessor {
  @checked(instanceOf(Counter))
  accessor counter: Counter = new RandomRateCounter();
  @checked(instanceOf(Placer))
  accessor placer: Placer = new PointPlacer();
  @checked(instanceOf(RadialShooter))
  accessor shooter: RadialShooter = new RadialShooter();
  /** Unset, the particle system's default is used. */
  @checked(optional(instanceOf(Particle)))
  accessor particleTemplate: Particle | undefined = undefined;
  /** Unless it is endless, it emits for `lifeTime` seconds from `startTime`. */
  @checked()
  accessor endless: boolean = true;
  @checked(between(0))
  accessor lifeTime: number = 0;
  @checked()
  accessor startTime: number = 0;
  /** Unless 0, it starts again after so many seconds. */
  @checked(between(0))
  accessor resetTime: number = 0;
  /** How long it has already run when it enters the scene. */
  @checked(between(0, 1e9))
  accessor currentTime: number = 0;
  /** Emitters of one system differ even if their seeds are the same. */
  @checked()
  accessor seed: number = 0;

  constructor(options?: Options<ModularEmitter>) {
    super();
    assignOptions(this, options);
  }
}

/** Moves the particles of a system. OSG calls it osgParticle::Program. */
export abstract class ParticleProgram extends ParticleProcessor {
  /** @internal */
  abstract addTo(motion: ParticleMotion): void;
}

/** Applies a list of operators. */
export class ModularProgram extends ParticleProgram {
  @checked(arrayOf(instanceOf(Operator)))
  accessor operators: readonly Operator[] = [];

  constructor(options?: Options<ModularProgram>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    for (const operator of this.operators) if (operator.enabled) operator.addTo(motion);
  }
}

/** Gravity, buoyancy, drag and wind in a fluid, by default air. */
export class FluidProgram extends ParticleProgram {
  @checked(between(0))
  accessor fluidDensity: number = AIR.density;
  @checked(between(0))
  accessor fluidViscosity: number = AIR.viscosity;
  @checked(VEC3)
  accessor wind: Vec3 = [0, 0, 0];
  @checked(VEC3)
  accessor acceleration: Vec3 = GRAVITY;

  constructor(options?: Options<FluidProgram>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    const { radius } = motion.particle, area = Math.PI * radius ** 2;
    const displaced = this.fluidDensity * area * radius * 4 / 3;
    motion.accelerate(scale(this.acceleration, 1 - displaced * motion.inverseMass));
    motion.resist(
      6 * Math.PI * this.fluidViscosity * area,
      0.2 * Math.PI * this.fluidDensity * area,
      this.wind,
    );
  }
}

/** Lists particle systems for OSG, which needs it in a file. It has no effect in Tessera. */
export class ParticleSystemUpdater extends Node {
  @checked(arrayOf(instanceOf(ParticleSystem)))
  accessor particleSystems: readonly ParticleSystem[] = [];

  constructor(options?: Options<ParticleSystemUpdater>) {
    super();
    assignOptions(this, options);
  }
}
