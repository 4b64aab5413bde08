/** Opens MPCDI files: zip archives of one XML description, PFM warps and PNG masks. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { foldName } from "../../core/base/files.ts";
import { decodeText, quote } from "../../core/base/text.ts";
import type { FileContext } from "../../core/formats/reader_writer.ts";
import { readerWriters } from "../../core/formats/zip.ts";
import { LIMITS } from "../values/limits.ts";
import { parseDecimal } from "../values/value_types.ts";

/** An XML element. Writers disagree on letter case and on attributes or children, so neither counts. */
export class Element {
  readonly #fields: [string, unknown][];

  constructor(readonly source: string, readonly path: string, private readonly value: unknown) {
    this.#fields = typeof value === "object" && value ? Object.entries(value) : [];
  }

  /** The children with this name. */
  all(name: string): Element[] {
    return this.#fields.filter(([key]) => key.toLowerCase() === name.toLowerCase())
      .flatMap(([, value]) => [value].flat())
      .map((value) => new Element(this.source, `${this.path}/${name}`, value));
  }

  /** The first child with this name. */
  child(name: string): Element | undefined {
    return this.all(name)[0];
  }

  /** The text of a child or attribute, if there is one. */
  text(name: string): string | undefined {
    const value = this.child(name)?.value;
    return typeof value === "string" ? value : this.child(name)?.text("#text");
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

/** One projector. */
export interface MpcdiRegion {
  readonly id: string;
  readonly element: Element;
  readonly buffer: Element;
  /** Its warp and masks. */
  readonly fileset?: Element;
}

/** An open MPCDI file. */
export interface MpcdiArchive {
  readonly source: string;
  readonly profile: "2d" | "3d" | "a3";
  readonly regions: readonly MpcdiRegion[];
  /** The member that an element's `path` names. */
  read(element: Element): Promise<{ bytes: Uint8Array; source: string }>;
}

function parseXml(bytes: Uint8Array, source: string): Element {
  if (bytes.length > LIMITS.configBytes) {
    throw new InputError(`expected at most ${LIMITS.configBytes} bytes of XML`, { source });
  }
  const text = decodeText(bytes).trimStart();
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

/** Reads the description. Warps and masks are unpacked when they are asked for. */
export async function openMpcdi(bytes: Uint8Array, source: string): Promise<MpcdiArchive> {
  const zip = await readerWriters[0].openArchive!(
    { size: bytes.length, maxBytes: LIMITS.calibrationBytes, read: () => Promise.resolve(bytes) },
    { source } as FileContext,
  );
  const member = (name: string) =>
    zip.fileNames.find((other) =>
      `/${foldName(other)}`.endsWith(`/${foldName(name).replace(/^\.?\//, "")}`)
    );
  const description = member("mpcdi.xml") ?? zip.fileNames.find((name) => /\.xml$/i.test(name));
  if (!description) throw new InputError("expected an archive that holds mpcdi.xml", { source });
  const document = parseXml(await zip.read(description), `${source}/${description}`);
  const root = document.child("MPCDI");
  if (!root) throw document.fault("expected an MPCDI element");
  const profile = root.text("profile")?.toLowerCase() ?? "";
  if (profile !== "2d" && profile !== "3d" && profile !== "a3") {
    throw root.fault(`expected the profile 2d, 3d or a3, got ${quote(profile)}`);
  }
  const filesets = root.all("files").flatMap((files) => files.all("fileset"));
  const regions = root.all("display").flatMap((display) => display.all("buffer")).flatMap((
    buffer,
  ) => buffer.all("region").map((element) => ({ id: element.text("id") ?? "", element, buffer })));
  if (regions.length === 0 || regions.length > LIMITS.windows) {
    throw root.fault(
      `expected 1 to ${LIMITS.windows} of display/buffer/region, got ${regions.length}`,
    );
  }
  const ids = new Set<string>();
  for (const { id, element } of regions) {
    if (!id || ids.has(id)) {
      throw element.fault(`expected an id that no other region has, got ${quote(id)}`);
    }
    ids.add(id);
  }
  const filesetOf = new Map(filesets.map((fileset) => [fileset.text("region"), fileset]));
  return {
    source,
    profile,
    regions: regions.map((region) => ({ ...region, fileset: filesetOf.get(region.id) })),
    async read(element) {
      const path = element.text("path") ?? "";
      const name = path && member(path);
      if (!name) {
        throw element.fault(`expected the path of a file in the archive, got ${quote(path)}`);
      }
      return { bytes: await zip.read(name), source: `${source}/${name}` };
    },
  };
}
