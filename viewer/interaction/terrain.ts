import { add, cross, dot, length, normalize, scale } from "../../core/base/math.ts";
import { checked } from "../../core/base/properties.ts";
import type { View } from "../view/view.ts";
import { nearestGround } from "./ground.ts";
import { OrbitManipulator } from "../view/orbit.ts";
import { castRay } from "./pick.ts";

/** Circles a point on the ground, and pans along the ground, also around a planet. */
export class TerrainManipulator extends OrbitManipulator {
  @checked()
  override accessor minimumDistance = 1e-6;
  #isOnGround = false;

  protected override placed(): void {
    super.placed();
    this.#isOnGround = false;
  }

  protected override advance(seconds: number, view: View): boolean {
    if (!this.#isOnGround) {
      const { origin, direction } = this.sightLine();
      const ground = castRay(view, { origin: add(this.eye, origin), direction });
      if (ground?.distance) {
        this.distance = ground.distance;
        this.center = ground.point;
      }
      this.#isOnGround = true;
    }
    return super.advance(seconds, view);
  }

  protected override pan(right: number, ahead: number, view: View): void {
    const up = this.upAt(this.center, view);
    const forward = normalize(cross(up, this.toWorld([1, 0, 0])));
    const moved = add(this.center, add(scale(cross(forward, up), right), scale(forward, ahead)));
    const newUp = this.upAt(moved, view);
    const bend = cross(up, newUp);
    if (length(bend) > 0) this.turn(bend, Math.atan2(length(bend), dot(up, newUp)));
    this.center = nearestGround(view, moved, newUp)?.point ?? moved;
  }
}
