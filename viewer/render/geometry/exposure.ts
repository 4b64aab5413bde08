import type { Vec3 } from "../../../core/base/math.ts";
import { AFFINE } from "../../../core/flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { determinantAt } from "../matrix_table.ts";

/** A ball in the world that holds a picture's eye and its share of the near plane. */
export interface NearBall {
  readonly center: Vec3;
  readonly radius: number;
}

/**
 * Whether a solid item may show its back faces all the same: because the ball reaches its box, so
 * that it may be seen from inside or cut open, or because it is mirrored.
 */
export function isExposed(scene: RenderScene, item: number, { center, radius }: NearBall): boolean {
  const m = scene.transforms.world, boxes = scene.meshBoxes;
  const at = scene.items[item * ITEM_COLUMNS + ITEM.transform] * AFFINE;
  const box = scene.items[item * ITEM_COLUMNS + ITEM.mesh] * 6;
  if (!(determinantAt(m, at) > 0)) return true;
  const x0 = boxes[box], y0 = boxes[box + 1], z0 = boxes[box + 2];
  const x1 = boxes[box + 3], y1 = boxes[box + 4], z1 = boxes[box + 5];
  for (let axis = 0; axis < 3; axis++) {
    const a = m[at + axis], b = m[at + 3 + axis], c = m[at + 6 + axis];
    const middle = (a * (x0 + x1) + b * (y0 + y1) + c * (z0 + z1)) / 2 + m[at + 9 + axis];
    const extent = (Math.abs(a) * (x1 - x0) + Math.abs(b) * (y1 - y0) + Math.abs(c) * (z1 - z0)) /
      2;
    if (Math.abs(middle - center[axis]) > extent + radius) return false;
  }
  return true;
}
