import { cross, length, type Vec2, type Vec3 } from "../../core/base/math.ts";
import { checked } from "../../core/base/properties.ts";
import { distanceBetween } from "./manipulator.ts";
import { OrbitManipulator } from "./orbit.ts";

/** Turns the scene as if it sat in a ball under the pointer. One ball spans the whole display. */
export class TrackballManipulator extends OrbitManipulator {
  /** The ball's radius, as a share of half the display. */
  @checked()
  accessor trackballSize = 0.8;

  protected override rotate(from: Vec2, to: Vec2): void {
    const [start, end] = [this.#onBall(from), this.#onBall(to)];
    const axis = cross(end, start);
    if (length(axis) === 0) return;
    const chord = distanceBetween(start, end) / (2 * this.trackballSize);
    this.turn(this.toWorld(axis), Math.asin(Math.min(1, chord)));
  }

  /** The ball runs out into a hyperbolic sheet, so that it has no rim to fall off. */
  #onBall([x, y]: Vec2): Vec3 {
    const [radius, away] = [this.trackballSize, Math.hypot(x, y)];
    const isOnTop = away < radius * Math.SQRT1_2;
    return [x, y, isOnTop ? Math.sqrt(radius ** 2 - away ** 2) : radius ** 2 / (2 * away)];
  }
}
