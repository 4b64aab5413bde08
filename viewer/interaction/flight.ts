import { clamp, dot } from "../../core/base/math.ts";
import { checked } from "../../core/base/properties.ts";
import type { View } from "../view/view.ts";
import { sceneSize } from "../view/manipulator.ts";
import { STEERING_RATE, VehicleManipulator } from "./vehicle.ts";

/** Flies like an aircraft with the pointer as its stick: up dives, and sideways banks. */
export class FlightManipulator extends VehicleManipulator {
  readonly usage: Readonly<Record<string, string>> = {
    "Pointer": "Pitch and bank",
    "Left, right, middle button": "Faster, slower, stop",
    "q, a": "Turn when banked, or not",
  };
  /** Speed gained in a second, as a share of the scene's radius. */
  @checked()
  accessor acceleration = 0.25;
  /** Whether banking turns it. */
  @checked()
  accessor yawWhenBanked = true;

  protected takeKey(key: string): boolean {
    if (key !== "q" && key !== "a") return false;
    this.yawWhenBanked = key === "q";
    return true;
  }

  protected advance(seconds: number, view: View): boolean {
    const isUnderWay = this.accelerate(seconds * this.acceleration * sceneSize(view));
    const [bank, dive] = this.steering;
    if (!isUnderWay && bank === 0 && dive === 0) return false;
    this.turn(this.toWorld([1, 0, 0]), -dive * STEERING_RATE * seconds);
    this.turn(this.toWorld([0, 0, -1]), bank * STEERING_RATE * seconds);
    if (this.yawWhenBanked) {
      const up = this.upAt(this.eye, view);
      this.turn(up, Math.asin(clamp(dot(this.toWorld([1, 0, 0]), up), -1, 1)) * seconds);
    }
    this.move([0, 0, -this.speed * seconds]);
    return true;
  }
}
