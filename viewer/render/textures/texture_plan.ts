/** Decides in what format and at what size a GPU keeps a texture. Nothing here touches the GPU. */
import type { Vec3 } from "../../../core/base/math.ts";
import type { ImageRecord, TextureRecord } from "../../../core/flat/records.ts";
import { canDecode } from "../../../core/pixels/blocks.ts";
import {
  type Compression,
  fullLevelCount,
  isFloat,
  levelSize,
  type PixelFormat,
  type PixelType,
  swizzleOf,
} from "../../../core/pixels/layout.ts";
import { wholeNumber } from "../gpu/checks.ts";
import { VIEW_DIMENSIONS } from "./view_dimensions.ts";

/** What a shader must know of a texture's texels. */
export interface TexelTraits {
  /** The texture's own width, height and depth or layers. On the GPU it may be smaller. */
  readonly size: Vec3;
  readonly format: PixelFormat | "DEPTH";
  /** Whether its values were floats, which are taken to be linear. */
  readonly float: boolean;
  /** Whether its colours were sRGB, and read as linear. */
  readonly srgb: boolean;
  /** Where red, green, blue and alpha are in what is read, such as `rrr1`. */
  readonly swizzle: string;
}

/** A texture as the GPU keeps it. */
export interface TexturePlan extends TexelTraits {
  readonly dimension: typeof VIEW_DIMENSIONS[TextureRecord["type"]];
  readonly storedSize: Vec3;
  readonly levels: number;
  readonly gpuFormat: GPUTextureFormat;
}

/** A texture of images as the GPU keeps it, and how they get there. */
export interface UploadPlan extends TexturePlan {
  /** Set if the images' own mipmaps are used: which of their levels is the texture's largest. */
  readonly firstLevel?: number;
  readonly staysCompressed: boolean;
  /** Unless it stays compressed: the type of the values, and whether they are spread out to RGBA. */
  readonly dataType: PixelType;
  readonly expands: boolean;
  /** What the user should be told. */
  readonly warnings: readonly string[];
}

/** The most texels of one texture. Larger images are shrunk; a larger target is refused. */
export const MOST_TEXELS = 2 ** 28;

/** For each compression: its format, the feature that brings it, and whether it has an sRGB twin. */
const COMPRESSED_FORMATS: Record<Compression, readonly [GPUTextureFormat, string, boolean]> = {
  BC1: ["bc1-rgba-unorm", "bc", true],
  BC2: ["bc2-rgba-unorm", "bc", true],
  BC3: ["bc3-rgba-unorm", "bc", true],
  BC4: ["bc4-r-unorm", "bc", false],
  BC5: ["bc5-rg-unorm", "bc", false],
  BC6H: ["bc6h-rgb-ufloat", "bc", false],
  BC7: ["bc7-rgba-unorm", "bc", true],
  ETC2_RGB: ["etc2-rgb8unorm", "etc2", true],
  ETC2_RGBA: ["etc2-rgba8unorm", "etc2", true],
  ASTC_4x4: ["astc-4x4-unorm", "astc", true],
};

export function wantsMipmaps({ minFilter, type }: TextureRecord): boolean {
  return minFilter.includes("MIPMAP") && type !== "TextureRectangle";
}

/** The layers of a texture that is not a volume. Throws if the GPU cannot have so many. */
export function layerCount(
  dimension: TexturePlan["dimension"],
  images: number,
  limits: GPUSupportedLimits,
): number {
  const layers = dimension === "cube" ? 6 : dimension === "2d-array" ? images : 1;
  return wholeNumber(layers, 1, limits.maxTextureArrayLayers, "a texture's layers");
}

/** How to keep a texture of one or more `images`, with no side longer than `maxSize`. */
export function planUpload(
  record: TextureRecord,
  images: readonly ImageRecord[],
  maxSize: number,
  { limits, features }: Pick<GPUDevice, "limits" | "features">,
): UploadPlan {
  const [first] = images;
  const dimension = VIEW_DIMENSIONS[record.type];
  const isVolume = dimension === "3d";
  const axes = isVolume ? 3 : 2;
  const layers = isVolume ? first.depth : layerCount(dimension, record.images.length, limits);
  const size: Vec3 = [first.width, first.height, layers];
  const allShare = (...keys: (keyof ImageRecord)[]): boolean =>
    images.every((image) => keys.every((key) => image[key] === first[key]));
  const warnings: string[] = [];
  const warn = (text: string, { name } = first): void =>
    void warnings.push(
      `${name ? `Image "${name}"` : `The unnamed image of a ${record.type}`} ${text}`,
    );

  const gpuMost = isVolume ? limits.maxTextureDimension3D : limits.maxTextureDimension2D;
  const { most, reason } = sizeLimit(size, axes, maxSize, gpuMost);
  const isAlike = allShare("channels", "dataType", "compression", "pixelFormat", "srgb");
  const isRegular = allShare("width", "height", "depth", "levels") &&
    (dimension !== "cube" || first.width === first.height) && (isVolume || first.depth === 1);
  let fitting = 0;
  while (Math.max(...levelSize(first, fitting).slice(0, axes)) > most) fitting++;
  // Blocks that cannot be decoded are better shown without mipmaps than not at all.
  const hasLevels = first.levels > 1 || !wantsMipmaps(record) || !canDecode(first.compression);
  const firstLevel = isRegular && hasLevels && fitting < first.levels ? fitting : undefined;
  const sides = firstLevel === undefined
    ? size.map((side) => Math.min(side, most))
    : levelSize(first, firstLevel);
  const storedSize: Vec3 = [
    sides[0],
    sides[dimension === "cube" ? 0 : 1],
    isVolume ? sides[2] : layers,
  ];
  if (fitting > 0) {
    const [from, to] = [size, storedSize].map((each) => each.slice(0, axes).join(" × "));
    warn(`is shrunk from ${from} to ${to}: ${reason}`);
  }
  const levels = !wantsMipmaps(record)
    ? 1
    : firstLevel === undefined
    ? fullLevelCount(storedSize.slice(0, axes))
    : first.levels - firstLevel;

  const srgb = images.some((image) => image.srgb);
  const float = images.some((image) => isFloat(image.dataType));
  const common = { dimension, size, storedSize, levels, firstLevel, srgb, float, warnings };
  const format = first.pixelFormat;
  let obstacle = "the texture's images differ in format or size, or have no level that fits";
  if (first.compression && isAlike && firstLevel !== undefined) {
    const [plain, family, hasSrgb] = COMPRESSED_FORMATS[first.compression];
    const feature = `texture-compression-${family}${isVolume ? "-sliced-3d" : ""}`;
    if (!features.has(feature as GPUFeatureName)) obstacle = `this GPU lacks ${feature}`;
    else if (sides[0] % 4 || sides[1] % 4) obstacle = "its sides are not multiples of 4";
    else if (hasSrgb || !srgb) {
      const gpuFormat = srgb ? `${plain}-srgb` as GPUTextureFormat : plain;
      const { dataType } = first;
      const swizzle = swizzleOf(first);
      return {
        ...common,
        format,
        gpuFormat,
        swizzle,
        dataType,
        staysCompressed: true,
        expands: false,
      };
    }
  }
  for (const image of images.filter(({ compression }) => !canDecode(compression))) {
    warn(`is drawn white: only a GPU can decode ${image.compression}, and ${obstacle}`, image);
  }

  // WebGPU has no three-channel formats, and sRGB only for four bytes.
  const expands = !isAlike || srgb || first.channels > 2;
  const channels = expands ? "rgba" : "rgba".slice(0, first.channels);
  const isDeep = images.some(({ dataType }) => dataType === "uint16" || dataType === "float32");
  // It has no filterable 16-bit integers either. Floats hold them exactly.
  const dataType = isDeep && features.has("float32-filterable")
    ? "float32"
    : isDeep || float
    ? "float16"
    : "uint8";
  if (isDeep && dataType === "float16") {
    warn("is kept as half floats, with 11 bits of precision: this GPU lacks float32-filterable");
  }
  const suffix = { uint8: srgb ? "8unorm-srgb" : "8unorm", float16: "16float", float32: "32float" };
  const gpuFormat = channels + suffix[dataType] as GPUTextureFormat;
  const swizzle = expands ? "rgba" : swizzleOf(first);
  return { ...common, format, gpuFormat, swizzle, dataType, staysCompressed: false, expands };
}

/** The longest that any of the first `axes` sides may be, and why. */
function sizeLimit(
  size: Vec3,
  axes: number,
  maxSize: number,
  gpuMost: number,
): { most: number; reason: string } {
  let most = Math.max(1, Math.floor(Math.min(maxSize, gpuMost)));
  let reason = maxSize < gpuMost
    ? `display.maxTextureSize is ${maxSize}`
    : `this GPU takes at most ${gpuMost} each way`;
  const texels = (): number =>
    size.reduce((product, side, axis) => product * (axis < axes ? Math.min(side, most) : side), 1);
  for (; texels() > MOST_TEXELS; most--) reason = `a texture has at most ${MOST_TEXELS} texels`;
  return { most, reason };
}
