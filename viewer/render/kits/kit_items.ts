import type { DrawableRecord } from "../../../core/flat/records.ts";
import { ITEM, ITEM_COLUMNS } from "../../../core/flat/records.ts";
import type { RenderScene, SceneDamage } from "../../../core/flat/render_scene.ts";
import { upload } from "../gpu/upload.ts";
import type { KitItem } from "./kit_renderer.ts";

/** A scene's kit items as their renderers see them, and their blobs on the GPU. */
export class KitItems implements Disposable {
  readonly #items = new Map<number, { item: KitItem; record: DrawableRecord }>();
  readonly #buffers = new Map<number, GPUBuffer>();

  constructor(private readonly device: GPUDevice, private readonly scene: RenderScene) {}

  /** Takes the scene's edits, and tells of each item that they make obsolete. */
  update({ drawables, blobs }: SceneDamage, release: (kit: string, item: KitItem) => void): void {
    if (this.#items.size + this.#buffers.size === 0) return;
    const obsolete = [...drawables.ids];
    if (blobs.ids.length > 0) {
      // A piece comes and goes without an edit of the items that name it.
      const changed = new Set(blobs.ids);
      for (const [id, { record }] of this.#items) {
        if (record.blobs.some((blob) => changed.has(blob))) obsolete.push(id);
      }
    }
    for (const id of obsolete) {
      const known = this.#items.get(id);
      if (this.#items.delete(id)) release(known!.record.kit, known!.item);
    }
    for (const id of blobs.ids) {
      this.#buffers.get(id)?.destroy();
      this.#buffers.delete(id);
    }
  }

  /** An item of `kit`, unless it or one of its blobs has not arrived. */
  get(id: number, kit: string): KitItem | undefined {
    const { scene } = this, record = scene.records.drawables.get(id);
    if (record?.kit !== kit) return undefined;
    const known = this.#items.get(id);
    if (known) return known.item;
    const blobs = record.blobs.map((blob) => scene.records.blobs.get(blob)!);
    if (!blobs.every(Boolean)) return undefined;
    const item: KitItem = {
      id,
      data: record.data,
      blobs,
      buffer: (index) => this.#bufferOf(record.blobs[index], blobs[index]),
      worldMatrix: () =>
        scene.transforms.worldMatrix(scene.items[id * ITEM_COLUMNS + ITEM.transform]),
    };
    this.#items.set(id, { item, record });
    return item;
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#buffers.values()) buffer.destroy();
  }

  #bufferOf(blob: number, bytes: Uint8Array): GPUBuffer {
    return this.#buffers.getOrInsertComputed(blob, () => {
      const { VERTEX, INDEX, STORAGE, COPY_DST } = GPUBufferUsage;
      const size = Math.max(4, 4 * Math.ceil(bytes.length / 4));
      const buffer = this.device.createBuffer({ size, usage: VERTEX | INDEX | STORAGE | COPY_DST });
      let padded = bytes;
      if (size !== bytes.length) (padded = new Uint8Array(size)).set(bytes);
      upload(this.device.queue, buffer, 0, padded);
      return buffer;
    });
  }
}
