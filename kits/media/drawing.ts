/** Draws the tiles of pictures. A tile is on the GPU only while it is shown. */
import { upload } from "../../viewer/render/gpu/upload.ts";
import type { KitContext, KitItem, KitRenderer } from "../../viewer/render/kits/kit_renderer.ts";
import { MAPPING_WGSL, PART_BUFFER, partValues, partVertexCount } from "./mapping_shader.ts";
import type { TileData } from "./tile.ts";

const PART_BYTES = 48;

/** The kit's shaders. */
export const wgsl = `${MAPPING_WGSL}
@group(2) @binding(0) var tilePixels: texture_2d<f32>;
@group(2) @binding(1) var tileFilter: sampler;
@fragment fn fragment(in: MediaCorner) -> @location(0) vec4f {
  let at = mediaPoint(in) / vec2f(textureDimensions(tilePixels));
  return mediaColor(in, textureSampleLevel(tilePixels, tileFilter, at, 0));
}`;

interface GpuTile {
  readonly texture: GPUTexture;
  readonly group: GPUBindGroup;
  readonly parts: GPUBuffer;
}

/** The renderer of `TileDrawable`. */
export function createRenderer({ device, pipeline }: KitContext): KitRenderer<TileData> {
  const visibility = GPUShaderStage.FRAGMENT;
  const layout = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility, texture: {} }, { binding: 1, visibility, sampler: {} }],
  });
  const sampler = device.createSampler({ minFilter: "linear", magFilter: "linear" });
  const drawTiles = pipeline({ buffers: [PART_BUFFER], groups: [layout] });
  const tiles = new Map<KitItem<TileData>, GpuTile>();

  function create({ data: { shape, size, texels, parts }, blobs }: KitItem<TileData>): GpuTile {
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = device.createTexture({ size: [...size], format: "rgba8unorm", usage });
    device.queue.writeTexture({ texture }, blobs[0] as BufferSource, { bytesPerRow: 4 * size[0] }, [
      ...size,
    ]);
    const values = Float32Array.from(parts.flatMap((part) => partValues(shape, part, texels)));
    const buffer = device.createBuffer({
      size: values.byteLength,
      usage: GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST,
    });
    upload(device.queue, buffer, 0, values);
    const entries = [texture.createView(), sampler].map((resource, binding) => ({
      binding,
      resource,
    }));
    return { texture, parts: buffer, group: device.createBindGroup({ layout, entries }) };
  }

  function release(item: KitItem<TileData>): void {
    tiles.get(item)?.texture.destroy();
    tiles.get(item)?.parts.destroy();
    tiles.delete(item);
  }

  return {
    draw(run) {
      const shown = run.items.filter(({ data }) => data.parts.length > 0);
      const pass = shown.length > 0 && run.begin(drawTiles);
      if (!pass) return;
      for (const item of shown) {
        const { group, parts } = tiles.getOrInsertComputed(item, create);
        run.place(item);
        pass.setBindGroup(2, group);
        for (let at = 0; at < parts.size; at += PART_BYTES) {
          pass.setVertexBuffer(1, parts, at);
          pass.draw(partVertexCount(item.data.shape));
        }
      }
    },
    release,
    [Symbol.dispose]: () => [...tiles.keys()].forEach(release),
  };
}
