import type { Texture } from "../../../core/state/texture.ts";

/** The view through which each kind of texture is bound. */
export const VIEW_DIMENSIONS = {
  Texture1D: "2d",
  Texture2D: "2d",
  Texture2DArray: "2d-array",
  Texture3D: "3d",
  TextureCubeMap: "cube",
  TextureRectangle: "2d",
} as const satisfies Record<Texture["type"], GPUTextureViewDimension>;
