/** Turns a panorama into the cube map that lights PbrMaterials. */
import { InputError } from "../base/errors.ts";
import { cross, normalize, type Vec3 } from "../base/math.ts";
import { Image } from "../state/image.ts";
import { ROUGH_LEVELS } from "../state/pbr.ts";
import { TextureCubeMap } from "../state/texture.ts";

const SIDE = 512;
/** How many directions are summed for a texel of each level. The small levels can afford more. */
const SAMPLES = [1, 8, 24, 64, 192, 384, 768];
const MAX_HALF = 65504;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** The direction of a point of each face, with `s` and `t` from −1 to 1. */
const FACES: readonly ((s: number, t: number) => Vec3)[] = [
  (s, t) => [1, -t, -s],
  (s, t) => [-1, -t, s],
  (s, t) => [s, 1, t],
  (s, t) => [s, -1, -t],
  (s, t) => [s, -t, 1],
  (s, t) => [-s, -t, -1],
];

/** Linear RGBA by longitude and latitude. */
class Panorama {
  constructor(readonly width: number, readonly height: number, readonly data: Float32Array) {}

  static of(image: Image): Panorama {
    const { width, height, data: stored } = image.toRgba();
    const full = stored instanceof Uint8Array ? 255 : stored instanceof Uint16Array ? 65535 : 0;
    const data = new Float32Array(4 * width * height);
    for (let i = 0; i < data.length; i++) {
      const value = stored[i] / (full || 1);
      if (full) data[i] = value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
      else data[i] = value > 0 ? Math.min(value, 1e9) : 0;
    }
    return new Panorama(width, height, data);
  }

  /** Half as wide and high. Rows count by their area, or the poles would spread. */
  halved(): Panorama {
    const [width, height] = [this.width, this.height].map((side) => Math.ceil(side / 2));
    const data = new Float32Array(4 * width * height), weights = new Float32Array(width * height);
    for (let y = 0, from = 0; y < this.height; y++) {
      const weight = Math.sin((y + 0.5) / this.height * Math.PI);
      for (let x = 0; x < this.width; x++, from += 4) {
        const to = (y >> 1) * width + (x >> 1);
        for (let i = 0; i < 3; i++) data[4 * to + i] += weight * this.data[from + i];
        weights[to] += weight;
      }
    }
    return new Panorama(width, height, data.map((sum, i) => sum / weights[i >> 2]));
  }

  /** Adds the light from a unit direction to `sum`. The middle of the picture is at +x. */
  add(sum: Float64Array, x: number, y: number, z: number, weight: number): void {
    const { width, height, data } = this;
    const u = (1.5 - Math.atan2(y, x) / (2 * Math.PI)) * width - 0.5;
    const up = 1 - Math.acos(Math.max(-1, Math.min(1, z))) / Math.PI;
    const v = Math.max(0, up * height - 0.5);
    const column = Math.floor(u), row = Math.floor(v);
    for (let corner = 0; corner < 4; corner++) {
      const right = corner & 1, above = corner >> 1;
      const share = weight * Math.abs((1 - right - u + column) * (1 - above - v + row));
      const at = 4 * (Math.min(row + above, height - 1) * width + (column + right) % width);
      for (let i = 0; i < 3; i++) sum[i] += share * data[at + i];
    }
  }
}

/** A direction about +z, with the panorama whose texels are as large as its share of the lobe. */
interface LobeSample {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly weight: number;
  readonly source: Panorama;
}

function lobeOf(level: number, pyramid: readonly Panorama[]): LobeSample[] {
  const count = SAMPLES[level], spread = (level / ROUGH_LEVELS) ** 6;
  const texel = 4 * Math.PI / (6 * (SIDE >> level) ** 2);
  const sourceFor = (solidAngle: number): Panorama =>
    pyramid.find(({ width, height }) => 2 * Math.PI ** 2 / (width * height) >= solidAngle / 2) ??
      pyramid.at(-1)!;
  if (level === 0) return [{ x: 0, y: 0, z: 1, weight: 1, source: sourceFor(texel) }];
  return Array.from({ length: count }, (_, index) => {
    const share = (index + 0.5) / count;
    const peak = (1 - share) / (1 + (spread - 1) * share);
    const isMatte = level > ROUGH_LEVELS;
    const z = isMatte ? Math.sqrt(1 - share) : 2 * peak - 1;
    const density = (isMatte ? z : spread / (peak * (spread - 1) + 1) ** 2 / 4) / Math.PI;
    const [x, y] = [Math.cos, Math.sin].map((of) =>
      Math.sqrt(1 - z * z) * of(index * GOLDEN_ANGLE)
    );
    return { x, y, z, weight: isMatte ? 1 : z, source: sourceFor(2 / (count * density)) };
  }).filter(({ weight }) => weight > 0);
}

function filterFace(face: number, side: number, lobe: readonly LobeSample[]): Float16Array {
  const out = new Float16Array(4 * side * side).fill(1), sum = new Float64Array(3);
  const total = lobe.reduce((all, { weight }) => all + weight, 0);
  for (let at = 0; at < side * side; at++) {
    const [s, t] = [(2 * (at % side) + 1) / side - 1, (2 * Math.floor(at / side) + 1) / side - 1];
    const n = normalize(FACES[face](s, t));
    const a = normalize([-n[1], n[0], 0]), b = cross(n, a);
    sum.fill(0);
    for (const { x, y, z, weight, source } of lobe) {
      source.add(
        sum,
        a[0] * x + b[0] * y + n[0] * z,
        a[1] * x + b[1] * y + n[1] * z,
        b[2] * y + n[2] * z,
        weight,
      );
    }
    for (let i = 0; i < 3; i++) out[4 * at + i] = Math.min(sum[i] / total, MAX_HALF);
  }
  return out;
}

/**
 * The texture for an EnvironmentLight, from an equirectangular picture with +z up and +x in its middle.
 * Floats are linear light, and integers sRGB. It takes about a second, so keep the result.
 */
export function prefilterEnvironment(image: Image): TextureCubeMap {
  if (!(image.width > 0 && image.height > 0)) {
    throw new InputError("the environment has no pixels", { source: image.fileName });
  }
  const pyramid = [Panorama.of(image)];
  while (pyramid.at(-1)!.width > 16) pyramid.push(pyramid.at(-1)!.halved());
  const lobes = SAMPLES.map((_, level) => lobeOf(level, pyramid));
  const images = FACES.map((_, face) => {
    const [data, ...mipmaps] = lobes.map((lobe, level) => filterFace(face, SIDE >> level, lobe));
    return new Image({ width: SIDE, height: SIDE, data, mipmaps });
  });
  return new TextureCubeMap({ images });
}
