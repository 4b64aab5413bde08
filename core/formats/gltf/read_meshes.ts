import type * as gltf from "@gltf-transform/core";
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { Geometry, type PrimitiveSet, TEXTURE_UNITS } from "../../scene/geometry.ts";
import { Geode } from "../../scene/group.ts";
import { smooth } from "../../util/mesh/smoothing.ts";
import type { FileContext } from "../reader_writer.ts";
import { flipV } from "./conventions.ts";
import type { MaterialReader } from "./read_materials.ts";

const MODES = [
  "POINTS",
  "LINES",
  "LINE_LOOP",
  "LINE_STRIP",
  "TRIANGLES",
  "TRIANGLE_STRIP",
  "TRIANGLE_FAN",
] as const;
/** The integer that stands for 1, by component type. */
const FULL: Record<number, number> = { 5120: 127, 5121: 255, 5122: 32767, 5123: 65535 };

/** An accessor's values as floats, `size` for each element, padded with ones. It may be the original. */
export function floatsOf(accessor: gltf.Accessor, size: number): Float32Array {
  const array = accessor.getArray() ?? new Float32Array(0);
  const own = accessor.getElementSize();
  if (array instanceof Float32Array && own === size) return array;
  const full = accessor.getNormalized() ? FULL[accessor.getComponentType()] : undefined;
  const out = new Float32Array(accessor.getCount() * size).fill(1);
  for (let from = 0, to = 0; to < out.length; from += own, to += size) {
    for (let i = 0; i < size && i < own; i++) {
      out[to + i] = full ? Math.max(-1, array[from + i] / full) : array[from + i];
    }
  }
  return out;
}

/** Turns a Document's meshes into Geodes, one for each mesh however many nodes show it. */
export class MeshReader {
  readonly #geodes = new Map<gltf.Mesh, Geode>();
  readonly #texCoords = new Map<gltf.Accessor, Float32Array>();

  constructor(readonly materials: MaterialReader, readonly context: FileContext) {}

  geodeOf(mesh: gltf.Mesh): Geode {
    if (!this.#geodes.has(mesh)) {
      const children = mesh.listPrimitives().filter((each) => each.getAttribute("POSITION"))
        .map((primitive) => this.geometryOf(mesh, primitive));
      this.#geodes.set(mesh, new Geode({ name: mesh.getName(), children }));
    }
    return this.#geodes.get(mesh)!;
  }

  /** Flat normals split vertices, so `numbered` puts each one's number in the file into attribute 0. */
  geometryOf(mesh: gltf.Mesh, primitive: gltf.Primitive, numbered = false): Geometry {
    const count = primitive.getAttribute("POSITION")!.getCount();
    const fault = (reason: string): InputError =>
      new InputError(reason, {
        source: this.context.source,
        place: `mesh ${quote(mesh.getName())}`,
      });
    const attribute = (name: string): gltf.Accessor | null => {
      const accessor = primitive.getAttribute(name);
      if (!accessor || accessor.getCount() >= count) return accessor;
      throw fault(`${name} has ${accessor.getCount()} values for ${count} vertices`);
    };
    const read = (name: string, size: number): Float32Array | undefined => {
      const accessor = attribute(name);
      return accessor ? floatsOf(accessor, size) : undefined;
    };
    const mode = MODES[primitive.getMode()];
    let set: PrimitiveSet = { mode, first: 0, count };
    const indices = primitive.getIndices()?.getArray();
    if (indices) {
      const stray = indices.find((index) => !(index >= 0 && index < count));
      if (stray !== undefined) throw fault(`expected an index below ${count}, found ${stray}`);
      set = { mode, indices: indices instanceof Uint16Array ? indices : new Uint32Array(indices) };
    }
    const texCoords = Array.from({ length: TEXTURE_UNITS }, (_, unit) => {
      const accessor = attribute(`TEXCOORD_${unit}`);
      if (!accessor) return undefined;
      const data = this.#texCoords.get(accessor) ?? flipV(floatsOf(accessor, 2).slice());
      this.#texCoords.set(accessor, data);
      return { size: 2, data } as const;
    });
    const geometry = new Geometry({
      vertices: read("POSITION", 3),
      normals: read("NORMAL", 3),
      colors: read("COLOR_0", 4),
      tangents: attribute("NORMAL") ? read("TANGENT", 4) : undefined,
      texCoords: texCoords.slice(0, texCoords.findLastIndex(Boolean) + 1),
      primitiveSets: [set],
    });
    if (geometry.vertices.some((value) => !Number.isFinite(value))) {
      this.context.warn("some vertices are not finite numbers");
      geometry.vertices = geometry.vertices.map((value) => Number.isFinite(value) ? value : NaN);
    }
    if (numbered) {
      geometry.vertexAttribs = [{ size: 1, data: new Float32Array(count).map((_, i) => i) }];
    }
    if (!geometry.normals) smooth(geometry, 0);
    this.materials.dress(geometry, primitive);
    return geometry;
  }
}
