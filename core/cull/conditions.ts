import { largestScale } from "../base/bounds.ts";
import type { Vec3 } from "../base/math.ts";
import { grown } from "../flat/id_set.ts";
import { AFFINE } from "../flat/matrix_codec.ts";
import { type ConditionRecord, NONE } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";
import type { RangeMode } from "../scene/lod.ts";
import type { Viewpoint, ViewSettings } from "../flat/viewpoint.ts";
import { facesAway } from "./cluster_culling.ts";

/** Conditions nest no deeper than this; it also ends a cycle in a malformed scene. */
const DEEPEST = 2048;

/**
 * What a LOD compares with its ranges, given its `distance` from the head and its `radius`, both in
 * its own coordinates. As in OSG, the size in pixels is that of the diameter.
 */
export function lodMeasure(
  mode: RangeMode,
  distance: number,
  radius: number,
  { lodScale, pixelScale }: Pick<ViewSettings, "lodScale" | "pixelScale">,
): number {
  if (mode === "DISTANCE_FROM_EYE_POINT") return distance * lodScale;
  return Math.min(2 * radius * pixelScale / (distance * lodScale), 1e30);
}

/** Decides which conditions are open, each once in a cull. */
export class Conditions {
  /** For each condition, twice the round in which it was decided, plus 1 if it is open. */
  #decided = new Int32Array(0);
  #round = 0;
  #viewpoint!: Viewpoint;
  #headInWorld: Vec3 = [0, 0, 0];
  #cullMask = 0;

  constructor(private readonly scene: RenderScene) {}

  /** Starts a cull. */
  begin(viewpoint: Viewpoint, headInWorld: Vec3, cullMask: number): void {
    this.#round = this.#round % 2 ** 29 + 1;
    this.#viewpoint = viewpoint;
    this.#headInWorld = headInWorld;
    this.#cullMask = cullMask;
  }

  /** Whether a condition and those above it are open to the cull's own mask. */
  isOpen(id: number, depth = 0): boolean {
    if (id === NONE) return true;
    if (this.#decided[id] >> 1 === this.#round) return (this.#decided[id] & 1) === 1;
    const condition = this.scene.records.conditions.get(id);
    if (!condition || depth > DEEPEST) return false;
    const open = this.isOpen(condition.parent, depth + 1) &&
      this.#passes(condition, this.#cullMask);
    this.#decided = grown(this.#decided, id + 1);
    this.#decided[id] = 2 * this.#round + (open ? 1 : 0);
    return open;
  }

  /** Whether the conditions from `id` up to, but not including, `top` are open to another mask. */
  isOpenBelow(id: number, top: number, cullMask: number): boolean {
    for (let depth = 0; id !== top && id !== NONE; depth++) {
      const condition = this.scene.records.conditions.get(id);
      if (!condition || depth > DEEPEST || !this.#passes(condition, cullMask)) return false;
      id = condition.parent;
    }
    return true;
  }

  #passes(condition: ConditionRecord, cullMask: number): boolean {
    if (condition.kind === "switch") return condition.on;
    if (condition.kind === "mask") return (condition.mask & cullMask) !== 0;
    const { transforms } = this.scene;
    const { world } = transforms;
    const at = condition.transform * AFFINE;
    const head = transforms.spaceOf(condition.transform) === "world"
      ? this.#headInWorld
      : this.#viewpoint.head;
    if (condition.kind === "cluster") return !facesAway(condition, world, at, head);
    const { center, range } = condition;
    let squared = 0;
    for (let axis = 0, i = at; axis < 3; axis++, i++) {
      const place = world[i] * center[0] + world[i + 3] * center[1] + world[i + 6] * center[2] +
        world[i + 9];
      squared += (place - head[axis]) ** 2;
    }
    const distance = Math.sqrt(squared) / largestScale(world, at, 3);
    const measure = lodMeasure(
      condition.mode,
      distance,
      condition.radius,
      this.#viewpoint.settings,
    );
    return measure >= range[0] && measure < range[1];
  }
}
