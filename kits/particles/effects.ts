/** The ready effects: each is an emitter, a FluidProgram and a particle system, set up by a few values. */
import type { BoundingSphere } from "../../core/base/bounds.ts";
import { between, instanceOf, optional, VEC3 } from "../../core/base/checks.ts";
import type { Vec3, Vec4 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Node } from "../../core/scene/node.ts";
import { RadialShooter, RandomRateCounter, SectorPlacer } from "./emission.ts";
import { Particle, type ParticleRange } from "./particle.ts";
import { ParticleSystem } from "./particle_system.ts";
import { FluidProgram, ModularEmitter } from "./processors.ts";

/** What sets one effect apart, at a scale and intensity of 1. */
export interface EffectSettings {
  readonly lifeTime: number;
  readonly duration: number;
  readonly radius: number;
  /** In kilograms a cubic metre. What is lighter than air rises. */
  readonly density: number;
  readonly rates: ParticleRange;
  readonly speeds: ParticleRange;
  readonly growth: ParticleRange;
  readonly alphas: ParticleRange;
  readonly colors: ParticleRange<Vec4>;
}

/** What the ready effects share. Times are seconds since it entered the scene. */
export abstract class ParticleEffect extends Node {
  @tracked(VEC3)
  accessor position: Vec3 = [0, 0, 0];
  @tracked(between(0.001, 10_000))
  accessor scale: number = 1;
  /** Multiplies the number of particles. */
  @tracked(between(0))
  accessor intensity: number = 1;
  @tracked(VEC3)
  accessor wind: Vec3 = [0, 0, 0];
  @tracked()
  accessor startTime: number = 0;
  /** Unset, each effect has its own. `Infinity` never ends. */
  @tracked(optional(between(0)))
  accessor emitterDuration: number | undefined = undefined;
  /** Unset, it follows from the scale. */
  @tracked(optional(between(0.001, 1e6)))
  accessor particleDuration: number | undefined = undefined;
  @tracked()
  accessor seed: number = 0;
  /** If false, put `particleSystem` in the scene yourself: particles then stay behind a moving transform. */
  @tracked("children")
  accessor useLocalParticleSystem: boolean = true;
  @checked(instanceOf(ParticleSystem), (effect: ParticleEffect) => effect.dirty("children"))
  accessor particleSystem: ParticleSystem = new ParticleSystem().setDefaultAttributes({
    emissive: false,
  });
  #emitter = new ModularEmitter({ endless: false });
  #program = new FluidProgram();

  /** @internal */
  abstract get settings(): EffectSettings;

  override dirty(...edit: Parameters<Node["dirty"]>): void {
    super.dirty(...edit);
    this.dirtyBound();
  }

  /** @internal The nodes that it stands for, brought up to date. */
  parts(): Node[] {
    const { settings, scale, intensity, particleSystem, startTime, seed, wind } = this;
    const times = ([low, high]: ParticleRange, by: number): ParticleRange => [low * by, high * by];
    const radius = settings.radius * scale;
    assignOptions(this.#emitter, {
      particleSystem,
      startTime,
      seed,
      lifeTime: Math.min(this.emitterDuration ?? settings.duration, 1e30),
      counter: new RandomRateCounter({ rateRange: times(settings.rates, intensity) }),
      placer: new SectorPlacer({
        center: this.position,
        radiusRange: [0, Math.min(radius, scale / 4)],
      }),
      shooter: new RadialShooter({
        thetaRange: [0, Math.PI / 2],
        initialSpeedRange: times(settings.speeds, scale),
        initialRotationalSpeedRange: [[0, 0, -1], [0, 0, 1]],
      }),
      particleTemplate: new Particle({
        lifeTime: this.particleDuration ?? settings.lifeTime,
        radius,
        mass: settings.density * Math.PI * radius ** 3 * 4 / 3,
        sizeRange: times(settings.growth, radius),
        alphaRange: settings.alphas,
        colorRange: settings.colors,
      }),
    });
    assignOptions(this.#program, { particleSystem, wind });
    return [this.#emitter, this.#program, ...this.useLocalParticleSystem ? [particleSystem] : []];
  }

  protected override computeBound(): BoundingSphere {
    return { center: this.position, radius: 3 * this.scale };
  }
}

defineNodeKind(ParticleEffect, {
  enter: (effect, place) => place.eachFrame(() => void effect.parts()),
  below: (effect) => effect.parts(),
});

/** Flames, for 60 seconds. */
export class FireEffect extends ParticleEffect {
  constructor(options?: Options<FireEffect>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  get settings(): EffectSettings {
    const lifeTime = 0.5 + 0.1 * this.scale;
    return {
      lifeTime,
      duration: 60,
      radius: 0.25,
      density: 0.5,
      rates: [10 / lifeTime, 15 / lifeTime],
      speeds: [0, 0],
      growth: [0.75, 3],
      alphas: [0.6, 1],
      colors: [[1, 0.8, 0.2, 1], [1, 0.3, 0.2, 0]],
    };
  }
}

/** Rising smoke, for 65 seconds. */
export class SmokeEffect extends ParticleEffect {
  constructor(options?: Options<SmokeEffect>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  get settings(): EffectSettings {
    const lifeTime = 5 * this.scale;
    return {
      lifeTime,
      duration: 65,
      radius: 0.5,
      density: 1,
      rates: [15 / lifeTime, 25 / lifeTime],
      speeds: [0, 0],
      growth: [0.75, 3],
      alphas: [0.5, 1],
      colors: [[0.5, 0.5, 0.5, 1], [0.8, 0.8, 0.8, 0]],
    };
  }
}

/** Smoke that hangs where a moving `position` has been, for 65 seconds. */
export class SmokeTrailEffect extends ParticleEffect {
  constructor(options?: Options<SmokeTrailEffect>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  get settings(): EffectSettings {
    return {
      lifeTime: 5 * this.scale,
      duration: 65,
      radius: 0.5,
      density: 1.28,
      rates: [60, 60],
      speeds: [0, 0],
      growth: [0.4, 2],
      alphas: [0.7, 1],
      colors: [[1, 1, 1, 0.8], [1, 1, 1, 0]],
    };
  }
}

/** A fireball, which is fed for a second. */
export class ExplosionEffect extends ParticleEffect {
  constructor(options?: Options<ExplosionEffect>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  get settings(): EffectSettings {
    return {
      lifeTime: 0.5 + 0.1 * this.scale,
      duration: 1,
      radius: 0.4,
      density: 1.2,
      rates: [50, 100],
      speeds: [1, 10],
      growth: [0.75, 3],
      alphas: [0.4, 1],
      colors: [[1, 0.8, 0.2, 1], [1, 0.4, 0.1, 0]],
    };
  }
}

/** A burst of heavy fragments. */
export class ExplosionDebrisEffect extends ParticleEffect {
  constructor(options?: Options<ExplosionDebrisEffect>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  get settings(): EffectSettings {
    return {
      lifeTime: 1 + 0.1 * this.scale,
      duration: 0.1,
      radius: 0.05,
      density: 1000,
      rates: [2000, 2000],
      speeds: [1, 5],
      growth: [0.75, 3],
      alphas: [1, 1],
      colors: [[0.5, 0.5, 0.5, 1], [0.2, 0.2, 0.2, 0.5]],
    };
  }
}
