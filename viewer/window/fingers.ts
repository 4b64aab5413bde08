import { MOST_FINGERS, REPORT_INTERVAL } from "../frame/device_events.ts";
import type { InputTarget } from "./pointer.ts";
import type { Sdl } from "./sdl.ts";

const TYPE = { down: 0x700, up: 0x701, motion: 0x702 } as const;
/** Where the members of an `SDL_TouchFingerEvent` lie. */
const AT = { device: 8, finger: 16, x: 24, y: 28, window: 44 };
/** The `SDL_TouchDeviceType`s from here on are trackpads, which move the mouse. */
const FIRST_INDIRECT = 1;

interface TouchedWindow {
  readonly fingers: Map<string, { id: string; x: number; y: number }>;
  reportedAt: number;
}

/** The fingers on this process's windows. */
export class Fingers {
  readonly #windows = new Map<InputTarget, TouchedWindow>();

  /** Takes any `SDL_Event`, and passes over those that are not a touch screen's. */
  read(event: DataView, targets: ReadonlyMap<number, InputTarget>, sdl: Sdl): void {
    const type = event.getInt32(0, true);
    if (type < TYPE.down || type > TYPE.motion) return;
    const device = event.getBigInt64(AT.device, true);
    const id = `${device}.${event.getBigInt64(AT.finger, true)}`;
    const target = type === TYPE.down
      ? targets.get(event.getUint32(AT.window, true))
      : this.#windows.entries().find(([, { fingers }]) => fingers.has(id))?.[0];
    if (!target || (sdl.SDL_GetTouchDeviceType?.(device) ?? 0) >= FIRST_INDIRECT) return;
    const touched = this.#windows.getOrInsert(target, { fingers: new Map(), reportedAt: 0 });
    if (type === TYPE.down && touched.fingers.size >= MOST_FINGERS) return;
    const x = event.getFloat32(AT.x, true) * (target.source.width - 1);
    const y = event.getFloat32(AT.y, true) * (target.source.height - 1);
    if (Number.isFinite(x + y)) touched.fingers.set(id, { id, x, y });
    if (type === TYPE.motion) touched.reportedAt = -Infinity;
    else this.#report(target, touched);
    if (type === TYPE.up && touched.fingers.delete(id)) this.#report(target, touched);
  }

  /** Emits the reports that are due. */
  settle(): void {
    for (const [target, touched] of this.#windows) {
      if (performance.now() - touched.reportedAt > REPORT_INTERVAL) this.#report(target, touched);
    }
  }

  /** Lifts the fingers of a window that is closing. */
  leave(target: InputTarget | undefined): void {
    if (!target || !this.#windows.has(target)) return;
    this.#report(target, { fingers: new Map(), reportedAt: 0 });
  }

  #report(target: InputTarget, touched: TouchedWindow): void {
    target.emit({ type: "fingers", ...target.source, fingers: [...touched.fingers.values()] });
    touched.reportedAt = performance.now();
    if (touched.fingers.size === 0) this.#windows.delete(target);
  }
}
