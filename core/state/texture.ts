import { arrayOf, type Check, COUNT, instanceOf, joined, oneOf, optional } from "../base/checks.ts";
import type { Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Image } from "./image.ts";
import { type Mode, StateAttribute, type TextureMode } from "./state_attribute.ts";

const WRAP_MODE: Check<WrapMode> = oneOf(
  "REPEAT",
  "MIRROR",
  "CLAMP",
  "CLAMP_TO_EDGE",
  "CLAMP_TO_BORDER",
);
const FILTERS = ["NEAREST", "LINEAR"] as const;

/** What texture coordinates outside 0 to 1 read. */
export type WrapMode = "REPEAT" | "MIRROR" | "CLAMP" | "CLAMP_TO_EDGE" | "CLAMP_TO_BORDER";

/** How a texture is read when it is drawn smaller than it is. Mipmaps are made as needed. */
export type MinFilter = MagFilter | `${MagFilter}_MIPMAP_${MagFilter}`;

/** How a texture is read when it is drawn larger than it is. */
export type MagFilter = "NEAREST" | "LINEAR";

/** How a texture that a Camera draws into keeps its colours: as bytes, half floats or floats. */
export type InternalFormat = "RGBA8" | "R16F" | "RG16F" | "RGBA16F" | "R32F" | "RG32F" | "RGBA32F";

/** The mode that switches each kind of texture. */
export const TEXTURE_MODES = {
  Texture1D: "TEXTURE_1D",
  Texture2D: "TEXTURE_2D",
  Texture2DArray: "TEXTURE_2D_ARRAY",
  Texture3D: "TEXTURE_3D",
  TextureCubeMap: "TEXTURE_CUBE_MAP",
  TextureRectangle: "TEXTURE_RECTANGLE",
} as const satisfies Record<string, TextureMode>;

/** Images and the way they are read. Without images, it is something for a Camera to draw into. */
export abstract class Texture extends StateAttribute {
  abstract override readonly type: keyof typeof TEXTURE_MODES;
  /** One image; or the layers of an array; or the faces +x, −x, +y, −y, +z, −z of a cube map. */
  @tracked(arrayOf(optional(instanceOf(Image))))
  accessor images: readonly (Image | undefined)[] = [];
  /** Across the width. */
  @tracked(WRAP_MODE)
  accessor wrapS: WrapMode = "CLAMP_TO_EDGE";
  /** Across the height. */
  @tracked(WRAP_MODE)
  accessor wrapT: WrapMode = "CLAMP_TO_EDGE";
  /** Across the depth. */
  @tracked(WRAP_MODE)
  accessor wrapR: WrapMode = "CLAMP_TO_EDGE";
  /** For shrinking. */
  @tracked(oneOf(...FILTERS, ...joined(joined(FILTERS, ["_MIPMAP_"]), FILTERS)))
  accessor minFilter: MinFilter = "LINEAR_MIPMAP_LINEAR";
  /** For enlarging. */
  @tracked(oneOf(...FILTERS))
  accessor magFilter: MagFilter = "LINEAR";
  /** Above 1, sharpens surfaces seen at a slant. */
  @tracked()
  accessor maxAnisotropy: number = 1;
  /** What `CLAMP_TO_BORDER` reads outside the image. */
  @tracked()
  accessor borderColor: Vec4 = [0, 0, 0, 0];
  /** The width of a texture without images. */
  @tracked(COUNT)
  accessor width: number = 0;
  /** The height of a texture without images. */
  @tracked(COUNT)
  accessor height: number = 0;
  /** The format of a texture that a Camera draws colours into. Others take that of their images. */
  @tracked(oneOf("RGBA8", ...joined(["R", "RG", "RGBA"], ["16F", "32F"])))
  accessor internalFormat: InternalFormat = "RGBA8";

  /** `image` is short for `images: [image]`. */
  constructor({ image, ...options }: Options<Texture> & { image?: Image } = {}) {
    super();
    assignOptions(this, options);
    if (image) this.images = [image];
  }

  override get slot(): string {
    return "Texture";
  }

  override get modes(): readonly Mode[] {
    return [TEXTURE_MODES[this.type]];
  }
}

/** A row of texels. */
export class Texture1D extends Texture {
  readonly type = "Texture1D";
}

/** An ordinary texture. */
export class Texture2D extends Texture {
  readonly type = "Texture2D";
}

/** Layers of equal size; the third coordinate is the layer's index. */
export class Texture2DArray extends Texture {
  readonly type = "Texture2DArray";
}

/** A volume, from one image with a `depth`. */
export class Texture3D extends Texture {
  readonly type = "Texture3D";
}

/** Six square faces, read by direction. */
export class TextureCubeMap extends Texture {
  readonly type = "TextureCubeMap";
}

/** A texture whose coordinates are in pixels. It has no mipmaps. */
export class TextureRectangle extends Texture {
  readonly type = "TextureRectangle";
}
