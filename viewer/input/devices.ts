import { isDeepStrictEqual } from "node:util";
import type { InputLayout } from "../../config/layout/input.ts";
import type { Vec2 } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { DeviceEvent, DeviceReport } from "../frame/device_events.ts";
import { input } from "../window/input.ts";
import { openOscReceiver } from "./osc_receiver.ts";
import { type FingerPlace, ReportedDevices } from "./reported_devices.ts";
import { TuioDecoder } from "./tuio.ts";
import { openWand } from "./wand.ts";

/** OSC messages past this many events in one frame are dropped. */
const MOST_WAITING = 4096;
const NO_INPUT: InputLayout = {};

/** Finds the pixel at fractions of the canvas, or of the named window, from the top left. */
export type SurfaceMap = (at: Vec2, window?: string) => FingerPlace | undefined;

/** The master's end of all devices: it opens what the layout names, and queues their events. */
export class Devices implements Disposable {
  #layout = NO_INPUT;
  readonly #open = new Map<keyof InputLayout, Disposable | undefined>();
  readonly #events: DeviceEvent[] = [];
  /** Where the latest motion of each thing waits, if nothing but motions has come since. */
  readonly #motions = new Map<string, number>();
  readonly #emit = (event: DeviceEvent): void => this.#queue(event);
  readonly #reported = new ReportedDevices(this.#emit);

  /** Unless the layout says, `isOnScreen` decides whether this process reads its own gamepads. */
  constructor(private readonly placeOf: SurfaceMap, private readonly isOnScreen: boolean) {}

  /** Opens and closes devices. Those whose settings are the same stay as they are. */
  follow(layout: InputLayout = NO_INPUT): void {
    const before = this.#layout;
    if (layout === before) return;
    const { wand, osc, tuio } = this.#layout = layout;
    const renew = (key: keyof InputLayout, open: () => Disposable | undefined): void => {
      if (isDeepStrictEqual(layout[key], before[key])) return;
      this.#open.get(key)?.[Symbol.dispose]();
      this.#open.set(key, open());
    };
    renew("wand", () => wand && openWand(wand, this.#emit));
    renew("osc", () =>
      osc && openOscReceiver("OSC", osc, (message) => {
        if (this.#events.length < MOST_WAITING) this.#queue({ type: "osc", ...message });
        else warnOnce(`more than ${MOST_WAITING} OSC messages came in a frame; some were dropped`);
      }));
    renew("tuio", () => tuio && this.#openTuio(tuio));
  }

  /** Takes what a node says of its gamepads and fingers. */
  report(report: DeviceReport): void {
    if (report.type === "fingers") {
      const { window, width, height, fingers } = report;
      const places = fingers.map(({ id, x, y }) => [id, { window, width, height, x, y }] as const);
      this.#reported.takeFingers(window, new Map(places));
    } else if (this.#layout.gamepads !== false) this.#reported.takeGamepad(report);
  }

  /** The events since the last call. */
  takeEvents(): DeviceEvent[] {
    if (this.#layout.gamepads ?? this.isOnScreen) {
      for (const report of input.pollGamepads()) this.report(report);
    }
    this.#reported.expire();
    this.#motions.clear();
    return this.#events.splice(0);
  }

  [Symbol.dispose](): void {
    this.follow();
  }

  /** Motions merge, but never across a button: a pick must use the pose that it was made with. */
  #queue(event: DeviceEvent): void {
    const moving = movingThing(event);
    if (moving === undefined && event.type !== "osc" && event.type !== "axis") {
      this.#motions.clear();
    }
    const end = this.#events.length;
    this.#events[moving === undefined ? end : this.#motions.getOrInsert(moving, end)] = event;
  }

  #openTuio(layout: NonNullable<InputLayout["tuio"]>): Disposable {
    const decoder = new TuioDecoder((source, cursors) => {
      const fingers = new Map<string, FingerPlace>();
      for (const [id, at] of cursors) {
        const place = this.placeOf(at, layout.window);
        if (place) fingers.set(String(id), place);
      }
      this.#reported.takeFingers(`tuio:${source}`, fingers);
    });
    return openOscReceiver("TUIO", layout, (message) => decoder.take(message));
  }
}

function movingThing(event: DeviceEvent): string | undefined {
  if (event.type === "wand") return "wand";
  if (event.type === "touchmove") return event.finger;
}
