import type { Eye, ViewportLayout } from "../../config/layout/layout.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { PassView, ViewSettings } from "../../core/flat/viewpoint.ts";
import type { Replica, ReplicaView } from "../frame/replica.ts";
import { type EyeSlot, eyeSlots } from "./eye_slots.ts";
import { type EyeView, eyeViewOf, type ViewingConditions } from "./eye_view.ts";
import type { WindowShape } from "../frame/window_state.ts";

/** One eye's share of a viewport. */
export interface EyePlan {
  readonly slot: EyeSlot;
  readonly eyeView: EyeView;
  /** One for each of the eye view's faces, with the index of its cull. None under a test pattern. */
  readonly draws: readonly { readonly pass: PassView; readonly cull: number }[];
}

/** The work for one viewport in one frame. */
export interface ViewportPlan {
  readonly viewport: ViewportLayout;
  readonly view: ReplicaView;
  readonly viewing: ViewingConditions;
  readonly eyes: readonly EyePlan[];
  readonly culls: readonly { readonly passes: PassView[]; readonly mask: number }[];
}

/**
 * Plans a viewport for the replica's frame, unless its view does not exist. The cull and the draw
 * each call this, perhaps on different threads, and get the same answer.
 */
export function planViewport(
  replica: Replica,
  window: WindowShape,
  index: number,
): ViewportPlan | undefined {
  const { display } = window;
  const viewport = window.layout.viewports[index];
  const view: ReplicaView | undefined = replica.views[viewport.view];
  if (!view) {
    warnOnce(
      `Window "${window.layout.name}" has a viewport for view ${viewport.view}, which the ` +
        `application does not have (views count from 0), so it stays black`,
    );
    return undefined;
  }
  const { settings } = view.viewpoint;
  const viewing: ViewingConditions = {
    layout: replica.layout,
    display,
    head: replica.frame.head,
    projection: settings.projection,
    fusionDistance: view.fusionDistance,
    scale: settings.scale,
  };
  const culls: { id: number; passes: PassView[]; mask: number }[] = [];
  const eyes = eyeSlots(window, viewport, replica.frame.eye).map((slot): EyePlan => {
    const eyeView = eyeViewOf(viewport, slot, viewing);
    const mask = cullMaskOf(settings, slot.eye);
    const draws = (display.testPattern === "none" ? eyeView.faces() : []).map(({ id, pass }) => {
      let cull = culls.findIndex((other) => other.id === id && other.mask === mask);
      if (cull < 0) cull = culls.push({ id, passes: [], mask }) - 1;
      culls[cull].passes.push(pass);
      return { pass, cull };
    });
    return { slot, eyeView, draws };
  });
  return { viewport, view, viewing, eyes, culls };
}

/** An eye's own mask replaces the camera's, as in OSG, but only once it has been narrowed. */
function cullMaskOf(settings: ViewSettings, eye: Eye | undefined): number {
  const own = eye === "left" ? settings.cullMaskLeft : settings.cullMaskRight;
  return eye && ~own !== 0 ? own : settings.cullMask;
}
