import {
  HAS_ALPHA,
  HAS_MESHLETS,
  IS_CLUSTER,
  IS_SOLID,
  LARGE_MESH,
  MESH_HEADER,
} from "../../../core/flat/mesh.ts";
import { NONE } from "../../../core/flat/records.ts";
import type { Corners } from "../../../core/scene/primitives.ts";
import type { Page } from "./page.ts";

/** The columns of an allocation: where one copy of a mesh is on the GPU, and what it was made from. */
export const ALLOCATION = {
  page: 0,
  vertex: 1,
  vertexCount: 2,
  primitive: 3,
  primitiveCount: 4,
  mesh: 5,
  transform: 6,
  /** 1 if it is one of several copies. */
  isCopy: 7,
} as const;
/** How many columns `ALLOCATION` has. */
export const ALLOCATION_COLUMNS = 8;

/** What decides where a mesh can be stored. */
export interface MeshShape {
  readonly corners: Corners;
  readonly layout: number;
  readonly vertices: number;
  readonly primitives: number;
  readonly isLarge: boolean;
  readonly hasMeshlets: boolean;
}

/** The shape of the mesh whose header starts at `words[header]`. */
export function shapeOf(words: Uint32Array, header: number): MeshShape {
  const corners = words[header + MESH_HEADER.corners] as Corners;
  const layout = words[header + MESH_HEADER.layout] &
    ~(HAS_ALPHA | IS_CLUSTER | IS_SOLID | HAS_MESHLETS);
  const vertices = words[header + MESH_HEADER.vertexCount];
  const primitives = Math.floor(words[header + MESH_HEADER.indexCount] / corners);
  const isLarge = primitives >= LARGE_MESH || vertices > 4 * LARGE_MESH;
  const hasMeshlets = (words[header + MESH_HEADER.layout] & HAS_MESHLETS) !== 0;
  return { corners, layout, vertices, primitives, isLarge, hasMeshlets };
}

/** Finds slots in `page` for the allocation at `row`, if it has room. */
export function allocate(page: Page, table: Int32Array, row: number): boolean {
  const vertex = page.vertexSlots.allocate(table[row + ALLOCATION.vertexCount]);
  if (vertex === NONE) return false;
  const primitive = page.primitiveSlots.allocate(table[row + ALLOCATION.primitiveCount]);
  if (primitive === NONE) {
    page.vertexSlots.free(vertex, table[row + ALLOCATION.vertexCount]);
    return false;
  }
  table[row + ALLOCATION.page] = page.id;
  table[row + ALLOCATION.vertex] = vertex;
  table[row + ALLOCATION.primitive] = primitive;
  return true;
}
