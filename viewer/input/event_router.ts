import type { Layout } from "../../config/layout/layout.ts";
import type { DeviceEvent } from "../frame/device_events.ts";
import type { InputEvent } from "../frame/events.ts";
import type { FingerPlace } from "./reported_devices.ts";

/**
 * Decides which of several views an event is for: the one under the pointer, until a drag ends. A
 * finger stays with the view that it landed on, and other devices go to the first.
 */
export class EventRouter {
  #focus = 0;
  readonly #fingers = new Map<string, number>();

  /** The view's index, or `undefined` for an event that concerns all views. */
  route(event: InputEvent | DeviceEvent, layout: Layout): number | undefined {
    if ("key" in event) return this.#focus;
    if ("finger" in event) {
      const view = this.#fingers.getOrInsertComputed(
        event.finger,
        () => viewAt(event, layout) ?? 0,
      );
      if (event.type === "touchend") this.#fingers.delete(event.finger);
      return view;
    }
    if (!("window" in event)) return 0;
    if (!("buttons" in event)) return undefined;
    if (event.type === "drag" || event.type === "release") return this.#focus;
    return this.#focus = viewAt(event, layout) ?? this.#focus;
  }
}

function viewAt(place: FingerPlace, layout: Layout): number | undefined {
  const x = place.x / place.width, y = place.y / place.height;
  const window = layout.nodes.flatMap((node) => node.windows).find(({ name }) =>
    name === place.window
  );
  return window?.viewports.findLast(({ rect: [left, top, width, height] }) =>
    x >= left && x < left + width && y >= top && y < top + height
  )?.view;
}
