import { warnOnce } from "../../../core/base/notify.ts";
import { grown } from "../../../core/flat/id_set.ts";
import {
  HAS_ALPHA,
  MESH_HEADER,
  MESH_HEADER_WORDS,
  vertexFormat,
  wordsOf,
} from "../../../core/flat/mesh.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../../../core/flat/records.ts";
import {
  MESH,
  MESH_COLUMNS,
  type RenderScene,
  type SceneDamage,
} from "../../../core/flat/render_scene.ts";
import type { Corners } from "../../../core/scene/primitives.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { MatrixTable } from "./matrix_table.ts";
import type { VertexSource } from "../shaders/variant.ts";
import { upload } from "../gpu/upload.ts";
import type { Clusters } from "./clusters.ts";
import { kindOf, Page, type PageLimits, Uploader } from "./page.ts";
import { type FrameSpan, type MeshAnalysis, MeshAnalyzer } from "./mesh_analyzer.ts";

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

/** A mesh with this many primitives has a page to itself, and its triangles are put in clusters. */
export const LARGE_MESH = 16384;
/** A shared mesh with up to this many vertices is cheaper copied for each item than instanced. */
const TINY_MESH = 64;
/** The most vertices in such copies. Past it, tiny meshes are instanced too. */
const MOST_COPIED = 2 << 20;
const PAGE_BYTES = 64 << 20;

/**
 * A scene's meshes on the GPU. Each goes there when it is first drawn. An item whose mesh is its own,
 * or tiny, gets a copy that is merged with others; any other mesh is stored once and instanced.
 */
export class GeometryStore implements Disposable {
  /** Rises when anything that a plan may rely on changes. */
  version = 0;
  /** `ALLOCATION_COLUMNS` for each item, used by those that are merged. */
  merged: Int32Array = new Int32Array(0);
  /** `ALLOCATION_COLUMNS` for each mesh, used by those that are instanced. */
  shared: Int32Array = new Int32Array(0);
  /** By id; a freed page leaves a gap. */
  readonly pages: (Page | undefined)[] = [];
  /** For large meshes. Their clustered triangles follow the others in their page. */
  readonly clusters = new Map<number, Clusters>();
  readonly analyzer: MeshAnalyzer;
  readonly #openPages = new Map<number, Page[]>();
  readonly #unwritten = new Set<Page>();
  readonly #words = new Map<number, Uint32Array>();
  readonly #uploader: Uploader;
  readonly #device: GPUDevice;
  #copied = 0;

  constructor(gpu: Gpu, private readonly scene: RenderScene, readonly matrices: MatrixTable) {
    this.#device = gpu.device;
    this.#uploader = new Uploader(gpu);
    this.analyzer = new MeshAnalyzer(scene, LARGE_MESH);
  }

  /** Frees what was edited or removed. */
  update({ blobs, meshes, items }: SceneDamage, frames: FrameSpan): void {
    const { scene } = this;
    if (blobs.size > 0) this.#words.clear();
    if (meshes.size + items.size === 0) return;
    this.version++;
    this.merged = grown(this.merged, scene.itemLimit * ALLOCATION_COLUMNS, NONE);
    this.shared = grown(
      this.shared,
      Math.ceil(scene.meshes.length / MESH_COLUMNS) * ALLOCATION_COLUMNS,
      NONE,
    );
    for (const mesh of meshes.ids) {
      this.analyzer.forget(mesh, frames);
      if (this.pages.length === 0) continue;
      this.#free(this.shared, mesh * ALLOCATION_COLUMNS);
      this.clusters.delete(mesh);
      const users = scene.itemsByMesh;
      for (let item = users.firstOf(mesh); item !== NONE; item = users.after(item)) {
        this.#free(this.merged, item * ALLOCATION_COLUMNS);
      }
    }
    for (const item of this.pages.length > 0 ? items.ids : []) {
      const row = item * ITEM_COLUMNS, place = item * ALLOCATION_COLUMNS;
      if (
        this.merged[place + ALLOCATION.mesh] !== scene.items[row + ITEM.mesh] ||
        this.merged[place + ALLOCATION.transform] !== scene.items[row + ITEM.transform]
      ) this.#free(this.merged, place);
    }
  }

  /** Does a frame's share of analysing the meshes that were drawn before. */
  analyze(): void {
    this.analyzer.work((mesh, analysis) => {
      this.version++;
      if (analysis.clustered) this.#adopt(mesh, analysis.clustered);
    });
  }

  /** The page that has the item's mesh, if it can be drawn. Call `upload` before drawing from it. */
  place(item: number): Page | undefined {
    const { scene } = this;
    const own = this.merged[item * ALLOCATION_COLUMNS + ALLOCATION.page];
    if (own >= 0) return this.pages[own];
    const mesh = scene.items[item * ITEM_COLUMNS + ITEM.mesh];
    if (!scene.hasMesh(mesh)) return undefined;
    const shared = this.shared[mesh * ALLOCATION_COLUMNS + ALLOCATION.page];
    if (shared >= 0) return this.pages[shared];

    const words = this.wordsOf(mesh);
    if (!words) return undefined;
    const header = this.#headerOf(mesh);
    const corners = words[header + MESH_HEADER.corners] as Corners;
    const layout = words[header + MESH_HEADER.layout] & ~HAS_ALPHA;
    const vertices = words[header + MESH_HEADER.vertexCount];
    const primitives = Math.floor(words[header + MESH_HEADER.indexCount] / corners);
    if (vertices === 0 || primitives === 0) return undefined;
    const isLarge = primitives >= LARGE_MESH || vertices > 4 * LARGE_MESH;
    const isSole = scene.itemsByMesh.after(scene.itemsByMesh.firstOf(mesh)) === NONE;
    const instanced = isLarge || !(isSole || vertices <= TINY_MESH && this.#copied < MOST_COPIED);

    const table = instanced ? this.shared : this.merged;
    const row = (instanced ? mesh : item) * ALLOCATION_COLUMNS;
    table[row + ALLOCATION.vertexCount] = vertices;
    table[row + ALLOCATION.primitiveCount] = primitives;
    table[row + ALLOCATION.mesh] = mesh;
    table[row + ALLOCATION.transform] = scene.items[item * ITEM_COLUMNS + ITEM.transform];
    table[row + ALLOCATION.isCopy] = instanced || isSole ? 0 : 1;
    this.#copied += table[row + ALLOCATION.isCopy] * vertices;
    const page = isLarge
      ? this.#placeAlone(table, row, layout, corners)
      : this.#placeAmongOthers(table, row, layout, corners, instanced);
    if (!page) return undefined;
    page.pending.push(row);
    this.#unwritten.add(page);
    if (corners === 3) this.analyzer.request(mesh);
    return page;
  }

  /** Writes all that was placed since last time. */
  upload(): void {
    for (const page of this.#unwritten) {
      page.reserve();
      const table = page.instanced ? this.shared : this.merged;
      for (const row of page.pending) this.#writeVertices(page, table, row);
      for (const row of page.pending) this.#writeIndices(page, table, row);
      if (!page.instanced) { for (const row of page.pending) this.#writeTransformSlots(page, row); }
      page.pending.length = 0;
    }
    this.#unwritten.clear();
    this.#uploader.flush();
  }

  /** Copies the indices of the allocation at `row` to `out[to]`, counted from its page's start. */
  copyIndices(page: Page, table: Int32Array, row: number, out: Uint32Array, to: number): void {
    const mesh = table[row + ALLOCATION.mesh];
    const words = this.wordsOf(mesh);
    if (!words) return;
    const from = this.#headerOf(mesh) + MESH_HEADER_WORDS +
      table[row + ALLOCATION.vertexCount] * page.stride;
    const base = table[row + ALLOCATION.vertex];
    const count = table[row + ALLOCATION.primitiveCount] * page.corners;
    for (let i = 0; i < count; i++) out[to + i] = base + words[from + i];
  }

  /** The blob that holds a mesh. */
  wordsOf(mesh: number): Uint32Array | undefined {
    const id = this.scene.meshes[mesh * MESH_COLUMNS + MESH.blob];
    let words = this.#words.get(id);
    const blob = words ? undefined : this.scene.records.blobs.get(id);
    if (blob) {
      this.#words.set(id, words = wordsOf(blob));
    }
    return words;
  }

  [Symbol.dispose](): void {
    for (const page of this.pages) page?.[Symbol.dispose]();
  }

  #headerOf(mesh: number): number {
    return this.scene.meshes[mesh * MESH_COLUMNS + MESH.byteOffset] >> 2;
  }

  #placeAlone(table: Int32Array, row: number, layout: number, corners: Corners): Page | undefined {
    const vertices = table[row + ALLOCATION.vertexCount];
    const primitives = table[row + ALLOCATION.primitiveCount];
    const bytes = 4 * Math.max(vertices * vertexFormat(layout).stride, primitives * corners);
    const most = this.#device.limits.maxBufferSize;
    if (bytes > most) {
      warnOnce(`A mesh of ${bytes} bytes is not drawn: the GPU takes ${most}. Split it in parts`);
      return undefined;
    }
    const source = { layout, corners, instanced: true };
    const page = this.#addPage(source, { vertices, primitives });
    allocate(page, table, row);
    return page;
  }

  #placeAmongOthers(
    table: Int32Array,
    row: number,
    layout: number,
    corners: Corners,
    instanced: boolean,
  ): Page {
    const source = { layout, corners, instanced };
    const pages = this.#openPages.getOrInsertComputed(kindOf(source), () => []);
    for (const page of pages) if (allocate(page, table, row)) return page;
    const page = this.#addPage(source, {
      vertices: Math.floor(PAGE_BYTES / 4 / vertexFormat(layout).stride),
      primitives: Math.floor(PAGE_BYTES / 4 / corners),
    });
    pages.push(page);
    allocate(page, table, row);
    return page;
  }

  #addPage(source: VertexSource, limits: PageLimits): Page {
    const gap = this.pages.indexOf(undefined);
    const id = gap < 0 ? this.pages.length : gap;
    return this.pages[id] = new Page(this.#device, id, source, limits);
  }

  #free(table: Int32Array, row: number): void {
    const page = table[row + ALLOCATION.page] >= 0
      ? this.pages[table[row + ALLOCATION.page]]
      : undefined;
    if (!page) return;
    table[row + ALLOCATION.page] = NONE;
    this.#copied -= table[row + ALLOCATION.isCopy] * table[row + ALLOCATION.vertexCount];
    page.vertexSlots.free(table[row + ALLOCATION.vertex], table[row + ALLOCATION.vertexCount]);
    page.primitiveSlots.free(
      table[row + ALLOCATION.primitive],
      table[row + ALLOCATION.primitiveCount],
    );
    if (page.vertexSlots.end > 0) return;
    page[Symbol.dispose]();
    this.pages[page.id] = undefined;
    const open = this.#openPages.get(page.kind) ?? [];
    if (open.includes(page)) open.splice(open.indexOf(page), 1);
  }

  #writeVertices(page: Page, table: Int32Array, row: number): void {
    const mesh = table[row + ALLOCATION.mesh];
    const words = this.wordsOf(mesh)!;
    const from = this.#headerOf(mesh) + MESH_HEADER_WORDS;
    const start = table[row + ALLOCATION.vertex] * page.stride;
    const count = table[row + ALLOCATION.vertexCount] * page.stride;
    if (count > 4096) {
      return upload(
        this.#device.queue,
        page.vertices!,
        4 * start,
        words.subarray(from, from + count),
      );
    }
    const to = this.#uploader.reserve(page.vertices!, start, count);
    const out = this.#uploader.words;
    for (let i = 0; i < count; i++) out[to + i] = words[from + i];
  }

  #writeTransformSlots({ transformSlots }: Page, row: number): void {
    const { merged } = this;
    const count = merged[row + ALLOCATION.vertexCount];
    const to = this.#uploader.reserve(transformSlots!, merged[row + ALLOCATION.vertex], count);
    const slot = this.matrices.slotOf(merged[row + ALLOCATION.transform]);
    this.#uploader.words.fill(slot, to, to + count);
  }

  #writeIndices(page: Page, table: Int32Array, row: number): void {
    const start = table[row + ALLOCATION.primitive] * page.corners;
    const count = table[row + ALLOCATION.primitiveCount] * page.corners;
    if (table[row + ALLOCATION.vertex] === 0 && count > 4096) {
      const { indices } = this.scene.mesh(table[row + ALLOCATION.mesh]);
      return upload(this.#device.queue, page.indices!, 4 * start, indices.subarray(0, count));
    }
    const to = this.#uploader.reserve(page.indices!, start, count);
    this.copyIndices(page, table, row, this.#uploader.words, to);
  }

  /** Replaces a large mesh's page with one that has it in clusters too. */
  #adopt(
    mesh: number,
    { vertices, indices, clusters }: NonNullable<MeshAnalysis["clustered"]>,
  ): void {
    const page = this.pages[this.shared[mesh * ALLOCATION_COLUMNS + ALLOCATION.page]];
    if (!page || indices.byteLength > this.#device.limits.maxStorageBufferBindingSize) return;
    const limits = { vertices: page.vertexSlots.limit, primitives: indices.length / 3 };
    const next = this.pages[page.id] = new Page(this.#device, page.id, page, limits);
    page[Symbol.dispose]();
    next.vertexSlots.allocate(limits.vertices);
    next.primitiveSlots.allocate(limits.primitives);
    next.reserve();
    upload(this.#device.queue, next.vertices!, 0, vertices);
    upload(this.#device.queue, next.indices!, 0, indices);
    this.clusters.set(mesh, clusters);
  }
}

/** Finds slots in `page` for the allocation at `row`, if it has room. */
function allocate(page: Page, table: Int32Array, row: number): boolean {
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
