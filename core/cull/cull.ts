import { invert, multiply, transformPoint, type Vec3 } from "../base/math.ts";
import { grown } from "../flat/id_set.ts";
import { ITEM, ITEM_COLUMNS, MAIN_STAGE, NONE } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";
import { farthestSquared, ITEM_BOX } from "./box_tree.ts";
import { DrawOrder } from "./draw_order.ts";
import { allPlanes, classify, OUTSIDE, sidePlanes } from "./frustum.ts";
import { Conditions } from "./conditions.ts";
import { OcclusionVolume } from "./occluders.ts";
import { CORNER_STRETCH, marginOf, withMargin } from "../flat/picture_margin.ts";
import { RedrawCuller } from "./redraw.ts";
import { SceneIndex } from "./scene_index.ts";
import type { StagePlace } from "./stages.ts";
import type { PassView, Viewpoint } from "../flat/viewpoint.ts";
import type { DrawList } from "./draw_list.ts";

/** The near distance when nothing sets it: this share of the farthest distance, up to `FARTHEST_NEAR`. */
const NEAR_RATIO = 1e-4;
const FARTHEST_NEAR = 0.1;
const NO_PLANES = new Float64Array(0);

const cullers = new WeakMap<RenderScene, Culler>();

/**
 * Finds what any of the passes may show, in drawing order. The passes decide only what is left out as
 * unseen: levels of detail, order and clipping range follow `viewpoint`, so all tiles agree on them.
 */
export function cull(
  scene: RenderScene,
  viewpoint: Viewpoint,
  passes: readonly PassView[],
  cullMask: number,
): DrawList {
  return cullers.getOrInsertComputed(scene, () => new Culler(scene)).cull(
    viewpoint,
    passes,
    cullMask,
  );
}

/** Keeps one scene's index and scratch space between culls. */
class Culler {
  readonly #index: SceneIndex;
  readonly #conditions: Conditions;
  readonly #order: DrawOrder;
  readonly #redraws: RedrawCuller;
  /** A bit for each item. */
  #found = new Int32Array(0);
  readonly #openStages = new Set<StagePlace>();

  constructor(private readonly scene: RenderScene) {
    this.#index = new SceneIndex(scene);
    this.#conditions = new Conditions(scene);
    this.#order = new DrawOrder(scene, this.#index);
    this.#redraws = new RedrawCuller(scene, this.#index);
  }

  cull(viewpoint: Viewpoint, passes: readonly PassView[], cullMask: number): DrawList {
    this.scene.update(viewpoint);
    this.#index.refresh();
    const head = transformPoint(invert(viewpoint.viewMatrix), viewpoint.head);
    this.#conditions.begin(viewpoint, head, cullMask);
    const { places, order } = this.#index.stages;
    this.#openStages.clear();
    for (const place of places.values()) {
      if (!place.record || this.#isOpen(place.record.condition, place.parent)) {
        this.#openStages.add(place);
      }
    }
    const fixtures = this.scene.records.fixtures.entries()
      .filter(([, { condition, stage }]) => this.#isOpen(condition, places.get(stage)))
      .map(([id]) => id);
    const list = {
      stages: new Int32Array(order.filter((id) => this.#openStages.has(places.get(id)!))),
      fixtures: Int32Array.from(fixtures).sort(),
      ...this.#clippingRange(viewpoint, head),
    };
    const margin = marginOf(this.scene.records.stages, list.stages);
    if (margin) passes = passes.map((pass) => withMargin(pass, margin, viewpoint.settings));
    this.#findInTree(viewpoint, passes, head);
    this.#findLoose(viewpoint);
    this.#closeConditions();
    this.#occlude(list.fixtures, viewpoint, passes);
    const own = this.#order.arrange(this.#found, viewpoint, head);
    const isOpen = this.#isOpen.bind(this);
    return { ...list, ...this.#redraws.addTo(own, { viewpoint, passes, isOpen }) };
  }

  #isOpen(condition: number, place: StagePlace | undefined): boolean {
    if (!place || !this.#openStages.has(place)) return false;
    const { masker } = place;
    return masker
      ? this.#conditions.isOpenBelow(condition, masker.condition, masker.cullMask)
      : this.#conditions.isOpen(condition);
  }

  /** Reversed float depth is precise at any ratio, so nothing is gained by a far plane or a tight near one. */
  #clippingRange({ settings }: Viewpoint, head: Vec3): Pick<DrawList, "near" | "far"> {
    const [near, far] = settings.nearFar;
    if (settings.nearFarMode === "DO_NOT_COMPUTE_NEAR_FAR") return { near, far };
    const { bounds } = this.#index.tree;
    const farthest = bounds && Math.sqrt(farthestSquared(bounds, 0, head)) || 1;
    // Under a parallel projection depth is linear, and what is behind the eye shows too.
    if (settings.projection[11] === 0) return { near: -2 * farthest, far: 2 * farthest };
    const chosen = Math.min(
      farthest * NEAR_RATIO,
      FARTHEST_NEAR / Math.max(1, settings.scale ?? 1),
    );
    return { near: farthest * settings.nearFarRatio || chosen, far: Infinity };
  }

  #findInTree({ viewMatrix, settings }: Viewpoint, passes: readonly PassView[], eye: Vec3): void {
    const { tree, widestPixels } = this.#index;
    const found = this.#found = grown(this.#found, (this.scene.itemLimit + 31) >> 5).fill(0);
    const smallness = (settings.smallFeaturePixels / settings.pixelScale) ** 2;
    if (!settings.frustumCulling) return tree.find({ planes: NO_PLANES, eye, smallness, found });
    // A wide line or point just outside a tile still reaches into it.
    for (const { projection, roomToEye, width, height, lensPixels } of passes) {
      const stretch = lensPixels
        ? CORNER_STRETCH * lensPixels.angle * projection[0] * width / 2
        : 1;
      const margin = widestPixels * Math.max(1, stretch) + 2;
      const toClip = multiply(projection, roomToEye, viewMatrix);
      tree.find({
        planes: sidePlanes(toClip, margin / width, margin / height),
        eye,
        smallness,
        found,
      });
    }
  }

  /** Items with a projection of their own are tested one by one against that; the rest are kept. */
  #findLoose({ viewMatrix, settings }: Viewpoint): void {
    const { loose, stages, tree, trianglesOf } = this.#index;
    const frusta = new Map<number, Float64Array>();
    const frustumOf = (stage: number): Float64Array => {
      const { projection, space } = stages.places.get(stage)?.record ?? {};
      if (!projection || !settings.frustumCulling) return NO_PLANES;
      return sidePlanes(space === "world" ? multiply(projection, viewMatrix) : projection);
    };
    for (const item of loose) {
      const row = item * ITEM_COLUMNS;
      if (trianglesOf[item] > 0 && this.#index.isBounded(item)) {
        const planes = frusta.getOrInsertComputed(this.scene.items[row + ITEM.stage], frustumOf);
        if (classify(planes, allPlanes(planes), tree.boxes, item * ITEM_BOX) === OUTSIDE) continue;
      }
      this.#found[item >> 5] |= 1 << (item & 31);
    }
  }

  /** Takes out the items found whose conditions are closed. */
  #closeConditions(): void {
    const { conditionOf, stages, hasConditions } = this.#index;
    if (!hasConditions) return;
    keepBits(this.#found, (item) => {
      const condition = conditionOf[item];
      if (condition === NONE) return true;
      const stage = this.scene.items[item * ITEM_COLUMNS + ITEM.stage];
      return stage === MAIN_STAGE
        ? this.#conditions.isOpen(condition)
        : this.#isOpen(condition, stages.places.get(stage));
    });
  }

  /** Takes out what one occluder hides from the eyes of all passes. */
  #occlude(fixtures: Int32Array, viewpoint: Viewpoint, passes: readonly PassView[]): void {
    const { tree, loose, stages } = this.#index;
    for (const id of fixtures) {
      const fixture = this.scene.records.fixtures.get(id)!;
      if (fixture.kind !== "occluder" || !stages.places.get(fixture.stage)?.followsPasses) continue;
      const toWorld = this.scene.transforms.worldMatrix(fixture.transform);
      const shadows = passes.map(({ roomToEye }) => {
        const eye = transformPoint(invert(multiply(roomToEye, viewpoint.viewMatrix)), [0, 0, 0]);
        return new OcclusionVolume(fixture.polygon, fixture.holes, toWorld, eye);
      });
      keepBits(
        this.#found,
        (item) =>
          loose.has(item) || !shadows.every((shadow) => shadow.hides(tree.boxes, item * ITEM_BOX)),
      );
    }
  }
}

/** Clears the bits of the items that `keeps` refuses. */
function keepBits(found: Int32Array, keeps: (item: number) => boolean): void {
  for (let word = 0; word < found.length; word++) {
    for (let bits = found[word]; bits !== 0; bits &= bits - 1) {
      const bit = bits & -bits;
      if (!keeps(32 * word + 31 - Math.clz32(bit))) found[word] &= ~bit;
    }
  }
}
