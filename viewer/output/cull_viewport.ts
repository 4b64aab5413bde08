import { cull } from "../../core/cull/cull.ts";
import type { DrawList } from "../../core/cull/draw_list.ts";
import type { Replica } from "../frame/replica.ts";
import { planViewport } from "./plan.ts";
import type { WindowState } from "../frame/window_state.ts";

/**
 * The lists that `WindowRenderer.render` needs for one viewport: one for each direction that it
 * looks in, shared by the eyes unless their cull masks differ. It needs no GPU.
 */
export function cullViewport(
  replica: Replica,
  window: WindowState,
  viewportIndex: number,
): DrawList[] {
  const plan = planViewport(replica, window, viewportIndex);
  if (!plan) return [];
  const { scene, viewpoint } = plan.view;
  return plan.culls.map(({ passes, mask }) => cull(scene, viewpoint, passes, mask));
}
