/** One face of a TrueType or OpenType file. */
import { Buffer } from "node:buffer";
import { warnOnce } from "../base/notify.ts";
import { harfBuzz, type RunDirection, type ShapedGlyph } from "./harfbuzz.ts";
import { flattenOutline, type Glyph } from "./outline.ts";

/** The size of the largest font file. */
export const MAX_FONT_BYTES = 256 << 20;
const MAX_FACES = 256;
const BLANK: Glyph = { segments: [], box: [0, 0, 0, 0] };
const [FAMILY, STYLE, FULL_NAME] = [1, 2, 4];

/** Gives these bytes of a font file, or throws if it has not that many. */
export type FontBytes = (offset: number, length: number) => Buffer;

/** Where each table is, for each face in a file that has outlines. Throws if there is none. */
export function tablesOfFaces(read: FontBytes): Map<string, [number, number]>[] {
  const header = read(0, 12);
  const kind = header.toString("latin1", 0, 4);
  if (!["ttcf", "OTTO", "true", "\0\x01\0\0"].includes(kind)) {
    throw new Error("expected a TrueType or OpenType file");
  }
  const count = kind === "ttcf" ? Math.min(header.readUInt32BE(8), MAX_FACES) : 1;
  return Array.from({ length: count }, (_, face) => {
    const start = kind === "ttcf" ? read(12 + 4 * face, 4).readUInt32BE() : 0;
    const records = read(start + 12, 16 * read(start + 4, 2).readUInt16BE());
    const tables = new Map<string, [number, number]>();
    for (let at = 0; at < records.length; at += 16) {
      const tag = records.toString("latin1", at, at + 4);
      tables.set(tag, [records.readUInt32BE(at + 8), records.readUInt32BE(at + 12)]);
    }
    if (tables.has("cmap") && ["glyf", "CFF ", "CFF2"].some((tag) => tables.has(tag))) {
      return tables;
    }
    throw new Error("it has no outlines, or no character map");
  });
}

/** A face that shapes text and gives outlines. */
export class Font {
  readonly unitsPerEm: number;
  #font: number;
  #glyphs = new Map<number, Glyph>();

  /** Takes the bytes on trust: see `Font.parse`. */
  constructor(readonly fileName: string, bytes: Uint8Array, index: number = 0) {
    ({ font: this.#font, unitsPerEm: this.unitsPerEm } = harfBuzz().open(bytes, index));
  }

  /** Opens a face of a file, or throws an Error that says what is wrong with it. */
  static parse(fileName: string, bytes: Uint8Array, index: number = 0): Font {
    const read: FontBytes = (offset, length) => {
      if (offset + length > bytes.length) throw new Error("the file ends too early");
      return Buffer.from(bytes.buffer, bytes.byteOffset + offset, length);
    };
    const faces = tablesOfFaces(read);
    if (index >= faces.length) throw new Error(`expected a face below ${faces.length}`);
    for (const [offset, length] of faces[index].values()) read(offset, length);
    return new Font(fileName, bytes, index);
  }

  /** What it is called: in full, and by family and style. */
  get names(): string[] {
    const name = (id: number): string => harfBuzz().name(this.#font, id);
    return [name(FULL_NAME), `${name(FAMILY)} ${name(STYLE)}`];
  }

  has(character: string): boolean {
    return harfBuzz().hasGlyph(this.#font, character.codePointAt(0)!);
  }

  shape(text: string, direction: RunDirection): ShapedGlyph[] {
    return harfBuzz().shape(this.#font, text, direction);
  }

  glyph(id: number): Glyph {
    let glyph = this.#glyphs.get(id);
    if (!glyph) {
      glyph = flattenOutline(harfBuzz().draw(this.#font, id), this.unitsPerEm);
      if (!glyph) warnOnce(`${this.fileName}: glyphs that are too large or intricate are left out`);
      this.#glyphs.set(id, glyph ??= BLANK);
    }
    return glyph;
  }
}
