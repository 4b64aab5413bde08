import { messageOf } from "../../../core/base/errors.ts";
import { loadedKit } from "../../../core/base/kits.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import { RUN, RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import { ITEM, ITEM_COLUMNS, type StateRecord } from "../../../core/flat/records.ts";
import type { RenderScene, SceneDamage } from "../../../core/flat/render_scene.ts";
import type { RunWriter } from "../draw/run_writer.ts";
import type { MatrixTable } from "../geometry/matrix_table.ts";
import { upload } from "../gpu/upload.ts";
import type { GpuMaterial } from "../materials/material_store.ts";
import type { DrawRequest } from "../stages/draw_request.ts";
import type { KitPass } from "../stages/kit_pass.ts";
import type { BoundStage } from "../stages/stage_binder.ts";
import { KitItems } from "./kit_items.ts";
import { KitPipelineSet } from "./kit_pipelines.ts";
import type { KitDrawing, KitFrame, KitItem, KitRenderer } from "./kit_renderer.ts";

/** A run of a list that a kit draws. */
interface DelegatedRun extends KitFrame {
  readonly kit: string;
  readonly state: StateRecord;
  readonly items: readonly KitItem[];
}

/** Runs the kits' renderers for one scene. One that throws is reported, and the frame goes on. */
export class KitHost implements Disposable {
  readonly #renderers = new Map<string, KitRenderer>();
  readonly #items: KitItems;
  readonly #runs = new Map<number, DelegatedRun>();
  /** The numbers from 0 up. A draw binds it at the slot of its transform. */
  #slots: GPUBuffer | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly matrices: MatrixTable,
  ) {
    this.#items = new KitItems(device, scene);
  }

  /** Takes the scene's edits. */
  update(damage: SceneDamage): void {
    this.#items.update(damage, (kit, item) => this.#call(kit, (each) => each.release?.(item)));
  }

  /** Takes the list's kit runs out of `traits`, and lets their kits prepare. Then flush the matrices. */
  prepare({ list: { runs, items }, stamp, viewpoint }: DrawRequest, traits: Uint16Array): void {
    this.#runs.clear();
    const { states, drawables } = this.scene.records;
    if (drawables.size === 0) return;
    const byKit = new Map<string, Set<KitItem>>();
    let highest = 0;
    for (let run = 0, at = 0; run < traits.length; run++) {
      const state = states.get(runs[run * RUN_COLUMNS + RUN.state]);
      const start = at, kit = state?.attributes.DrawnBy?.renderer;
      at += runs[run * RUN_COLUMNS + RUN.count];
      if (kit === undefined || traits[run] === 0) continue;
      traits[run] = 0;
      const own = [...items.subarray(start, at)].flatMap((id) => this.#items.get(id, kit) ?? []);
      if (own.length > 0) this.#runs.set(run, { kit, state: state!, items: own, stamp, viewpoint });
      for (const item of own) {
        byKit.getOrInsertComputed(kit, () => new Set()).add(item);
        highest = Math.max(highest, this.#slotOf(item));
      }
    }
    this.#reserveSlots(highest + 1);
    for (const [kit, own] of byKit) {
      this.#call(kit, (renderer) => renderer.prepare?.([...own], { stamp, viewpoint }));
    }
  }

  /** Whether a run of the prepared list is a kit's. */
  has(run: number): boolean {
    return this.#runs.has(run);
  }

  drawRun(run: number, stage: BoundStage, material: GpuMaterial, writer: RunWriter): void {
    const { kit, ...given } = this.#runs.get(run)!;
    let pass: GPURenderPassEncoder | undefined;
    this.#call(kit, (renderer) =>
      renderer.draw?.({
        ...given,
        stage,
        begin: (wanted) => {
          const pipeline = (wanted as KitPipelineSet).get(material.technique, stage);
          return pass = writer.begin(pipeline, stage, material);
        },
        place: (item) => pass?.setVertexBuffer(0, this.#slots!, 4 * this.#slotOf(item)),
      }));
    writer.forget();
  }

  drawPass(kit: string, pass: KitPass): void {
    this.#call(kit, (renderer) => renderer.drawPass?.(pass));
  }

  [Symbol.dispose](): void {
    for (const kit of this.#renderers.keys()) this.#call(kit, (each) => each[Symbol.dispose]?.());
    this.#items[Symbol.dispose]();
    this.#slots?.destroy();
  }

  #slotOf({ id }: KitItem): number {
    return this.matrices.slotOf(this.scene.items[id * ITEM_COLUMNS + ITEM.transform]);
  }

  #reserveSlots(count: number): void {
    if (this.#slots && this.#slots.size >= 4 * count) return;
    this.#slots?.destroy();
    const numbers = Uint32Array.from({ length: Math.max(256, 2 * count) }, (_, slot) => slot);
    const usage = GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST;
    this.#slots = this.device.createBuffer({ size: numbers.byteLength, usage });
    upload(this.device.queue, this.#slots, 0, numbers);
  }

  #call(kit: string, action: (renderer: KitRenderer) => void): void {
    const { device, scene } = this;
    // One that could not be loaded has been reported.
    const drawing = loadedKit<KitDrawing>(kit, "drawing");
    if (!drawing) return;
    try {
      if (!drawing.createRenderer) throw new TypeError("it exports no createRenderer");
      const create = (): KitRenderer =>
        drawing.createRenderer!({
          device,
          scene,
          pipeline: (options = {}) => new KitPipelineSet(device, kit, options),
        });
      action(this.#renderers.getOrInsertComputed(kit, create));
    } catch (error) {
      warnOnce(`The kit "${kit}" is not drawn: ${messageOf(error)}`);
    }
  }
}
