import { quat } from "gl-matrix";
import { WAND_AXES, WAND_BUTTONS, type WandLayout } from "../../config/layout/input.ts";
import { clamp, normalize } from "../../core/base/math.ts";
import type { DeviceEvent } from "../frame/device_events.ts";
import { DeviceControls } from "./controls.ts";
import { NetworkTracker } from "./tracker.ts";

/** Turns a wand's reports into events, in the order in which they came. */
export function openWand(layout: WandLayout, emit: (event: DeviceEvent) => void): Disposable {
  const controls = new DeviceControls("wand", emit);
  const aim = quat.rotationTo([0, 0, 0, 1], [0, 0, -1], normalize(layout.direction));
  const tracker = new NetworkTracker({ ...layout, headOffset: layout.offset }, {
    moved({ position, orientation }): void {
      const [x, y, z, w] = quat.multiply([0, 0, 0, 1], orientation, aim);
      emit({ type: "wand", pose: { position, orientation: [x, y, z, w] } });
    },
    control(kind, index, value): void {
      const count = kind === "button" ? WAND_BUTTONS : WAND_AXES;
      if (index < 0 || index >= count || !Number.isFinite(value)) return;
      if (kind === "button") controls.setButton(`wand.button${index}`, value !== 0);
      else controls.setAxis(`wand.axis${index}`, clamp(value, -1, 1));
    },
    lost: () => controls.release(),
  });
  return {
    [Symbol.dispose](): void {
      tracker[Symbol.dispose]();
      controls.release();
    },
  };
}
