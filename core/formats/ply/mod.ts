import { InputError } from "../../base/errors.ts";
import { clamp } from "../../base/math.ts";
import { narrowText } from "../../base/text.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Geode } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { OFF } from "../../state/state_set.ts";
import { Texture2D } from "../../state/texture.ts";
import { NumberList } from "../../util/mesh/number_list.ts";
import {
  type ArrayName,
  assignPlainMesh,
  type PlainMesh,
  remapMesh,
  weldVertices,
} from "../../util/mesh/plain_mesh.ts";
import { MAX_POLYGON_CORNERS, triangulatePolygon } from "../../util/mesh/polygon.ts";
import { smooth } from "../../util/mesh/smoothing.ts";
import { PositionList } from "../mesh_parts.ts";
import { KEEP_FORMAT, type ReadContext, type ReaderWriter } from "../reader_writer.ts";
import { TextScanner } from "../text_scanner.ts";
import { type PlyElement, readHeader } from "./header.ts";
import { RowReader } from "./rows.ts";
import { salvageRows } from "./salvage.ts";

const NORMALS = ["nx ny nz", "normal_x normal_y normal_z"];
const COLORS = ["red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b"];
const TEX_COORDS = ["s t", "u v", "texture_u texture_v", "texture_s texture_t"];
const CORNERS = ["vertex_indices", "vertex_index"];
/** The constant term of a Gaussian splat's spherical harmonics, and the value of that harmonic. */
const SPLAT_COLORS = ["f_dc_0 f_dc_1 f_dc_2"];
const FIRST_HARMONIC = 0.5 / Math.sqrt(Math.PI);
const NONE = new Uint32Array(0);

/** The columns of the first set of names that the element has in full. */
function columnsOf({ properties }: PlyElement, choices: readonly string[]): number[] | undefined {
  return choices.map((names) =>
    names.split(" ").map((name) => properties.findIndex((each) => each.name === name))
  ).find((columns) => !columns.includes(-1));
}

/** Makes a function that appends a row's RGBA colour to a list, if the element has colours. */
function colorReader(
  element: PlyElement,
): ((values: Float64Array, out: NumberList<Float32Array>) => void) | undefined {
  const rgb = columnsOf(element, COLORS);
  if (!rgb) {
    const terms = columnsOf(element, SPLAT_COLORS);
    return terms && ((values, out) => {
      for (const column of terms) out.push(clamp(0.5 + FIRST_HARMONIC * values[column], 0, 1));
      out.push(1);
    });
  }
  const columns = [...rgb, ...columnsOf(element, ["alpha"]) ?? []];
  const scales = columns.map((column) => 1 / element.properties[column].type.full);
  return (values, out) => {
    for (let i = 0; i < 4; i++) out.push(i < columns.length ? values[columns[i]] * scales[i] : 1);
  };
}

/** The tables of a PLY file that make a picture. */
class PlyMesh {
  readonly positions = new PositionList();
  readonly #channels: PlainMesh["channels"] = new Map();
  readonly #lines = new NumberList(Uint32Array);
  readonly #triangles = new NumberList(Uint32Array);
  readonly #cornerColors = new NumberList(Float32Array);
  readonly #cornerTexCoords = new NumberList(Float32Array);

  constructor(readonly rows: RowReader, readonly vertexCount: number) {}

  readVertices(element: PlyElement): void {
    const [x, y, z] = columnsOf(element, ["x y z"]) ?? [];
    if (x === undefined) throw this.rows.fault("the vertices have no x, y and z");
    const normal = columnsOf(element, NORMALS);
    const uv = columnsOf(element, TEX_COORDS);
    const addColor = colorReader(element);
    const [normals, colors, texCoords] = [0, 0, 0].map(() => new NumberList(Float32Array));
    this.rows.read(element, (values) => {
      this.positions.add(values[x], values[y], values[z]);
      if (normal) normals.push3(values[normal[0]], values[normal[1]], values[normal[2]]);
      if (uv) { for (const column of uv) texCoords.push(values[column]); }
      addColor?.(values, colors);
    });
    this.#channels.set("vertices", { size: 3, data: this.positions.copy() });
    if (normals.view().some((part) => part !== 0)) this.#set("normals", 3, normals);
    this.#set("colors", 4, colors);
    this.#set("texCoords0", 2, texCoords);
  }

  readFaces(element: PlyElement): void {
    const [corners] = columnsOf(element, CORNERS) ?? [];
    if (corners === undefined && element.count > 0) {
      throw this.rows.fault("the faces have no vertex_indices");
    }
    const [uv] = columnsOf(element, ["texcoord"]) ?? [];
    const addColor = colorReader(element);
    this.rows.read(element, (values, lists) => {
      const ring = lists[corners];
      if (ring.length > MAX_POLYGON_CORNERS) {
        throw this.rows.fault(`a face has more than ${MAX_POLYGON_CORNERS} corners`);
      }
      for (const vertex of ring) this.#check(vertex);
      for (const place of triangulatePolygon(this.positions.data, ring)) {
        this.#triangles.push(ring[place]);
        addColor?.(values, this.#cornerColors);
        if (uv === undefined) continue;
        this.#cornerTexCoords.push(lists[uv][2 * place] ?? 0);
        this.#cornerTexCoords.push(lists[uv][2 * place + 1] ?? 0);
      }
    });
  }

  readStrips(element: PlyElement): void {
    const [corners] = columnsOf(element, CORNERS) ?? [];
    this.rows.read(element, (_, lists) => {
      const strip = lists[corners] ?? [];
      for (let i = 0, start = 0; i < strip.length; i++) {
        if (strip[i] === -1) start = i + 1;
        else this.#check(strip[i]);
        const odd = i - start & 1;
        if (i - start >= 2) this.#triangles.push3(strip[i - 2 + odd], strip[i - 1 - odd], strip[i]);
      }
    });
  }

  readEdges(element: PlyElement): void {
    const ends = columnsOf(element, ["vertex1 vertex2"]) ?? [];
    this.rows.read(element, (values) => {
      for (const column of ends) this.#lines.push(this.#check(values[column]));
    });
  }

  toGeometry(): Geometry {
    const triangles = this.#triangles.copy();
    // Beside faces, edges only mark creases and seams.
    const lines = triangles.length > 0 ? NONE : this.#lines.copy();
    let mesh: PlainMesh = {
      channels: this.#channels,
      indices: { 1: NONE, 2: lines, 3: triangles },
    };
    const [colors, texCoords] = [this.#cornerColors.view(), this.#cornerTexCoords.view()];
    const hasColors = colors.length > 0 && colors.length === 4 * triangles.length;
    const hasTexCoords = texCoords.length > 0 && texCoords.length === 2 * triangles.length;
    if (hasColors || hasTexCoords) {
      mesh = remapMesh(mesh, triangles, triangles.map((_, index) => index));
      if (hasColors) mesh.channels.set("colors", { size: 4, data: colors });
      if (hasTexCoords) mesh.channels.set("texCoords0", { size: 2, data: texCoords });
      mesh = weldVertices(mesh);
    }
    const geometry = assignPlainMesh(new Geometry(), mesh);
    if (geometry.primitiveSets.length === 0) {
      geometry.primitiveSets = [{ mode: "POINTS", first: 0, count: this.vertexCount }];
    } else if (!geometry.normals) smooth(geometry, Math.PI / 2);
    return geometry;
  }

  #set(name: ArrayName, size: 2 | 3 | 4, list: NumberList<Float32Array>): void {
    if (list.length > 0) this.#channels.set(name, { size, data: list.copy() });
  }

  #check(vertex: number): number {
    if (vertex >= 0 && vertex < this.vertexCount) return vertex;
    throw this.rows.fault(`expected a vertex from 0 to ${this.vertexCount - 1}, found ${vertex}`);
  }
}

async function readNode(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  // The last byte of a binary file may look like an end-of-file mark, which `narrowText` drops.
  const plain = bytes[0] === 0x70 && bytes[1] !== 0;
  let text = new TextScanner(plain ? bytes : narrowText(bytes), context.source);
  const header = readHeader(text);
  const vertices = header.elements.find(({ name }) => name === "vertex");
  if (!vertices?.count) throw new InputError("the file holds no vertices", context);
  if (columnsOf(vertices, SPLAT_COLORS)) context.warn("Gaussian splats are drawn as points");
  const salvage = salvageRows(text.bytes.subarray(text.offset), header, vertices);
  if (salvage) {
    context.warn(
      `the file was damaged by a conversion of line ends, as in a text-mode transfer; ` +
        `${vertices.count - salvage.count} of its ${vertices.count} points are left out`,
    );
    text = new TextScanner(salvage.rows, context.source);
    vertices.count = salvage.count;
  }
  const mesh = new PlyMesh(new RowReader(text, header), vertices.count);
  for (const element of header.elements) {
    if (element === vertices) mesh.readVertices(element);
    else if (element.name === "face") mesh.readFaces(element);
    else if (element.name === "tristrips") mesh.readStrips(element);
    else if (element.name === "edge") mesh.readEdges(element);
    else mesh.rows.read(element, () => {});
  }
  const geometry = mesh.toGeometry();
  if (!geometry.normals) geometry.getOrCreateStateSet().setMode("LIGHTING", OFF);
  const [textureFile, another] = geometry.texCoords[0] ? header.textureFiles : [];
  if (another) context.warn("only the first of several textures is drawn");
  const image = textureFile && await context.readImage(textureFile, KEEP_FORMAT);
  if (image) {
    const texture = new Texture2D({ image, wrapS: "REPEAT", wrapT: "REPEAT" });
    geometry.getOrCreateStateSet().setTextureAttributeAndModes(0, texture);
  }
  return mesh.positions.place(new Geode({ children: [geometry] }), context);
}

/** Stanford PLY: meshes, edges and point clouds, as text or binary. */
export const readerWriters: readonly ReaderWriter[] = [{
  name: "PLY",
  extensions: ["ply"],
  readNode,
}];
