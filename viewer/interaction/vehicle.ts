import { clamp, type Vec2 } from "../../core/base/math.ts";
import type { Button, InputEvent } from "../frame/events.ts";
import type { View } from "../view/view.ts";
import { chordOf } from "../view/dragging.ts";
import { StandardManipulator } from "../view/manipulator.ts";
import { pointerPosition } from "../view/pointer.ts";

/** Radians a second with the pointer at the edge of the display. */
export const STEERING_RATE = 50 * Math.PI / 180;
/** A pointer this near the middle steers straight, so that the camera can come to rest. */
const DEAD_ZONE = 0.03;

/** A manipulator whose buttons set its speed, and which steers to where the pointer is. */
export abstract class VehicleManipulator extends StandardManipulator {
  /** World units a second; negative goes backwards. */
  speed = 0;
  /** The pointer's place from −1 to 1, with y up; the middle until it moves. */
  protected steering: Vec2 = [0, 0];
  #pedal: Button | undefined;

  /** Answers to a key of its own, and returns whether it did. */
  protected abstract takeKey(key: string, isDown: boolean): boolean;

  handle(event: InputEvent, view: View): boolean {
    if ("buttons" in event) {
      const [x, y] = pointerPosition(view, event)
        .map((part) => Math.abs(part) < DEAD_ZONE ? 0 : clamp(part, -1, 1));
      this.steering = [x, y];
      this.#pedal = chordOf(event.buttons);
      if (this.#pedal === "middle") this.speed = 0;
    } else if (!("key" in event && this.takeKey(event.key, event.type === "keydown"))) return false;
    view.requestRedraw();
    return true;
  }

  /** Changes the speed by `gain` if a button is held, and returns whether it is under way. */
  protected accelerate(gain: number): boolean {
    const throttle = this.#pedal === "left" ? 1 : this.#pedal === "right" ? -1 : 0;
    this.speed += throttle * gain;
    return throttle !== 0 || this.speed !== 0;
  }

  protected override placed(): void {
    super.placed();
    this.speed = 0;
    this.steering = [0, 0];
    this.#pedal = undefined;
  }
}
