import { VEC3 } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { add, scale, subtract, type Vec2, type Vec3 } from "../../core/base/math.ts";
import { accept, checked } from "../../core/base/properties.ts";
import type { Button } from "../frame/events.ts";
import type { HomePosition } from "./handler.ts";
import type { View } from "./view.ts";
import type { Ray } from "./pointer.ts";
import { DraggingManipulator } from "./dragging.ts";
import { distanceBetween, sceneSize } from "./manipulator.ts";

/** In radii of the scene. */
const FARTHEST = 1e6;
const PAN_RATE = 0.3;

/** Circles a point and keeps the horizon level. */
export class OrbitManipulator extends DraggingManipulator {
  readonly usage: Readonly<Record<string, string>> = {
    "Left drag": "Turn",
    "Middle drag": "Pan",
    "Right drag, wheel": "Zoom",
  };
  /** From the eye to `center`; in a room, from the resting head. */
  distance = 1;
  /** Zooming in from here pushes the centre ahead. It is a share of the scene's radius. */
  @checked()
  accessor minimumDistance = 0.05;
  /** How much one notch of the wheel zooms. As in OSG, away from the user is out; negate to swap. */
  @checked()
  accessor wheelZoomFactor = 0.1;
  #view: View | undefined;

  /** The point that it circles. Assigning one moves the camera along with it. */
  get center(): Vec3 {
    return add(this.eye, this.#toCenter());
  }
  set center(point: Vec3) {
    point = accept(this, "center", VEC3, point, this.center);
    this.eye = subtract(point, this.#toCenter());
  }

  /** The centre appears at the depth of the screen. */
  get fusionDistance(): number {
    return this.distance;
  }

  override home(position: HomePosition, view?: View): void {
    this.#view = view;
    super.home(position, view);
    this.distance = distanceBetween(position.eye, position.center) || 1;
  }

  override frame(stamp: FrameStamp, view: View): void {
    this.#view = view;
    super.frame(stamp, view);
  }

  /** Circles a point at another distance, from where the camera is. */
  refocus(distance: number): void {
    this.distance = distance;
  }

  protected override placed(): void {
    super.placed();
    this.distance = this.#view?.fittedDistance ?? this.distance;
  }

  /** The line from the head to `center`, as offsets from `eye` in the world. */
  protected sightLine(): Ray {
    const { origin, direction } = this.#view?.sightLine(this.distance) ??
      { origin: [0, 0, 0], direction: [0, 0, -1] };
    return { origin: this.toWorld(origin), direction: this.toWorld(direction) };
  }

  #toCenter(): Vec3 {
    const { origin, direction } = this.sightLine();
    return add(origin, scale(direction, this.distance));
  }

  protected drag(button: Button, from: Vec2, to: Vec2, view: View): void {
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    if (button === "left") {
      const { center } = this;
      this.rotate(from, to, view);
      this.center = center;
    } else if (button === "middle") {
      this.pan(-PAN_RATE * this.distance * dx, -PAN_RATE * this.distance * dy, view);
    } else this.#zoom(Math.max(0.1, 1 + dy), view);
  }

  protected scroll(notches: number, view: View): void {
    this.#zoom((1 + Math.sign(notches) * this.wheelZoomFactor) ** Math.abs(notches), view);
  }

  /** Turns the camera on the spot; the caller then puts the centre back. */
  protected rotate(from: Vec2, to: Vec2, view: View): void {
    this.turnLevel(this.upAt(this.center, view), from[0] - to[0], to[1] - from[1]);
  }

  /** Moves the camera to its right and up. */
  protected pan(right: number, up: number, _view: View): void {
    this.move([right, up, 0]);
  }

  #zoom(factor: number, view: View): void {
    const size = sceneSize(view);
    const wanted = Math.min(this.distance * factor, Math.max(this.distance, FARTHEST * size));
    const { center } = this;
    this.distance = Math.max(wanted, Math.min(this.distance, this.minimumDistance * size));
    this.center = add(center, scale(this.sightLine().direction, this.distance - wanted));
  }
}
