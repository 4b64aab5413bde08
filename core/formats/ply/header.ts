import { quote } from "../../base/text.ts";
import type { TextScanner } from "../text_scanner.ts";

/** A type of number in a PLY file. */
export interface PlyType {
  readonly size: number;
  /** The value that means full intensity in a colour. */
  readonly full: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

/** One column of an element; a list if it has a `countType`. */
export interface PlyProperty {
  readonly name: string;
  readonly type: PlyType;
  readonly countType?: PlyType;
}

/** One table of a PLY file. */
export interface PlyElement {
  readonly name: string;
  count: number;
  readonly properties: PlyProperty[];
}

/** What a PLY file says of itself. */
export interface PlyHeader {
  readonly format: typeof FORMATS[number];
  readonly elements: readonly PlyElement[];
  readonly textureFiles: readonly string[];
}

const FORMATS = ["ascii", "binary_little_endian", "binary_big_endian"] as const;
const MAX_PROPERTIES = 1024;
const TYPES: readonly (PlyType & { names: readonly string[] })[] = [
  { names: ["char", "int8"], size: 1, full: 127, read: (view, at) => view.getInt8(at) },
  { names: ["uchar", "uint8"], size: 1, full: 255, read: (view, at) => view.getUint8(at) },
  { names: ["short", "int16"], size: 2, full: 255, read: (v, at, le) => v.getInt16(at, le) },
  { names: ["ushort", "uint16"], size: 2, full: 65535, read: (v, at, le) => v.getUint16(at, le) },
  { names: ["int", "int32"], size: 4, full: 255, read: (v, at, le) => v.getInt32(at, le) },
  { names: ["uint", "uint32"], size: 4, full: 255, read: (v, at, le) => v.getUint32(at, le) },
  { names: ["float", "float32"], size: 4, full: 1, read: (v, at, le) => v.getFloat32(at, le) },
  { names: ["double", "float64"], size: 8, full: 1, read: (v, at, le) => v.getFloat64(at, le) },
];

function readProperty(text: TextScanner): PlyProperty {
  const readType = (): PlyType => {
    text.more();
    const type = TYPES.find(({ names }) => names.some((name) => text.accept(name)));
    if (!type) throw text.expected("a type such as float or uchar");
    return type;
  };
  const countType = text.more() && text.accept("list") ? readType() : undefined;
  return { countType, type: readType(), name: text.word().toLowerCase() };
}

/** Reads the header, and leaves the scanner at the first byte of the data. */
export function readHeader(text: TextScanner): PlyHeader {
  if (!text.nextWord() || !text.accept("ply")) throw text.expected('"ply" to begin the file');
  const elements: PlyElement[] = [];
  const textureFiles: string[] = [];
  let format: PlyHeader["format"] | undefined;
  for (text.nextLine();; text.nextLine()) {
    if (!text.nextWord()) throw text.expected('"end_header"');
    const keyword = text.word().toLowerCase();
    if (keyword === "end_header") break;
    if (keyword === "format") {
      const word = text.word();
      format = FORMATS.find((each) => each === word.toLowerCase());
      if (!format) throw text.fault(`expected one of ${FORMATS.join(", ")}, found ${quote(word)}`);
    } else if (keyword === "element") {
      const [name, count] = [text.word().toLowerCase(), text.number()];
      if (!Number.isInteger(count) || count < 0) throw text.fault(`${count} is not a count`);
      elements.push({ name, count, properties: [] });
    } else if (keyword === "property") {
      const { properties } = elements.at(-1) ?? {};
      if (!properties) throw text.fault("a property comes before any element");
      if (properties.push(readProperty(text)) > MAX_PROPERTIES) {
        throw text.fault(`an element has more than ${MAX_PROPERTIES} properties`);
      }
    } else if (keyword === "comment" && text.more() && text.accept("texturefile")) {
      textureFiles.push(text.rest());
    }
  }
  if (!format) throw text.fault('the header has no "format" line');
  text.nextLine();
  return { format, elements, textureFiles };
}
