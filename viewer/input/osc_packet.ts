/** Open Sound Control 1.0: packets and address patterns. */
import { TrackerProtocolError } from "./source.ts";

/** A message, reduced to what a tracker needs. */
export interface OscMessage {
  readonly address: string;
  /** The arguments of types i, h, f and d, in order. Others are passed over. */
  readonly numbers: readonly number[];
}

const MAX_BUNDLE_DEPTH = 16;
const MAX_PATTERN_LENGTH = 256;
/** The bytes that the other fixed-size types take. */
const OTHER_SIZES = new Map<string, number>([
  ["t", 8],
  ...[..."crm"].map((tag) => [tag, 4] as const),
  ...[..."TFNI[]"].map((tag) => [tag, 0] as const),
]);

const decoder = new TextDecoder();

/** The messages of a packet, in order; time tags are ignored. Throws a TrackerProtocolError. */
export function decodeOscPacket(bytes: Uint8Array, depth = 0): OscMessage[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let next = 0;
  /** Passes `count` bytes and their padding, and returns where they began. */
  const take = (count: number): number => {
    const start = next;
    next += 4 * Math.ceil(count / 4);
    if (next > bytes.length) throw new TrackerProtocolError("a packet is cut short");
    return start;
  };
  const string = (): string => {
    const end = bytes.indexOf(0, next);
    return decoder.decode(bytes.subarray(take(end < 0 ? Infinity : end + 1 - next), end));
  };
  const blob = (): Uint8Array => bytes.subarray(take(view.getUint32(take(4))), next);

  const address = string();
  if (address === "#bundle") {
    if (depth >= MAX_BUNDLE_DEPTH) {
      throw new TrackerProtocolError(`bundles are nested more than ${MAX_BUNDLE_DEPTH} deep`);
    }
    take(8);
    const messages: OscMessage[] = [];
    while (next < bytes.length) messages.push(...decodeOscPacket(blob(), depth + 1));
    return messages;
  }
  const tags = next < bytes.length ? string() : ",";
  if (address[0] !== "/" || tags[0] !== ",") throw new TrackerProtocolError("a packet is not OSC");
  const numbers: number[] = [];
  for (const tag of tags.slice(1)) {
    if (tag === "f") numbers.push(view.getFloat32(take(4)));
    else if (tag === "d") numbers.push(view.getFloat64(take(8)));
    else if (tag === "i") numbers.push(view.getInt32(take(4)));
    else if (tag === "h") numbers.push(Number(view.getBigInt64(take(8))));
    else if (tag === "s" || tag === "S") string();
    else if (tag === "b") blob();
    else if (OTHER_SIZES.has(tag)) take(OTHER_SIZES.get(tag)!);
    // The specification discards a message with an unknown type, and only that message.
    else return [];
  }
  return [{ address, numbers }];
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
