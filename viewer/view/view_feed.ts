import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { mat4 } from "gl-matrix";
import type { Mat4, Pose } from "../../core/base/math.ts";
import type { BlobPrefetcher } from "../../core/flat/records.ts";
import { SceneRecorder } from "../../core/flat/recorder.ts";
import { type Viewpoint, viewpointOf } from "../../core/flat/viewpoint.ts";
import { MeshLevels } from "../../core/lod/mesh_levels.ts";
import type { PieceRequests } from "../../core/flat/piece.ts";
import { PointLevels } from "../../core/octree/point_levels.ts";
import type { DatabasePager } from "../../core/paging/database_pager.ts";
import type { ViewFrame } from "../frame/frame.ts";
import { PieceCatalog } from "../pieces/catalog.ts";
import type { PieceScheduler } from "../pieces/scheduler.ts";
import type { View } from "./view.ts";

/** Turns one view into its share of each frame: what has changed since the frame before. */
export class ViewFeed implements Disposable {
  readonly #recorder: SceneRecorder;
  readonly #catalog = new PieceCatalog();
  readonly #levels: MeshLevels;
  readonly #points: PointLevels;
  #pager: DatabasePager | undefined;
  #settingsKey = "";
  #viewMatrix: Mat4 | undefined;

  constructor(readonly view: View, prefetcher: BlobPrefetcher | undefined) {
    this.#recorder = new SceneRecorder(view.root, { prefetcher });
    this.#levels = new MeshLevels(this.#recorder.recording);
    this.#points = new PointLevels(this.#recorder.recording);
  }

  /** Whether the next frame would differ from the last. */
  get hasNews(): boolean {
    const { view } = this;
    const viewMatrix = view.manipulator?.viewMatrix ?? view.camera.viewMatrix;
    return view.needsFrame || this.#recorder.isDirty || this.#pager?.busy ||
      this.#levels.hasNews || this.#points.hasNews ||
      !this.#viewMatrix || !mat4.exactEquals(this.#viewMatrix, viewMatrix) ||
      JSON.stringify(view.settings) !== this.#settingsKey;
  }

  /** Records the view as it is after the update. */
  async next(stamp: FrameStamp, head: Pose, pieces: PieceScheduler): Promise<ViewFrame> {
    const { settings, camera, fusionDistance } = this.view;
    const viewpoint = viewpointOf(camera.viewMatrix, head, settings);
    this.#recorder.step(stamp, viewpoint);
    await this.#page(stamp, viewpoint);
    let made: PieceRequests | undefined;
    const requests = (): PieceRequests => made ??= this.#requests(viewpoint, pieces);
    const wait = this.view.viewer.fixedStep !== undefined;
    this.#pager?.selectLevels(this.view.root, viewpoint, requests());
    do {
      for (const select of this.#recorder.pieceSelectors) select(requests(), viewpoint, stamp);
    } while (wait && await pieces.finishLoading());
    this.#recorder.record();
    await this.#levels.prepare(settings.detail, wait);
    this.#levels.select(viewpoint, requests);
    this.#points.prepare(settings.detail, wait);
    do {
      if (this.#points.isActive) this.#points.select(viewpoint, requests());
    } while (wait && await pieces.finishLoading());
    const changes = this.#recorder.commit(stamp);
    this.#catalog.follow(changes, this.#recorder.pending);
    const key = JSON.stringify(settings);
    const isNew = key !== this.#settingsKey;
    this.#settingsKey = key;
    const viewMatrix = this.#viewMatrix = Float64Array.from(camera.viewMatrix);
    return { viewMatrix, fusionDistance, ...isNew && { settings }, ...changes && { changes } };
  }

  [Symbol.dispose](): void {
    this.#levels[Symbol.dispose]();
    this.#points[Symbol.dispose]();
    this.#pager?.[Symbol.dispose]();
    this.#recorder[Symbol.dispose]();
  }

  #requests(viewpoint: Viewpoint, scheduler: PieceScheduler): PieceRequests {
    const { viewer, fusionDistance } = this.view;
    return scheduler.requestsFor({
      index: viewer.views.indexOf(this.view),
      catalog: this.#catalog,
      stages: this.#recorder.stages,
      viewpoint,
      previousViewMatrix: this.#viewMatrix,
      fusionDistance,
    });
  }

  /** The pager is loaded with the first scene that needs it, and released with the last. */
  async #page(stamp: FrameStamp, viewpoint: Viewpoint): Promise<void> {
    const { root, viewer } = this.view;
    if (!this.#pager) this.#recorder.record();
    if (!this.#recorder.hasPagedNodes || this.#pager !== this.view.databasePager) {
      this.#pager?.release();
      this.#pager = undefined;
    }
    if (!this.#recorder.hasPagedNodes) return;
    this.#pager = this.view.databasePager ??=
      new (await import("../../core/paging/database_pager.ts")).DatabasePager();
    this.#pager.defaults = viewer.layout.display;
    await this.#pager.update(root, viewpoint, stamp, { wait: viewer.fixedStep !== undefined });
  }
}
