import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { mat4 } from "gl-matrix";
import type { Mat4, Pose } from "../../core/base/math.ts";
import type { BlobPrefetcher } from "../../core/flat/records.ts";
import { SceneRecorder } from "../../core/flat/recorder.ts";
import { type Viewpoint, viewpointOf } from "../../core/flat/viewpoint.ts";
import type { DatabasePager } from "../../core/paging/database_pager.ts";
import type { ViewFrame } from "../frame/frame.ts";
import { PieceCatalog } from "../pieces/catalog.ts";
import type { PieceScheduler } from "../pieces/scheduler.ts";
import type { View } from "./view.ts";

/** Turns one view into its share of each frame: what has changed since the frame before. */
export class ViewFeed implements Disposable {
  readonly #recorder: SceneRecorder;
  readonly #catalog = new PieceCatalog();
  #pager: DatabasePager | undefined;
  #settingsKey = "";
  #viewMatrix: Mat4 | undefined;

  constructor(readonly view: View, prefetcher: BlobPrefetcher | undefined) {
    this.#recorder = new SceneRecorder(view.root, { prefetcher });
  }

  /** Whether the next frame would differ from the last. */
  get hasNews(): boolean {
    const { view } = this;
    const viewMatrix = view.manipulator?.viewMatrix ?? view.camera.viewMatrix;
    return view.needsFrame || this.#recorder.isDirty || this.#pager?.busy ||
      !this.#viewMatrix || !mat4.exactEquals(this.#viewMatrix, viewMatrix) ||
      JSON.stringify(view.settings) !== this.#settingsKey;
  }

  /** Records the view as it is after the update. */
  async next(stamp: FrameStamp, head: Pose, pieces: PieceScheduler): Promise<ViewFrame> {
    const { settings, camera, fusionDistance } = this.view;
    const viewpoint = viewpointOf(camera.viewMatrix, head, settings);
    this.#recorder.step(stamp, viewpoint);
    await this.#page(stamp, viewpoint);
    this.#selectPieces(stamp, viewpoint, pieces);
    const changes = this.#recorder.commit(stamp);
    this.#catalog.follow(changes, this.#recorder.pending);
    const key = JSON.stringify(settings);
    const isNew = key !== this.#settingsKey;
    this.#settingsKey = key;
    const viewMatrix = this.#viewMatrix = Float64Array.from(camera.viewMatrix);
    return { viewMatrix, fusionDistance, ...isNew && { settings }, ...changes && { changes } };
  }

  [Symbol.dispose](): void {
    this.#pager?.[Symbol.dispose]();
    this.#recorder[Symbol.dispose]();
  }

  #selectPieces(stamp: FrameStamp, viewpoint: Viewpoint, scheduler: PieceScheduler): void {
    const { pieceSelectors } = this.#recorder;
    if (!this.#pager && pieceSelectors.size === 0) return;
    const { root, viewer, fusionDistance } = this.view;
    const requests = scheduler.requestsFor({
      index: viewer.views.indexOf(this.view),
      catalog: this.#catalog,
      stages: this.#recorder.stages,
      viewpoint,
      previousViewMatrix: this.#viewMatrix,
      fusionDistance,
    });
    this.#pager?.selectLevels(root, viewpoint, requests);
    for (const select of pieceSelectors) select(requests, viewpoint, stamp);
  }

  /** The pager is loaded with the first scene that needs it, and dropped with the last. */
  async #page(stamp: FrameStamp, viewpoint: Viewpoint): Promise<void> {
    const { root, viewer } = this.view;
    if (!this.#pager) this.#recorder.record();
    if (!this.#recorder.hasPagedNodes) {
      this.#pager?.[Symbol.dispose]();
      this.#pager = undefined;
      return;
    }
    this.#pager ??= new (await import("../../core/paging/database_pager.ts")).DatabasePager();
    this.#pager.settings = viewer.layout.display;
    await this.#pager.update(root, viewpoint, stamp, { wait: viewer.fixedStep !== undefined });
  }
}
