import { cross, dot, length, subtract, type Vec3 } from "../base/math.ts";
import type { ConditionRecord } from "../flat/records.ts";

/** Whether a patch faces away from `head`. Its affine matrix is in `world`, from `at` on. */
export function facesAway(
  { controlPoint, normal, deviation, radius }: ConditionRecord & { kind: "cluster" },
  world: ArrayLike<number>,
  at: number,
  head: Vec3,
): boolean {
  if (deviation <= -1) return false;
  const column = (i: number): Vec3 => [world[at + i], world[at + i + 1], world[at + i + 2]];
  const x = column(0), y = column(3), z = column(6), offset = subtract(head, column(9));
  // The head in the patch's own coordinates, by Cramer's rule.
  const yz = cross(y, z), volume = dot(x, yz);
  const away = subtract(
    [
      dot(offset, yz) / volume,
      dot(offset, cross(z, x)) / volume,
      dot(offset, cross(x, y)) / volume,
    ],
    controlPoint,
  );
  const distance = length(away);
  return distance >= radius && dot(away, normal) < deviation * distance;
}
