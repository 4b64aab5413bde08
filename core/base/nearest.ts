/** Helps with messages about names that users mistyped. */

/** The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const change = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, change, swap);
    }
  }
  return rows[a.length][b.length];
}

function fold(name: string): string {
  return name.slice(0, 64).toLowerCase().replace(/[-_ ]/g, "");
}

/** The name that `typed` most likely stands for, if any is near enough. */
export function nearestName(typed: string, names: Iterable<string>): string | undefined {
  const word = fold(typed);
  let best: string | undefined;
  let least = Math.max(1, Math.min(3, word.length / 3)) + 0.75;
  for (const name of names) {
    const other = fold(name);
    const abbreviates = word.length >= 3 && other.length >= 3 &&
      (other.startsWith(word) || word.startsWith(other) || other.endsWith(word));
    const distance = Math.min(editDistance(word, other), abbreviates ? 1.5 : Infinity);
    if (distance < least) [best, least] = [name, distance];
  }
  return best;
}

/** "a, b or c". */
export function listOf(words: readonly string[], last = "or"): string {
  return words.length < 2
    ? words.join()
    : `${words.slice(0, -1).join(", ")} ${last} ${words.at(-1)}`;
}
