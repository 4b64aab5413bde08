import { multiply } from "../../../core/base/math.ts";
import type { DrawList } from "../../../core/cull/draw_list.ts";
import { RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import { RUN } from "../../../core/cull/draw_list.ts";
import { grown } from "../../../core/flat/id_set.ts";
import { AFFINE } from "../../../core/flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS, MAIN_STAGE, NEVER_CULL } from "../../../core/flat/records.ts";
import { MESH, MESH_COLUMNS, type RenderScene } from "../../../core/flat/render_scene.ts";
import { TRAIT } from "../state/traits.ts";
import { clearanceOf, holds, type NearBall, widened } from "../geometry/exposure.ts";
import type { PictureRequest } from "../stages/stage_view.ts";
import { DepthGrid, FOOT, FOOT_COLUMNS } from "./depth_grid.ts";
import { MOST_TRIANGLES, Silhouette } from "./outline.ts";

/** A list with fewer triangles is cheaper to draw than to thin. */
const FEWEST_TRIANGLES = 4096;
/** Testing an item takes as long as drawing about this many triangles. Hardware's is an estimate. */
const ITEM_COST = { software: 1, hardware: 256 };
/** Unless this share of a list's triangles is hidden, it is left as it is, and so is its plan. */
const LEAST_GAIN = 1 / 4;
/** While there is no gain, only one frame in this many looks for it. */
const RETRY_FRAMES = 32;
/** An occluder's footprint has at least this many cells each way. */
const LEAST_CELLS = 4;
const MOST_OCCLUDERS = 48;
const MOST_OUTLINES = 1024;

/**
 * Leaves out the opaque items that nearer ones hide, as the first houses of a street hide a city.
 * It errs only towards drawing, so it changes no pixel and tiles need not agree on it.
 */
export class Occlusion {
  readonly #grid = new DepthGrid();
  readonly #outlines = new Map<number, Silhouette>();
  readonly #normals = new Float64Array(9 * MOST_TRIANGLES);
  /** What each list was thinned to, and for which eyes. */
  readonly #thinned = new WeakMap<DrawList, { list: DrawList; ball: NearBall }>();
  /** A footprint for each item of the list in hand. */
  #feet = new Float32Array(0);
  readonly #itemCost: number;
  #lastGain = -Infinity;

  constructor(private readonly scene: RenderScene, isSoftware: boolean) {
    this.#itemCost = isSoftware ? ITEM_COST.software : ITEM_COST.hardware;
  }

  /** Says that meshes were added, edited or removed. */
  forget(meshes: Int32Array): void {
    if (this.#outlines.size === 0) return;
    for (const mesh of meshes) this.#outlines.delete(mesh);
  }

  /** The list with the same runs, less what no eye in `ball` can see. Frames count from 1. */
  thin(
    list: DrawList,
    request: PictureRequest,
    traits: Uint16Array,
    ball: NearBall,
    frame: number,
  ): DrawList {
    const { viewpoint: { viewMatrix, settings }, pass } = request;
    const isDue = frame - this.#lastGain <= 1 || frame % RETRY_FRAMES === 1;
    const isPossible = settings.frustumCulling && ball.radius < Infinity;
    const cost = this.#itemCost * list.items.length;
    if (!isDue || !isPossible || list.triangles < Math.max(FEWEST_TRIANGLES, cost)) return list;
    const known = this.#thinned.get(list);
    if (known && holds(known.ball, ball)) return known.list;

    ball = widened(ball);
    this.#grid.begin(ball.center, multiply(pass.projection, pass.roomToEye, viewMatrix));
    const isCovered = this.#cover(list, this.#measure(list, traits), ball);
    let thinned = isCovered ? this.#unhidden(list) : list;
    const gain = list.triangles - thinned.triangles;
    if (gain >= Math.max(LEAST_GAIN * list.triangles, cost)) this.#lastGain = frame;
    else thinned = list;
    this.#thinned.set(list, { list: thinned, ball });
    return thinned;
  }

  /** Fills the footprints, and returns the places in the list of the items that may hide others. */
  #measure({ items, runs }: DrawList, traits: Uint16Array): number[] {
    const { scene } = this, wanted = TRAIT.opaque | TRAIT.covers;
    const feet = this.#feet = grown(this.#feet, items.length * FOOT_COLUMNS);
    const large: number[] = [];
    for (let run = 0, i = 0; run < traits.length; run++) {
      const takesPart = (traits[run] & wanted) === wanted &&
        runs[run * RUN_COLUMNS + RUN.stage] === MAIN_STAGE;
      for (const end = i + runs[run * RUN_COLUMNS + RUN.count]; i < end; i++) {
        const at = i * FOOT_COLUMNS, triangles = takesPart ? this.#trianglesOf(items[i]) : 0;
        if (triangles === 0 || scene.items[items[i] * ITEM_COLUMNS + ITEM.flags] & NEVER_CULL) {
          feet[at + FOOT.left] = -Infinity;
          continue;
        }
        this.#grid.measure(scene, items[i], feet, at);
        if (
          triangles <= MOST_TRIANGLES &&
          feet[at + FOOT.right] - feet[at + FOOT.left] >= LEAST_CELLS &&
          feet[at + FOOT.top] - feet[at + FOOT.bottom] >= LEAST_CELLS
        ) large.push(i);
      }
    }
    return large;
  }

  /** Puts the nearest candidates in the grid, and tells whether there were any. */
  #cover({ items }: DrawList, candidates: number[], ball: NearBall): boolean {
    const { scene } = this, feet = this.#feet;
    const depthOf = (i: number): number => feet[i * FOOT_COLUMNS + FOOT.far];
    let count = 0;
    for (const i of candidates.sort((a, b) => depthOf(a) - depthOf(b))) {
      if (this.#grid.hides(feet, i * FOOT_COLUMNS)) continue;
      const row = items[i] * ITEM_COLUMNS, mesh = scene.items[row + ITEM.mesh];
      const hasArrived = scene.records.blobs.has(scene.meshes[mesh * MESH_COLUMNS + MESH.blob]);
      if (!hasArrived || !(clearanceOf(scene, items[i], ball.center) > ball.radius)) continue;
      if (this.#outlines.size >= MOST_OUTLINES) this.#outlines.clear();
      const planes = this.#outlines.getOrInsertComputed(mesh, () => new Silhouette(scene, mesh))
        .planes(
          scene.transforms.world,
          scene.items[row + ITEM.transform] * AFFINE,
          ball,
          this.#normals,
        );
      if (planes > 0) this.#grid.cover(this.#normals, planes, depthOf(i));
      if (++count === MOST_OCCLUDERS) break;
    }
    return count > 0;
  }

  #unhidden(list: DrawList): DrawList {
    const items = list.items.slice(), runs = list.runs.slice();
    let { triangles } = list, kept = 0;
    for (let column = RUN.count, i = 0; column < runs.length; column += RUN_COLUMNS) {
      const first = kept;
      for (const end = i + runs[column]; i < end; i++) {
        if (this.#grid.hides(this.#feet, i * FOOT_COLUMNS)) {
          triangles -= this.#trianglesOf(items[i]);
        } else items[kept++] = items[i];
      }
      runs[column] = kept - first;
    }
    return { ...list, items: items.subarray(0, kept), runs, triangles };
  }

  #trianglesOf(item: number): number {
    return this.scene.triangleCount(this.scene.items[item * ITEM_COLUMNS + ITEM.mesh]);
  }
}
