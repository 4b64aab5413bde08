/** SGCT's XML and JSON as one kind of tree, in which a key may be repeated. */
import type { KeyPath } from "../file/document.ts";

/** An attribute, an element, or one value of a JSON key. */
export interface SgctEntry {
  /** In lower case. */
  readonly key: string;
  /** As the file spells it. */
  readonly path: KeyPath;
  /** Where it is in an XML file. */
  readonly line?: number;
  readonly value?: unknown;
  readonly children?: readonly SgctEntry[];
}

/** Each item of a list becomes an entry, as repeated elements are. */
export function jsonEntry(value: unknown, key = "", path: KeyPath = []): SgctEntry {
  if (typeof value !== "object" || !value || Array.isArray(value)) return { key, path, value };
  const children = Object.entries(value).flatMap(([name, held]) => {
    if (held === null || held === undefined) return [];
    const lower = name.toLowerCase();
    return Array.isArray(held)
      ? held.map((item, index) => jsonEntry(item, lower, [...path, name, index]))
      : jsonEntry(held, lower, [...path, name]);
  });
  return { key, path, children };
}

/** An entry and all that it holds. */
export function descendants(entry: SgctEntry): SgctEntry[] {
  return [entry, ...(entry.children ?? []).flatMap(descendants)];
}

/** The number that text stands for, as C reads it; anything else as it is. */
export function asNumber(value: unknown): unknown {
  const isNumber = typeof value === "string" && value.length < 64 &&
    /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?f?\s*$/i.test(value);
  return isNumber ? parseFloat(value) : value;
}

/** The truth value that text stands for; anything else as it is. */
export function asBoolean(value: unknown): unknown {
  const word = String(value).trim().toLowerCase();
  return word === "true" || word === "1" ? true : word === "false" || word === "0" ? false : value;
}
