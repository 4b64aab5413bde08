/** Stages that draw the items of their parent again. They add to a list, and nothing to the scene. */
import { invert, type Mat4, multiply, transformPoint } from "../base/math.ts";
import { warnOnce } from "../base/notify.ts";
import { grown } from "../flat/id_set.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";
import { redrawView } from "../flat/stage_reach.ts";
import type { PassView, Viewpoint } from "../flat/viewpoint.ts";
import { ITEM_BOX } from "./box_tree.ts";
import { RUN, RUN_COLUMNS } from "./draw_list.ts";
import { type Arrangement, DrawOrder, listBits } from "./draw_order.ts";
import { allPlanes, classify, OUTSIDE, sidePlanes } from "./frustum.ts";
import type { SceneIndex } from "./scene_index.ts";
import type { StagePlace } from "./stages.ts";

/** What one cull knows. */
export interface RedrawRequest {
  readonly viewpoint: Viewpoint;
  readonly passes: readonly PassView[];
  /** Whether a stage is open, and a condition is open to that stage's mask. */
  isOpen(condition: number, place: StagePlace): boolean;
}

/** Culls and sorts for the stages that redraw. */
export class RedrawCuller {
  /** Each stage has its own, which remembers its last order. */
  readonly #orders = new Map<number, DrawOrder>();
  #found = new Int32Array(0);
  #ids = new Int32Array(0);

  constructor(private readonly scene: RenderScene, private readonly index: SceneIndex) {}

  /** `own`, with the runs of the open stages that redraw put in at their turns. */
  addTo(own: Arrangement, request: RedrawRequest): Arrangement {
    const { places, order, redrawing } = this.index.stages;
    for (const id of this.#orders.keys()) if (!redrawing.includes(id)) this.#orders.delete(id);
    if (redrawing.length === 0) return own;
    const parts = new Map<number, { items: Int32Array; stage: number; state: number }[]>();
    const addRuns = ({ items, runs }: Arrangement, redrawer?: number): void => {
      for (let row = 0, at = 0; row < runs.length; row += RUN_COLUMNS) {
        const stage = redrawer ?? runs[row + RUN.stage];
        const { host, record } = places.get(stage)!;
        const stretch = items.subarray(at, at += runs[row + RUN.count]);
        if (record?.redraw && redrawer === undefined) {
          warnOnce("A Camera with redrawsParent does not draw its own children: move them out");
          continue;
        }
        const state = (record?.redraw ? record.state : undefined) ?? runs[row + RUN.state];
        parts.getOrInsert(host, []).push({ items: stretch, stage, state });
      }
    };
    addRuns(own);
    let { triangles } = own;
    for (const id of redrawing) {
      if (!request.isOpen(NONE, places.get(id)!)) continue;
      const again = this.#cull(id, request);
      addRuns(again, id);
      triangles += again.triangles;
    }
    const all = order.flatMap((host) => parts.get(host) ?? []);
    const items = new Int32Array(all.reduce((sum, part) => sum + part.items.length, 0));
    all.reduce((at, part) => (items.set(part.items, at), at + part.items.length), 0);
    const runs = Int32Array.from(
      all.flatMap((part) => [part.stage, part.state, part.items.length]),
    );
    return { items, runs, triangles };
  }

  #cull(id: number, { viewpoint, passes, isOpen }: RedrawRequest): Arrangement {
    const { scene, index: { tree, loose, stages, conditionOf, trianglesOf, widestPixels } } = this;
    const place = stages.places.get(id)!;
    const record = place.record!;
    const view = redrawView(record, viewpoint.viewMatrix);
    const eye = transformPoint(invert(view), record.space === "eye" ? [0, 0, 0] : viewpoint.head);
    const frusta = frustaOf(place, view, viewpoint, passes, widestPixels + 2);

    const found = this.#found = grown(this.#found, (scene.itemLimit + 31) >> 5).fill(0);
    for (const planes of frusta) tree.find({ planes, eye, smallness: 0, found });
    for (const item of loose) {
      const isKept = trianglesOf[item] === 0 ||
        !this.index.isBounded(item) ||
        frusta.some((each) =>
          classify(each, allPlanes(each), tree.boxes, item * ITEM_BOX) !== OUTSIDE
        );
      if (isKept) found[item >> 5] |= 1 << (item & 31);
    }
    const sources = stages.redrawnBy(id);
    for (const item of listBits(found, this.#ids = grown(this.#ids, scene.itemLimit))) {
      const isSource = sources.has(scene.items[item * ITEM_COLUMNS + ITEM.stage]);
      if (!isSource || !isOpen(conditionOf[item], place)) found[item >> 5] &= ~(1 << (item & 31));
    }
    return this.#orders.getOrInsertComputed(id, () => new DrawOrder(scene, this.index))
      .arrange(found, { ...viewpoint, viewMatrix: view }, eye);
  }
}

/** The side planes of each volume that a stage shows. `pixels` widens those of the passes. */
function frustaOf(
  { record, fillsPasses }: StagePlace,
  view: Mat4,
  { settings }: Viewpoint,
  passes: readonly PassView[],
  pixels: number,
): Float64Array[] {
  const projection = record!.projection;
  if (!settings.frustumCulling || !projection && !fillsPasses) return [new Float64Array(0)];
  if (projection) return [sidePlanes(multiply(projection, view))];
  return passes.map(({ projection, roomToEye, width, height }) =>
    sidePlanes(multiply(projection, roomToEye, view), pixels / width, pixels / height)
  );
}
