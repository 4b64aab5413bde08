/**
 * Checks a file before a library sees it. The libraries give no reasons, and take many a file that
 * is cut short for a smaller model.
 */
import { Buffer } from "node:buffer";
import { InputError } from "../../base/errors.ts";
import { decodeText, narrowText } from "../../base/text.ts";
import type { FileContext } from "../reader_writer.ts";

interface FileShape {
  /** What a file has near its start, and that in words. */
  readonly start: readonly [RegExp, string];
  /** What is missing from its end, if anything. */
  lacks?(file: Buffer): string | undefined;
}

const headOf = (file: Buffer): string => file.toString("latin1", 0, 65536);

/** The check for a mark near the end. */
function closing(mark: RegExp, words: string): FileShape["lacks"] {
  return (file) =>
    mark.test(file.toString("latin1", Math.max(0, file.length - 66000))) ? undefined : words;
}

/** The check for a length in a header of `header` bytes. */
function sized(header: number, lengthOf: (file: Buffer) => number): FileShape["lacks"] {
  return (file) => {
    const length = file.length < header ? header : lengthOf(file);
    return length > file.length ? `${length} bytes` : undefined;
  };
}

/** The check that braces are closed, other than those that `skipped` matches. */
function braced(skipped: RegExp): FileShape["lacks"] {
  const tokens = new RegExp(`${skipped.source}|[{}]`, "g");
  return (file) => {
    let depth = 0;
    for (const [token] of file.toString("latin1").matchAll(tokens)) {
      depth += token === "{" ? 1 : token === "}" ? -1 : 0;
    }
    return depth > 0 ? 'a closing "}"' : undefined;
  };
}

/** Each top-level record says where it ends, and an empty one follows the last. */
function binaryFbxLength(file: Buffer): number {
  const width = file.readUInt32LE(23) >= 7500 ? 8 : 4;
  let at = 27;
  while (at + width <= file.length) {
    const end = file.readUInt32LE(at);
    if (end <= at) break;
    at = end;
  }
  return at + width;
}

function fbxLacks(file: Buffer): string | undefined {
  if (isBinary(file, "fbx")) return sized(27, binaryFbxLength)!(file);
  return file.includes("Connections:") ? braced(/"[^"\n]*"|;.*/)!(file) : '"Connections:"';
}

/** Every object ends with the number of its children. */
function ac3dLacks(file: Buffer): string | undefined {
  let [objects, ends, children] = [0, 0, 0];
  for (const [, kids] of file.toString("latin1").matchAll(/^[ \t]*(?:OBJECT\s|kids\s+(\d+))/gm)) {
    if (kids === undefined) objects++;
    else [ends, children] = [ends + 1, children + Number(kids)];
  }
  if (ends === 0 || ends < objects) return 'a "kids" line';
  return objects <= children ? `${children + 1} objects, not ${objects}` : undefined;
}

function directXLacks(file: Buffer): string | undefined {
  const encoding = file.toString("latin1", 8, 12);
  if (encoding === "txt ") return braced(/"[^"\n]*"|(?:#|\/\/).*/)!(file);
  // deno-lint-ignore no-control-regex
  return encoding === "bin " ? closing(/\x0b\0+$/, "a closing brace")!(file) : undefined;
}

const ZIP: FileShape = {
  start: [/^PK/, "a zip archive"],
  // deno-lint-ignore no-control-regex
  lacks: closing(/PK\x05\x06/, "the archive's index"),
};
const PART_21: FileShape = {
  start: [/ISO-10303-21\s*;/i, '"ISO-10303-21;"'],
  lacks: closing(/END-ISO-10303-21/i, '"END-ISO-10303-21;"'),
};

const SHAPES: Readonly<Record<string, FileShape>> = {
  fbx: {
    start: [/^Kaydara FBX Binary|FBX/, "an FBX header"],
    lacks: fbxLacks,
  },
  dae: { start: [/<COLLADA/i, '"<COLLADA"'], lacks: closing(/<\/COLLADA\s*>/i, '"</COLLADA>"') },
  zae: ZIP,
  "3mf": ZIP,
  "3ds": { start: [/^(MM|=\xc2)/, "a 3DS chunk"], lacks: sized(6, (file) => file.readUInt32LE(2)) },
  lwo: { start: [/^FORM/, '"FORM"'], lacks: sized(12, (file) => file.readUInt32BE(4) + 8) },
  lws: { start: [/^\s*LWSC/, '"LWSC"'], lacks: braced(/"[^"\n]*"/) },
  ac: { start: [/^AC3D/, '"AC3D"'], lacks: ac3dLacks },
  dxf: {
    start: [/^\s*0\s+SECTION/m, "a SECTION of a text DXF (binary DXF is not read)"],
    lacks: closing(/^\s*EOF\b/m, '"EOF"'),
  },
  x: { start: [/^xof /, '"xof"'], lacks: directXLacks },
  md2: { start: [/^IDP2/, '"IDP2"'], lacks: sized(68, (file) => file.readUInt32LE(64)) },
  step: PART_21,
  ifc: PART_21,
  iges: {
    start: [/[SG][ 0]{6}1/, "a start section"],
    lacks: closing(/S[ \d]{7}G[ \d]{7}D[ \d]{7}P[ \d]{7}/, "the terminate section"),
  },
};

function isBinary(file: Buffer, extension: string): boolean {
  if (extension === "fbx") return headOf(file).startsWith("Kaydara FBX Binary");
  if (extension === "x") return /^xof \d{4}(bin |.zip)/.test(headOf(file));
  return ["zae", "3mf", "3ds", "lwo", "md2"].includes(extension);
}

/** A view of the same bytes, with Buffer's ways to search them. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Text larger than this may not fit a string, and goes to the library unchecked. */
const MAX_TEXT = 500e6;
const XML_ENCODING = /^(<\?xml[^>]*?)\sencoding=["'][\w-]*["']/;

/** The file as a library wants it: text in UTF-8 with plain line ends. Refuses half a file. */
export function inspect(bytes: Uint8Array, format: string, context: FileContext): Uint8Array {
  const { extension, source } = context;
  let file = bufferOf(bytes);
  const isText = !isBinary(file, extension);
  if (isText && file.length > MAX_TEXT) return narrowText(bytes);
  if (isText) {
    let text = decodeText(bytes);
    // In these two, Assimp takes spaces at the end of a line for part of its value.
    if (extension === "dxf" || extension === "lws") text = text.replace(/(?<![ \t])[ \t]+$/gm, "");
    // IGES has fixed columns, which letters of two bytes would shift.
    file = extension === "iges"
      ? Buffer.from(text, "latin1")
      : Buffer.from(`${text.trimStart().replace(XML_ENCODING, "$1")}\n`);
  }
  const { start: [pattern, words], lacks } = SHAPES[extension];
  if (!pattern.test(headOf(file))) {
    throw new InputError(`not in the ${format} format: expected ${words} at its start`, context);
  }
  const missing = lacks?.(file);
  if (missing) {
    const place = `byte ${bytes.length}`;
    throw new InputError(`the file is cut short: expected ${missing}`, { source, place });
  }
  return new Uint8Array(file.buffer, file.byteOffset, file.length);
}
