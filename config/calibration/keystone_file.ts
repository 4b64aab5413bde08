/** The keystone files that osgviewer saves, as .osgt or .osgb. */
import { InputError } from "../../core/base/errors.ts";
import type { Vec2 } from "../../core/base/math.ts";
import { decodeText, quote } from "../../core/base/text.ts";
import { isBinaryFile } from "../../core/formats/osg/binary_input.ts";
import { show } from "../values/nearest.ts";
import { parseDecimal } from "../values/value_types.ts";
import { isConvex, type Keystone, KEYSTONE_FORM } from "./keystone.ts";

/** In the order of the file, with their uncorrected places. y points up. */
const CORNERS: Record<string, Vec2> = {
  BottomLeft: [-1, -1],
  BottomRight: [1, -1],
  TopLeft: [-1, 1],
  TopRight: [1, 1],
};
const CORNER_BYTES = 4 * 2 * 8;

function textCorners(text: string, source: string): Vec2[] {
  if (!text.includes("}")) throw new InputError('the file is cut short: expected "}"', { source });
  return Object.entries(CORNERS).map(([name, uncorrected]) => {
    const match = new RegExp(`(?<=^|[\\s{])${name}\\s+(\\S+)\\s+([^\\s}]+)`, "i").exec(text);
    if (!match) return uncorrected;
    const corner: Vec2 = [parseDecimal(match[1]), parseDecimal(match[2])];
    if (corner.every(Number.isFinite)) return corner;
    const place = `line ${text.slice(0, match.index).split("\n").length}`;
    throw new InputError(
      `expected two numbers after ${name}, got ${quote(`${match[1]} ${match[2]}`)}`,
      { source, place },
    );
  });
}

/** The corners are the object's last fields, and the object is the last thing in the file. */
function binaryCorners(bytes: Uint8Array): Vec2[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset + bytes.length - CORNER_BYTES);
  const read = (index: number) => view.getFloat64(index * 8, bytes[0] === 0xa1);
  return [0, 2, 4, 6].map((index) => [read(index), read(index + 1)]);
}

/** Reads an `osgViewer::Keystone`. */
export function readKeystone(bytes: Uint8Array, source: string): Keystone {
  const binary = isBinaryFile(bytes) && bytes.length > CORNER_BYTES;
  const text = binary ? new TextDecoder("latin1").decode(bytes) : decodeText(bytes);
  if (!/osgViewer::Keystone/i.test(text)) {
    throw new InputError("expected an osgViewer::Keystone in an .osgt or uncompressed .osgb file", {
      source,
    });
  }
  const [bottomLeft, bottomRight, topLeft, topRight] =
    (binary ? binaryCorners(bytes) : textCorners(text, source))
      .map(([x, y]): Vec2 => [(x + 1) / 2, (1 - y) / 2]);
  const keystone: Keystone = [topLeft, topRight, bottomRight, bottomLeft];
  if (isConvex(keystone) && keystone.flat().every((value) => Math.abs(value) <= 1e4)) {
    return keystone;
  }
  throw new InputError(`expected ${KEYSTONE_FORM}, got ${show(keystone)}`, { source });
}
