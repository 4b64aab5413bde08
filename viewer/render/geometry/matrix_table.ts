import { grown } from "../../../core/flat/id_set.ts";
import { AFFINE, determinantAt } from "../../../core/flat/matrix_codec.ts";
import { NONE } from "../../../core/flat/records.ts";
import type { TransformTable } from "../../../core/flat/transform_table.ts";
import { ENTRY_FLOATS, texelAt, TexelTable } from "../gpu/texel_table.ts";

/** A range of slots is uploaded whole if at least one in this many has moved. */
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
    textureStore(table, ${texelAt("id", "i")}, moves[thread.x].texels[i]);
  }
}`;
const MOVE_FLOATS = ENTRY_FLOATS + 4;

/**
 * The world matrices on the GPU. None depends on the camera, so only those that move are uploaded.
 * Each is three rows that end in the translation's high part, then its low part and the reciprocal of
 * the determinant.
 *
 * A transform gets a slot when it is first drawn with, so the GPU reads them nearly in order, and
 * never gets those that this tile has not seen.
 */
export class MatrixTable implements Disposable {
  readonly #table: TexelTable;
  #slotOf = new Int32Array(0);
  #transformAt = new Int32Array(0);
  /** How many slots are given out, and how many of them the GPU has. */
  #count = 0;
  #uploaded = 0;
  #moved = new Int32Array(0);
  #staging = new Float32Array(0);
  #scatter: GPUComputePipeline | undefined;
  #moves: GPUBuffer | undefined;

  constructor(private readonly device: GPUDevice, private readonly transforms: TransformTable) {
    this.#table = new TexelTable(device);
  }

  /** Another object once the table has grown, which only `update` makes it do. */
  get view(): GPUTextureView {
    return this.#table.view;
  }

  /** Where shaders find a transform, after the next `flush`. */
  slotOf(transform: number): number {
    if (this.#slotOf[transform] === NONE) {
      this.#transformAt[this.#slotOf[transform] = this.#count++] = transform;
      this.#table.extend(this.#count);
      pack(this.transforms.world, transform, this.#table.values, (this.#count - 1) * ENTRY_FLOATS);
    }
    return this.#slotOf[transform] ?? 0;
  }

  /** The transform that has a slot. */
  transformAt(slot: number): number {
    return this.#transformAt[slot];
  }

  /** Uploads the matrices of the transforms that have `moved`. */
  update(moved: Int32Array): void {
    const limit = Math.floor(this.transforms.world.length / AFFINE);
    if (this.#table.reserve(limit)) this.#uploaded = 0;
    if (limit > this.#slotOf.length) {
      this.#slotOf = resized(this.#slotOf, limit);
      this.#transformAt = resized(this.#transformAt, limit);
    }
    const { values } = this.#table, { world } = this.transforms;
    const slotOf = this.#slotOf, slots = this.#moved = grown(this.#moved, moved.length);
    let count = 0, first = limit, last = 0;
    for (let i = 0; i < moved.length; i++) {
      const slot = slotOf[moved[i]];
      if (slot === NONE) continue;
      pack(world, moved[i], values, slot * ENTRY_FLOATS);
      slots[count++] = slot;
      first = Math.min(first, slot);
      last = Math.max(last, slot);
    }
    if (this.#uploaded === 0) return;
    const dense = last - first < Math.max(SHORT_STRETCH, DENSE * count);
    if (dense || count > MOST_SCATTERED) this.#table.write(first, last + 1);
    else this.#writeScattered(slots.subarray(0, count));
  }

  /** Uploads the matrices of new slots. */
  flush(): void {
    this.#table.write(this.#uploaded, this.#count);
    this.#uploaded = this.#count;
  }

  [Symbol.dispose](): void {
    this.#table[Symbol.dispose]();
    this.#moves?.destroy();
  }

  /** Uploads the moves as one list, and lets the GPU put each in its place. */
  #writeScattered(moved: Int32Array): void {
    const { device } = this, { values } = this.#table;
    const length = moved.length * MOVE_FLOATS;
    const staging = this.#staging = grown(this.#staging, length);
    const words = new Uint32Array(staging.buffer);
    for (let i = 0; i < moved.length; i++) {
      const from = moved[i] * ENTRY_FLOATS, to = i * MOVE_FLOATS;
      for (let part = 0; part < ENTRY_FLOATS; part++) staging[to + part] = values[from + part];
      words[i * MOVE_FLOATS + ENTRY_FLOATS] = moved[i];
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

/** A copy of exactly `length`, so that no slot is past the texture. */
function resized(ids: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const longer = new Int32Array(length).fill(NONE);
  longer.set(ids);
  return longer;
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
