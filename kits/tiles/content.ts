/** Reads the tile formats b3dm, i3dm, pnts and cmpt, in the coordinates of their tile. */
import {
  add,
  cross,
  identity,
  multiply,
  rotation,
  scale,
  scaling,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import { decodeText, quote } from "../../core/base/text.ts";
import { ByteReader } from "../../core/formats/byte_reader.ts";
import { isUrl } from "../../core/formats/locations.ts";
import type { ReadContext } from "../../core/formats/reader_writer.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { OFF } from "../../core/state/state_set.ts";
import { FeatureTable, vectorAt } from "./feature_table.ts";
import { resolveUri } from "./tile.ts";
import { WGS84 } from "./volume.ts";

const MOST_INSTANCES = 250_000;
const MOST_POINTS = 20_000_000;
const MOST_NESTING = 16;
/** Read as a length, the start of JSON or of glTF is at least this. Older b3dm headers are shorter. */
const NO_LENGTH = 0x22000000;
const ORIGIN: Vec3 = [0, 0, 0];

function placed(children: Node[], center: Vec3 | undefined): Node {
  return new MatrixTransform({ matrix: translation(center ?? ORIGIN), children });
}

/** The option `noRotation` is for glTF whose z is up, and `xUp` with it for glTF whose x is. */
async function readModel(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  const { readGltf } = await import("../../core/formats/gltf/read.ts");
  const model = await readGltf(new Uint8Array(bytes), context);
  if (context.option("xUp") === undefined) return model;
  return new MatrixTransform({ matrix: rotation(-Math.PI / 2, [0, 1, 0]), children: [model] });
}

async function readInstances(table: FeatureTable, model: () => Promise<Node>): Promise<Node> {
  const count = table.count("INSTANCES_LENGTH", MOST_INSTANCES);
  const positions = table.positions(count), center = table.vector("RTC_CENTER");
  const [ups, rights] = ["NORMAL_UP", "NORMAL_RIGHT"].map((n) => table.directions(n, 32, count));
  const sizes = table.numbers("SCALE", Float32Array, count);
  const stretches = table.numbers("SCALE_NON_UNIFORM", Float32Array, 3 * count);
  const children = [await model()];
  const instances = Array.from({ length: count }, (_, i) => {
    const position = vectorAt(positions, i);
    const frame = table.json.EAST_NORTH_UP === true
      ? WGS84.computeLocalToWorldTransformFromXYZ(add(position, center ?? ORIGIN))
      : identity();
    if (ups && rights) {
      const right = vectorAt(rights, i), up = vectorAt(ups, i);
      frame.set([...right, 0, ...up, 0, ...cross(right, up), 0]);
    }
    frame.set(position, 12);
    const size = scale(stretches ? vectorAt(stretches, i) : [1, 1, 1], sizes?.[i] ?? 1);
    return new MatrixTransform({ matrix: multiply(frame, scaling(size)), children });
  });
  return placed(instances, center);
}

function colorsOf(table: FeatureTable, count: number): Float32Array {
  const colors = new Float32Array(4 * count);
  const rgba = table.numbers("RGBA", Uint8Array, 4 * count);
  if (rgba) return colors.map((_, i) => rgba[i] / 255);
  const rgb = table.numbers("RGB", Uint8Array, 3 * count);
  if (rgb) return colors.map((_, i) => i % 4 === 3 ? 1 : rgb[i - (i >> 2)] / 255);
  const packed = table.numbers("RGB565", Uint16Array, count);
  if (!packed) {
    const constant = table.numbers("CONSTANT_RGBA", Uint8Array, 4) ?? [200, 200, 200, 255];
    return colors.map((_, i) => constant[i % 4] / 255);
  }
  for (let i = 0; i < count; i++) {
    const bits = packed[i];
    colors.set([(bits >> 11) / 31, (bits >> 5 & 63) / 63, (bits & 31) / 31, 1], 4 * i);
  }
  return colors;
}

function readPoints(table: FeatureTable): Node {
  if (Object(table.json.extensions)["3DTILES_draco_point_compression"]) {
    throw table.fault("extensions", "points compressed with Draco are not supported");
  }
  const count = table.count("POINTS_LENGTH", MOST_POINTS);
  if (count === 0) return new Group();
  // Counted from one of them, the points keep their precision wherever they are.
  const positions = table.positions(count), first = vectorAt(positions, 0);
  const normals = table.directions("NORMAL", 16, count);
  const geometry = new Geometry({
    vertices: new Float32Array(3 * count).map((_, i) => positions[i] - first[i % 3]),
    colors: colorsOf(table, count),
    normals: normals && new Float32Array(3 * count).map((_, i) => normals[i]),
    primitiveSets: [{ mode: "POINTS", first: 0, count }],
  });
  if (!normals) geometry.getOrCreateStateSet().setMode("LIGHTING", OFF);
  return placed([geometry], add(first, table.vector("RTC_CENTER") ?? ORIGIN));
}

async function readComposite(file: ByteReader, context: ReadContext, depth: number): Promise<Node> {
  if (depth >= MOST_NESTING) throw file.fault(`composites nest more than ${MOST_NESTING} deep`);
  const group = new Group();
  for (let left = file.uint32(); left > 0; left--) {
    const start = file.skip(8), size = file.uint32();
    group.addChild(await readContent(file.seek(start).take(size), context, depth + 1));
  }
  return group;
}

/** Reads any of the formats, by its first bytes. */
export async function readContent(
  bytes: Uint8Array,
  context: ReadContext,
  depth = 0,
): Promise<Node> {
  const { source } = context, header = new ByteReader(bytes, source), magic = header.tag(4);
  if (magic === "glTF") return await readModel(bytes, context);
  if (!["b3dm", "i3dm", "pnts", "cmpt"].includes(magic)) {
    throw header.seek(0).fault(`expected b3dm, i3dm, pnts, cmpt or glTF, found ${quote(magic)}`);
  }
  const version = header.uint32(), size = header.uint32();
  if (version !== 1) throw header.seek(4).fault(`expected version 1, found ${version}`);
  const file = new ByteReader(header.seek(0).take(size), source).seek(12);
  if (magic === "cmpt") return await readComposite(file, context, depth);
  let sizes = [0, 1, 2, 3].map(() => file.uint32());
  if (magic === "b3dm" && sizes[2] >= NO_LENGTH) {
    sizes = [0, 0, sizes[1], 0];
    file.seek(20);
  } else if (magic === "b3dm" && sizes[3] >= NO_LENGTH) {
    sizes = [0, 0, sizes[0], sizes[1]];
    file.seek(24);
  }
  const isLinked = magic === "i3dm" && file.uint32() === 0;
  const [text, binary] = sizes.map((each) => file.take(each));
  const table = new FeatureTable(text, binary, source), body = file.take(file.left);
  if (magic === "pnts") return readPoints(table);
  if (magic === "b3dm") return placed([await readModel(body, context)], table.vector("RTC_CENTER"));
  return await readInstances(table, async () => {
    if (!isLinked) return await readModel(body, context);
    const uri = decodeText(body.subarray(0, body.findLastIndex((byte) => byte > 32) + 1));
    const linked = await context.readFile(isUrl(source) ? resolveUri(uri, source) : uri);
    return await readModel(linked.bytes, linked.context);
  });
}
