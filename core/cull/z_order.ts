/** Sorts points along a Z-order curve, so that neighbours in the list are neighbours in space. */

const CELL_BITS = 10;
/** How many cells a side of the grid has. */
export const CELLS = 1 << CELL_BITS;

/** A cell's share of a key. Only the low bits of `cell` count. */
export function zBits(cell: number, axis: number): number {
  return spreadBits(cell & CELLS - 1) << axis;
}

/** The items in the order of their keys, with a radix sort that keeps ties. It spoils both arrays. */
export function sortedByKey(items: Int32Array, keys: Int32Array): Int32Array {
  let otherKeys: Int32Array = new Int32Array(items.length);
  let otherItems: Int32Array = new Int32Array(items.length);
  for (let shift = 0; shift < 3 * CELL_BITS; shift += CELL_BITS) {
    scatter(keys, items, shift, startsOf(keys, shift), otherKeys, otherItems);
    [keys, otherKeys, items, otherItems] = [otherKeys, keys, otherItems, items];
  }
  return items;
}

// Each loop has a function to itself: in a long function that runs once, V8 optimizes them slowly.

function startsOf(keys: Int32Array, shift: number): Int32Array {
  const counts = new Int32Array(CELLS + 1);
  for (let i = 0; i < keys.length; i++) counts[(keys[i] >> shift & CELLS - 1) + 1]++;
  return accumulated(counts);
}

function accumulated(counts: Int32Array): Int32Array {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  return counts;
}

function scatter(
  keys: Int32Array,
  items: Int32Array,
  shift: number,
  starts: Int32Array,
  toKeys: Int32Array,
  toItems: Int32Array,
): void {
  for (let i = 0; i < keys.length; i++) {
    const to = starts[keys[i] >> shift & CELLS - 1]++;
    toKeys[to] = keys[i];
    toItems[to] = items[i];
  }
}

/** Puts two zero bits after each of ten bits. */
function spreadBits(bits: number): number {
  bits = (bits | bits << 16) & 0x030000ff;
  bits = (bits | bits << 8) & 0x0300f00f;
  bits = (bits | bits << 4) & 0x030c30c3;
  return (bits | bits << 2) & 0x09249249;
}
