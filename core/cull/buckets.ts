import { MAX_ID, type StateRecord } from "../flat/records.ts";
import type { SortMode } from "../state/state_set.ts";
import type { StageTree } from "./stages.ts";

/** The items with one stage and one state. */
export interface Bucket {
  readonly index: number;
  readonly stage: number;
  readonly state: number;
  /** How many items the scene has in it. */
  items: number;
}

/** A render bin: buckets that are sorted together. */
export interface Bin {
  readonly sortMode: SortMode | undefined;
  readonly buckets: Bucket[];
}

/** Groups items by stage and state, and keeps those groups in the order of their render bins. */
export class Buckets {
  /** By index; an entry without items is free. */
  readonly all: Bucket[] = [];
  readonly #byKey = new Map<number, Bucket>();
  readonly #free: number[] = [];
  /** What decides each state's bin, to tell the edits that reorder from those that do not. */
  readonly #binKeys = new Map<number, string>();
  #bins: Bin[] | undefined;
  #stages: StageTree | undefined;

  constructor(private readonly states: ReadonlyMap<number, StateRecord>) {}

  /** Counts an item into its bucket, and returns that bucket's index. */
  join(stage: number, state: number): number {
    let bucket = this.#byKey.get(keyOf(stage, state));
    if (!bucket) {
      bucket = { index: this.#free.pop() ?? this.all.length, stage, state, items: 0 };
      this.#byKey.set(keyOf(stage, state), this.all[bucket.index] = bucket);
      this.#bins = undefined;
    }
    bucket.items++;
    return bucket.index;
  }

  leave(index: number): void {
    const bucket = this.all[index];
    if (--bucket.items > 0) return;
    this.#byKey.delete(keyOf(bucket.stage, bucket.state));
    this.#free.push(index);
    this.#bins = undefined;
  }

  /** Takes note that a state was added, edited or removed. */
  stateChanged(id: number): void {
    const state = this.states.get(id);
    const key = state && binKey(state);
    if (key === this.#binKeys.get(id)) return;
    if (key === undefined) this.#binKeys.delete(id);
    else this.#binKeys.set(id, key);
    this.#bins = undefined;
  }

  /** The bins in drawing order, without the buckets whose stage or state has not arrived. */
  bins(stages: StageTree): readonly Bin[] {
    if (this.#bins && stages === this.#stages) return this.#bins;
    const ranks = new Map(stages.order.map((host, rank) => [host, rank]));
    const bins = new Map<string, Bin & { rank: number; numbers: readonly number[] }>();
    for (const bucket of this.#byKey.values()) {
      const state = this.states.get(bucket.state);
      const place = stages.places.get(bucket.stage);
      if (!state || !place) continue;
      const rank = ranks.get(place.host)!;
      const empty = { rank, numbers: state.bins, sortMode: state.sortMode, buckets: [] };
      bins.getOrInsert(`${rank} ${this.#binKeys.get(bucket.state)}`, empty).buckets.push(bucket);
    }
    for (const { buckets } of bins.values()) {
      buckets.sort((a, b) => a.stage - b.stage || a.state - b.state);
    }
    this.#stages = stages;
    return this.#bins = [...bins.values()].sort((a, b) =>
      a.rank - b.rank || compareBins(a.numbers, b.numbers) ||
      ((a.sortMode ?? "") < (b.sortMode ?? "") ? -1 : 1)
    );
  }
}

function keyOf(stage: number, state: number): number {
  return stage * MAX_ID + state;
}

function binKey({ bins, sortMode }: StateRecord): string {
  return `${bins} ${sortMode}`;
}

/** A bin's own items draw after its bins with negative numbers, and before its other bins. */
function compareBins(a: readonly number[], b: readonly number[]): number {
  for (let i = 0; i < Math.max(a.length, b.length); i++) {
    const difference = (a[i] ?? -0.5) - (b[i] ?? -0.5);
    if (difference !== 0) return difference;
  }
  return 0;
}
