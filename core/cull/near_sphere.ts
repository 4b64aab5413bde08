import { length, subtract, type Vec3 } from "../base/math.ts";
import { AFFINE, determinantAt } from "../flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";

/**
 * A sphere in the world that holds a picture's eye and its share of the near plane. A solid that it
 * reaches may be seen from inside, or cut open, and so show its back faces.
 */
export interface NearSphere {
  readonly center: Vec3;
  readonly radius: number;
}

/** Whether `inner` is wholly inside `outer`. */
export function contains(outer: NearSphere, inner: NearSphere): boolean {
  return length(subtract(outer.center, inner.center)) + inner.radius <= outer.radius;
}

/** A sphere that also holds the other eye's, which differs a little. */
export function widened({ center, radius }: NearSphere): NearSphere {
  return { center, radius: 1.25 * radius };
}

/** At most the distance from a point to an item's box. 0 if it is mirrored, and so inside out. */
export function clearanceOf(scene: RenderScene, item: number, point: Vec3): number {
  const m = scene.transforms.world, boxes = scene.meshBoxes;
  const at = scene.items[item * ITEM_COLUMNS + ITEM.transform] * AFFINE;
  const box = scene.items[item * ITEM_COLUMNS + ITEM.mesh] * 6;
  if (!(determinantAt(m, at) > 0)) return 0;
  const x0 = boxes[box], y0 = boxes[box + 1], z0 = boxes[box + 2];
  const x1 = boxes[box + 3], y1 = boxes[box + 4], z1 = boxes[box + 5];
  let clearance = 0;
  for (let axis = 0; axis < 3; axis++) {
    const a = m[at + axis], b = m[at + 3 + axis], c = m[at + 6 + axis];
    const middle = (a * (x0 + x1) + b * (y0 + y1) + c * (z0 + z1)) / 2 + m[at + 9 + axis];
    const width = Math.abs(a) * (x1 - x0) + Math.abs(b) * (y1 - y0) + Math.abs(c) * (z1 - z0);
    const gap = Math.abs(middle - point[axis]) - width / 2;
    if (gap > clearance) clearance = gap;
  }
  return clearance;
}
