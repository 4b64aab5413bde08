/** What moves particles after their birth. Each operator adds terms to one equation of motion. */
import { between, VEC3 } from "../../core/base/checks.ts";
import {
  add,
  identity,
  type Mat4,
  scale,
  subtract,
  transformVector,
  type Vec3,
} from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject } from "../../core/base/scene_object.ts";
import { ACTION_ROWS } from "./layout.ts";
import type { Particle } from "./particle.ts";

/** With u = velocity - wind: du/dt = acceleration - u (linearDrag + quadraticDrag |u|). */
export class ParticleMotion {
  acceleration: Vec3 = [0, 0, 0];
  wind: Vec3 = [0, 0, 0];
  linearDrag: Vec3 = [0, 0, 0];
  quadraticDrag = 0;
  angularAcceleration: Vec3 = [0, 0, 0];
  /** From the current program's coordinates to the particle system's. */
  toSystem: Mat4 = identity();
  /** What stepped operators do, in order. */
  readonly actions: number[][] = [];
  /** The most that they accelerate a particle. */
  strongestPull = 0;

  constructor(readonly particle: Particle) {}

  rotate(vector: Vec3): Vec3 {
    return transformVector(this.toSystem, vector);
  }

  addAction(values: readonly number[]): void {
    this.actions.push(Array.from({ length: 4 * ACTION_ROWS }, (_, index) => values[index] ?? 0));
  }

  get inverseMass(): number {
    return 1 / Math.max(this.particle.mass, 1e-12);
  }

  accelerate(by: Vec3): void {
    this.acceleration = add(this.acceleration, by);
  }

  /** Adds a fluid's force, given for unit speed. */
  resist(linear: number, quadratic: number, wind: Vec3): void {
    this.linearDrag = add(this.linearDrag, scale([1, 1, 1], linear * this.inverseMass));
    this.quadraticDrag += quadratic * this.inverseMass;
    this.wind = add(this.wind, wind);
  }
}

export const GRAVITY: Vec3 = [0, 0, -9.80665];
export const AIR = { density: 1.2929, viscosity: 1.8e-5 } as const;

/** One step of a ModularProgram. */
export abstract class Operator extends SceneObject {
  @checked()
  accessor enabled: boolean = true;

  /** @internal */
  abstract addTo(motion: ParticleMotion): void;
}

/** A steady acceleration, such as gravity. */
export class AccelOperator extends Operator {
  @checked(VEC3)
  accessor acceleration: Vec3 = [0, 0, 0];

  constructor(options?: Options<AccelOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    motion.accelerate(motion.rotate(this.acceleration));
  }
}

/** A steady force, which moves light particles more. */
export class ForceOperator extends Operator {
  @checked(VEC3)
  accessor force: Vec3 = [0, 0, 0];

  constructor(options?: Options<ForceOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    motion.accelerate(scale(motion.rotate(this.force), motion.inverseMass));
  }
}

/** A steady change of spin. */
export class AngularAccelOperator extends Operator {
  @checked(VEC3)
  accessor angularAcceleration: Vec3 = [0, 0, 0];

  constructor(options?: Options<AngularAccelOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    motion.angularAcceleration = add(
      motion.angularAcceleration,
      motion.rotate(this.angularAcceleration),
    );
  }
}

/** Slows particles along each axis, at a rate of 1 - `damping` a second. */
export class DampingOperator extends Operator {
  @checked(VEC3)
  accessor damping: Vec3 = [1, 1, 1];

  constructor(options?: Options<DampingOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    motion.linearDrag = add(motion.linearDrag, subtract([1, 1, 1], this.damping));
  }
}

/** The drag of a fluid, by default air. */
export class FluidFrictionOperator extends Operator {
  @checked(between(0))
  accessor fluidDensity: number = AIR.density;
  @checked(between(0))
  accessor fluidViscosity: number = AIR.viscosity;
  @checked(VEC3)
  accessor wind: Vec3 = [0, 0, 0];
  /** Unless 0, it stands for the particles' radius. */
  @checked(between(0))
  accessor overrideRadius: number = 0;

  constructor(options?: Options<FluidFrictionOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    const radius = this.overrideRadius || motion.particle.radius;
    motion.resist(
      6 * Math.PI * this.fluidViscosity * radius,
      0.2 * Math.PI * this.fluidDensity * radius ** 2,
      this.wind,
    );
  }
}
