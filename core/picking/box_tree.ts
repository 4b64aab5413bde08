/** Whether a query may touch the box at `offset`: least x, y and z, then greatest. */
export type BoxTest = (boxes: Float32Array | Float64Array, offset: number) => boolean;

const LEAF_SIZE = 8;
/** Below this, nodes are split by count, so that no spread of sizes can make the tree very deep. */
const MAX_SPATIAL_DEPTH = 40;

/** A bounding volume hierarchy over numbered boxes. */
export class PickingTree {
  readonly #order: Uint32Array;
  /** For each node in depth-first order: its box. */
  readonly #boxes: Float64Array;
  /** For each node: its range of `#order`, empty unless it is a leaf, and the node after its subtree. */
  readonly #links: Uint32Array;

  /** Six numbers for each item. Items whose box is empty or not finite are left out. */
  constructor(items: Float32Array | Float64Array) {
    const order = new Uint32Array(items.length / 6);
    let count = 0;
    for (let item = 0, at = 0; at < items.length; item++, at += 6) {
      const girth = items[at + 3] - items[at] + items[at + 4] - items[at + 1] + items[at + 5] -
        items[at + 2];
      if (girth >= 0 && girth < Infinity) order[count++] = item;
    }
    const boxes: number[] = [];
    const links: number[] = [];
    const build = (first: number, end: number, depth: number): void => {
      const node = links.length / 3;
      boxes.push(Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity);
      if (end - first <= LEAF_SIZE) {
        for (let i = first; i < end; i++) expand(boxes, 6 * node, items, 6 * order[i]);
        links.push(first, end, node + 1);
        return;
      }
      links.push(0, 0, 0);
      let middle = depth < MAX_SPATIAL_DEPTH ? partition(items, order, first, end) : first;
      if (middle === first || middle === end) middle = (first + end) >>> 1;
      for (const [from, to] of [[first, middle], [middle, end]]) {
        const child = links.length / 3;
        build(from, to, depth + 1);
        expand(boxes, 6 * node, boxes, 6 * child);
      }
      links[3 * node + 2] = links.length / 3;
    };
    if (count > 0) build(0, count, 0);
    this.#order = order;
    this.#boxes = new Float64Array(boxes);
    this.#links = new Uint32Array(links);
  }

  /** Visits every item whose box passes the test, and some of their neighbours. */
  query(touches: BoxTest, visit: (item: number) => void): void {
    const links = this.#links;
    for (let node = 0; 3 * node < links.length;) {
      if (touches(this.#boxes, 6 * node)) {
        for (let i = links[3 * node]; i < links[3 * node + 1]; i++) visit(this.#order[i]);
        node++;
      } else node = links[3 * node + 2];
    }
  }
}

function expand(boxes: number[], at: number, others: ArrayLike<number>, from: number): void {
  for (let axis = 0; axis < 3; axis++) {
    boxes[at + axis] = Math.min(boxes[at + axis], others[from + axis]);
    boxes[at + axis + 3] = Math.max(boxes[at + axis + 3], others[from + axis + 3]);
  }
}

/** Divides the items where their centres spread widest, and returns where the second part starts. */
function partition(
  items: Float32Array | Float64Array,
  order: Uint32Array,
  first: number,
  end: number,
): number {
  let [widest, axis, split] = [-1, 0, 0];
  // A sample is enough to choose a plane; the boxes come from the leaves.
  const stride = 1 + ((end - first) >> 6);
  for (let each = 0; each < 3; each++) {
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = first; i < end; i += stride) {
      const center = items[6 * order[i] + each] + items[6 * order[i] + each + 3];
      if (center < least) least = center;
      if (center > greatest) greatest = center;
    }
    if (greatest - least <= widest) continue;
    widest = greatest - least;
    axis = each;
    split = (least + greatest) / 2;
  }
  let middle = first;
  for (let i = first; i < end; i++) {
    const item = order[i];
    if (items[6 * item + axis] + items[6 * item + axis + 3] >= split) continue;
    order[i] = order[middle];
    order[middle++] = item;
  }
  return middle;
}
