import type { Light } from "../../../core/state/lighting.ts";
import type { AttributeValues } from "../../../core/state/state_attribute.ts";
import { normalize, type Vec3, type Vec4 } from "../../../core/base/math.ts";
import { finite, four } from "../gpu/checks.ts";
import type { LightKind } from "./shading.ts";

/** Builds a uniform block and its WGSL members together, so that they cannot disagree. */
export class Block {
  readonly fields: string[] = [];
  readonly values: number[] = [];

  /** Adds a `vec4f`. */
  vector(name: string, values: ArrayLike<number>): void {
    this.add(name, "vec4f", four(values, name));
  }

  /** Adds a member of a type that is made of whole `vec4f`s. */
  add(name: string, type: string, values: readonly number[]): void {
    this.fields.push(`${name}: ${type}`);
    this.values.push(...values);
  }
}

/** A light in the room, ready for a shader. */
export interface PackedLight {
  readonly kind: LightKind;
  /** The members of `osg_Light`. */
  readonly values: readonly number[];
}

/**
 * The WGSL type that `packLight` fills. `limits` are for PbrMaterials: one over the range, one over the
 * span of cosines in which a spot fades, and 1 for the view's headlight.
 */
export const LIGHT_STRUCT = `struct osg_Light {
  ambient: vec4f, diffuse: vec4f, specular: vec4f, position: vec4f, spot: vec4f, falloff: vec4f,
  limits: vec4f,
}`;

/** Packs a light, with its position and direction given in the room. */
export function packLight(
  light: AttributeValues<Light>,
  position: Vec4 = light.position,
  direction: Vec3 = light.direction,
  isHeadlight = false,
): PackedLight {
  const [x, y, z, w] = four(position, "Light.position");
  const cutoff = finite(light.spotCutoff, "Light.spotCutoff");
  const cosine = (degrees: number): number => Math.cos(degrees * Math.PI / 180);
  const fade = cosine(light.spotInnerCutoff ?? cutoff) - cosine(cutoff);
  return {
    kind: cutoff < 180 ? "spot" : w === 0 ? "directional" : "point",
    values: [
      light.ambient,
      light.diffuse,
      light.specular,
      w === 0 ? [...normalize([x, y, z]), 0] : [x / w, y / w, z / w, 1],
      [...normalize(direction), cosine(cutoff)],
      [
        light.constantAttenuation,
        light.linearAttenuation,
        light.quadraticAttenuation,
        light.spotExponent,
      ],
      [light.range ? 1 / light.range : 0, 1 / Math.max(fade, 1e-6), Number(isHeadlight), 0],
    ].flatMap((part) => four(part, "Light")),
  };
}
