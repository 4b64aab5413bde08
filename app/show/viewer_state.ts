/** What an application may change on a viewer, noted so that it can be put back. */
import { clone } from "../../core/scene/copy.ts";
import type { EventHandler } from "../../viewer/view/handler.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";

const VIEW_KEYS = [
  "homePosition",
  "lightingMode",
  "cullMaskLeft",
  "cullMaskRight",
  "lodScale",
  "smallFeaturePixels",
  "frustumCulling",
] as const;
const CAMERA_KEYS = ["projectionMatrix", "clearColor", "cullMask", "updateCallback"] as const;

function remember<T extends object>(object: T, keys: readonly (keyof T)[]): () => void {
  const values = keys.map((key) => object[key]);
  return () =>
    keys.forEach((key, index) => {
      if (object[key] !== values[index]) object[key] = values[index];
    });
}

/** Notes how the view draws, apart from its scene and overlay. The result puts that back. */
export function rememberLook({ view, camera }: Viewer): () => void {
  const undo = [remember(view, VIEW_KEYS), remember(camera, CAMERA_KEYS)];
  const [light, stateSet] = [clone(view.light), camera.stateSet && clone(camera.stateSet)];
  return () => {
    for (const step of undo) step();
    view.light = clone(light);
    camera.stateSet = stateSet && clone(stateSet);
  };
}

/** Notes what answers to input. The result puts that back, and closes what was added since. */
export function rememberInput(viewer: Viewer): () => Promise<void> {
  const { view } = viewer;
  const { manipulator } = view;
  const handlers = [...view.handlers];
  const undo = [viewer.actions.remember(), remember(viewer, ["quitKey"])];
  return async () => {
    const added: EventHandler[] = view.handlers.filter((handler) => !handlers.includes(handler));
    view.handlers.splice(0, Infinity, ...handlers);
    if (view.manipulator !== manipulator) {
      if (view.manipulator) added.push(view.manipulator);
      view.manipulator = manipulator;
    }
    for (const step of undo) step();
    for (const handler of added) {
      try {
        await handler.close?.(view);
      } catch (error) {
        viewer.reportError(error, handler);
      }
    }
  };
}
