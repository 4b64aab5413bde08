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
import { FaceSieve } from "./face_sieve.ts";
import { kindOf, Page, type PageLimits, Uploader } from "./page.ts";
import { type FrameSpan, type Survey, Surveyor } from "./surveyor.ts";

/** The columns of a mapping: where one copy of a mesh is on the GPU, and what it was made from. */
export const PLACE = {
  page: 0,
  vertex: 1,
  vertexCount: 2,
  primitive: 3,
  primitiveCount: 4,
  mesh: 5,
  transform: 6,
  /** 1 if it is one of several copies. */
  isCopy: 7,
  /** The state that its vertices name, or `NONE`. */
  state: 8,
} as const;
/** How many columns `PLACE` has. */
export const PLACE_COLUMNS = 9;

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
  /** `PLACE_COLUMNS` for each item, used by those that are merged. */
  merged: Int32Array = new Int32Array(0);
  /** `PLACE_COLUMNS` for each mesh, used by those that are instanced. */
  shared: Int32Array = new Int32Array(0);
  /** By id; a freed page leaves a gap. */
  readonly pages: (Page | undefined)[] = [];
  /** For large meshes. Their clustered triangles follow the others in their page. */
  readonly clusters = new Map<number, Clusters>();
  readonly surveyor: Surveyor;
  /** Only a software GPU has one. */
  readonly sieve: FaceSieve | undefined;
  readonly #openPages = new Map<number, Page[]>();
  readonly #unwritten = new Set<Page>();
  readonly #words = new Map<number, Uint32Array>();
  readonly #uploader: Uploader;
  readonly #device: GPUDevice;
  #copied = 0;

  constructor(gpu: Gpu, private readonly scene: RenderScene, readonly matrices: MatrixTable) {
    this.#device = gpu.device;
    this.sieve = gpu.software ? new FaceSieve() : undefined;
    this.#uploader = new Uploader(gpu);
    this.surveyor = new Surveyor(scene, LARGE_MESH);
  }

  /** Frees what was edited or removed. */
  update({ blobs, meshes, items }: SceneDamage, frames: FrameSpan): void {
    const { scene } = this;
    if (blobs.size > 0) this.#words.clear();
    if (meshes.size + items.size === 0) return;
    this.version++;
    this.merged = grown(this.merged, scene.itemLimit * PLACE_COLUMNS, NONE);
    this.shared = grown(
      this.shared,
      Math.ceil(scene.meshes.length / MESH_COLUMNS) * PLACE_COLUMNS,
      NONE,
    );
    for (const mesh of meshes.ids) {
      this.surveyor.forget(mesh, frames);
      if (this.pages.length === 0) continue;
      this.#free(this.shared, mesh * PLACE_COLUMNS);
      this.clusters.delete(mesh);
      const users = scene.itemsByMesh;
      for (let item = users.firstOf(mesh); item !== NONE; item = users.after(item)) {
        this.#free(this.merged, item * PLACE_COLUMNS);
      }
    }
    for (const item of this.pages.length > 0 ? items.ids : []) {
      const row = item * ITEM_COLUMNS, place = item * PLACE_COLUMNS;
      if (
        this.merged[place + PLACE.mesh] !== scene.items[row + ITEM.mesh] ||
        this.merged[place + PLACE.transform] !== scene.items[row + ITEM.transform] ||
        this.merged[place + PLACE.state] !== this.#stateOf(item)
      ) this.#free(this.merged, place);
    }
  }

  /** Does a frame's share of surveying the meshes that were drawn before. */
  survey(): void {
    this.surveyor.work((mesh, survey) => {
      this.version++;
      if (survey.clustered) this.#adopt(mesh, survey.clustered);
    });
  }

  /** The page that has the item's mesh, if it can be drawn. Call `upload` before drawing from it. */
  place(item: number): Page | undefined {
    const { scene } = this;
    const own = this.merged[item * PLACE_COLUMNS + PLACE.page];
    if (own >= 0) return this.pages[own];
    const mesh = scene.items[item * ITEM_COLUMNS + ITEM.mesh];
    if (!scene.hasMesh(mesh)) return undefined;
    const shared = this.shared[mesh * PLACE_COLUMNS + PLACE.page];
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
    const row = (instanced ? mesh : item) * PLACE_COLUMNS;
    table[row + PLACE.vertexCount] = vertices;
    table[row + PLACE.primitiveCount] = primitives;
    table[row + PLACE.mesh] = mesh;
    table[row + PLACE.transform] = scene.items[item * ITEM_COLUMNS + ITEM.transform];
    table[row + PLACE.state] = this.#stateOf(item);
    table[row + PLACE.isCopy] = instanced || isSole ? 0 : 1;
    this.#copied += table[row + PLACE.isCopy] * vertices;
    const page = isLarge
      ? this.#placeAlone(table, row, layout, corners)
      : this.#placeAmongOthers(table, row, layout, corners, instanced);
    if (!page) return undefined;
    page.pending.push(row);
    this.#unwritten.add(page);
    if (corners === 3) this.surveyor.request(mesh);
    return page;
  }

  /** Whether an item's mesh is, or may yet turn out to be, a solid. It may be studied for that. */
  maybeSolid(item: number): boolean {
    const { scene, surveyor } = this;
    const mesh = scene.items[item * ITEM_COLUMNS + ITEM.mesh];
    if (surveyor.isSolid(mesh)) return true;
    if (!scene.hasMesh(mesh) || scene.triangleCount(mesh) === 0 || !this.wordsOf(mesh)) {
      return false;
    }
    surveyor.request(mesh);
    return !surveyor.isOpen(mesh);
  }

  /** Writes all that was placed since last time. */
  upload(): void {
    for (const page of this.#unwritten) {
      page.reserve();
      const table = page.instanced ? this.shared : this.merged;
      for (const row of page.pending) this.#writeVertices(page, table, row);
      for (const row of page.pending) this.#writeIndices(page, table, row);
      if (!page.instanced) { for (const row of page.pending) this.#writeOwners(page, row); }
      page.pending.length = 0;
    }
    this.#unwritten.clear();
    this.#uploader.flush();
  }

  /** Copies the indices of the mapping at `row` to `out[to]`, counted from its page's start. */
  copyIndices(page: Page, table: Int32Array, row: number, out: Uint32Array, to: number): void {
    const mesh = table[row + PLACE.mesh];
    const words = this.wordsOf(mesh);
    if (!words) return;
    const from = this.#headerOf(mesh) + MESH_HEADER_WORDS +
      table[row + PLACE.vertexCount] * page.stride;
    const base = table[row + PLACE.vertex];
    const count = table[row + PLACE.primitiveCount] * page.corners;
    for (let i = 0; i < count; i++) out[to + i] = base + words[from + i];
  }

  /** What the sieve knows a merged solid by, or `NONE` if it cannot be sifted. */
  sieveRecordOf(item: number): number {
    const { sieve, merged } = this;
    const known = sieve?.recordOf(item) ?? NONE;
    if (!sieve || known !== NONE) return known;
    const row = item * PLACE_COLUMNS, mesh = merged[row + PLACE.mesh];
    return sieve.study(
      item,
      this.wordsOf(mesh)!,
      this.#headerOf(mesh),
      merged[row + PLACE.vertex],
    );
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

  /** Only sifted draws span states. */
  #stateOf(item: number): number {
    return this.sieve ? this.scene.items[item * ITEM_COLUMNS + ITEM.state] : NONE;
  }

  #headerOf(mesh: number): number {
    return this.scene.meshes[mesh * MESH_COLUMNS + MESH.byteOffset] >> 2;
  }

  #placeAlone(table: Int32Array, row: number, layout: number, corners: Corners): Page | undefined {
    const vertices = table[row + PLACE.vertexCount];
    const primitives = table[row + PLACE.primitiveCount];
    const bytes = 4 * Math.max(vertices * vertexFormat(layout).stride, primitives * corners);
    const most = this.#device.limits.maxBufferSize;
    if (bytes > most) {
      warnOnce(`A mesh of ${bytes} bytes is not drawn: the GPU takes ${most}. Split it in parts`);
      return undefined;
    }
    const source = { layout, corners, instanced: true, ownerWords: 1 };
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
    const source = { layout, corners, instanced, ownerWords: this.sieve && !instanced ? 2 : 1 };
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
    const page = table[row + PLACE.page] >= 0 ? this.pages[table[row + PLACE.page]] : undefined;
    if (!page) return;
    table[row + PLACE.page] = NONE;
    if (table === this.merged) this.sieve?.forget(row / PLACE_COLUMNS);
    this.#copied -= table[row + PLACE.isCopy] * table[row + PLACE.vertexCount];
    page.vertexSlots.free(table[row + PLACE.vertex], table[row + PLACE.vertexCount]);
    page.primitiveSlots.free(table[row + PLACE.primitive], table[row + PLACE.primitiveCount]);
    if (page.vertexSlots.end > 0) return;
    page[Symbol.dispose]();
    this.pages[page.id] = undefined;
    const open = this.#openPages.get(page.kind) ?? [];
    if (open.includes(page)) open.splice(open.indexOf(page), 1);
  }

  #writeVertices(page: Page, table: Int32Array, row: number): void {
    const mesh = table[row + PLACE.mesh];
    const words = this.wordsOf(mesh)!;
    const from = this.#headerOf(mesh) + MESH_HEADER_WORDS;
    const start = table[row + PLACE.vertex] * page.stride;
    const count = table[row + PLACE.vertexCount] * page.stride;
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

  #writeOwners({ owners, ownerWords }: Page, row: number): void {
    const { merged } = this;
    const count = merged[row + PLACE.vertexCount] * ownerWords;
    const to = this.#uploader.reserve(owners!, merged[row + PLACE.vertex] * ownerWords, count);
    const out = this.#uploader.words;
    out.fill(this.matrices.slotOf(merged[row + PLACE.transform]), to, to + count);
    if (ownerWords === 1) return;
    for (let i = to + 1; i < to + count; i += 2) out[i] = merged[row + PLACE.state];
  }

  #writeIndices(page: Page, table: Int32Array, row: number): void {
    const start = table[row + PLACE.primitive] * page.corners;
    const count = table[row + PLACE.primitiveCount] * page.corners;
    if (table[row + PLACE.vertex] === 0 && count > 4096) {
      const { indices } = this.scene.mesh(table[row + PLACE.mesh]);
      return upload(this.#device.queue, page.indices!, 4 * start, indices.subarray(0, count));
    }
    const to = this.#uploader.reserve(page.indices!, start, count);
    this.copyIndices(page, table, row, this.#uploader.words, to);
  }

  /** Replaces a large mesh's page with one that has it in clusters too. */
  #adopt(mesh: number, { vertices, indices, clusters }: NonNullable<Survey["clustered"]>): void {
    const page = this.pages[this.shared[mesh * PLACE_COLUMNS + PLACE.page]];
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

/** Finds slots in `page` for the mapping at `row`, if it has room. */
function allocate(page: Page, table: Int32Array, row: number): boolean {
  const vertex = page.vertexSlots.allocate(table[row + PLACE.vertexCount]);
  if (vertex === NONE) return false;
  const primitive = page.primitiveSlots.allocate(table[row + PLACE.primitiveCount]);
  if (primitive === NONE) {
    page.vertexSlots.free(vertex, table[row + PLACE.vertexCount]);
    return false;
  }
  table[row + PLACE.page] = page.id;
  table[row + PLACE.vertex] = vertex;
  table[row + PLACE.primitive] = primitive;
  return true;
}
