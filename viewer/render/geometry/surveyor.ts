import { grown } from "../../../core/flat/id_set.ts";
import { NONE } from "../../../core/flat/records.ts";
import { MESH, MESH_COLUMNS, type RenderScene } from "../../../core/flat/render_scene.ts";
import { buildClusters, type ClusteredMesh } from "./clusters.ts";
import { Topology, type Work } from "./topology.ts";

/** What was found out about a mesh of triangles. */
export interface Survey {
  readonly isSolid: boolean;
  readonly clustered?: ClusteredMesh;
}

const STATUS = { unknown: 0, requested: 1, open: 2, solid: 3 } as const;
/** The work of one frame: some 10 ms. It is counted and not timed, so that runs repeat exactly. */
const FRAME_BUDGET = 1_000_000;
/** What a mesh costs besides its vertices and corners. */
const MESH_COST = 64;

/**
 * Studies meshes a little in each frame, once they have been drawn and have stayed as they were. So
 * the first frame does not wait for it, and a mesh that changes in every frame never pays for it.
 */
export class Surveyor {
  #status = new Uint8Array(0);
  #queue: number[] = [];
  #next = 0;
  #mesh = NONE;
  #job: Work<Survey> | undefined;
  #topology: Topology | undefined;

  /** Meshes with `large` triangles or more are put in clusters. */
  constructor(private readonly scene: RenderScene, private readonly large: number) {}

  /** Whether there is work left. */
  get isBusy(): boolean {
    return this.#job !== undefined || this.#next < this.#queue.length;
  }

  /** Whether the mesh is known to be closed, with all its faces turned outwards. */
  isSolid(mesh: number): boolean {
    return this.#status[mesh] === STATUS.solid;
  }

  request(mesh: number): void {
    this.#status = grown(this.#status, mesh + 1);
    if (this.#status[mesh] !== STATUS.unknown) return;
    this.#status[mesh] = STATUS.requested;
    this.#queue.push(mesh);
  }

  /** Says that a mesh was edited or removed. */
  forget(mesh: number): void {
    if (mesh < this.#status.length) this.#status[mesh] = STATUS.unknown;
    if (mesh === this.#mesh) this.#job = undefined;
  }

  /** Does one frame's work, and passes on each survey that changes how its mesh can be drawn. */
  work(found: (mesh: number, survey: Survey) => void): void {
    for (let spent = 0; spent < FRAME_BUDGET && this.isBusy;) {
      if (!this.#job) {
        const mesh = this.#mesh = this.#queue[this.#next++];
        const blob = this.scene.meshes[mesh * MESH_COLUMNS + MESH.blob];
        if (this.#status[mesh] !== STATUS.requested || !this.scene.records.blobs.has(blob)) {
          continue;
        }
        this.#job = this.#survey(mesh);
        spent += MESH_COST;
      }
      const step = this.#job.next();
      if (!step.done) {
        spent += step.value;
        continue;
      }
      this.#job = undefined;
      this.#status[this.#mesh] = step.value.isSolid ? STATUS.solid : STATUS.open;
      if (step.value.isSolid || step.value.clustered) found(this.#mesh, step.value);
    }
    if (2 * this.#next > this.#queue.length) {
      this.#queue = this.#queue.slice(this.#next);
      this.#next = 0;
    }
    if (!this.isBusy) this.#topology = undefined;
  }

  *#survey(id: number): Work<Survey> {
    const mesh = this.scene.mesh(id);
    const topology = this.#topology ??= new Topology();
    if (!(yield* topology.read(mesh, this.scene.meshBoxes, 6 * id))) return { isSolid: false };
    const isSolid = yield* topology.isSolid(mesh);
    if (mesh.indices.length < 3 * this.large) return { isSolid };
    return { isSolid, clustered: yield* buildClusters(mesh, topology) };
  }
}
