/** Takes the camera to a viewpoint, at once or smoothly. */
import { quat } from "gl-matrix";
import { add, compose, invert, length, lookAt, scale, subtract } from "../../core/base/math.ts";
import type { EventHandler, HomePosition } from "../../viewer/view/handler.ts";
import { poseOf } from "../../viewer/view/manipulator.ts";
import type { View } from "../../viewer/view/view.ts";

const flights = new WeakMap<View, EventHandler>();

/** Leaves the camera where a flight has brought it so far. */
export function endFlight(view: View): void {
  const index = view.handlers.indexOf(flights.get(view)!);
  if (index >= 0) view.handlers.splice(index, 1);
  flights.delete(view);
}

/** Starts a flight in the next frame, in place of any other. It goes on while time is paused. */
export function flyTo(view: View, { eye, center, up }: HomePosition, seconds: number): void {
  endFlight(view);
  const [from, to] = [poseOf(view.camera.viewMatrix), poseOf(lookAt(eye, center, up))];
  let start: number | undefined;
  const flight: EventHandler = {
    frame({ referenceTime }) {
      start ??= referenceTime;
      const done = seconds > 0 ? Math.min((referenceTime - start) / seconds, 1) : 1;
      const eased = done * done * (3 - 2 * done);
      const rotation: [number, number, number, number] = [0, 0, 0, 1];
      quat.slerp(rotation, from.orientation, to.orientation, eased);
      const position = add(scale(from.position, 1 - eased), scale(to.position, eased));
      (view.manipulator ?? view.camera).viewMatrix = invert(compose(position, rotation));
      if (done < 1) return view.requestRedraw();
      view.manipulator?.refocus?.(length(subtract(center, eye)));
      endFlight(view);
    },
  };
  flights.set(view, view.addEventHandler(flight));
}
