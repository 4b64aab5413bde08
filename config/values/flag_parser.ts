/**
 * Command lines in osgviewer's syntax. `parseArgs` cannot read it: a flag may take several values,
 * negative numbers, or a value only if one follows.
 */
import { InputError } from "../../core/base/errors.ts";
import { nearestName } from "./nearest.ts";

/** One flag, which writes what it reads into a `Target`. */
export interface Flag<Target> {
  readonly name: string;
  /** The names of its values, such as `X Y WIDTH HEIGHT`. */
  readonly values?: string;
  /** Makes its one value optional: says whether the next word is that value. */
  readonly takes?: (word: string) => boolean;
  readonly summary: string;
  readonly read: (target: Target, words: string[], name: string) => void;
}

/** How a flag is written in help. */
export function usageOf(
  { name, values, takes }: Pick<Flag<never>, "name" | "values" | "takes">,
): string {
  return !values ? name : takes ? `${name} [${values}]` : `${name} ${values}`;
}

/**
 * Reads `flags` into `target`, and returns the other words. Unknown flags are refused, or with
 * `keepUnknown` returned among those words.
 */
export function parseFlags<Target>(
  args: readonly string[],
  flags: readonly Flag<Target>[],
  target: Target,
  { keepUnknown = false } = {},
): string[] {
  const byName = new Map(flags.map((flag) => [flag.name, flag]));
  const rest: string[] = [];
  for (let at = 0; at < args.length;) {
    const word = args[at++];
    if (word === "--") return [...rest, ...args.slice(keepUnknown ? at - 1 : at)];
    const [, name = word, attached] = /^(--[^=]+)=(.*)$/s.exec(word) ?? [];
    const flag = byName.get(name);
    if (!flag) {
      if (!keepUnknown && /^-./.test(word)) {
        const nearest = nearestName(name, byName.keys());
        const hint = nearest ? `did you mean ${nearest}?` : "--help lists the options";
        throw new InputError(`unknown option; ${hint}`, { source: name });
      }
      rest.push(word);
      continue;
    }
    const count = flag.values?.split(" ").length ?? 0;
    let words: string[] = [];
    if (attached !== undefined) words = count > 1 ? attached.trim().split(/[\s,]+/) : [attached];
    else if (flag.takes) words = at < args.length && flag.takes(args[at]) ? [args[at++]] : [];
    else {while (words.length < count && at < args.length && !args[at].startsWith("--")) {
        words.push(args[at++]);
      }}
    if (!flag.takes && words.length !== count || words.includes("")) {
      const got = words.join(" ") || "nothing";
      throw new InputError(`expected ${flag.values || "no value"}, got ${got}`, { source: name });
    }
    flag.read(target, words, name);
  }
  return rest;
}
