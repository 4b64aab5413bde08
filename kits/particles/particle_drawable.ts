import type { BoundingBox } from "../../core/base/bounds.ts";
import { type DrawableContent, KitDrawable } from "../../core/scene/kit_drawable.ts";
import { StorageBuffer } from "../../core/state/storage_buffer.ts";
import type { ParticleDraw } from "./layout.ts";

/** The leaf that draws particles from a buffer. It passes on only what has changed. */
export class ParticleDrawable extends KitDrawable<ParticleDraw> {
  readonly buffer: StorageBuffer<Float32Array>;
  #draw: ParticleDraw = { isPrecipitation: false, batches: 0, quads: 0 };
  #box: BoundingBox = { min: [0, 0, 0], max: [0, 0, 0] };

  constructor(rows: number) {
    super();
    this.buffer = new StorageBuffer<Float32Array>("particles", new Float32Array(4 * rows), "vec4f");
    this.getOrCreateStateSet().addBuffer(this.buffer);
  }

  get kit(): string {
    return "particles";
  }

  get boundingBox(): BoundingBox {
    return this.#box;
  }

  content(): DrawableContent<ParticleDraw> {
    return { data: this.#draw };
  }

  write(row: number, values: readonly number[]): void {
    const { data } = this.buffer;
    if (values.some((value, index) => Math.fround(value) !== data[4 * row + index])) {
      this.buffer.set(values, 4 * row);
    }
  }

  show(draw: ParticleDraw, box: BoundingBox): void {
    if (JSON.stringify([draw, box]) === JSON.stringify([this.#draw, this.#box])) return;
    this.#draw = draw;
    this.#box = box;
    this.dirtyBound();
    this.dirty();
  }
}
