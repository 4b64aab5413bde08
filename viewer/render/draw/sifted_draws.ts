import { grown } from "../../../core/flat/id_set.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { MatrixTable } from "../geometry/matrix_table.ts";
import type { Draw } from "../geometry/draw.ts";
import { holds, type NearBall, widened } from "../geometry/exposure.ts";
import type { FaceSieve } from "../geometry/face_sieve.ts";

/** The most items in one sifted draw. */
export const SIFTED_ITEMS = 1024;
/** How far the eye may go before a draw is sifted again, as a share of the way to the nearest solid. */
const SLACK = 0.08;

/** A draw whose indices depend on where the eye is. */
interface Sifted {
  readonly draw: Draw;
  /** Its stretch of the records. */
  readonly from: number;
  readonly to: number;
  /** Where its indices start, counted from the first sifted one. */
  readonly start: number;
  /** How many of its items have ever moved. */
  restless: number;
  /** The eyes that its indices hold for; unset if they hold for none. */
  ball: NearBall | undefined;
}

/**
 * A plan's draws that go through the FaceSieve. Each is sifted again only when the eye has left its
 * ball, or its items have moved. Where few move, those keep all their faces and so spoil nothing.
 */
export class SiftedDraws {
  /** The most indices that they can come to. */
  wordCount = 0;
  #draws: Sifted[] = [];
  /** For each sifted item: its sieve record, transform's slot and draw, and whether it has ever moved. */
  #records = new Int32Array(0);
  #slots = new Int32Array(0);
  #drawOf = new Int32Array(0);
  #isRestless = new Uint8Array(0);
  /** The items, and for each item id its index among them. */
  #items = new Int32Array(0);
  #indexOf = new Int32Array(0);
  #count = 0;
  #isNew = true;

  constructor(
    private readonly sieve: FaceSieve,
    private readonly scene: RenderScene,
    private readonly matrices: MatrixTable,
  ) {}

  clear(): void {
    this.#draws = [];
    this.wordCount = this.#count = 0;
    this.#indexOf = grown(this.#indexOf, this.scene.itemLimit);
    this.#isNew = true;
  }

  /** Adds a draw of items that the sieve has studied, which have `indexCount` indices in all. */
  add(draw: Draw, items: Int32Array, indexCount: number): void {
    const from = this.#count, to = this.#count += items.length;
    (this.#items = grown(this.#items, to)).set(items, from);
    (this.#drawOf = grown(this.#drawOf, to)).fill(this.#draws.length, from, to);
    (this.#isRestless = grown(this.#isRestless, to)).fill(0, from, to);
    const records = this.#records = grown(this.#records, to);
    const slots = this.#slots = grown(this.#slots, to);
    for (let i = 0; i < items.length; i++) {
      records[from + i] = this.sieve.recordOf(items[i]);
      slots[from + i] = this.matrices.slotOf(
        this.scene.items[items[i] * ITEM_COLUMNS + ITEM.transform],
      );
      this.#indexOf[items[i]] = from + i;
    }
    this.#draws.push({ draw, from, to, start: this.wordCount, restless: 0, ball: undefined });
    this.wordCount += indexCount;
  }

  /** Says that an item has moved; with `NONE`, that any may have. */
  moved(item: number): void {
    if (item === NONE) return this.#draws.forEach((sifted) => sifted.ball = undefined);
    const index = this.#indexOf[item];
    if (!(index < this.#count) || this.#items[index] !== item) return;
    const sifted = this.#draws[this.#drawOf[index]];
    if (this.#isRestless[index] && isMostlyStill(sifted)) return;
    if (!this.#isRestless[index]) sifted.restless++;
    this.#isRestless[index] = 1;
    sifted.ball = undefined;
  }

  /** Says how many transforms have moved. Returns whether `moved` would learn nothing more from them. */
  movedMany(count: number): boolean {
    if (2 * count < this.#count || this.#draws.some(isMostlyStill)) return false;
    this.moved(NONE);
    return true;
  }

  /**
   * Makes the draws hold for `ball`, with their indices in `words` from `first` on, and passes each
   * stretch that it wrote to `written`. No solid is nearer than `clearance`.
   */
  refresh(
    ball: NearBall,
    clearance: number,
    words: Uint32Array,
    first: number,
    written: (from: number, to: number) => void,
  ): void {
    this.#draws.forEach((sifted, index) => {
      const { draw, from, to } = sifted;
      if (sifted.ball && holds(sifted.ball, ball)) return;
      const isStill = isMostlyStill(sifted);
      // Unequal slack spreads the work over frames. A new plan may well not outlive this one.
      const slack = isStill && !this.#isNew ? SLACK * clearance * (1 - index * 0.618 % 1 / 2) : 0;
      sifted.ball = widened(ball, slack);
      draw.first = first + sifted.start;
      const whole = isStill ? this.#isRestless.subarray(from, to) : undefined;
      const end = this.sieve.sift(
        this.#records.subarray(from, to),
        this.#slots.subarray(from, to),
        whole,
        this.matrices.values,
        sifted.ball,
        words,
        draw.first,
      );
      draw.count = end - draw.first;
      written(draw.first, end);
    });
    this.#isNew = false;
  }
}

function isMostlyStill({ restless, from, to }: Sifted): boolean {
  return 4 * restless <= to - from;
}
