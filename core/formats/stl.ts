import { narrowText } from "../base/text.ts";
import { Geometry } from "../scene/geometry.ts";
import { Geode, Group } from "../scene/group.ts";
import type { Node } from "../scene/node.ts";
import { faceNormals, normalizeAll, smooth } from "../util/mesh/smoothing.ts";
import { ByteReader } from "./byte_reader.ts";
import { PositionList } from "./mesh_parts.ts";
import type { ReadContext, ReaderWriter } from "./reader_writer.ts";
import { TextScanner } from "./text_scanner.ts";

const HEADER_BYTES = 80;
const FACET_BYTES = 50;

/** Triangles in a row. As in OSG their winding gives their normals, since a file's are often wrong. */
function solidOf(name: string, vertices: Float32Array): Geode {
  const count = vertices.length / 3;
  const own = normalizeAll(faceNormals(vertices, new Uint32Array(count).map((_, index) => index)));
  const normals = new Float32Array(vertices.length);
  for (let i = 0; i < normals.length; i++) normals[i] = own[3 * (i / 9 | 0) + i % 3];
  const primitiveSets = [{ mode: "TRIANGLES", first: 0, count }] as const;
  return new Geode({ name, children: [new Geometry({ vertices, normals, primitiveSets })] });
}

function readText(text: TextScanner, positions: PositionList): Geode[] {
  const solids: Geode[] = [];
  const expect = (word: string): void => {
    if (!text.nextWord() || !text.accept(word)) throw text.expected(`"${word}"`);
  };
  while (text.nextWord()) {
    expect("solid");
    const name = text.rest();
    const start = positions.length;
    while (text.nextWord() && text.accept("facet")) {
      if (text.more() && text.accept("normal")) {
        for (let axis = 0; axis < 3 && text.more(); axis++) text.word();
      }
      expect("outer");
      expect("loop");
      for (let corner = 0; corner < 3; corner++) {
        expect("vertex");
        positions.add(text.number(), text.number(), text.number());
      }
      expect("endloop");
      expect("endfacet");
    }
    if (!text.accept("endsolid") && !text.accept("end")) {
      throw text.expected('"facet" or "endsolid"');
    }
    text.nextLine();
    if (positions.length === start) continue;
    solids.push(solidOf(name, positions.data.slice(start, positions.length)));
  }
  return solids;
}

/** Facet colours as VisCAM and SolidView write them or, after `COLOR=` in the header, as Magics does. */
function facetColors(file: ByteReader, count: number): Float32Array | undefined {
  const at = file.seek(0).tag(HEADER_BYTES).indexOf("COLOR=");
  const magics = at >= 0;
  const fallback = [0, 1, 2].map((part) => magics ? file.bytes[at + 6 + part] / 255 : 1);
  let colors: Float32Array | undefined;
  for (let facet = 0; facet < count; facet++) {
    const word = file.seek(HEADER_BYTES + 2 + FACET_BYTES * (facet + 1)).uint16();
    const own = word >= 0x8000 !== magics;
    if (!own && !magics) continue;
    colors ??= new Float32Array(12 * count).fill(1);
    for (let part = 0; part < 3; part++) {
      const value = own ? (word >> 5 * (magics ? part : 2 - part) & 31) / 31 : fallback[part];
      for (let corner = 0; corner < 3; corner++) colors[12 * facet + 4 * corner + part] = value;
    }
  }
  return colors;
}

function readBinary(file: ByteReader, positions: PositionList): Geode[] {
  file.skip(HEADER_BYTES);
  const count = file.uint32();
  if (count * FACET_BYTES > file.left) {
    const held = Math.floor(file.left / FACET_BYTES);
    throw file.fault(
      `the file is cut short or is not STL: it promises ${count} facets and holds ${held}`,
    );
  }
  const float = (at: number): number => file.view.getFloat32(at, true);
  for (let facet = 0; facet < count; facet++) {
    const start = file.skip(FACET_BYTES);
    for (let at = start + 12; at < start + 48; at += 12) {
      positions.add(float(at), float(at + 4), float(at + 8));
    }
  }
  const solid = solidOf("", positions.copy());
  (solid.children[0] as Geometry).colors = facetColors(file, count);
  return [solid];
}

/** Many binary files begin with "solid" too, so the size and the bytes after the header decide. */
function textOf(file: ByteReader): TextScanner | undefined {
  const { bytes } = file;
  const facets = (bytes.length - HEADER_BYTES - 4) / FACET_BYTES;
  if (facets >= 0 && file.view.getUint32(HEADER_BYTES, true) === facets) return undefined;
  const text = new TextScanner(narrowText(bytes), file.source);
  const binary = text.bytes.subarray(HEADER_BYTES, HEADER_BYTES + 4).includes(0);
  if (binary || !text.nextWord() || !text.accept("solid")) return undefined;
  text.offset = 0;
  return text;
}

function readNode(bytes: Uint8Array, context: ReadContext): Node {
  const file = new ByteReader(bytes, context.source);
  const text = textOf(file);
  const positions = new PositionList();
  const children = text ? readText(text, positions) : readBinary(file, positions);
  if (positions.length === 0) context.warn("the file holds no facets");
  if (context.option("smooth") !== undefined) {
    for (const solid of children) smooth(solid.children[0] as Geometry);
  }
  return positions.place(new Group({ children }), context);
}

/** STL, as text or binary. */
export const readerWriters: readonly ReaderWriter[] = [{
  name: "STL",
  extensions: ["stl"],
  readNode,
}];
