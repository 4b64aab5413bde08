/** Helps with messages about names that users mistyped. */

import editDistance from "damerau-levenshtein";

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
    const distance = Math.min(editDistance(word, other).steps, abbreviates ? 1.5 : Infinity);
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
