import { grown } from "../../../core/flat/id_set.ts";
import { NONE } from "../../../core/flat/records.ts";
import { MESH, MESH_COLUMNS, type RenderScene } from "../../../core/flat/render_scene.ts";
import { IS_CLUSTER, IS_SOLID, LARGE_MESH } from "../../../core/flat/mesh.ts";
import { type IncrementalTask, Topology } from "../../../core/flat/topology.ts";

const STATUS = { unknown: 0, requested: 1, open: 2, solid: 3 } as const;
/** The work of one frame: some 10 ms. It is counted and not timed, so that runs repeat exactly. */
const FRAME_BUDGET = 1_000_000;
/** The work that a frame may do on new small meshes before it draws them. */
const PROMPT_BUDGET = 4 * FRAME_BUDGET;
/** What a mesh costs besides its vertices and corners. */
const MESH_COST = 64;

/**
 * Finds out which small meshes are solids, to draw them faster. New ones are analysed at once, so that a slave that has
 * just joined draws them exactly as the others do. The rest wait for later frames, a little in each,
 * so no frame stalls. Large meshes are left to the master, whose clusters bring the answer.
 */
export class MeshAnalyzer {
  #status = new Uint8Array(0);
  #queue: number[] = [];
  #next = 0;
  #promptBudget = PROMPT_BUDGET;
  #mesh = NONE;
  #job: IncrementalTask<boolean> | undefined;
  #topology: Topology | undefined;
  #promptTopology: Topology | undefined;

  constructor(private readonly scene: RenderScene) {}

  /** Whether there is work left. */
  get isBusy(): boolean {
    return this.#job !== undefined || this.#next < this.#queue.length;
  }

  /** Whether the mesh is known to be closed, with all its faces turned outwards. */
  isSolid(mesh: number): boolean {
    return this.#status[mesh] === STATUS.solid;
  }

  /** Says that a mesh is about to be drawn. */
  request(mesh: number): void {
    if (mesh >= this.#status.length) this.#status = grown(this.#status, mesh + 1);
    if (this.#status[mesh] !== STATUS.unknown) return;
    const { layout, indices, vertexCount } = this.scene.mesh(mesh);
    if (layout & IS_CLUSTER || indices.length >= 3 * LARGE_MESH || vertexCount > 4 * LARGE_MESH) {
      this.#status[mesh] = layout & IS_SOLID ? STATUS.solid : STATUS.open;
    } else if (this.#promptBudget > 0) {
      const job = this.#analyze(mesh, this.#promptTopology ??= new Topology());
      let step = job.next();
      for (; !step.done; step = job.next()) this.#promptBudget -= step.value;
      this.#promptBudget -= MESH_COST;
      this.#status[mesh] = step.value ? STATUS.solid : STATUS.open;
    } else {
      this.#status[mesh] = STATUS.requested;
      this.#queue.push(mesh);
    }
  }

  /** Says that a mesh was added, edited or removed. */
  forget(mesh: number): void {
    if (mesh < this.#status.length) this.#status[mesh] = STATUS.unknown;
    if (mesh === this.#mesh) this.#job = undefined;
  }

  /** Does one frame's work, and returns whether it found a solid. */
  work(): boolean {
    let hasFound = false;
    this.#promptBudget = PROMPT_BUDGET;
    for (let spent = 0; spent < FRAME_BUDGET && this.isBusy;) {
      if (!this.#job) {
        const mesh = this.#mesh = this.#queue[this.#next++];
        const blob = this.scene.meshes[mesh * MESH_COLUMNS + MESH.blob];
        if (this.#status[mesh] !== STATUS.requested || !this.scene.records.blobs.has(blob)) {
          continue;
        }
        this.#job = this.#analyze(mesh, this.#topology ??= new Topology());
        spent += MESH_COST;
      }
      const step = this.#job.next();
      if (!step.done) {
        spent += step.value;
        continue;
      }
      this.#job = undefined;
      this.#status[this.#mesh] = step.value ? STATUS.solid : STATUS.open;
      hasFound ||= step.value;
    }
    if (2 * this.#next > this.#queue.length) {
      this.#queue = this.#queue.slice(this.#next);
      this.#next = 0;
    }
    if (!this.isBusy) this.#topology = undefined;
    return hasFound;
  }

  *#analyze(id: number, topology: Topology): IncrementalTask<boolean> {
    const mesh = this.scene.mesh(id);
    return (yield* topology.read(mesh, this.scene.meshBoxes, 6 * id)) &&
      (yield* topology.isSolid(mesh));
  }
}
