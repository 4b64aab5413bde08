import type { DrawList } from "../../../core/cull/draw_list.ts";
import { DrawPlan } from "./draw_plan.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { GeometryStore } from "../geometry/geometry_store.ts";

/** The most lists whose plans are kept from frame to frame. */
const MOST_PLANS = 32;

/** The plans of the lists that were drawn lately. */
export class PlanCache implements Disposable {
  /** The one used longest ago comes first. */
  readonly #plans: DrawPlan[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly geometry: GeometryStore,
  ) {}

  /** The plan of such a list if there is one; else the one that its window had in the last frame. */
  get(list: DrawList, traits: Uint16Array, frame: number): DrawPlan {
    const plans = this.#plans;
    const found = plans.findIndex((plan) => plan.matches(list, traits));
    const canReuse = plans.length >= MOST_PLANS || plans[0]?.frame < frame;
    const plan = found >= 0 || canReuse
      ? plans.splice(Math.max(found, 0), 1)[0]
      : new DrawPlan(this.device, this.scene, this.geometry);
    if (found < 0) plan.assign(list, traits);
    plan.frame = frame;
    plans.push(plan);
    return plan;
  }

  /** Drops the plans whose window or eye has gone. */
  evict(frame: number): void {
    while (this.#plans[0]?.frame < frame - 2) this.#plans.shift()![Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.evict(Infinity);
  }
}
