/** Which rows of a table are equal. */
export interface Welding {
  /** For each row, the number of its kind. Kinds count up in order of first appearance. */
  readonly kinds: Uint32Array;
  /** For each kind, its first row. */
  readonly firsts: Uint32Array;
}

/** Finds the equal rows of `width` words each, in linear time. */
export function weldRows(words: Uint32Array | Int32Array, width: number): Welding {
  const rows = Math.floor(words.length / width);
  const mask = 2 ** Math.ceil(Math.log2(rows * 1.25 + 2)) - 1;
  const table = new Uint32Array(mask + 1);
  const kinds = new Uint32Array(rows);
  const firsts = new Uint32Array(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const start = row * width;
    let hash = 0;
    for (let i = 0; i < width; i++) {
      hash = Math.imul(hash ^ words[start + i], 0x9e3779b1);
      hash = Math.imul(hash ^ hash >>> 15, 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    for (let slot = hash & mask;; slot = slot + 1 & mask) {
      if (table[slot] === 0) {
        firsts[count] = row;
        table[slot] = ++count;
      }
      const other = firsts[table[slot] - 1] * width;
      let same = 0;
      while (same < width && words[start + same] === words[other + same]) same++;
      if (same < width) continue;
      kinds[row] = table[slot] - 1;
      break;
    }
  }
  return { kinds, firsts: firsts.subarray(0, count) };
}

/** Finds the equal rows of floats; −0 equals 0. */
export function weldFloats(values: Float32Array, width: number): Welding {
  const copy = new Float32Array(values.length);
  for (let i = 0; i < copy.length; i++) copy[i] = values[i] + 0;
  return weldRows(new Uint32Array(copy.buffer), width);
}

/** The rows of `values` that `rows` names, in that order. */
export function gatherRows(
  values: ArrayLike<number>,
  width: number,
  rows: ArrayLike<number>,
): Float32Array {
  const out = new Float32Array(rows.length * width);
  for (let row = 0, to = 0; row < rows.length; row++) {
    for (let i = 0, from = rows[row] * width; i < width; i++) out[to++] = values[from + i] ?? 0;
  }
  return out;
}
