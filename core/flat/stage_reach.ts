import { identity, invert, type Mat4, multiply } from "../base/math.ts";
import { marginOf, withMargin } from "./picture_margin.ts";
import type { StageRecord } from "./records.ts";
import type { PassView, Viewpoint } from "./viewpoint.ts";

/** From the world to the eye of a stage that redraws. */
export function redrawView({ space, redraw }: StageRecord, masterView: Mat4): Mat4 {
  return space === "world" ? multiply(masterView, redraw!.view) : redraw!.view;
}

/**
 * All that is drawn of the world to make one picture: the picture with its margin, then the view of
 * each stage that redraws. Closed stages count too, so that their data is there when they open.
 */
export function viewsBehind(
  pass: PassView,
  stages: ReadonlyMap<number, StageRecord>,
  { viewMatrix, settings }: Viewpoint,
): PassView[] {
  const own = withMargin(pass, marginOf(stages, stages.keys()) ?? 0, settings);
  const views = [own];
  for (const record of stages.values()) {
    if (!record.redraw) continue;
    const moved = multiply(redrawView(record, viewMatrix), invert(viewMatrix));
    const { projection = own.projection } = record;
    const roomToEye = multiply(record.projection ? identity() : own.roomToEye, moved);
    views.push({ ...own, projection, roomToEye });
  }
  return views;
}
