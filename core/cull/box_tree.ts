import type { Vec3 } from "../base/math.ts";
import { grown, IdSet } from "../flat/id_set.ts";
import { NONE } from "../flat/records.ts";
import { allPlanes, BOX, classify, OUTSIDE } from "./frustum.ts";
import { CELLS, sortedByKey, zBits } from "./z_order.ts";

const FAN_BITS = 3;
/** How many children a node of the tree has, and how many items a leaf. */
const FAN = 1 << FAN_BITS;
/** An item that has moved this often is taken to keep moving. */
const RESTLESS = 8;
/** An item or node takes its box and one number more: see `ITEM_BOX`. */
const SIZE = BOX;
/**
 * How many numbers an item takes: its box, then its squared radius, which is infinite if it is never
 * too small to draw. A node has the least of its items' radii there.
 */
export const ITEM_BOX = BOX + 1;

/** What to look for. */
export interface TreeQuery {
  readonly planes: Float64Array;
  readonly eye: Vec3;
  /** An item is left out if its squared radius is below this times its squared distance. */
  readonly smallness: number;
  /** Gets a bit for each item found. */
  readonly found: Int32Array;
}

/**
 * A bounding hierarchy over item boxes, whatever the shape of the scene graph. Items are sorted along
 * a Z-order curve and grouped by eights, so it needs no pointers and is quick to build. Moved items
 * refit their branch; new ones go to the end; it is sorted anew once either has made it slack. While
 * most items move it is left alone, since testing each of them is quicker than refitting. Items that
 * keep moving are sorted after the still ones, so that refitting reads only what was just written.
 */
export class BoxTree {
  /** `ITEM_BOX` numbers for each item. Write them, then call `put`. */
  boxes: Float64Array = new Float64Array(0);
  /** The item in each slot, or `NONE`. */
  #slots: Int32Array = new Int32Array(0);
  #slotCount = 0;
  #slotOf = new Int32Array(0);
  /** A bit for each item that it holds. */
  #held = new Int32Array(0);
  /** How often each item has moved, up to `RESTLESS`. */
  #moves = new Uint8Array(0);
  /** Where the restless items started at the last sort, and how often such items have moved before there. */
  #stillSlots = 0;
  #stirs = 0;
  /** The boxes of each level, leaves first; the last level has one. */
  #levels: Float64Array[] = [];
  #stale = new IdSet();
  #staleParents = new IdSet();
  #count = 0;
  /** Items added or removed since the last sort. */
  #churn = 0;
  /** The sum of the leaves' sides, now and after the last sort. */
  #girth = 0;
  #sortedGirth = 0;
  /** How many calls of `put` there have been since the last `settle`. */
  #puts = 0;
  /** The box around everything, while the levels are out of date. */
  #whole: Float64Array | undefined;

  /** The box around everything, after `settle`. */
  get bounds(): Float64Array | undefined {
    return this.#count > 0 ? this.#whole ?? this.#levels.at(-1) : undefined;
  }

  /** Makes room for items below `limit`. */
  reserve(limit: number): void {
    this.boxes = grown(this.boxes, limit * ITEM_BOX);
    this.#slotOf = grown(this.#slotOf, limit, NONE);
    this.#held = grown(this.#held, limit + 31 >> 5);
    this.#moves = grown(this.#moves, limit);
  }

  /** Adds an item, or notes that its box has changed. */
  put(item: number): void {
    let slot = this.#slotOf[item];
    this.#puts++;
    if (slot === NONE) {
      slot = this.#slotOf[item] = this.#slotCount++;
      if (slot === this.#slots.length) this.#slots = grown(this.#slots, this.#slotCount);
      this.#slots[slot] = item;
      this.#held[item >> 5] |= 1 << item;
      this.#moves[item] = 0;
      this.#count++;
      this.#churn++;
    } else if (slot < this.#stillSlots) {
      if (this.#moves[item] < RESTLESS) this.#moves[item]++;
      else this.#stirs++;
    }
    this.#stale.add(slot >> FAN_BITS);
  }

  /** Removes an item if it is there. */
  remove(item: number): void {
    const slot = this.#slotOf[item];
    if (slot === NONE) return;
    this.#slots[slot] = this.#slotOf[item] = NONE;
    this.#held[item >> 5] &= ~(1 << item);
    this.#count--;
    this.#churn++;
    this.#stale.add(slot >> FAN_BITS);
  }

  /** Brings the hierarchy up to date with `put` and `remove`. */
  settle(): void {
    const puts = this.#puts;
    this.#puts = 0;
    if (this.#stale.size === 0) return;
    this.#whole = undefined;
    const capacity = (this.#levels[0]?.length ?? 0) / ITEM_BOX * FAN;
    if (this.#slotCount > capacity || this.#churn > FAN + this.#count / 4) return this.#sort();
    if (2 * puts > this.#count) return void (this.#whole = this.#boxAroundAll());
    if (FAN * this.#stirs > FAN + this.#count) return this.#sort();
    this.#refit();
    if (this.#girth > 2 * this.#sortedGirth) this.#sort();
  }

  /** Marks the items that touch the query's volume and are large enough. */
  find(query: TreeQuery): void {
    const { bounds } = this;
    const mask = bounds ? classify(query.planes, allPlanes(query.planes), bounds, 0) : OUTSIDE;
    if (mask === OUTSIDE) return;
    const allLarge = areAllLarge(query, bounds!, 0), held = this.#held, slotOf = this.#slotOf;
    if (mask === 0 && allLarge) {
      for (let word = 0; word < held.length; word++) query.found[word] |= held[word];
    } else if (this.#whole) {
      for (let item = 0; item < slotOf.length; item++) {
        if (slotOf[item] !== NONE) test(query, this.boxes, item, mask, allLarge);
      }
    } else this.#visit(query, this.#levels.length - 1, 0, mask);
  }

  #boxAroundAll(): Float64Array {
    const slotOf = this.#slotOf, boxes = this.boxes;
    const whole = Float64Array.of(
      Infinity,
      Infinity,
      Infinity,
      -Infinity,
      -Infinity,
      -Infinity,
      Infinity,
    );
    for (let item = 0, at = 0; item < slotOf.length; item++, at += ITEM_BOX) {
      if (slotOf[item] === NONE) continue;
      for (let axis = 0; axis < 3; axis++) {
        if (boxes[at + axis] < whole[axis]) whole[axis] = boxes[at + axis];
        if (boxes[at + 3 + axis] > whole[3 + axis]) whole[3 + axis] = boxes[at + 3 + axis];
      }
      if (boxes[at + SIZE] < whole[SIZE]) whole[SIZE] = boxes[at + SIZE];
    }
    return whole;
  }

  #visit(query: TreeQuery, level: number, node: number, mask: number): void {
    const nodes = this.#levels[level];
    const at = node * ITEM_BOX;
    if (at >= nodes.length) return;
    mask = classify(query.planes, mask, nodes, at);
    if (mask === OUTSIDE) return;
    const allLarge = areAllLarge(query, nodes, at);
    const takesAll = mask === 0 && allLarge;
    if (level > 0 && !takesAll) {
      for (let i = 0; i < FAN; i++) this.#visit(query, level - 1, node * FAN + i, mask);
      return;
    }
    const span = FAN << FAN_BITS * level;
    const slots = this.#slots, boxes = this.boxes;
    for (let slot = node * span, end = Math.min(slot + span, this.#slotCount); slot < end; slot++) {
      if (slots[slot] !== NONE) test(query, boxes, slots[slot], mask, allLarge);
    }
  }

  #refit(): void {
    for (let level = 0; level < this.#levels.length; level++) {
      const stale = this.#stale, ids = stale.ids;
      for (let i = 0; i < ids.length; i++) {
        this.#fit(level, ids[i]);
        this.#staleParents.add(ids[i] >> FAN_BITS);
      }
      stale.clear();
      this.#stale = this.#staleParents;
      this.#staleParents = stale;
    }
    this.#stale.clear();
  }

  #fit(level: number, node: number): void {
    const source = level === 0 ? this.boxes : this.#levels[level - 1];
    const limit = level === 0 ? this.#slotCount : source.length / ITEM_BOX;
    let x0 = Infinity, y0 = Infinity, z0 = Infinity, size = Infinity;
    let x1 = -Infinity, y1 = -Infinity, z1 = -Infinity;
    for (let i = node * FAN, end = Math.min(i + FAN, limit); i < end; i++) {
      const at = (level === 0 ? this.#slots[i] : i) * ITEM_BOX;
      if (at < 0) continue;
      x0 = Math.min(x0, source[at]);
      y0 = Math.min(y0, source[at + 1]);
      z0 = Math.min(z0, source[at + 2]);
      x1 = Math.max(x1, source[at + 3]);
      y1 = Math.max(y1, source[at + 4]);
      z1 = Math.max(z1, source[at + 5]);
      size = Math.min(size, source[at + SIZE]);
    }
    const nodes = this.#levels[level], at = node * ITEM_BOX;
    if (level === 0) this.#girth -= girth(nodes, at);
    nodes[at] = x0;
    nodes[at + 1] = y0;
    nodes[at + 2] = z0;
    nodes[at + 3] = x1;
    nodes[at + 4] = y1;
    nodes[at + 5] = z1;
    nodes[at + SIZE] = size;
    if (level === 0) this.#girth += girth(nodes, at);
  }

  #sort(): void {
    const items = this.#slots = new Int32Array(this.#count);
    const still = this.#stillSlots = listStillFirst(this.#slotOf, this.#moves, items);
    items.set(inZOrder(items.subarray(0, still), this.boxes));
    items.set(inZOrder(items.subarray(still), this.boxes), still);
    this.#slotCount = items.length;
    for (let slot = 0; slot < items.length; slot++) this.#slotOf[this.#slots[slot]] = slot;
    this.#levels = [];
    this.#girth = this.#churn = this.#stirs = 0;
    // With room for the items that may be added before the next sort.
    for (let count = Math.ceil(items.length * 1.25) + 2 * FAN; count > 1;) {
      count = Math.ceil(count / FAN);
      this.#levels.push(new Float64Array(count * ITEM_BOX));
      for (let node = 0; node < count; node++) this.#fit(this.#levels.length - 1, node);
    }
    this.#sortedGirth = this.#girth;
    this.#stale.clear();
  }
}

function areAllLarge({ smallness, eye }: TreeQuery, nodes: Float64Array, at: number): boolean {
  return nodes[at + SIZE] >= smallness * farthestSquared(nodes, at, eye);
}

/** Marks an item if it is within the planes of `mask`, and large enough. */
function test(
  query: TreeQuery,
  boxes: Float64Array,
  item: number,
  mask: number,
  isLarge: boolean,
): void {
  const at = item * ITEM_BOX;
  if (mask !== 0 && classify(query.planes, mask, boxes, at) === OUTSIDE) return;
  if (!isLarge && boxes[at + SIZE] < query.smallness * distanceSquared(boxes, at, query.eye)) {
    return;
  }
  query.found[item >> 5] |= 1 << (item & 31);
}

function girth(boxes: Float64Array, at: number): number {
  const sum = boxes[at + 3] - boxes[at] + boxes[at + 4] - boxes[at + 1] + boxes[at + 5] -
    boxes[at + 2];
  return sum > 0 ? sum : 0;
}

/** The squared distance from `point` to the centre of a box. */
export function distanceSquared(boxes: Float64Array, at: number, point: Vec3): number {
  const x = (boxes[at] + boxes[at + 3]) / 2 - point[0];
  const y = (boxes[at + 1] + boxes[at + 4]) / 2 - point[1];
  const z = (boxes[at + 2] + boxes[at + 5]) / 2 - point[2];
  return x * x + y * y + z * z;
}

/** The squared distance from `point` to the farthest corner of a box. */
export function farthestSquared(boxes: Float64Array, at: number, point: Vec3): number {
  const x = Math.max(point[0] - boxes[at], boxes[at + 3] - point[0]);
  const y = Math.max(point[1] - boxes[at + 1], boxes[at + 4] - point[1]);
  const z = Math.max(point[2] - boxes[at + 2], boxes[at + 5] - point[2]);
  return x * x + y * y + z * z;
}

/** Fills `out` with the items that have slots, and returns how many of them are not restless. */
function listStillFirst(slotOf: Int32Array, moves: Uint8Array, out: Int32Array): number {
  let still = 0, moving = out.length;
  for (let item = 0; item < slotOf.length; item++) {
    if (slotOf[item] !== NONE) out[moves[item] < RESTLESS ? still++ : --moving] = item;
  }
  return still;
}

/** The items sorted by the Z-order of their centres. It spoils `items`. */
function inZOrder(items: Int32Array, boxes: Float64Array): Int32Array {
  const spans = [0, 1, 2].map((axis) => spanOfCentres(items, boxes, axis));
  const extent = Math.max(...spans.map(([low, high]) => high - low));
  const keys = new Int32Array(items.length);
  spans.forEach(([low], axis) =>
    addCells(keys, items, boxes, axis, low, extent > 0 ? (CELLS - 1) / extent : 0)
  );
  return sortedByKey(items, keys);
}

/** The least and greatest of the doubled centres. */
function spanOfCentres(items: Int32Array, boxes: Float64Array, axis: number): Float64Array {
  const span = new Float64Array([Infinity, -Infinity]);
  for (let i = 0; i < items.length; i++) {
    const centre = boxes[items[i] * ITEM_BOX + axis] + boxes[items[i] * ITEM_BOX + 3 + axis];
    if (centre < span[0]) span[0] = centre;
    if (centre > span[1]) span[1] = centre;
  }
  return span;
}

function addCells(
  keys: Int32Array,
  items: Int32Array,
  boxes: Float64Array,
  axis: number,
  low: number,
  toCell: number,
): void {
  for (let i = 0; i < items.length; i++) {
    const at = items[i] * ITEM_BOX + axis;
    keys[i] |= zBits((boxes[at] + boxes[at + 3] - low) * toCell, axis);
  }
}
