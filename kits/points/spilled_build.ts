/** Builds an octree of more points than memory holds, by first sorting them into buckets on disk. */
import { floatsOf, indexOf, type OctreeCube } from "../../core/octree/grid_sampler.ts";
import { octantOf } from "../../core/octree/octants.ts";
import { DEEPEST, type OctreeBuilder, type Subtree } from "../../core/octree/octree_builder.ts";
import type { BlockFile, BlockPlace } from "./block_file.ts";

/** Points that come a batch at a time, and at most how many there are. */
export interface PointBatches {
  readonly count: number;
  readonly batches: AsyncIterable<Uint32Array> | Iterable<Uint32Array>;
}

/** One pass sorts into the cubes this many levels down. */
const LEVELS = 3;
const SIDE = 1 << LEVELS;
const BLOCK_POINTS = 8192;

interface SpillBucket {
  readonly blocks: BlockPlace[];
  count: number;
}

/** It never holds more than `mostInMemory` points, beside as many to sort them in. */
export class SpilledBuild {
  #points = new Uint32Array(0);

  constructor(
    private readonly builder: OctreeBuilder,
    private readonly spill: BlockFile,
    private readonly mostInMemory = 4_000_000,
  ) {}

  /** The tree of a cube; unset if no point comes. */
  async build(input: PointBatches, cube: OctreeCube, depth = 0): Promise<Subtree | undefined> {
    if (input.count <= this.mostInMemory || depth >= DEEPEST) {
      const points = await this.#gather(input);
      return points.length > 0 ? this.builder.build(points, cube, depth) : undefined;
    }
    const buckets = await this.#distribute(input, cube);
    const descend = async (
      cube: OctreeCube,
      level: number,
      [x, y, z]: number[],
    ): Promise<Subtree | undefined> => {
      const inside = buckets.filter((_, i) =>
        [i % SIDE, (i >> LEVELS) % SIDE, i >> 2 * LEVELS]
          .every((cell, axis) => cell >> LEVELS - level === [x, y, z][axis])
      );
      const count = inside.reduce((sum, { count }) => sum + count, 0);
      if (level === LEVELS || count <= this.mostInMemory) {
        return await this.build({ count, batches: this.#read(inside) }, cube, depth + level);
      }
      const octants = [];
      for (let i = 0; i < 8; i++) {
        const cell = [2 * x + (i & 1), 2 * y + (i >> 1 & 1), 2 * z + (i >> 2)];
        octants.push(await descend(octantOf(cube, i), level + 1, cell));
      }
      return this.builder.join(octants, cube);
    };
    return await descend(cube, 0, [0, 0, 0]);
  }

  /** Only points that floats cannot tell apart can be too many, and the rest of those are dropped. */
  async #gather({ count, batches }: PointBatches): Promise<Uint32Array> {
    const size = Math.min(count, this.mostInMemory) * this.builder.layout.stride;
    if (this.#points.length < size) this.#points = new Uint32Array(size);
    let at = 0;
    for await (const batch of batches) {
      const part = batch.subarray(0, size - at);
      this.#points.set(part, at);
      at += part.length;
    }
    return this.#points.subarray(0, at);
  }

  async #distribute({ batches }: PointBatches, cube: OctreeCube): Promise<SpillBucket[]> {
    const { stride } = this.builder.layout, [x0, y0, z0] = cube.min, scale = SIDE / cube.size;
    const buckets = Array.from(
      { length: SIDE ** 3 },
      (): SpillBucket => ({ blocks: [], count: 0 }),
    );
    const buffers: Uint32Array[] = Array(SIDE ** 3), filled = new Int32Array(SIDE ** 3);
    const flush = (cell: number): void => {
      buckets[cell].blocks.push(this.spill.append(buffers[cell].subarray(0, filled[cell])));
      buckets[cell].count += filled[cell] / stride;
      filled[cell] = 0;
    };
    const add = (batch: Uint32Array): void => {
      const floats = floatsOf(batch);
      for (let at = 0; at < batch.length; at += stride) {
        const cell = indexOf((floats[at] - x0) * scale, SIDE - 1) +
          SIDE * indexOf((floats[at + 1] - y0) * scale, SIDE - 1) +
          SIDE * SIDE * indexOf((floats[at + 2] - z0) * scale, SIDE - 1);
        const buffer = buffers[cell] ??= new Uint32Array(BLOCK_POINTS * stride), to = filled[cell];
        for (let word = 0; word < stride; word++) buffer[to + word] = batch[at + word];
        if ((filled[cell] += stride) === buffer.length) flush(cell);
      }
    };
    for await (const batch of batches) add(batch);
    filled.forEach((words, cell) => words > 0 && flush(cell));
    return buckets;
  }

  *#read(buckets: readonly SpillBucket[]): Generator<Uint32Array> {
    const bytes = new Uint8Array(4 * BLOCK_POINTS * this.builder.layout.stride);
    for (const block of buckets.flatMap(({ blocks }) => blocks)) {
      this.spill.readNow(block, bytes.subarray(0, block[1]));
      yield new Uint32Array(bytes.buffer, 0, block[1] / 4);
    }
  }
}
