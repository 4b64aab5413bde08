/** OSC messages, and the patterns in their addresses. */
import type { OscEvent } from "../frame/device_events.ts";

/** A message, with its numbers, strings and booleans in order. Other arguments are passed over. */
export type OscMessage = Omit<OscEvent, "type">;

const MAX_PATTERN_LENGTH = 256;

/** The numbers among a message's arguments. */
export function numbersOf({ args }: OscMessage): number[] {
  return args.filter((value) => typeof value === "number");
}

/** Whether a pattern with `?`, `*`, `[a-z]`, `[!a-z]` and `{one,two}` matches an address. */
export function matchesAddress(pattern: string, address: string): boolean {
  if (pattern === address) return true;
  if (Math.max(pattern.length, address.length) > MAX_PATTERN_LENGTH) return false;
  // Keeping the set of places reached, rather than backtracking, bounds the time for any pattern.
  let places = new Set([0]);
  for (const token of pattern.match(/\[[^\]]*\]|\{[^}]*\}|./gs) ?? []) {
    const reached = new Set(token === "*" ? places : []);
    for (const place of token === "*" ? reached : places) {
      if (token[0] === "{") {
        for (const word of token.slice(1, -1).split(",")) {
          if (address.startsWith(word, place)) reached.add(place + word.length);
        }
      } else if (place < address.length && accepts(token, address[place])) reached.add(place + 1);
    }
    places = reached;
  }
  return places.has(address.length);
}

function accepts(token: string, character: string): boolean {
  if (token === character || character === "/") return token === character;
  if (token[0] !== "[") return token === "?" || token === "*";
  const negated = token[1] === "!";
  const ranges = token.slice(negated ? 2 : 1, -1).match(/.-.|./gs) ?? [];
  return negated !== ranges.some((range) => range[0] <= character && character <= range.at(-1)!);
}
