/** The template of a particle, and how its looks change over its life. */
import {
  between,
  type Check,
  COLOR,
  expected,
  instanceOf,
  isList,
  NUMBER,
  oneOf,
  Refusal,
  VEC3,
} from "../../core/base/checks.ts";
import type { Vec3, Vec4 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject } from "../../core/base/scene_object.ts";

/** Two ends: of a random choice, or of a particle's life. */
export type ParticleRange<T = number> = readonly [T, T];

/** A check of both ends of a range. */
export function rangeOf<T>(check: Check<T>): Check<ParticleRange<T>> {
  return (value, ...rest) => {
    if (!isList(value) || value.length !== 2) return expected("a range, as in [from, to]", value);
    const ends = Array.from(value, (end) => check(end, ...rest));
    return ends.find((end) => end instanceof Refusal) ?? ends as unknown as ParticleRange<T>;
  };
}

export const RANGE: Check<ParticleRange> = rangeOf(NUMBER);

/** Blends two values as `t` goes from 0 at a particle's birth to 1 at its death. */
export abstract class Interpolator extends SceneObject {
  abstract interpolate(t: number, from: number, to: number): number;
}

/** Blends at a steady rate. */
export class LinearInterpolator extends Interpolator {
  interpolate(t: number, from: number, to: number): number {
    return from + (to - from) * t;
  }
}

export const SHAPES = ["POINT", "QUAD", "QUAD_TRIANGLESTRIP", "HEXAGON", "LINE"] as const;

/** What the particles of an emitter have in common. */
export class Particle extends SceneObject {
  @checked(oneOf(...SHAPES))
  accessor shape: "POINT" | "QUAD" | "QUAD_TRIANGLESTRIP" | "HEXAGON" | "LINE" = "QUAD";
  /** In seconds. */
  @checked(between(0.001, 1e6))
  accessor lifeTime: number = 2;
  /** Half the side, at birth and at death. */
  @checked(RANGE)
  accessor sizeRange: ParticleRange = [0.2, 0.2];
  @checked(RANGE)
  accessor alphaRange: ParticleRange = [1, 0];
  @checked(rangeOf(COLOR))
  accessor colorRange: ParticleRange<Vec4> = [[1, 1, 1, 1], [1, 1, 1, 1]];
  @checked(instanceOf(Interpolator))
  accessor sizeInterpolator: Interpolator = new LinearInterpolator();
  @checked(instanceOf(Interpolator))
  accessor alphaInterpolator: Interpolator = new LinearInterpolator();
  @checked(instanceOf(Interpolator))
  accessor colorInterpolator: Interpolator = new LinearInterpolator();
  /** What fluids act on. */
  @checked(between(0))
  accessor radius: number = 0.2;
  @checked(between(0))
  accessor mass: number = 0.1;
  /** Radians about x, y and z at birth. */
  @checked(VEC3)
  accessor angle: Vec3 = [0, 0, 0];
  /** The texture's columns and rows, and how many of those tiles play over a life. */
  @checked(VEC3)
  accessor textureTile: Vec3 = [1, 1, 1];

  constructor(options?: Options<Particle>) {
    super();
    assignOptions(this, options);
  }
}
