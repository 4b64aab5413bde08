import { add, cross, normalize, scale, type Vec2, type Vec3 } from "../../core/base/math.ts";
import { checked } from "../../core/base/properties.ts";
import type { Button, InputEvent } from "../frame/events.ts";
import type { View } from "../view/view.ts";
import { DraggingManipulator } from "../view/dragging.ts";
import { sceneSize } from "../view/manipulator.ts";

/** To the right, up and ahead. */
const WALKING_KEYS = new Map<string, Vec3>([
  ["ArrowLeft", [-1, 0, 0]],
  ["ArrowRight", [1, 0, 0]],
  ["PageUp", [0, 1, 0]],
  ["PageDown", [0, -1, 0]],
  ["ArrowUp", [0, 0, 1]],
  ["ArrowDown", [0, 0, -1]],
]);

/** Looks around from one spot, and walks. */
export class FirstPersonManipulator extends DraggingManipulator {
  readonly usage: Readonly<Record<string, string>> = {
    "Left drag": "Look around",
    "Middle drag": "Step aside",
    "Right drag, wheel": "Move along the line of sight",
    "Arrows, Page Up, Page Down": "Walk, rise, sink",
  };
  /** How far one notch of the wheel moves, as a share of the scene's radius. */
  @checked()
  accessor wheelMovement = 0.05;
  /** How far a held key walks in a second, as a share of the scene's radius. */
  @checked()
  accessor walkingSpeed = 0.25;
  #held = new Set<string>();

  override handle(event: InputEvent, view: View): boolean {
    if (!("key" in event && WALKING_KEYS.has(event.key))) return super.handle(event, view);
    if (event.type === "keydown") this.#held.add(event.key);
    else this.#held.delete(event.key);
    view.requestRedraw();
    return true;
  }

  protected drag(button: Button, from: Vec2, to: Vec2, view: View): void {
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    if (button === "left") return this.turnLevel(this.upAt(this.eye, view), -dx, dy);
    this.move(scale(button === "middle" ? [-dx, -dy, 0] : [0, 0, -dy], sceneSize(view) / 2));
  }

  protected scroll(notches: number, view: View): void {
    this.move([0, 0, -notches * this.wheelMovement * sceneSize(view)]);
  }

  protected override advance(seconds: number, view: View): boolean {
    for (const key of this.#held) {
      const step = scale(WALKING_KEYS.get(key)!, seconds * this.walkingSpeed * sceneSize(view));
      const up = this.upAt(this.eye, view);
      const ahead = normalize(cross(up, this.toWorld([1, 0, 0])));
      const axes = [cross(ahead, up), up, ahead];
      this.eye = axes.reduce((eye, axis, index) => add(eye, scale(axis, step[index])), this.eye);
    }
    return super.advance(seconds, view) || this.#held.size > 0;
  }

  protected override placed(): void {
    super.placed();
    this.#held.clear();
  }
}
