import type { DrawList } from "../../core/cull/draw_list.ts";
import type { Rendezvous } from "./rendezvous.ts";

const ARRAYS = ["items", "runs", "stages", "fixtures"] as const;
/** Each list starts with these doubles: near, far, triangles and the length of each array. */
const NUMBERS = 3 + ARRAYS.length;
/** The mailbox starts with two words: the turn that it holds, and how many lists. */
const TURN = 0, COUNT = 1, HEADER_BYTES = 8;
/** Only address space is reserved for this. */
const MAX_BYTES = 2 ** 30;

/** Carries one viewport's DrawLists from its cull thread to its draw thread, in shared memory. */
export class ListMailbox {
  readonly #header: Int32Array;

  constructor(
    readonly memory: SharedArrayBuffer = new SharedArrayBuffer(4096, { maxByteLength: MAX_BYTES }),
  ) {
    this.#header = new Int32Array(memory, 0, 2);
  }

  /** The lists of the turn before must have been received. */
  send(turn: number, lists: readonly DrawList[]): void {
    const { memory } = this;
    let at = HEADER_BYTES;
    for (const list of lists) {
      const lengths = ARRAYS.map((name) => list[name].length);
      const end = lengths.reduce((sum, length) => sum + bytesFor(length), at + 8 * NUMBERS);
      if (end > memory.byteLength) memory.grow(end);
      new Float64Array(memory, at, NUMBERS).set([list.near, list.far, list.triangles, ...lengths]);
      at += 8 * NUMBERS;
      for (const name of ARRAYS) {
        new Int32Array(memory, at, list[name].length).set(list[name]);
        at += bytesFor(list[name].length);
      }
    }
    this.#header[COUNT] = lists.length;
    Atomics.store(this.#header, TURN, turn);
    Atomics.notify(this.#header, TURN);
  }

  /** Blocks until that turn's lists are there. They are copies, which a renderer may keep. */
  receive(turn: number, rendezvous: Rendezvous): DrawList[] {
    rendezvous.until(this.#header, TURN, turn);
    let at = HEADER_BYTES;
    return Array.from({ length: this.#header[COUNT] }, () => {
      const [near, far, triangles, ...lengths] = new Float64Array(this.memory, at, NUMBERS);
      at += 8 * NUMBERS;
      const [items, runs, stages, fixtures] = lengths.map((length) => {
        const array = new Int32Array(this.memory, at, length).slice();
        at += bytesFor(length);
        return array;
      });
      return { items, runs, stages, fixtures, near, far, triangles };
    });
  }
}

/** Padded, so that the doubles which follow are aligned. */
function bytesFor(words: number): number {
  return 8 * Math.ceil(words / 2);
}
