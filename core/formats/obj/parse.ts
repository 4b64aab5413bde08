import { narrowText, quote } from "../../base/text.ts";
import type { Corners } from "../../scene/primitives.ts";
import { NumberList } from "../../util/mesh/number_list.ts";
import { MAX_POLYGON_CORNERS, polygonNormal, triangulatePolygon } from "../../util/mesh/polygon.ts";
import { PositionList } from "../mesh_parts.ts";
import type { FileContext } from "../reader_writer.ts";
import { TextScanner } from "../text_scanner.ts";

/** The elements that share a name, a material, a kind and the arrays that they use. */
export interface ObjPart {
  readonly name: string;
  readonly material: string;
  readonly corners: Corners;
  readonly hasTexCoords: boolean;
  readonly hasNormals: boolean;
  /** For each corner, the index of its position, texture coordinates and normal. */
  readonly rows: NumberList<Int32Array>;
}

const [V, VT, VN] = [0, 1, 2];
const SLASH = 0x2f;
const SPACE = 0x20;
const FREE_FORM = new Set(["cstype", "curv", "curv2", "surf"]);
const NO_EFFECT = new Set(
  ("vp deg bmat step parm trim hole scrv sp end con mg bevel c_interp d_interp lod shadow_obj " +
    "trace_obj ctech stech maplib usemap").split(" "),
);

/** The contents of an OBJ file, turned to Z-up and with its faces cut into triangles. */
export class ObjFile {
  readonly positions = new PositionList();
  readonly normals = new NumberList(Float32Array);
  readonly texCoords = new NumberList(Float32Array);
  /** RGBA for each position, or empty. */
  readonly colors = new NumberList(Float32Array);
  readonly parts = new Map<string, ObjPart>();
  /** What follows each `mtllib`. */
  readonly libraries = new Set<string>();
  /** The first statement that is not one of OBJ's. */
  unknown: string | undefined;

  readonly #text: TextScanner;
  readonly #context: FileContext;
  readonly #turns: boolean;
  readonly #reverses: boolean;
  readonly #state = { o: "", g: "", usemtl: "", s: "0" };
  /** The parts of the present state, by kind and arrays. */
  #current: ObjPart[] = [];
  /** How many `v`, `vt` and `vn` lines lie before the present one. */
  readonly #passed = [0, 0, 0];
  #hasReadAhead = false;
  readonly #ring: number[] = [];
  readonly #ringTexCoords: number[] = [];
  readonly #ringNormals: number[] = [];

  constructor(bytes: Uint8Array, context: FileContext) {
    const text = this.#text = new TextScanner(narrowText(bytes), context.source);
    this.#context = context;
    this.#turns = context.option("noRotation") === undefined;
    this.#reverses = context.option("noReverseFaces") === undefined;
    for (; text.nextWord(); text.nextLine()) {
      if (this.#vertexData(this.#passed)) continue;
      if (text.accept("f")) this.#element(3);
      else if (text.accept("l")) this.#element(2);
      else if (text.accept("p")) this.#element(1);
      else this.#statement(text.word().toLowerCase());
    }
    if (this.colors.length > 0) this.#padColors(this.positions.length / 3);
  }

  /** Reads a `v`, `vt` or `vn` line if this is one, and counts it in `counts`. */
  #vertexData(counts: number[]): boolean {
    const text = this.#text;
    const list = text.accept("v") ? V : text.accept("vt") ? VT : text.accept("vn") ? VN : -1;
    if (list < 0) return false;
    if (++counts[list] <= this.#countOf(list)) return true;
    if (list === V) this.#position();
    else if (list === VN) this.#normal();
    else {
      this.texCoords.push(text.number());
      this.texCoords.push(text.more() ? text.number() : 0);
    }
    return true;
  }

  #countOf(list: number): number {
    if (list === VT) return this.texCoords.length / 2;
    return (list === V ? this.positions : this.normals).length / 3;
  }

  /** Reads the rest of the vertex data now, for a file whose faces come before their vertices. */
  #readAhead(): void {
    const text = this.#text;
    const { offset } = text;
    const counts = [...this.#passed];
    for (text.nextLine(); text.nextWord(); text.nextLine()) this.#vertexData(counts);
    text.offset = offset;
    this.#hasReadAhead = true;
  }

  #statement(keyword: string): void {
    if (keyword === "o" || keyword === "g" || keyword === "usemtl" || keyword === "s") {
      const value = this.#text.rest();
      this.#state[keyword] = keyword === "s" && value === "off" ? "0" : value;
      this.#current = [];
    } else if (keyword === "mtllib") this.libraries.add(this.#text.rest());
    else if (FREE_FORM.has(keyword)) {
      this.#context.warn("free-form curves and surfaces are left out");
    } else if (!NO_EFFECT.has(keyword) && !keyword.startsWith("$")) {
      this.unknown ??= this.#text.fault(`unknown statement ${quote(keyword, 20)}`).message
        .slice(this.#context.source.length + 2);
    }
  }

  #position(): void {
    const text = this.#text;
    let x = text.number(), y = text.number(), z = text.number();
    if (text.more()) {
      const fourth = text.number();
      if (text.more()) {
        const color = [fourth, text.number(), text.number(), text.more() ? text.number() : NaN];
        const range = Math.max(color[0], color[1], color[2]) > 1.5 ? 255 : 1;
        this.#padColors(this.positions.length / 3);
        for (const part of color) this.colors.push(Number.isNaN(part) ? 1 : part / range);
      } else if (fourth !== 0) [x, y, z] = [x / fourth, y / fourth, z / fourth];
    }
    if (this.#turns) this.positions.add(x, -z, y);
    else this.positions.add(x, y, z);
  }

  #padColors(count: number): void {
    while (this.colors.length < 4 * count) this.colors.push(1);
  }

  #normal(): void {
    const x = this.#text.number() || 0, y = this.#text.number() || 0, z = this.#text.number() || 0;
    if (this.#turns) this.normals.push3(x, -z, y);
    else this.normals.push3(x, y, z);
  }

  /** The index from 0 that the next number stands for, or −1 if it names nothing. */
  #index(list: number): number {
    const written = this.#text.integer();
    const passed = this.#passed[list];
    const index = written < 0 ? passed + written : written - 1;
    if (index < passed) return Math.max(index, -1);
    if (!this.#hasReadAhead) this.#readAhead();
    return index < this.#countOf(list) ? index : -1;
  }

  #optionalIndex(list: number, what: string): number {
    const text = this.#text;
    if (text.bytes[text.offset] !== SLASH) return -1;
    const next = text.bytes[++text.offset];
    if (next === SLASH || !(next > SPACE)) return -1;
    const index = this.#index(list);
    if (index < 0) this.#context.warn(`some faces name ${what} that the file does not have`);
    return index;
  }

  #element(corners: Corners): void {
    const text = this.#text;
    const ring = this.#ring;
    let count = 0;
    let hasTexCoords = true;
    let hasNormals = true;
    for (; text.more(); count++) {
      const start = text.offset;
      if ((ring[count] = this.#index(V)) < 0) {
        text.offset = start;
        throw text.expected(`the number of one of the ${this.#countOf(V)} vertices`);
      }
      const texCoord = this.#optionalIndex(VT, "texture coordinates");
      const normal = this.#optionalIndex(VN, "normals");
      if ((this.#ringTexCoords[count] = texCoord) < 0) hasTexCoords = false;
      if ((this.#ringNormals[count] = normal) < 0) hasNormals = false;
    }
    if (ring.length !== count) ring.length = count;
    if (count < corners) {
      if (text.done) throw text.expected("the rest of the element");
      return this.#context.warn("faces and lines with too few corners are left out");
    }
    const part = this.#part(corners, hasTexCoords, hasNormals);
    if (corners < 3) {
      for (let i = corners - 1; i < count; i++) {
        if (corners === 2) this.#corner(part, i - 1);
        this.#corner(part, i);
      }
      return;
    }
    if (count > MAX_POLYGON_CORNERS) {
      throw text.fault(`a face has ${count} corners; the limit is ${MAX_POLYGON_CORNERS}`);
    }
    if (hasNormals && this.#reverses && this.#facesAway()) {
      for (const list of [ring, this.#ringTexCoords, this.#ringNormals]) {
        list.length = count;
        list.reverse();
      }
    }
    for (const place of triangulatePolygon(this.positions.data, ring)) this.#corner(part, place);
  }

  /** Whether the face's winding contradicts its normals. */
  #facesAway(): boolean {
    const face = polygonNormal(this.positions.data, this.#ring);
    const { data } = this.normals;
    let agreement = 0;
    for (let i = 0; i < this.#ring.length; i++) {
      const at = 3 * this.#ringNormals[i];
      agreement += face[0] * data[at] + face[1] * data[at + 1] + face[2] * data[at + 2];
    }
    return agreement < 0;
  }

  #corner(part: ObjPart, place: number): void {
    part.rows.push3(
      this.#ring[place],
      part.hasTexCoords ? this.#ringTexCoords[place] : 0,
      part.hasNormals ? this.#ringNormals[place] : 0,
    );
  }

  #part(corners: Corners, hasTexCoords: boolean, hasNormals: boolean): ObjPart {
    const kind = 4 * corners + (hasTexCoords ? 2 : 0) + (hasNormals ? 1 : 0);
    if (this.#current[kind]) return this.#current[kind];
    const { o, g, usemtl: material, s } = this.#state;
    // Smoothing groups matter only where normals must be made.
    const key = [o, g, material, hasNormals ? "" : s, kind].join("\n");
    const part = this.parts.get(key) ?? {
      name: [g, o].filter(Boolean).join(":"),
      material,
      corners,
      hasTexCoords,
      hasNormals,
      rows: new NumberList(Int32Array),
    };
    this.parts.set(key, part);
    return this.#current[kind] = part;
  }
}
