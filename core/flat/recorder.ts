import type { FrameStamp } from "../base/frame_stamp.ts";
import type { Group } from "../scene/group.ts";
import type { PieceSelector } from "./piece.ts";
import { BufferRecorder } from "./recording/buffer_recorder.ts";
import { ChangeLog } from "./recording/change_log.ts";
import { Instance } from "./recording/instance.ts";
import { MeshRecorder } from "./recording/mesh_recorder.ts";
import type { Recording } from "./recording/recording.ts";
import { StateRecorder } from "./recording/state_recorder.ts";
import { TextureRecorder } from "./recording/texture_recorder.ts";
import type { BlobPrefetcher, SceneChanges, StageRecord } from "./records.ts";
import type { Viewpoint } from "./viewpoint.ts";

/**
 * Turns a scene graph, and then its edits, into changes to a flat scene. A commit costs what was
 * edited, not the size of the graph. Of the root itself only the children and StateSet count.
 */
export class SceneRecorder implements Disposable {
  readonly #recording: Recording;
  readonly #buffers: BufferRecorder;
  #root: Instance | undefined;
  #rootState: Group["stateSet"];
  #hasCommitted = false;
  /** Whether `record` has been called since the last commit. */
  #hasRecorded = false;

  /** With a `prefetcher`, edits that bring large data wait until it has arrived. */
  constructor(private readonly root: Group, { prefetcher }: { prefetcher?: BlobPrefetcher } = {}) {
    const log = new ChangeLog(prefetcher);
    const textures = new TextureRecorder(log);
    this.#buffers = new BufferRecorder(log);
    const states = new StateRecorder(log, textures, this.#buffers);
    const meshes = new MeshRecorder(log);
    this.#recording = {
      log,
      textures,
      states,
      meshes,
      paged: new Set(),
      detailed: new Map(),
      revision: 0,
      steps: new Set(),
      pieceSelectors: new Set(),
      stages: new Map(),
      edited: [],
      reshaped: [],
    };
  }

  /**
   * What it writes to, for those that choose levels of detail.
   * @internal
   */
  get recording(): Recording {
    return this.#recording;
  }

  /** The stages that the scene had when it was last recorded. */
  get stages(): ReadonlyMap<number, StageRecord> {
    return this.#recording.stages;
  }

  /** The selectors of the nodes that the scene had when it was last recorded. */
  get pieceSelectors(): ReadonlySet<PieceSelector> {
    return this.#recording.pieceSelectors;
  }

  /** Runs what nodes have asked to do in each frame. Call it after the update, before `commit`. */
  step(stamp: FrameStamp, viewpoint: Viewpoint): void {
    const { steps, reshaped } = this.#recording;
    // Nodes that have come or gone decide which steps there are.
    if (!this.#root || reshaped.length > 0 || this.root.stateSet !== this.#rootState) this.record();
    for (const step of steps) step(stamp, viewpoint);
  }

  /** Whether edits are waiting for the prefetcher. */
  get pending(): boolean {
    return this.#recording.log.pending;
  }

  /** Whether the next commit may have something to say. */
  get isDirty(): boolean {
    const { edited, states, meshes, textures } = this.#recording;
    return !this.#root || edited.length > 0 || this.pending || states.isDirty || meshes.isDirty ||
      textures.isDirty || this.#buffers.isDirty;
  }

  /** Whether the scene had PagedLODs or ProxyNodes when it was last recorded. */
  get hasPagedNodes(): boolean {
    return this.#recording.paged.size > 0;
  }

  /** Does the graph's part of a commit early. Later edits still go into that commit. */
  record(): void {
    // Later edits must follow the bulk edits that the first call made of the same rows.
    if (this.#hasRecorded) this.#recording.log.bulk(() => this.#recordGraph());
    else this.#recordGraph();
    this.#hasRecorded = true;
  }

  #recordGraph(): void {
    const { log, states, edited, reshaped } = this.#recording;
    const hasNewStates = states.isDirty;
    if (hasNewStates || edited.length > 0) this.#recording.revision++;
    states.flush();
    log.bulk(() => this.#recordStructure(hasNewStates));
    // The list grows on the way, as a LOD hears of what moved below it.
    for (let i = 0; i < edited.length; i++) edited[i].recordValues();
    edited.length = reshaped.length = 0;
  }

  #recordStructure(mayReorder: boolean): void {
    const { states } = this.#recording;
    if (!this.#root || this.root.stateSet !== this.#rootState) {
      this.#recording.revision++;
      this.#root?.destroy();
      this.#rootState = this.root.stateSet;
      this.#root = new Instance(this.root, this.#recording);
      mayReorder = true;
    }
    if (Instance.recordStructure(this.#recording)) mayReorder = true;
    if (mayReorder && states.needsOrder) this.#root.renumber(0);
  }

  /** The changes since the last commit, if there are any. Image streams advance to `stamp`. */
  commit(stamp: FrameStamp): SceneChanges | undefined {
    const { log, states, meshes, textures } = this.#recording;
    this.record();
    this.#hasRecorded = false;
    states.sweep();
    meshes.flush();
    this.#buffers.flush();
    textures.flush(stamp);
    const changes = log.take();
    if (this.#hasCommitted) return changes;
    this.#hasCommitted = true;
    return { ...changes, reset: true };
  }

  /** Stops watching the graph. */
  [Symbol.dispose](): void {
    const { states, meshes, textures } = this.#recording;
    this.#root?.destroy();
    states.sweep();
    meshes.flush();
    this.#buffers.flush();
    textures.flush({ frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 });
  }
}
