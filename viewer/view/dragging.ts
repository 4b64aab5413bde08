import type { Vec2 } from "../../core/base/math.ts";
import type { Button, InputEvent, PointerEvent } from "../frame/events.ts";
import type { View } from "./view.ts";
import { StandardManipulator } from "./manipulator.ts";
import { pointerPosition } from "./pointer.ts";

/** A release throws if the pointer moved this recently, in milliseconds. */
const THROW_PAUSE = 60;
/** Its speed is measured over at most this long, and at least a tenth of it. */
const THROW_SPAN = 150;
/** In half widths of the canvas a second. */
const SLOWEST_THROW = 0.1;

/** The one button that some buttons stand for: left and right together are the middle one. */
export function chordOf(buttons: readonly Button[]): Button | undefined {
  return buttons.length > 1 ? "middle" : buttons[0];
}

/** A manipulator that follows drags and the wheel, and carries a drag on if it is let go moving. */
export abstract class DraggingManipulator extends StandardManipulator {
  /** Whether a drag that is let go while moving carries on. */
  allowThrow = true;
  #last: PointerEvent | undefined;
  #trail: { at: Vec2; time: number }[] = [];
  #thrown: { button: Button; at: Vec2; velocity: Vec2 } | undefined;

  /** Follows a drag between two places of the canvas, which spans −1 to 1 with y up. */
  protected abstract drag(button: Button, from: Vec2, to: Vec2, view: View): void;

  /** Follows the wheel; positive is away from the user. */
  protected abstract scroll(notches: number, view: View): void;

  handle(event: InputEvent, view: View): boolean {
    if (!("buttons" in event) || event.type === "move") return false;
    if (event.type === "scroll") this.scroll(event.scroll ?? 0, view);
    else if (event.type === "drag") this.#follow(event, view);
    else {
      this.#thrown = undefined;
      if (event.buttons.length === 0) this.#letGo();
      this.#last = event.buttons.length > 0 ? event : undefined;
      this.#trail = [{ at: pointerPosition(view, event), time: performance.now() }];
    }
    view.requestRedraw();
    return true;
  }

  protected advance(seconds: number, view: View): boolean {
    if (!this.#thrown) return false;
    const { button, at, velocity } = this.#thrown;
    // Short steps keep the axis and the rate the same at any frame rate.
    const steps = Math.ceil(seconds * 60);
    const to: Vec2 = [at[0] + velocity[0] * seconds / steps, at[1] + velocity[1] * seconds / steps];
    for (let step = 0; step < steps; step++) this.drag(button, at, to, view);
    return true;
  }

  protected override placed(): void {
    super.placed();
    this.#thrown = this.#last = undefined;
  }

  #follow(event: PointerEvent, view: View): void {
    const last = this.#last;
    const button = chordOf(event.buttons);
    // Without the push, the drag is that of a handler which kept it, or of another window's mouse.
    if (last?.window !== event.window || !button) return;
    // Going on in pixels makes a drag act alike in every window, and beyond a window's edges.
    const [width, height] = view.settings.canvasPixels;
    const from = this.#trail.at(-1)!.at;
    const at: Vec2 = [
      from[0] + 2 * (event.x - last.x) / width,
      from[1] - 2 * (event.y - last.y) / height,
    ];
    const time = performance.now();
    this.#trail = [...this.#trail.filter((each) => time - each.time < THROW_SPAN), { at, time }];
    this.#last = event;
    this.drag(button, from, at, view);
  }

  #letGo(): void {
    const button = this.#last?.type === "drag" && chordOf(this.#last.buttons);
    if (!button || !this.allowThrow) return;
    const [first, last] = [this.#trail[0], this.#trail.at(-1)!];
    const span = last.time - first.time;
    // Events that waited for a slow frame arrive together, and say nothing about speed.
    if (span < THROW_SPAN / 10 || performance.now() - last.time > THROW_PAUSE) return;
    const [x, y] = [0, 1].map((axis) => 1000 * (last.at[axis] - first.at[axis]) / span);
    if (Math.hypot(x, y) > SLOWEST_THROW) this.#thrown = { button, at: last.at, velocity: [x, y] };
  }
}
