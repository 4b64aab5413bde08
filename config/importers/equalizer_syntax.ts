/** The syntax of Equalizer's .eqc files: keys, each with a word, a list or a block of further keys. */
import { InputError } from "../../core/base/errors.ts";
import { quote, splitLines } from "../../core/base/text.ts";
import { LIMITS } from "../values/limits.ts";
import { parseDecimal } from "../values/value_types.ts";

const TOKEN = /#.*|"[^"]*"?|'.'|[{}[\]()]|[^\s{}[\]()"#]+/g;
const CLOSERS = new Map([["[", "]"], ["(", ")"]]);

/** A key with its value. */
export class EqualizerKey {
  /** A word or the words of a list. Text keeps its quotes. */
  readonly words: string[] = [];
  readonly children: EqualizerKey[] = [];

  constructor(readonly source: string, readonly line: number, readonly key: string) {}

  /** The children with one of these keys. */
  all(...keys: string[]): EqualizerKey[] {
    return this.children.filter(({ key }) => keys.includes(key));
  }

  /** The last of them, which is the one that counts. */
  child(...keys: string[]): EqualizerKey | undefined {
    return this.all(...keys).at(-1);
  }

  /** A child's word, without quotes. */
  text(key: string): string | undefined {
    return this.child(key)?.words[0]?.replace(/^"|"$/g, "");
  }

  /** The numbers of a child, as many as in `fallback`. */
  numbers<T extends readonly number[]>(key: string, fallback: T): T {
    const child = this.child(key);
    if (!child) return fallback;
    const values = child.words.map(parseDecimal);
    if (values.length === fallback.length && values.every(Number.isFinite)) {
      return values as unknown as T;
    }
    const count = fallback.length === 1 ? "a number" : `${fallback.length} numbers`;
    throw child.fault(`expected ${count}, got ${quote(child.words.join(" "))}`);
  }

  /** Refuses children that are not among the `known` keys, which spaces separate. */
  only(known: string): this {
    const keys = known.split(" ");
    const unknown = this.children.find(({ key }) => !keys.includes(key));
    if (unknown) throw unknown.fault(`not supported in ${this.key}, and could change the picture`);
    return this;
  }

  /** The error for a fault here. */
  fault(reason: string): InputError {
    const key = /^\w{1,64}$/.test(this.key) ? this.key : quote(this.key);
    return new InputError(reason, { source: this.source, place: `line ${this.line}: ${key}` });
  }
}

/** The whole file as a block. */
export function parseEqualizer(text: string, source: string): EqualizerKey {
  const open = [new EqualizerKey(source, 1, "file")];
  /** The key whose value comes next, and the bracket that will end its list. */
  let [current, closer]: [EqualizerKey?, string?] = [];
  for (const [index, line] of splitLines(text).entries()) {
    for (const [token] of line.matchAll(TOKEN)) {
      if (token[0] === "#") continue;
      const unexpected = (expected: string) =>
        new InputError(`expected ${expected}, got ${quote(token)}`, {
          source,
          place: `line ${index + 1}`,
        });
      const isBracket = "{}[]()".includes(token);
      if (/^"[^"]*$/.test(token)) throw unexpected("a closing quote on this line");
      if (!current) {
        if (token === "}" && open.length > 1) open.pop();
        else if (!/^[a-z]\w*$/i.test(token)) throw unexpected("a key");
        else open.at(-1)!.children.push(current = new EqualizerKey(source, index + 1, token));
      } else if (closer) {
        if (token === closer) current = closer = undefined;
        else if (isBracket) throw unexpected(`"${closer}"`);
        else current.words.push(token);
      } else if (CLOSERS.has(token)) closer = CLOSERS.get(token);
      else {
        if (token === "{") open.push(current);
        else if (isBracket) throw unexpected(`a value for ${quote(current.key)}`);
        else current.words.push(token);
        if (open.length > LIMITS.nesting) {
          throw unexpected(`at most ${LIMITS.nesting} levels of nesting`);
        }
        current = undefined;
      }
    }
  }
  if (current || open.length > 1) {
    throw (current ?? open.at(-1)!).fault("the file ends before this does");
  }
  return open[0];
}
