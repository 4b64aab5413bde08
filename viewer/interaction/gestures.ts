import type { Vec2 } from "../../core/base/math.ts";
import type { FingerEvent } from "../frame/device_events.ts";
import type { ActionInput } from "../view/actions.ts";
import { type PointerPlace, pointerPosition } from "../view/pointer.ts";
import type { View } from "../view/view.ts";

/** A finger that moves fewer pixels than this taps. */
const TAP_SLOP = 8;

/** Takes the value of one of the controls `touch.drag`, `.tap`, `.pan` and `.pinch`. */
export interface GestureSink {
  set(control: string, value: number, places: Pick<ActionInput, "place" | "from">): void;
  /** A press and its release. */
  pulse: GestureSink["set"];
}

/** Tells taps, drags, pans and pinches from the fingers on a display, whichever tiles they are on. */
export class Gestures {
  readonly #fingers = new Map<string, PointerPlace>();
  /** After two fingers, the one that is left does nothing: they never lift together. */
  #state: "tap" | "drag" | "several" = "tap";
  #start: PointerPlace | undefined;
  /** The middle and the spread of several fingers when they last acted, in the canvas's pixels. */
  #hand: { middle: PointerPlace; spread: number } | undefined;

  constructor(private readonly sink: GestureSink) {}

  take({ type, finger, ...place }: FingerEvent, view: View): void {
    const [fingers, { sink }] = [this.#fingers, this];
    if (type !== "touchstart" && !fingers.has(finger)) return;
    if (type === "touchmove") {
      fingers.set(finger, place);
      if (this.#state === "several") return;
      const [start, now] = [this.#start!, seenFrom(view, this.#start!, place)];
      if (this.#state === "tap") {
        if (Math.hypot(now.x - start.x, now.y - start.y) < TAP_SLOP) return;
        this.#state = "drag";
        sink.set("touch.drag", 1, { place: start });
      }
      return sink.set("touch.drag", 1, { place: now });
    }
    this.settle(view);
    if (this.#state === "drag") {
      const [last] = fingers.values();
      sink.set("touch.drag", 0, { place: seenFrom(view, this.#start!, last) });
    } else if (this.#state === "tap" && type === "touchend") {
      for (const control of ["touch.drag", "touch.tap"]) sink.pulse(control, 1, { place });
    }
    if (type === "touchstart") fingers.set(finger, this.#start = place);
    else fingers.delete(finger);
    const isFirst = type === "touchstart" && fingers.size === 1;
    this.#state = isFirst || fingers.size === 0 ? "tap" : "several";
    this.#hand = this.#measure(view);
  }

  /** Pans and pinches by what the fingers did since the last call. Call it once a frame. */
  settle(view: View): void {
    const [before, now] = [this.#hand, this.#hand = this.#measure(view)];
    if (!before || !now) return;
    const [from, place] = [before.middle, now.middle];
    if (from.x !== place.x || from.y !== place.y) this.sink.pulse("touch.pan", 1, { from, place });
    if (before.spread !== now.spread) {
      this.sink.pulse("touch.pinch", Math.log2(now.spread / before.spread), { place });
    }
  }

  #measure(view: View): { middle: PointerPlace; spread: number } | undefined {
    if (this.#fingers.size < 2) return undefined;
    const [first] = this.#fingers.values();
    const places = [...this.#fingers.values()].map((each) => seenFrom(view, first, each));
    const mean = (of: (place: PointerPlace) => number): number =>
      places.reduce((sum, place) => sum + of(place), 0) / places.length;
    const middle = { ...first, x: mean(({ x }) => x), y: mean(({ y }) => y) };
    const spread = mean(({ x, y }) => Math.hypot(x - middle.x, y - middle.y));
    return { middle, spread: Math.max(spread, TAP_SLOP) };
  }
}

/** A place in the pixels of another's window, which it may lie outside, as a mouse's drag does. */
function seenFrom(view: View, anchor: PointerPlace, place: PointerPlace): PointerPlace {
  if (anchor.window === place.window) return place;
  const [from, to] = [anchor, place].map((each): Vec2 => {
    // Beyond the canvas `pointerPosition` counts within a window, so it is asked about the middle.
    const [x, y] = pointerPosition(view, { ...each, x: each.width / 2, y: each.height / 2 });
    const [width, height] = view.settings.canvasPixels;
    return [(x * width - each.width) / 2, (-y * height - each.height) / 2];
  });
  return { ...anchor, x: place.x + to[0] - from[0], y: place.y + to[1] - from[1] };
}
