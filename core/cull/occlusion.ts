import type { Mat4 } from "../base/math.ts";
import { type DrawList, RUN, RUN_COLUMNS } from "./draw_list.ts";
import { grown } from "../flat/id_set.ts";
import { AFFINE } from "../flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS, MAIN_STAGE, NEVER_CULL } from "../flat/records.ts";
import { MESH, MESH_COLUMNS, type RenderScene } from "../flat/render_scene.ts";
import { clearanceOf, contains, type NearSphere, widened } from "./near_sphere.ts";
import { OcclusionBuffer, SCREEN_BOX, SCREEN_BOX_COLUMNS } from "./occlusion_buffer.ts";
import { MOST_TRIANGLES, Silhouette } from "./silhouette.ts";

/** A list with fewer triangles is cheaper to draw than to test. */
const FEWEST_TRIANGLES = 4096;
/** Testing an item takes about as long as a GPU needs for this many triangles. It is an estimate. */
const ITEM_COST = 256;
/** So many items are tested whatever their triangles: that is soon done, and saves pixels too. */
const FREE_ITEMS = 8192;
/** Unless this share of a list's triangles is hidden, it is left as it is, and so is its plan. */
const LEAST_GAIN = 1 / 4;
/** While there is no gain, only one frame in this many looks for it. */
const RETRY_FRAMES = 32;
/** An occluder's screen box has at least this many cells each way. */
const LEAST_CELLS = 4;
const MOST_OCCLUDERS = 48;
const MOST_SILHOUETTES = 1024;

/**
 * Leaves out the opaque items that nearer ones hide, as the first houses of a street hide a city.
 * It errs only towards drawing, so it changes no pixel and tiles need not agree on it.
 */
export class OcclusionCuller {
  readonly #buffer = new OcclusionBuffer();
  readonly #silhouettes = new Map<number, Silhouette>();
  readonly #normals = new Float64Array(9 * MOST_TRIANGLES);
  /** What each list was reduced to, and for which eyes. */
  readonly #results = new WeakMap<DrawList, { list: DrawList; sphere: NearSphere }>();
  /** A screen box for each item of the list in hand. */
  #screenBoxes = new Float32Array(0);
  #lastGain = -Infinity;

  constructor(private readonly scene: RenderScene) {}

  /** Says that meshes were added, edited or removed. */
  forget(meshes: Int32Array): void {
    if (this.#silhouettes.size === 0) return;
    for (const mesh of meshes) this.#silhouettes.delete(mesh);
  }

  /**
   * The list with the same runs, less what no eye in `sphere` can see. Only the runs that `isOpaque`
   * accepts hide or are hidden. Frames count from 1.
   */
  cull(
    list: DrawList,
    worldToClip: Mat4,
    sphere: NearSphere,
    isOpaque: (run: number) => boolean,
    frame: number,
  ): DrawList {
    const isDue = frame - this.#lastGain <= 1 || frame % RETRY_FRAMES === 1;
    const cost = ITEM_COST * (list.items.length - FREE_ITEMS);
    if (!isDue || !(sphere.radius < Infinity)) return list;
    if (list.triangles < Math.max(FEWEST_TRIANGLES, cost)) return list;
    const known = this.#results.get(list);
    if (known && contains(known.sphere, sphere)) return known.list;

    sphere = widened(sphere);
    this.#buffer.begin(sphere.center, worldToClip);
    const isCovered = this.#cover(list, this.#measure(list, isOpaque), sphere);
    let visible = isCovered ? this.#unhidden(list) : list;
    const gain = list.triangles - visible.triangles;
    if (gain >= Math.max(LEAST_GAIN * list.triangles, cost)) this.#lastGain = frame;
    else visible = list;
    this.#results.set(list, { list: visible, sphere });
    return visible;
  }

  /** Fills the screen boxs, and returns the places in the list of the items that may hide others. */
  #measure({ items, runs }: DrawList, isOpaque: (run: number) => boolean): number[] {
    const { scene } = this;
    const screenBoxes = this.#screenBoxes = grown(
      this.#screenBoxes,
      items.length * SCREEN_BOX_COLUMNS,
    );
    const large: number[] = [];
    for (let run = 0, i = 0; run * RUN_COLUMNS < runs.length; run++) {
      const takesPart = isOpaque(run) &&
        runs[run * RUN_COLUMNS + RUN.stage] === MAIN_STAGE;
      for (const end = i + runs[run * RUN_COLUMNS + RUN.count]; i < end; i++) {
        const at = i * SCREEN_BOX_COLUMNS, triangles = takesPart ? this.#trianglesOf(items[i]) : 0;
        if (triangles === 0 || !this.#keepsToItsBox(items[i])) {
          screenBoxes[at + SCREEN_BOX.left] = -Infinity;
          continue;
        }
        this.#buffer.measure(scene, items[i], screenBoxes, at);
        if (
          triangles <= MOST_TRIANGLES &&
          screenBoxes[at + SCREEN_BOX.right] - screenBoxes[at + SCREEN_BOX.left] >= LEAST_CELLS &&
          screenBoxes[at + SCREEN_BOX.top] - screenBoxes[at + SCREEN_BOX.bottom] >= LEAST_CELLS
        ) large.push(i);
      }
    }
    return large;
  }

  /** Puts the nearest candidates in the grid, and tells whether there were any. */
  #cover({ items }: DrawList, candidates: number[], sphere: NearSphere): boolean {
    const { scene } = this, screenBoxes = this.#screenBoxes;
    const depthOf = (i: number): number => screenBoxes[i * SCREEN_BOX_COLUMNS + SCREEN_BOX.far];
    let count = 0;
    for (const i of candidates.sort((a, b) => depthOf(a) - depthOf(b))) {
      if (this.#buffer.hides(screenBoxes, i * SCREEN_BOX_COLUMNS)) continue;
      const row = items[i] * ITEM_COLUMNS, mesh = scene.items[row + ITEM.mesh];
      const blob = scene.meshes[mesh * MESH_COLUMNS + MESH.blob];
      if (!scene.records.blobs.has(blob) || scene.live.has(blob)) continue;
      if (!(clearanceOf(scene, items[i], sphere.center) > sphere.radius)) continue;
      if (this.#silhouettes.size >= MOST_SILHOUETTES) this.#silhouettes.clear();
      const planes = this.#silhouettes.getOrInsertComputed(mesh, () => new Silhouette(scene, mesh))
        .planes(
          scene.transforms.world,
          scene.items[row + ITEM.transform] * AFFINE,
          sphere,
          this.#normals,
        );
      if (planes > 0) this.#buffer.cover(this.#normals, planes, depthOf(i));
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
        if (this.#buffer.hides(this.#screenBoxes, i * SCREEN_BOX_COLUMNS)) {
          triangles -= this.#trianglesOf(items[i]);
        } else items[kept++] = items[i];
      }
      runs[column] = kept - first;
    }
    return { ...list, items: items.subarray(0, kept), runs, triangles };
  }

  #keepsToItsBox(item: number): boolean {
    const { items, records } = this.scene, row = item * ITEM_COLUMNS;
    return !(items[row + ITEM.flags] & NEVER_CULL) &&
      !records.instancing.has(items[row + ITEM.mesh]);
  }

  #trianglesOf(item: number): number {
    return this.scene.triangleCount(this.scene.items[item * ITEM_COLUMNS + ITEM.mesh]);
  }
}
