/** A config's text and value, with the means to say where in it a key is. */
import {
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { InputError } from "../../core/base/errors.ts";
import { LIMITS } from "../values/limits.ts";
import { show } from "../values/nearest.ts";

/** The keys and indices that lead to a value. */
export type KeyPath = readonly (string | number)[];

const SYNTAX_FAULTS: Record<string, string> = {
  InvalidSymbol: "expected JSON, with keys and text in straight double quotes",
  InvalidNumberFormat: "expected a number",
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: "expected the end of the file",
  UnexpectedEndOfComment: 'expected "*/" to close the comment',
  UnexpectedEndOfString: "expected a closing quote on this line",
  UnexpectedEndOfNumber: "expected more digits",
  InvalidUnicode: "expected four hexadecimal digits after \\u",
  InvalidEscapeCharacter: "expected a JSON escape (write a backslash as \\\\, or use /)",
  InvalidCharacter: "expected text without tabs or other control characters",
};

/** A path as users read it, such as `nodes[0].name`. */
export function formatPath(path: KeyPath): string {
  return path.map((key, index) => {
    if (typeof key === "number") return `[${key}]`;
    return /^[\w$]{1,64}$/.test(key) ? (index > 0 ? "." : "") + key : `[${show(key)}]`;
  }).join("");
}

/** JSON with comments and trailing commas, or a value that a program made. */
export class ConfigDocument {
  #root?: Node;
  #text = "";

  /** `source` names it in messages; relative paths in it start from `folder`. */
  constructor(readonly source: string, readonly folder: string, public value: unknown) {}

  /** Refuses bad syntax, deep nesting and repeated keys. */
  static parse(text: string, source: string, folder: string): ConfigDocument {
    const document = new ConfigDocument(source, folder, undefined);
    document.#parse(text);
    return document;
  }

  /** The line, column and path of a key; for a missing one, the line of what should hold it. */
  placeOf(path: KeyPath): string {
    if (path.length === 0) return "";
    let node: Node | undefined;
    for (let length = path.length; !node && this.#root && length >= 0; length--) {
      node = findNodeAtLocation(this.#root, path.slice(0, length));
    }
    if (node?.parent?.type === "property") node = node.parent;
    return [node && this.#position(node.offset), formatPath(path)].filter(Boolean).join(": ");
  }

  /** The file and place of a key, to lead a warning. */
  describe(path: KeyPath): string {
    return [this.source, this.placeOf(path)].filter(Boolean).join(": ");
  }

  /** The error for a fault at `path`. */
  error(path: KeyPath, reason: string): InputError {
    return new InputError(reason, { source: this.source, place: this.placeOf(path) });
  }

  #position(offset: number): string {
    const before = this.#text.slice(0, offset);
    return `line ${before.split("\n").length}, column ${offset - before.lastIndexOf("\n")}`;
  }

  #errorAt(offset: number, reason: string): InputError {
    return new InputError(reason, { source: this.source, place: this.#position(offset) });
  }

  #parse(text: string): void {
    // Web pages and word processors indent with no-break spaces. Offsets stay as they were.
    this.#text = text = text.replace(
      /^[ \t\u00a0]+/gm,
      (indent) => indent.replaceAll("\u00a0", " "),
    );
    this.#refuseDeepNesting();
    const errors: ParseError[] = [];
    this.#root = parseTree(text, errors, { allowTrailingComma: true });
    if (errors.length > 0) {
      const { error, offset, length } = errors[0];
      const found = length > 0
        ? show(text.slice(offset, offset + length).replace(/^"|"$/g, ""))
        : "the end of the file";
      throw this.#errorAt(
        offset,
        `${SYNTAX_FAULTS[printParseErrorCode(error)] ?? "expected JSON"}, got ${found}`,
      );
    }
    this.#refuseRepeatedKeys(this.#root!);
    this.value = getNodeValue(this.#root!);
  }

  /** The parser recurses, so depth is counted before it runs. */
  #refuseDeepNesting(): void {
    const scanner = createScanner(this.#text, true);
    const open: string[] = [];
    while (scanner.getPosition() < this.#text.length) {
      scanner.scan();
      const first = this.#text[scanner.getTokenOffset()];
      if (first === open.at(-1)) open.pop();
      else if (
        (first === "{" || first === "[") && open.push(first === "{" ? "}" : "]") > LIMITS.nesting
      ) {
        throw this.#errorAt(
          scanner.getTokenOffset(),
          `expected at most ${LIMITS.nesting} levels of nesting`,
        );
      }
    }
  }

  #refuseRepeatedKeys({ type, children = [] }: Node): void {
    const seen = new Set<string>();
    for (const child of children) {
      const key = type === "object" ? child.children![0].value : undefined;
      if (seen.has(key)) {
        throw this.#errorAt(child.offset, `expected each key once, got ${show(key)} again`);
      }
      if (key !== undefined) seen.add(key);
      this.#refuseRepeatedKeys(child);
    }
  }
}

/** Whether a config's value is SGCT's rather than ours, by keys that only SGCT has. */
export function isSgct(value: unknown): boolean {
  const has = (object: unknown, ...keys: string[]) =>
    typeof object === "object" && object !== null &&
    Object.keys(object).some((key) => keys.includes(key.toLowerCase()));
  const nodes = (value as { nodes?: unknown } | null)?.nodes;
  return has(value, "masteraddress", "serveraddress") ||
    Array.isArray(nodes) && nodes.some((node) => has(node, "address") && !has(node, "name"));
}
