import { notify } from "../../core/base/notify.ts";
import type { View } from "../view/view.ts";
import type { KeyBinding } from "./keys.ts";

/** Two presses double the scene's size. */
const STEP = Math.SQRT2;

function scaleKey(key: string, does: string, change: (view: View) => void): KeyBinding {
  return {
    key,
    does,
    action: (view) => {
      change(view);
      const metres = Number(view.scale.toPrecision(4));
      notify("NOTICE", `Scale: ${view.autoScale ? "fitted to the screens" : `${metres} m a unit`}`);
    },
  };
}

/** The keys that change how large the world is in the room. */
export const SCALE_KEYS: readonly KeyBinding[] = [
  scaleKey("]", "Larger world", (view) => view.scaleAbout(view.scale * STEP)),
  scaleKey("[", "Smaller world", (view) => view.scaleAbout(view.scale / STEP)),
  scaleKey("=", "True scale, or fitted", (view) => {
    if (view.scale === 1 && !view.autoScale) view.autoScale = true;
    else view.scaleAbout(1);
  }),
];
