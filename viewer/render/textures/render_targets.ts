/** Textures that cameras draw into. */
import type { Vec3 } from "../../../core/base/math.ts";
import type { ImageRecord, TextureRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { fullLevelCount } from "../../../core/pixels/layout.ts";
import { pick } from "../gpu/checks.ts";
import { layerCount, MOST_TEXELS, type TexturePlan, wantsMipmaps } from "./texture_plan.ts";
import { VIEW_DIMENSIONS } from "./view_dimensions.ts";

/** What the stages that draw into a texture need of it. */
export interface TargetUsage {
  isDepth: boolean;
  layers: number;
  width: number;
  height: number;
}

const TARGET_FORMATS: Record<string, GPUTextureFormat> = {
  RGBA8: "rgba8unorm",
  R16F: "r16float",
  RG16F: "rg16float",
  RGBA16F: "rgba16float",
  R32F: "r32float",
  RG32F: "rg32float",
  RGBA32F: "rgba32float",
};

/** The textures that the scene's stages draw into, by id. */
export function findTargets({ records }: RenderScene): Map<number, TargetUsage> {
  const targets = new Map<number, TargetUsage>();
  for (const stage of records.stages.values()) {
    for (const id of [stage?.colorTexture, stage?.depthTexture]) {
      if (!(id >= 0)) continue;
      const target = targets.getOrInsert(id, { isDepth: false, layers: 1, width: 0, height: 0 });
      target.isDepth = id === stage.depthTexture;
      target.layers = Math.max(target.layers, stage.textureLayer + 1);
      // As in OSG, a texture without a size takes that of the viewport.
      if (records.textures.get(id)?.width) continue;
      target.width = (stage.viewport?.[0] ?? 0) + (stage.viewport?.[2] ?? 0);
      target.height = (stage.viewport?.[1] ?? 0) + (stage.viewport?.[3] ?? 0);
    }
  }
  return targets;
}

/** How to keep a texture that is drawn into. `image` gives the size if nothing else does. */
export function planTarget(
  record: TextureRecord,
  target: TargetUsage,
  image: ImageRecord | undefined,
  { limits, features }: Pick<GPUDevice, "limits" | "features">,
): TexturePlan {
  const dimension = VIEW_DIMENSIONS[record.type];
  if (dimension === "3d") throw new RangeError("a Camera cannot draw into a Texture3D");
  const width = record.width || target.width || (image?.width ?? 0);
  const height = record.height || target.height || (image?.height ?? 0);
  const layers = layerCount(dimension, Math.max(record.images.length, target.layers), limits);
  const most = limits.maxTextureDimension2D;
  const fits = [width, height].every((side) => Number.isInteger(side) && side > 0 && side <= most);
  if (!fits || width * height * layers > MOST_TEXELS) {
    throw new RangeError(
      `a texture that is drawn into needs a width and height from 1 to ${most}, and at most ` +
        `${MOST_TEXELS} texels; got ${width} × ${height} × ${layers}`,
    );
  }
  const storedSize: Vec3 = [width, dimension === "cube" ? width : height, layers];
  const wanted = target.isDepth
    ? "r32float"
    : pick(TARGET_FORMATS, record.internalFormat, "Texture.internalFormat");
  const isPrecise = features.has("float32-filterable");
  return {
    dimension,
    size: [width, height, layers],
    storedSize,
    levels: wantsMipmaps(record) ? fullLevelCount(storedSize.slice(0, 2)) : 1,
    gpuFormat: isPrecise ? wanted : wanted.replace("32", "16") as GPUTextureFormat,
    format: target.isDepth ? "DEPTH" : "RGBA",
    float: !target.isDepth && wanted.endsWith("float"),
    srgb: false,
    swizzle: "rgba",
  };
}
