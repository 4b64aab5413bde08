/** Reads the trees of other programs' XML and JSON files, and names the place of a fault. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { quote } from "../../core/base/text.ts";
import { LIMITS } from "./limits.ts";
import { parseDecimal, parseSwitch } from "./value_types.ts";

/**
 * An XML element or a JSON object. Writers disagree on letter case and on attributes or children, so
 * neither counts.
 */
export class Element {
  readonly #fields: [string, unknown][];

  constructor(readonly source: string, readonly path: string, private readonly value: unknown) {
    this.#fields = typeof value === "object" && value ? Object.entries(value) : [];
  }

  /** The names of its children and attributes. */
  get names(): string[] {
    return this.#fields.map(([key]) => key);
  }

  /** Whether it has no text, children or attributes. */
  get isEmpty(): boolean {
    return this.#fields.length === 0 && (typeof this.value === "object" || this.value === "");
  }

  /** The children with this name. */
  all(name: string): Element[] {
    return this.#fields.filter(([key]) => key.toLowerCase() === name.toLowerCase())
      .flatMap(([, value]) => [value].flat())
      .map((value, index, { length }) =>
        new Element(this.source, `${this.path}/${name}${length > 1 ? `[${index + 1}]` : ""}`, value)
      );
  }

  /** The first child with this name. An empty one counts as none. */
  child(name: string): Element | undefined {
    return this.all(name).find((child) => !child.isEmpty);
  }

  /** Each child, with its name. */
  entries(): [string, Element][] {
    return this.#fields.map((
      [key, value],
    ) => [key, new Element(this.source, `${this.path}/${key}`, value)]);
  }

  /** Refuses what is neither empty nor among the `known` names, which spaces separate. */
  only(known: string): this {
    const names = known.toLowerCase().split(/\s+/);
    const unknown = this.entries().find(([name, child]) =>
      !names.includes(name.toLowerCase()) && !child.isEmpty
    );
    if (!unknown) return this;
    throw this.fault(`${quote(unknown[0])} is not supported, and could change the picture`);
  }

  /** The text of a child or attribute, if there is one. */
  text(name: string): string | undefined {
    const child = this.child(name);
    return typeof child?.value === "object" ? child.text("#text") : child && String(child.value);
  }

  /** The switch in a child or attribute, if there is one. */
  flag(name: string): boolean | undefined {
    const text = this.text(name);
    const value = text === undefined ? undefined : parseSwitch(text);
    if (text === undefined || value !== undefined) return value;
    throw this.fault(`expected true or false in ${name}, got ${quote(text)}`);
  }

  /** The number in a child or attribute, which must be there unless it has a `fallback`. */
  number(name: string, fallback?: number): number {
    const text = this.text(name);
    const value = text === undefined ? fallback : parseDecimal(text);
    if (Number.isFinite(value)) return value!;
    throw this.fault(
      `expected a number in ${name}, got ${text === undefined ? "none" : quote(text)}`,
    );
  }

  /** The error for a fault in this element. */
  fault(reason: string): InputError {
    return new InputError(reason, { source: this.source, place: this.path.slice(1) });
  }
}

/** The document of an XML text, whose child is the root element. */
export function parseXml(xml: string, source: string): Element {
  if (xml.length > LIMITS.configBytes) {
    throw new InputError(`expected at most ${LIMITS.configBytes} bytes of XML`, { source });
  }
  const text = xml.trimStart();
  if (/<!ENTITY/i.test(text)) {
    throw new InputError("expected XML that declares no entities", { source });
  }
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    throw new InputError(`expected XML: ${verdict.err.msg}`, {
      source,
      place: `line ${verdict.err.line}`,
    });
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    parseTagValue: false,
  });
  try {
    return new Element(source, "", parser.parse(text));
  } catch (error) {
    throw new InputError(`expected XML: ${messageOf(error)}`, { source });
  }
}
