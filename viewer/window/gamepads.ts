/** This machine's gamepads, through SDL's game controller interface. They need no window. */
import { hostname } from "node:os";
import process from "node:process";
import { GAMEPAD_AXES, GAMEPAD_BUTTONS } from "../../config/layout/input.ts";
import { RunError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import { type GamepadReport, REPORT_INTERVAL } from "../frame/device_events.ts";
import { cString, loadSdl, type Sdl, textAt } from "./sdl.ts";

const INIT_GAMECONTROLLER = 0x2000;
const TYPE = { axis: 0x650, down: 0x651, up: 0x652, added: 0x653, removed: 0x654 } as const;
/** Tiles seldom have the focus. */
const HINTS = ["SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", "SDL_NO_SIGNAL_HANDLERS"];

type GamepadState = Omit<GamepadReport, "window">;

interface OpenGamepad {
  readonly handle: Deno.PointerValue;
  state: GamepadState;
  reportedAt: number;
}

/** Follows gamepads as they are plugged in, used and pulled out. */
export class Gamepads {
  /** Unset before the first use, and null if SDL cannot read gamepads here. */
  #sdl: Sdl | null | undefined;
  /** By SDL's instance id. */
  readonly #open = new Map<number, OpenGamepad>();
  readonly #states: GamepadState[] = [];

  /** Starts SDL's part, once. Unset where that fails, which stops nothing else. */
  start(): Sdl | undefined {
    if (this.#sdl === undefined) {
      this.#sdl = null;
      try {
        const sdl = loadSdl();
        for (const hint of HINTS) sdl.SDL_SetHint(cString(hint), cString("1"));
        if (sdl.SDL_InitSubSystem(INIT_GAMECONTROLLER) === 0) this.#sdl = sdl;
        else notify("INFO", `No gamepads: ${textAt(sdl.SDL_GetError())}`);
      } catch (error) {
        if (!(error instanceof RunError)) throw error;
        notify("INFO", "No gamepads: SDL2 cannot be loaded");
      }
    }
    return this.#sdl ?? undefined;
  }

  /** Takes any `SDL_Event`, and passes over those that are not a gamepad's. */
  read(event: DataView): void {
    const [type, which] = [event.getInt32(0, true), event.getInt32(8, true)];
    if (!this.#sdl || type < TYPE.axis || type > TYPE.removed) return;
    if (type === TYPE.added) return this.#add(this.#sdl, which);
    const pad = this.#open.get(which);
    if (!pad) return;
    const [{ buttons, axes }, index] = [pad.state, event.getUint8(12)];
    if (type === TYPE.removed) {
      this.#sdl.SDL_GameControllerClose(pad.handle);
      this.#open.delete(which);
      this.#report(pad, { connected: false });
    } else if (type === TYPE.axis && index < axes.length) {
      const value = Math.max(-1, event.getInt16(16, true) / 32767);
      pad.state = { ...pad.state, axes: axes.with(index, value) };
      pad.reportedAt = -Infinity;
    } else if (type !== TYPE.axis && index < GAMEPAD_BUTTONS.length) {
      // Reported at once, so that a press within one slow frame is not lost.
      const bit = 1 << index;
      this.#report(pad, { buttons: type === TYPE.down ? buttons | bit : buttons & ~bit });
    }
  }

  /** The reports that are due. */
  take(window: string): GamepadReport[] {
    for (const pad of this.#open.values()) {
      if (performance.now() - pad.reportedAt > REPORT_INTERVAL) this.#report(pad);
    }
    return this.#states.splice(0).map((state) => ({ ...state, window }));
  }

  #report(pad: OpenGamepad, change?: Partial<GamepadState>): void {
    this.#states.push(pad.state = { ...pad.state, ...change });
    pad.reportedAt = performance.now();
  }

  #add(sdl: Sdl, index: number): void {
    const instance = sdl.SDL_JoystickGetDeviceInstanceID(index);
    const handle = !this.#open.has(instance) && sdl.SDL_GameControllerOpen(index);
    if (!handle) return;
    const name = (textAt(sdl.SDL_GameControllerName(handle)) || "Gamepad").slice(0, 100);
    // Before 2.24 SDL tells no path. A device that has none exists in this process alone.
    const path = sdl.SDL_GameControllerPath
      ? textAt(sdl.SDL_GameControllerPath(handle)) || `${process.pid}.${instance}`
      : `${name} ${instance}`;
    const mayAsk =
      Deno.permissions.querySync({ name: "sys", kind: "hostname" }).state === "granted";
    const device = `${mayAsk ? hostname() : ""}:${path}`.slice(0, 256);
    const axes = GAMEPAD_AXES.map(() => 0);
    const state = { type: "gamepad", device, name, connected: true, buttons: 0, axes } as const;
    this.#open.set(instance, { handle, state, reportedAt: -Infinity });
  }
}
