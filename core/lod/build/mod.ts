/** Builds cluster hierarchies. It runs in the worker. */
import { MeshoptClusterizer, MeshoptSimplifier } from "meshoptimizer";
import { type BoundingSphere, sphereOfBox, sphereOfSpheres } from "../../base/bounds.ts";
import { LARGE_MESH, readMesh } from "../../flat/mesh.ts";
import { NONE } from "../../flat/records.ts";
import { CLUSTER_COLUMNS, GROUP_COLUMNS, type HierarchyOptions } from "../hierarchy.ts";
import { clusterMesh } from "./cluster_mesh.ts";
import { group, outlines, split } from "./partition.ts";
import { SharedPoints } from "./shared_points.ts";
import { simplify } from "./simplify.ts";
import { WeldedSurface } from "./surface.ts";

/** A level with no more triangles than this is the last. */
const FEWEST_TRIANGLES = 24;
/** A level with more is followed by a quarter of them, not half, which saves time and memory. */
const HUGE_LEVEL = 2_000_000;
/** A group that keeps more than this share of its triangles waits for other neighbours. */
const STUCK = 0.85;
/** A level that keeps more than this share of them is the last. */
const LAST_LEVEL = 0.95;
/** A smaller cluster is cheaper to draw whole than to cull by meshlets. */
const FEWEST_FOR_MESHLETS = 1024;
/** The clusters that every slave holds share blobs of about this many words. */
const PACK_WORDS = 1 << 18;

/** A cluster that is in no group yet. */
interface OpenCluster {
  readonly indices: Uint32Array;
  readonly source: number;
  readonly error: number;
  readonly sphere?: BoundingSphere;
}

/** The hierarchies of meshes, as `readHierarchies` reads them. */
export async function prepare(
  inputs: readonly Uint8Array[],
  options: HierarchyOptions,
): Promise<Uint8Array[]> {
  await Promise.all([MeshoptSimplifier.ready, MeshoptClusterizer.ready]);
  const vertices = inputs.map((bytes, i) => {
    if (i < options.meshCount) return readMesh(bytes, 0);
    const vertexCount = Math.floor(bytes.length / 12);
    const vertices = new Float32Array(bytes.buffer, bytes.byteOffset, 3 * vertexCount);
    return { vertices, vertexCount, layout: 0 };
  });
  const shared = options.simplify && new SharedPoints(vertices, options.frames);
  const builder = new HierarchyBuilder();
  inputs.slice(0, options.meshCount).forEach((bytes, mesh) => {
    const surface = new WeldedSurface(bytes);
    if (shared) shared.forEach(mesh, (vertex) => surface.keepIfOnBorder(vertex));
    builder.add(surface, options.simplify);
  });
  return builder.finish();
}

class HierarchyBuilder {
  readonly #starts = [0];
  readonly #groups: number[] = [];
  readonly #clusters: number[] = [];
  readonly #blobs: { parts: Uint32Array[]; words: number }[] = [];
  /** The blob that takes further clusters for every slave. */
  #pack = NONE;

  add(surface: WeldedSurface, simplifies: boolean): void {
    const isSmall = surface.mesh.indices.length < 3 * LARGE_MESH;
    const leaves = isSmall ? [surface.indices] : split(surface, surface.indices);
    let open: OpenCluster[] = leaves.filter(({ length }) => length > 0)
      .map((indices) => ({ indices, source: NONE, error: 0 }));
    for (let isLast = !simplifies; open.length > 0;) {
      const triangles = trianglesOf(open);
      isLast ||= triangles <= FEWEST_TRIANGLES;
      const isPiece = simplifies && triangles >= LARGE_MESH;
      const share = triangles > HUGE_LEVEL ? 1 / 4 : 1 / 2;
      const groups = group(surface, indicesOf(open)).map((each) => each.map((i) => open[i]));
      const outline = outlines(surface, groups.map(indicesOf));
      open = groups.flatMap((members) => {
        const level = isLast
          ? { indices: new Uint32Array(0), error: Infinity }
          : simplify(surface, surface.patch(indicesOf(members)), outline, share);
        const kept = level.indices.length / 3 / trianglesOf(members);
        if (!isLast && !(kept > 0 && kept <= STUCK)) return members;
        // The errors of successive levels are about independent.
        const error = Math.hypot(level.error, Math.max(...members.map(({ error }) => error)));
        const source = this.#groups.length / GROUP_COLUMNS;
        const sphere = this.#addGroup(surface, members, error, isPiece, isSmall);
        return split(surface, level.indices).map((indices) => ({ indices, source, error, sphere }));
      });
      isLast = trianglesOf(open) > LAST_LEVEL * triangles;
    }
    this.#starts.push(this.#groups.length / GROUP_COLUMNS);
  }

  finish(): Uint8Array[] {
    const blobs = this.#blobs.map(({ parts, words }) => {
      const blob = new Uint32Array(words);
      parts.splice(0).reduce((at, part) => (blob.set(part, at), at + part.length), 0);
      return blob;
    });
    return [
      Int32Array.from(this.#starts),
      Float64Array.from(this.#groups),
      Int32Array.from(this.#clusters),
      ...blobs,
    ].map(({ buffer }) => new Uint8Array(buffer));
  }

  /** Stores a group and its clusters, and returns its sphere. */
  #addGroup(
    surface: WeldedSurface,
    members: readonly OpenCluster[],
    error: number,
    isPiece: boolean,
    isSmall: boolean,
  ): BoundingSphere {
    const box = surface.boxOf(indicesOf(members));
    const sphere = sphereOfSpheres([
      sphereOfBox({ min: [box[0], box[1], box[2]], max: [box[3], box[4], box[5]] }),
      ...members.flatMap(({ sphere }) => sphere ?? []),
    ]);
    const isNew = isPiece || this.#pack === NONE || this.#blobs[this.#pack].words >= PACK_WORDS;
    const index = isNew ? this.#blobs.push({ parts: [], words: 0 }) - 1 : this.#pack;
    if (!isPiece) this.#pack = index;
    const blob = this.#blobs[index], first = this.#clusters.length / CLUSTER_COLUMNS;
    const { center, radius } = sphere;
    this.#groups.push(...center, radius, error, first, members.length, index, +isPiece, ...box);
    for (const { indices, source } of members) {
      const isWholeMesh = isSmall && source === NONE;
      this.#clusters.push(source, isWholeMesh ? NONE : 4 * blob.words);
      if (isWholeMesh) continue;
      const mesh = clusterMesh(surface, indices, indices.length >= 3 * FEWEST_FOR_MESHLETS);
      blob.parts.push(mesh);
      blob.words += mesh.length;
    }
    return sphere;
  }
}

function indicesOf(clusters: readonly OpenCluster[]): Uint32Array[] {
  return clusters.map(({ indices }) => indices);
}

function trianglesOf(clusters: readonly OpenCluster[]): number {
  return clusters.reduce((sum, { indices }) => sum + indices.length / 3, 0);
}
