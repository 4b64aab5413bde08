/** The shapes that particles bounce off or vanish in. */
import { type Check, expected, fields, NUMBER, oneOf, VEC3, VEC4 } from "../../core/base/checks.ts";
import {
  add,
  cross,
  dot,
  type Mat4,
  normalize,
  scale,
  subtract,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";

/** A plane's inside is where its normal points. That of a rectangle or triangle is behind it. */
export type ParticleDomain = Readonly<
  | { type: "PLANE"; plane: Vec4 }
  | { type: "RECTANGLE"; corner: Vec3; width: Vec3; height: Vec3 }
  | { type: "TRIANGLE"; a: Vec3; b: Vec3; c: Vec3 }
  | { type: "DISK"; center: Vec3; normal: Vec3; radius: number; innerRadius?: number }
  | { type: "SPHERE"; center: Vec3; radius: number }
  | { type: "BOX"; min: Vec3; max: Vec3 }
>;

const innerRadius: Check<number> = (value, ...rest) => NUMBER(value ?? 0, ...rest);
const MEMBERS = new Map<unknown, object>([
  ["PLANE", { plane: VEC4 }],
  ["RECTANGLE", { corner: VEC3, width: VEC3, height: VEC3 }],
  ["TRIANGLE", { a: VEC3, b: VEC3, c: VEC3 }],
  ["DISK", { center: VEC3, normal: VEC3, radius: NUMBER, innerRadius }],
  ["SPHERE", { center: VEC3, radius: NUMBER }],
  ["BOX", { min: VEC3, max: VEC3 }],
]);

export const DOMAIN: Check<ParticleDomain> = (value, ...rest) => {
  const type = (value as ParticleDomain | undefined)?.type, members = MEMBERS.get(type);
  if (!members) return expected(`a domain of type ${[...MEMBERS.keys()].join(", ")}`, value);
  return fields<ParticleDomain>({ type: oneOf(type!), ...members } as never)(value, ...rest);
};

function frame(origin: Vec3, x: Vec3, y: Vec3, z: Vec3 = normalize(cross(x, y))): Mat4 {
  return Float64Array.of(...x, 0, ...y, 0, ...z, 0, ...origin, 1);
}

function frameAcross(origin: Vec3, normal: Vec3, size: number): Mat4 {
  const z = normalize(normal),
    x = normalize(cross(z, Math.abs(z[0]) < 0.5 ? [1, 0, 0] : [0, 1, 0]));
  return frame(origin, scale(x, size), scale(cross(z, x), size), z);
}

/** The matrix that makes a domain of its unit shape. Flat ones lie in z = 0; a box spans −1 to 1. */
export function frameOf(domain: ParticleDomain): Mat4 {
  switch (domain.type) {
    case "PLANE": {
      const [x, y, z, offset] = domain.plane, normal: Vec3 = [x, y, z];
      return frameAcross(scale(normal, -offset / dot(normal, normal)), normal, 1);
    }
    case "RECTANGLE":
      return frame(domain.corner, domain.width, domain.height);
    case "TRIANGLE":
      return frame(domain.a, subtract(domain.b, domain.a), subtract(domain.c, domain.a));
    case "DISK":
      return frameAcross(domain.center, domain.normal, domain.radius);
    case "SPHERE": {
      const { center, radius } = domain;
      return frame(center, [radius, 0, 0], [0, radius, 0], [0, 0, radius]);
    }
    case "BOX": {
      const half = scale(subtract(domain.max, domain.min), 0.5), [x, y, z] = half;
      return frame(add(domain.min, half), [x, 0, 0], [0, y, 0], [0, 0, z]);
    }
  }
}
