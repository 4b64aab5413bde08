import type { Layout } from "../../config/layout/layout.ts";
import type { InputEvent } from "../frame/events.ts";

/** Decides which of several views an event is for: the one under the pointer, until a drag ends. */
export class EventRouter {
  #focus = 0;

  /** The view's index, or `undefined` for an event that concerns all views. */
  route(event: InputEvent, layout: Layout): number | undefined {
    if ("key" in event) return this.#focus;
    if (!("buttons" in event)) return undefined;
    if (event.type === "drag" || event.type === "release") return this.#focus;
    const x = event.x / event.width, y = event.y / event.height;
    const window = layout.nodes.flatMap((node) => node.windows).find(({ name }) =>
      name === event.window
    );
    const under = window?.viewports.findLast(({ rect: [left, top, width, height] }) =>
      x >= left && x < left + width && y >= top && y < top + height
    );
    return this.#focus = under?.view ?? this.#focus;
  }
}
