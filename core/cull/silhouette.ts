import { vertexFormat } from "../flat/mesh.ts";
import { NONE } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";
import type { NearSphere } from "./near_sphere.ts";
import { following, Topology } from "../flat/topology.ts";

/** The most triangles in a mesh that hides others. */
export const MOST_TRIANGLES = 256;
/** Each plane is turned inwards by this sine too, for the GPU's rounding. */
const MARGIN = 1e-4;

const topology = new Topology();
/** The points of the mesh in hand, from the sphere's centre, and which of its triangles face that. */
const offsets = new Float64Array(9 * MOST_TRIANGLES);
const isFront = new Uint8Array(MOST_TRIANGLES);

/**
 * Finds the space that a small mesh hides from every eye in a sphere.
 *
 * The faces turned to the sphere's centre are bounded by an outline. A ray that passes inside every
 * edge of the outline goes through one of those faces, whatever the mesh's shape. That is all of a
 * convex mesh's silhouette, and the core of a concave one's.
 */
export class Silhouette {
  readonly #points: Float32Array;
  /** For each corner: its point, and the triangle across the edge that starts there, or `NONE`. */
  readonly #pointOf: Int16Array;
  readonly #across: Int16Array;

  /** Reads a mesh of at most `MOST_TRIANGLES`. A malformed one hides nothing. */
  constructor(scene: RenderScene, id: number) {
    const mesh = scene.mesh(id);
    const reading = topology.read(mesh, scene.meshBoxes, 6 * id);
    let step = reading.next();
    while (!step.done) step = reading.next();
    const corners = step.value ? mesh.indices.length - mesh.indices.length % 3 : 0;
    const { stride } = vertexFormat(mesh.layout);
    const welded = topology.points.subarray(0, corners), vertices = [...new Set(welded)];
    this.#points = Float32Array.from(
      vertices.flatMap((
        vertex,
      ) => [...mesh.vertices.subarray(stride * vertex, stride * vertex + 3)]),
    );
    const pointOf = this.#pointOf = Int16Array.from(welded, (vertex) => vertices.indexOf(vertex));
    const across = this.#across = new Int16Array(corners).fill(NONE);
    const unpaired = new Map<number, number>();
    for (let corner = 0; corner < corners; corner++) {
      const from = pointOf[corner], to = pointOf[following(corner)];
      const twin = unpaired.get(to * corners + from);
      if (twin === undefined) {
        unpaired.set(from * corners + to, corner);
        continue;
      }
      unpaired.delete(to * corners + from);
      across[corner] = Math.floor(twin / 3);
      across[twin] = Math.floor(corner / 3);
    }
  }

  /**
   * Writes the inward normals of planes through the sphere's centre, and returns their number; 0 if
   * nothing is hidden. The matrix at `m[at]` must not mirror, and must leave the mesh clear of the sphere.
   */
  planes(m: Float64Array, at: number, { center, radius }: NearSphere, out: Float64Array): number {
    const points = this.#points, pointOf = this.#pointOf, across = this.#across;
    for (let i = 0; i < points.length; i += 3) {
      for (let axis = 0; axis < 3; axis++) {
        offsets[i + axis] = m[at + axis] * points[i] + m[at + 3 + axis] * points[i + 1] +
          m[at + 6 + axis] * points[i + 2] + (m[at + 9 + axis] - center[axis]);
      }
    }
    for (let corner = 0; corner < pointOf.length; corner += 3) {
      const a = 3 * pointOf[corner], b = 3 * pointOf[corner + 1], c = 3 * pointOf[corner + 2];
      isFront[corner / 3] = Number(volume(a, b, c) < 0);
    }
    let count = 0;
    for (let corner = 0; corner < pointOf.length; corner++) {
      const other = across[corner];
      if (!isFront[corner / 3 | 0] || other !== NONE && isFront[other]) continue;
      const from = 3 * pointOf[corner], to = 3 * pointOf[following(corner)];
      if (!edgePlane(from, to, radius, out, 3 * count++)) return 0;
    }
    return count;
  }
}

function volume(a: number, b: number, c: number): number {
  const p = offsets;
  return p[a] * (p[b + 1] * p[c + 2] - p[b + 2] * p[c + 1]) +
    p[a + 1] * (p[b + 2] * p[c] - p[b] * p[c + 2]) + p[a + 2] * (p[b] * p[c + 1] - p[b + 1] * p[c]);
}

/**
 * The plane through the centre that is parallel to the one through an edge and the sphere's outer side.
 * False if the edge's line meets the sphere.
 */
function edgePlane(a: number, b: number, radius: number, out: Float64Array, to: number): boolean {
  const ax = offsets[a], ay = offsets[a + 1], az = offsets[a + 2];
  const ex = offsets[b] - ax, ey = offsets[b + 1] - ay, ez = offsets[b + 2] - az;
  const edgeSquared = ex * ex + ey * ey + ez * ez;
  const along = (ax * ex + ay * ey + az * ez) / edgeSquared;
  // The point of the edge's line that is nearest to the centre.
  const x = ax - along * ex, y = ay - along * ey, z = az - along * ez;
  const distance = Math.sqrt(x * x + y * y + z * z), sine = radius / distance + MARGIN;
  const inwards = Math.sqrt((1 - sine * sine) / edgeSquared);
  out[to] = (ey * z - ez * y) * inwards - x * sine;
  out[to + 1] = (ez * x - ex * z) * inwards - y * sine;
  out[to + 2] = (ex * y - ey * x) * inwards - z * sine;
  return sine < 1;
}
