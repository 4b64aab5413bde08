import { GAMEPAD_AXES, GAMEPAD_BUTTONS } from "../../config/layout/input.ts";
import { notify } from "../../core/base/notify.ts";
import type { DeviceEvent, FingerEvent, GamepadReport } from "../frame/device_events.ts";
import { DeviceControls } from "./controls.ts";

/** A pixel of a window. */
export type FingerPlace = Omit<FingerEvent, "type" | "finger">;

/** A device is given up after this many rounds without a report. TUIO repeats once a second. */
const QUIET_ROUNDS = 6;
/** A round takes at least this long. A frame that stalls the whole wall counts as only one. */
const ROUND_MILLISECONDS = 500;

/** Turns the reported states of gamepads and touch surfaces into events. */
export class ReportedDevices {
  readonly #gamepads = new Map<
    string,
    { report: GamepadReport; controls: DeviceControls; heard: number }
  >();
  readonly #surfaces = new Map<
    string,
    { fingers: ReadonlyMap<string, FingerPlace>; heard: number }
  >();
  #round = 0;
  #roundStart = 0;

  constructor(private readonly emit: (event: DeviceEvent) => void) {}

  takeGamepad(report: GamepadReport): void {
    const { device, name, connected } = report;
    let pad = this.#gamepads.get(device);
    // Every process of a machine sees its gamepads. The first to report one speaks for it.
    if (pad ? pad.report.window !== report.window : !connected) return;
    if (!pad) {
      pad = { report, controls: new DeviceControls(device, this.emit), heard: 0 };
      this.#gamepads.set(device, pad);
      notify("NOTICE", `Gamepad connected: ${name}`);
      this.emit({ type: "connect", device, name });
    }
    const { controls } = pad;
    pad.heard = this.#round;
    if (connected) {
      GAMEPAD_AXES.forEach((axis, i) => controls.setAxis(`gamepad.${axis}`, report.axes[i] ?? 0));
      GAMEPAD_BUTTONS.forEach((button, i) =>
        controls.setButton(`gamepad.${button}`, (report.buttons & 1 << i) !== 0)
      );
      return;
    }
    controls.release();
    this.#gamepads.delete(device);
    notify("NOTICE", `Gamepad disconnected: ${name}`);
    this.emit({ type: "disconnect", device, name });
  }

  /** Takes all the fingers that are on one surface now, by their ids there. */
  takeFingers(surface: string, fingers: ReadonlyMap<string, FingerPlace>): void {
    const before = this.#surfaces.get(surface)?.fingers ?? new Map<string, FingerPlace>();
    const emit = (type: FingerEvent["type"], id: string, place: FingerPlace): void =>
      this.emit({ type, finger: `${surface}/${id}`, ...place });
    for (const [id, place] of before) if (!fingers.has(id)) emit("touchend", id, place);
    for (const [id, place] of fingers) {
      const was = before.get(id);
      if (!was) emit("touchstart", id, place);
      else if (was.x !== place.x || was.y !== place.y || was.window !== place.window) {
        emit("touchmove", id, place);
      }
    }
    if (fingers.size > 0) this.#surfaces.set(surface, { fingers, heard: this.#round });
    else this.#surfaces.delete(surface);
  }

  /** Lets go of what has not been reported for some seconds. Call it often. */
  expire(now = performance.now()): void {
    if (now - this.#roundStart < ROUND_MILLISECONDS) return;
    this.#roundStart = now;
    const oldest = ++this.#round - QUIET_ROUNDS;
    for (const { report, heard } of this.#gamepads.values()) {
      if (heard <= oldest) this.takeGamepad({ ...report, connected: false });
    }
    for (const [surface, { heard }] of this.#surfaces) {
      if (heard <= oldest) this.takeFingers(surface, new Map());
    }
  }
}
