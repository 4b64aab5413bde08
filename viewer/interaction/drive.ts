import { NUMBER, optional } from "../../core/base/checks.ts";
import { add, cross, dot, normalize, scale } from "../../core/base/math.ts";
import { checked } from "../../core/base/properties.ts";
import type { View } from "../view/view.ts";
import { highestGround } from "./ground.ts";
import { sceneSize } from "../view/manipulator.ts";
import { castRay } from "./pick.ts";
import { STEERING_RATE, VehicleManipulator } from "./vehicle.ts";

const TILT_KEYS = new Map([["ArrowUp", 1], ["ArrowDown", -1]]);
/** The cosine of the steepest slope that can be driven up. */
const STEEPEST = Math.cos(Math.PI / 3);
/** It stops this share of its height short of a wall. */
const BUMPER = 0.5;
const MOST_STEPS = 16;

/** Drives over the ground at a fixed height, and stops at walls. */
export class DriveManipulator extends VehicleManipulator {
  readonly usage: Readonly<Record<string, string>> = {
    "Pointer": "Steer",
    "Left, right, middle button": "Faster, slower, stop",
    "Up, Down": "Look up, look down",
  };
  /** From the ground to the eye; unset for OSG_DRIVE_MANIPULATOR_HEIGHT. */
  @checked(optional(NUMBER))
  accessor height: number | undefined = undefined;
  /** Speed gained in a second, as a share of the scene's radius. */
  @checked()
  accessor acceleration = 0.05;
  #tilting = 0;
  #isOnGround = false;

  protected takeKey(key: string, isDown: boolean): boolean {
    if (TILT_KEYS.has(key)) this.#tilting = isDown ? TILT_KEYS.get(key)! : 0;
    return TILT_KEYS.has(key);
  }

  protected override placed(): void {
    super.placed();
    this.#tilting = 0;
    this.#isOnGround = false;
  }

  protected advance(seconds: number, view: View): boolean {
    const height = this.height ?? view.viewer.layout.display.driveManipulatorHeight;
    if (!this.#isOnGround) this.#land(height, view);
    const isUnderWay = this.accelerate(seconds * this.acceleration * sceneSize(view));
    const [right] = this.steering;
    if (!isUnderWay && right === 0 && this.#tilting === 0) return false;
    const angle = STEERING_RATE * seconds;
    this.turnLevel(this.upAt(this.eye, view), -right * angle, this.#tilting * angle);
    // Short steps follow a hill that one long one would run into.
    const distance = this.speed * seconds;
    const steps = Math.min(MOST_STEPS, Math.ceil(Math.abs(distance / (BUMPER * height)) || 0));
    for (let step = 0; step < steps && this.speed !== 0; step++) {
      this.#roll(distance / steps, height, view);
    }
    return true;
  }

  /** Comes down where it is; or where it looks; or in the middle of the scene. */
  #land(height: number, view: View): void {
    // At a fitted scale, the ground of a large model would be millimetres from the eyes.
    if (view.fittedDistance) view.scaleAbout(1, view.viewer.layout.head.position);
    const up = this.upAt(this.eye, view);
    const ahead = castRay(view, { origin: this.eye, direction: this.toWorld([0, 0, -1]) });
    const ground = castRay(view, { origin: this.eye, direction: scale(up, -1) }) ??
      highestGround(view, ahead?.point ?? this.eye, up) ??
      highestGround(view, view.scene?.bound.center ?? this.eye, up);
    if (ground) this.eye = add(ground.point, scale(up, height));
    this.turnLevel(up, 0, 0);
    this.turnLevel(up, 0, -Math.asin(dot(this.toWorld([0, 0, -1]), up)));
    this.#isOnGround = true;
  }

  #roll(distance: number, height: number, view: View): void {
    const up = this.upAt(this.eye, view);
    const direction = scale(normalize(cross(up, this.toWorld([1, 0, 0]))), Math.sign(distance));
    const [wanted, bumper] = [Math.abs(distance), BUMPER * Math.abs(height)];
    const obstacle = castRay(view, { origin: this.eye, direction }, { reach: wanted + bumper });
    const isWall = obstacle && Math.abs(dot(obstacle.normal, up)) < STEEPEST;
    if (isWall) this.speed = 0;
    const room = obstacle
      ? Math.max(0, obstacle.distance - (isWall ? bumper : bumper / 2))
      : wanted;
    const origin = add(this.eye, scale(direction, Math.min(wanted, room)));
    const ground = castRay(view, { origin, direction: scale(up, -1) });
    this.eye = ground ? add(ground.point, scale(up, height)) : origin;
  }
}
