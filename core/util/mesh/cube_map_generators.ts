import { clamp, dot, normalize, subtract, type Vec3, type Vec4 } from "../../base/math.ts";
import { Image } from "../../state/image.ts";
import { TextureCubeMap } from "../../state/texture.ts";

/** The direction through s, t of each face, as OpenGL lays out a cube map. */
const FACES: readonly ((s: number, t: number) => Vec3)[] = [
  (s, t) => [1, -t, -s],
  (s, t) => [-1, -t, s],
  (s, t) => [s, 1, t],
  (s, t) => [s, -1, -t],
  (s, t) => [s, -t, 1],
  (s, t) => [-s, -t, -1],
];

function colorOfDirection([x, y, z]: Vec3): Vec4 {
  return [(x + 1) / 2, (y + 1) / 2, (z + 1) / 2, 1];
}

/** Makes a cube map from a colour for each direction. */
export abstract class CubeMapGenerator {
  /** The colour in a direction of unit length. */
  abstract computeColor(direction: Vec3): Vec4;

  /** A texture whose faces are `size` pixels square. */
  generateMap(size = 64): TextureCubeMap {
    if (!Number.isInteger(size) || size < 1 || size > 8192) {
      throw new RangeError(`Cannot make a cube map: expected a size from 1 to 8192, got ${size}`);
    }
    const images = FACES.map((directionAt) => {
      const data = new Uint8Array(4 * size * size);
      for (let pixel = 0; pixel < size * size; pixel++) {
        const [s, t] = [pixel % size, Math.floor(pixel / size)].map((i) => (2 * i + 1) / size - 1);
        const color = this.computeColor(normalize(directionAt(s, t)));
        data.set(color.map((part) => Math.round(255 * clamp(part, 0, 1))), 4 * pixel);
      }
      return new Image({ width: size, height: size, data });
    });
    return new TextureCubeMap({ images });
  }
}

/** Each direction as a colour, from 0 for −1 to 1 for 1: a normalisation map. */
export class ReflectionMapGenerator extends CubeMapGenerator {
  computeColor(direction: Vec3): Vec4 {
    return colorOfDirection(direction);
  }
}

/** The direction half-way between each direction and the one to a light, as a colour. */
export class HalfWayMapGenerator extends CubeMapGenerator {
  /** `lightDirection` is the way in which the light travels. */
  constructor(readonly lightDirection: Vec3) {
    super();
  }

  computeColor(direction: Vec3): Vec4 {
    return colorOfDirection(normalize(subtract(direction, normalize(this.lightDirection))));
  }
}

/** A light's highlight, to be read with a `REFLECTION_MAP` TexGen and added. */
export class HighlightMapGenerator extends CubeMapGenerator {
  /** `lightDirection` is the way in which the light travels. */
  constructor(
    readonly lightDirection: Vec3,
    readonly lightColor: Vec4,
    readonly specularExponent: number,
  ) {
    super();
  }

  computeColor(direction: Vec3): Vec4 {
    const facing = Math.max(0, -dot(direction, normalize(this.lightDirection)));
    const [red, green, blue] = this.lightColor.map((part) =>
      part * facing ** this.specularExponent
    );
    return [red, green, blue, 1];
  }
}
