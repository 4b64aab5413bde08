import { length, subtract } from "../../../core/base/math.ts";
import { clearanceOf, type NearSphere } from "../../../core/cull/near_sphere.ts";
import { IdSet } from "../../../core/flat/id_set.ts";
import { NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";

/** How often transforms have moved, and which did the last time. */
export interface Motion {
  count: number;
  latest: IdSet;
}

/**
 * Decides which of a plan's opaque solids may have their back faces culled: those that are clear of
 * the eye and the near plane. It tests them again only when it can no longer be sure.
 */
export class BackFaceCulling {
  readonly #solids = new IdSet();
  /** Those that `#sphere` reaches. */
  readonly #reached = new IdSet();
  #sphere: NearSphere = { center: [0, 0, 0], radius: 0 };
  /** How far from the sphere's centre the nearest of the others is. */
  #clearance = 0;
  #motion = NONE;

  constructor(private readonly scene: RenderScene) {}

  /** Forgets all solids. */
  reset(sphere: NearSphere, motion: Motion): void {
    this.#solids.clear();
    this.#reached.clear();
    this.#moveTo(sphere, motion);
  }

  /** Adds a solid item, and tells whether its back faces are hidden. */
  add(item: number): boolean {
    this.#solids.add(item);
    if (!this.#reaches(item)) return true;
    this.#reached.add(item);
    return false;
  }

  /** Whether all answers of `add` still hold. */
  isValid(sphere: NearSphere, motion: Motion): boolean {
    if (motion.count === this.#motion + 1) {
      this.#testMoved(motion.latest.ids);
      this.#motion = motion.count;
    }
    // The other eye, and a camera that has not come near anything, can use the last answer.
    const gap = length(subtract(sphere.center, this.#sphere.center));
    if (motion.count === this.#motion && gap + sphere.radius < this.#clearance) return true;
    this.#moveTo(sphere, motion);
    return this.#solids.ids.every((item) => this.#reaches(item) === this.#reached.has(item));
  }

  #moveTo(sphere: NearSphere, motion: Motion): void {
    this.#sphere = sphere;
    this.#clearance = Infinity;
    this.#motion = motion.count;
  }

  #reaches(item: number): boolean {
    const clearance = clearanceOf(this.scene, item, this.#sphere.center);
    if (!(clearance > this.#sphere.radius)) return true;
    if (clearance < this.#clearance) this.#clearance = clearance;
    return false;
  }

  /** Lowers the clearance to that of the solids that have moved, or to 0 if an answer has changed. */
  #testMoved(transforms: Int32Array): void {
    const lists = this.scene.itemsByTransform;
    for (let i = 0; i < transforms.length; i++) {
      for (let item = lists.firstOf(transforms[i]); item !== NONE; item = lists.after(item)) {
        if (!this.#solids.has(item)) continue;
        if (this.#reaches(item) !== this.#reached.has(item)) this.#clearance = 0;
      }
    }
  }
}
