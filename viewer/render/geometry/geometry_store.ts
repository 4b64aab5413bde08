import { warnOnce } from "../../../core/base/notify.ts";
import { grown } from "../../../core/flat/id_set.ts";
import { readMeshlets, vertexFormat } from "../../../core/flat/mesh.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../../../core/flat/records.ts";
import {
  MESH,
  MESH_COLUMNS,
  type RenderScene,
  type SceneDamage,
} from "../../../core/flat/render_scene.ts";
import type { Gpu } from "../gpu/gpu.ts";
import type { MatrixTable } from "./matrix_table.ts";
import type { VertexSource } from "../shaders/variant.ts";
import { kindOf, Page, type PageLimits } from "./page.ts";
import { MeshAnalyzer } from "./mesh_analyzer.ts";
import { allocate, ALLOCATION, ALLOCATION_COLUMNS, type MeshShape } from "./allocation.ts";
import { BufferStore } from "./buffer_store.ts";
import { InstanceStore } from "./instance_store.ts";
import { MeshUploader } from "./mesh_uploader.ts";

/** A shared mesh with up to this many vertices is cheaper copied for each item than instanced. */
const TINY_MESH = 64;
/** The most vertices in such copies. Past it, tiny meshes are instanced too. */
const MOST_COPIED = 2 << 20;
const PAGE_BYTES = 64 << 20;

/**
 * A scene's meshes on the GPU. Each goes there when it is first drawn. An item whose mesh is its own,
 * or tiny, gets a copy that is merged with others; any other mesh is stored once and instanced.
 * A live mesh is edited where it is, and never analysed.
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
  /** Those of the placed meshes that have any. */
  readonly meshlets = new Map<number, Float32Array>();
  readonly analyzer: MeshAnalyzer;
  readonly buffers: BufferStore;
  readonly instances: InstanceStore;
  readonly uploader: MeshUploader;
  readonly #openPages = new Map<number, Page[]>();
  readonly #unwritten = new Set<Page>();
  /** The blob of each live mesh that has been placed. */
  readonly #liveBlobs = new Map<number, number>();
  /** The meshes that have an instance count. */
  readonly #counted = new Set<number>();
  /** The meshes with a page of their own. */
  readonly #large = new Set<number>();
  readonly #device: GPUDevice;
  #copied = 0;

  constructor(gpu: Gpu, private readonly scene: RenderScene, readonly matrices: MatrixTable) {
    this.#device = gpu.device;
    this.uploader = new MeshUploader(gpu, scene, matrices);
    this.buffers = new BufferStore(gpu.device, scene);
    this.instances = new InstanceStore(gpu.device, scene, this.buffers);
    this.analyzer = new MeshAnalyzer(scene);
  }

  /** Rewrites what is live, and frees what else was edited or removed. */
  update(damage: SceneDamage): void {
    const { scene } = this, { blobs, meshes, items, instancing } = damage;
    this.buffers.update(damage);
    this.instances.update(instancing.ids);
    if (blobs.size > 0) this.uploader.forgetBlobs();
    if (meshes.size + items.size + instancing.size === 0) return;
    if (items.size > 0) this.version++;
    this.merged = grown(this.merged, scene.itemLimit * ALLOCATION_COLUMNS, NONE);
    this.shared = grown(
      this.shared,
      Math.ceil(scene.meshes.length / MESH_COLUMNS) * ALLOCATION_COLUMNS,
      NONE,
    );
    for (const item of this.pages.length > 0 ? items.ids : []) {
      const row = item * ITEM_COLUMNS, place = item * ALLOCATION_COLUMNS;
      if (
        this.merged[place + ALLOCATION.mesh] !== scene.items[row + ITEM.mesh] ||
        this.merged[place + ALLOCATION.transform] !== scene.items[row + ITEM.transform]
      ) this.#free(this.merged, place);
    }
    // Clusters may have taken a large mesh's place.
    for (const mesh of items.size > 0 ? this.#large : []) {
      if (scene.itemsByMesh.firstOf(mesh) === NONE) this.#forget(mesh);
    }
    for (const mesh of instancing.ids) {
      if (scene.records.instancing.has(mesh) === this.#counted.has(mesh)) continue;
      if (!this.#counted.delete(mesh)) this.#counted.add(mesh);
      this.#forget(mesh);
    }
    for (const mesh of meshes.ids) {
      const blob = scene.meshes[mesh * MESH_COLUMNS + MESH.blob];
      const shape = scene.live.has(blob) && this.#liveBlobs.get(mesh) === blob &&
        this.uploader.shapeOf(mesh);
      if (!shape) this.#forget(mesh);
      else {
        const ranges = blobs.has(blob) ? undefined : damage.ranges.get(blob) ?? [];
        this.#eachAllocation(mesh, (table, row) => this.#rewrite(table, row, shape, ranges));
      }
    }
    // A page that grows copies its buffers, so the ranges must be in them by then.
    this.uploader.flush();
    this.upload();
  }

  /** Does a frame's share of analysing the meshes that were drawn before. */
  analyze(): void {
    if (this.analyzer.work()) this.version++;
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

    const shape = this.uploader.shapeOf(mesh);
    if (!shape) return undefined;
    const { vertices, primitives, isLarge, hasMeshlets } = shape;
    const blob = scene.meshes[mesh * MESH_COLUMNS + MESH.blob], isLive = scene.live.has(blob);
    const isCounted = this.#counted.has(mesh);
    const isSole = scene.itemsByMesh.after(scene.itemsByMesh.firstOf(mesh)) === NONE;
    const instanced = isLarge || isCounted || hasMeshlets ||
      !(isSole || vertices <= TINY_MESH && this.#copied < MOST_COPIED);

    const table = instanced ? this.shared : this.merged;
    const row = (instanced ? mesh : item) * ALLOCATION_COLUMNS;
    table[row + ALLOCATION.vertexCount] = vertices;
    table[row + ALLOCATION.primitiveCount] = primitives;
    table[row + ALLOCATION.mesh] = mesh;
    table[row + ALLOCATION.transform] = scene.items[item * ITEM_COLUMNS + ITEM.transform];
    table[row + ALLOCATION.isCopy] = instanced || isSole ? 0 : 1;
    this.#copied += table[row + ALLOCATION.isCopy] * vertices;
    const page = isLarge
      ? this.#placeAlone(table, row, shape, isLive)
      : this.#placeAmongOthers(table, row, shape, instanced);
    if (!page) return undefined;
    page.pending.push(row);
    this.#unwritten.add(page);
    if (isLarge) this.#large.add(mesh);
    const meshlets = hasMeshlets && readMeshlets(scene.mesh(mesh), scene.records.blobs.get(blob)!);
    if (meshlets) this.meshlets.set(mesh, meshlets);
    if (isLive) this.#liveBlobs.set(mesh, blob);
    else if (shape.corners === 3 && !isCounted) this.analyzer.request(mesh);
    return page;
  }

  /** Writes all that was placed since last time. */
  upload(): void {
    for (const page of this.#unwritten) {
      this.uploader.writePending(page, page.instanced ? this.shared : this.merged);
    }
    this.#unwritten.clear();
    this.uploader.flush();
  }

  [Symbol.dispose](): void {
    for (const page of this.pages) page?.[Symbol.dispose]();
    this.buffers[Symbol.dispose]();
  }

  #forget(mesh: number): void {
    this.version++;
    this.analyzer.forget(mesh);
    if (this.pages.length === 0) return;
    this.meshlets.delete(mesh);
    this.#large.delete(mesh);
    this.#liveBlobs.delete(mesh);
    this.#eachAllocation(mesh, (table, row) => this.#free(table, row));
  }

  #eachAllocation(mesh: number, visit: (table: Int32Array, row: number) => void): void {
    visit(this.shared, mesh * ALLOCATION_COLUMNS);
    const users = this.scene.itemsByMesh;
    for (let item = users.firstOf(mesh); item !== NONE; item = users.after(item)) {
      visit(this.merged, item * ALLOCATION_COLUMNS);
    }
  }

  /** Follows an edit of a live mesh, in the same page if it can. Without `ranges`, all is new. */
  #rewrite(
    table: Int32Array,
    row: number,
    { layout, corners, vertices, primitives, isLarge }: MeshShape,
    ranges: Iterable<readonly [number, number]> | undefined,
  ): void {
    const page = this.#pageOf(table, row);
    if (!page) return;
    const fits = page.layout === layout && page.corners === corners &&
      isLarge !== !!this.#openPages.get(page.kind)?.includes(page);
    if (
      fits && ranges && table[row + ALLOCATION.vertexCount] === vertices &&
      table[row + ALLOCATION.primitiveCount] === primitives
    ) {
      // Plans keep copies of the indices of merged meshes.
      if (this.uploader.writeRanges(page, table, row, ranges) && !page.instanced) this.version++;
      return;
    }
    this.version++;
    this.#release(page, table, row);
    table[row + ALLOCATION.vertexCount] = vertices;
    table[row + ALLOCATION.primitiveCount] = primitives;
    if (!fits || !allocate(page, table, row)) return this.#dropIfEmpty(page);
    this.#copied += table[row + ALLOCATION.isCopy] * vertices;
    page.pending.push(row);
    this.#unwritten.add(page);
  }

  /** The page of a live mesh lets it grow. */
  #placeAlone(table: Int32Array, row: number, shape: MeshShape, isLive: boolean): Page | undefined {
    const { layout, corners, vertices, primitives } = shape;
    const bytes = 4 * Math.max(vertices * vertexFormat(layout).stride, primitives * corners);
    const most = this.#device.limits.maxBufferSize;
    if (bytes > most) {
      warnOnce(`A mesh of ${bytes} bytes is not drawn: the GPU takes ${most}. Split it in parts`);
      return undefined;
    }
    const source = { layout, corners, instanced: true };
    const page = this.#addPage(source, isLive ? limitsFor(most, shape) : shape);
    allocate(page, table, row);
    return page;
  }

  #placeAmongOthers(
    table: Int32Array,
    row: number,
    shape: MeshShape,
    instanced: boolean,
  ): Page {
    const source = { layout: shape.layout, corners: shape.corners, instanced };
    const pages = this.#openPages.getOrInsertComputed(kindOf(source), () => []);
    for (const page of pages) if (allocate(page, table, row)) return page;
    const page = this.#addPage(source, limitsFor(PAGE_BYTES, shape));
    pages.push(page);
    allocate(page, table, row);
    return page;
  }

  #addPage(source: VertexSource, limits: PageLimits): Page {
    const gap = this.pages.indexOf(undefined);
    const id = gap < 0 ? this.pages.length : gap;
    return this.pages[id] = new Page(this.#device, id, source, limits);
  }

  #pageOf(table: Int32Array, row: number): Page | undefined {
    return table[row + ALLOCATION.page] >= 0 ? this.pages[table[row + ALLOCATION.page]] : undefined;
  }

  #free(table: Int32Array, row: number): void {
    const page = this.#pageOf(table, row);
    if (!page) return;
    this.#release(page, table, row);
    this.#dropIfEmpty(page);
  }

  #release(page: Page, table: Int32Array, row: number): void {
    table[row + ALLOCATION.page] = NONE;
    this.#copied -= table[row + ALLOCATION.isCopy] * table[row + ALLOCATION.vertexCount];
    page.vertexSlots.free(table[row + ALLOCATION.vertex], table[row + ALLOCATION.vertexCount]);
    page.primitiveSlots.free(
      table[row + ALLOCATION.primitive],
      table[row + ALLOCATION.primitiveCount],
    );
  }

  #dropIfEmpty(page: Page): void {
    if (page.vertexSlots.end > 0) return;
    page[Symbol.dispose]();
    this.pages[page.id] = undefined;
    const open = this.#openPages.get(page.kind) ?? [];
    if (open.includes(page)) open.splice(open.indexOf(page), 1);
  }
}

/** How much of meshes like this one fits in buffers of so many bytes. */
function limitsFor(bytes: number, { layout, corners }: MeshShape): PageLimits {
  return {
    vertices: Math.floor(bytes / 4 / vertexFormat(layout).stride),
    primitives: Math.floor(bytes / 4 / corners),
  };
}
