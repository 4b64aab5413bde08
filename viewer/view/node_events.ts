import { listenersBelow } from "../../core/scene/node_callbacks.ts";
import type { DeviceEvent } from "../frame/device_events.ts";
import type { InputEvent } from "../frame/events.ts";
import type { View } from "./view.ts";

declare module "../../core/scene/node_callbacks.ts" {
  interface EventTypes {
    event: InputEvent | DeviceEvent;
    view: View;
  }
}

/** Offers an event to the event callbacks of a view's camera and scene. True if one kept it. */
export function offerToNodes(view: View, event: InputEvent | DeviceEvent): boolean {
  return [view.camera, ...listenersBelow(view.root)].some((node) =>
    view.viewer.guard(node, () => node.eventCallback?.(node, event, view)) === true
  );
}
