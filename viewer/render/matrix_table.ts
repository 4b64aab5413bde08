import { grown } from "../../core/flat/id_set.ts";
import { AFFINE } from "../../core/flat/matrix_codec.ts";
import type { TransformTable } from "../../core/flat/transform_table.ts";

/** How many transforms, of four texels each, a row of the texture holds. */
export const TRANSFORMS_PER_ROW = 1024;

const FLOATS = 16;
/** A stretch of ids is uploaded whole if at least one in this many has moved. */
const DENSE = 4;
/** Stretches up to this long are uploaded whole, which spares small scenes a shader. */
const SHORT_STRETCH = 2048;
const WORKGROUP = 64;
const MOST_SCATTERED = 1 << 20;

const SCATTER_SHADER = `
struct Move { texels: array<vec4f, 4>, id: vec4u }
@group(0) @binding(0) var<storage> moves: array<Move>;
@group(0) @binding(1) var table: texture_storage_2d<rgba32float, write>;
@compute @workgroup_size(${WORKGROUP}) fn main(@builtin(global_invocation_id) thread: vec3u) {
  if (thread.x >= arrayLength(&moves)) { return; }
  let id = moves[thread.x].id.x;
  for (var i = 0u; i < 4; i++) {
    let at = vec2u(id % ${TRANSFORMS_PER_ROW} * 4 + i, id / ${TRANSFORMS_PER_ROW});
    textureStore(table, at, moves[thread.x].texels[i]);
  }
}`;
const MOVE_FLOATS = FLOATS + 4;

/**
 * The world matrices on the GPU, by transform id. None depends on the camera, so only those that
 * move are uploaded. Each is three rows that end in the translation's high part, then its low part
 * and the reciprocal of the determinant.
 *
 * They are in a texture because the software GPU reads a storage buffer one vertex at a time, which
 * made frames half as long again. Hardware reads either through the same cache.
 */
export class MatrixTable implements Disposable {
  /** Another object once the table has grown. */
  view!: GPUTextureView;
  #texture: GPUTexture | undefined;
  #staging = new Float32Array(0);
  #scatter: GPUComputePipeline | undefined;
  #moves: GPUBuffer | undefined;

  constructor(private readonly device: GPUDevice, private readonly transforms: TransformTable) {}

  /** Uploads the matrices of the transforms that have `moved`. */
  update(moved: Int32Array): void {
    const count = Math.floor(this.transforms.world.length / AFFINE);
    const rows = Math.ceil(count / TRANSFORMS_PER_ROW);
    if (!this.#texture || this.#texture.height < rows) {
      this.#texture?.destroy();
      this.#texture = this.device.createTexture({
        size: [4 * TRANSFORMS_PER_ROW, rows],
        format: "rgba32float",
        usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST |
          GPUTextureUsage.STORAGE_BINDING,
      });
      this.view = this.#texture.createView();
      return this.#writeStretch(0, count);
    }
    if (moved.length === 0) return;
    let first = count;
    let last = 0;
    for (let i = 0; i < moved.length; i++) {
      first = Math.min(first, moved[i]);
      last = Math.max(last, moved[i]);
    }
    const dense = last - first < Math.max(SHORT_STRETCH, DENSE * moved.length);
    if (dense || moved.length > MOST_SCATTERED) this.#writeStretch(first, last + 1);
    else this.#writeScattered(moved);
  }

  [Symbol.dispose](): void {
    this.#texture?.destroy();
    this.#moves?.destroy();
  }

  /** Uploads the rest of the first row, then whole rows, then the start of the last. */
  #writeStretch(first: number, end: number): void {
    while (first < end) {
      const column = first % TRANSFORMS_PER_ROW;
      const width = Math.min(TRANSFORMS_PER_ROW - column, end - first);
      const height = width < TRANSFORMS_PER_ROW
        ? 1
        : Math.min(64, Math.floor((end - first) / TRANSFORMS_PER_ROW));
      const count = width * height;
      const staging = this.#staging = grown(this.#staging, count * FLOATS);
      for (let i = 0; i < count; i++) pack(this.transforms.world, first + i, staging, i * FLOATS);
      this.device.queue.writeTexture(
        { texture: this.#texture!, origin: [4 * column, Math.floor(first / TRANSFORMS_PER_ROW)] },
        staging.subarray(0, count * FLOATS),
        { bytesPerRow: 4 * FLOATS * width },
        [4 * width, height],
      );
      first += count;
    }
  }

  /** Uploads the moves as one list, and lets the GPU put each in its place. */
  #writeScattered(moved: Int32Array): void {
    const { device } = this;
    const length = moved.length * MOVE_FLOATS;
    const staging = this.#staging = grown(this.#staging, length);
    const words = new Uint32Array(staging.buffer);
    for (let i = 0; i < moved.length; i++) {
      pack(this.transforms.world, moved[i], staging, i * MOVE_FLOATS);
      words[i * MOVE_FLOATS + FLOATS] = moved[i];
    }
    if (!this.#moves || this.#moves.size < 4 * length) {
      this.#moves?.destroy();
      const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
      this.#moves = device.createBuffer({ size: 6 * length, usage });
    }
    device.queue.writeBuffer(this.#moves, 0, staging.subarray(0, length));
    this.#scatter ??= device.createComputePipeline({
      layout: "auto",
      compute: { module: device.createShaderModule({ code: SCATTER_SHADER }) },
    });
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(this.#scatter);
    pass.setBindGroup(
      0,
      device.createBindGroup({
        layout: this.#scatter.getBindGroupLayout(0),
        entries: [
          { binding: 0, resource: { buffer: this.#moves, size: 4 * length } },
          { binding: 1, resource: this.view },
        ],
      }),
    );
    pass.dispatchWorkgroups(Math.ceil(moved.length / WORKGROUP));
    pass.end();
    device.queue.submit([encoder.finish()]);
  }
}

/** The determinant of the three columns that start at `m[at]`. */
export function determinantAt(m: ArrayLike<number>, at: number): number {
  return m[at] * (m[at + 4] * m[at + 8] - m[at + 5] * m[at + 7]) +
    m[at + 1] * (m[at + 5] * m[at + 6] - m[at + 3] * m[at + 8]) +
    m[at + 2] * (m[at + 3] * m[at + 7] - m[at + 4] * m[at + 6]);
}

function pack(world: Float64Array, id: number, out: Float32Array, to: number): void {
  const at = id * AFFINE;
  for (let row = 0; row < 3; row++) {
    const translation = world[at + 9 + row];
    out[to + 4 * row] = world[at + row];
    out[to + 4 * row + 1] = world[at + 3 + row];
    out[to + 4 * row + 2] = world[at + 6 + row];
    out[to + 4 * row + 3] = translation;
    out[to + 12 + row] = translation - Math.fround(translation);
  }
  out[to + 15] = 1 / (determinantAt(world, at) || 1);
}
