/** Where an octree stands in the room, and how large it looks there. */
import { type BoundingBox, largestScale } from "../base/bounds.ts";
import { clamp, invert, type Mat4, transformPoint } from "../base/math.ts";
import type { Instance } from "../flat/recording/instance.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { pixelsPerUnit } from "../lod/placement.ts";
import { Sequence, Switch } from "../scene/switch.ts";

/** An octree at one place, in one frame. */
export interface OctreePlacement {
  readonly toRoom: Mat4;
  /** False if its boxes do not say which screens draw it, as under a camera of its own. */
  readonly isBounded: boolean;
}

/** Whether a node mask or a switch keeps an instance from every picture of the view. */
export function isSwitchedOff(instance: Instance, { settings }: Viewpoint): boolean {
  const mask = settings.cullMask | settings.cullMaskLeft | settings.cullMaskRight;
  for (let each = instance; each.above; each = each.above) {
    const { node, above: { node: parent } } = each;
    if ((node.nodeMask & mask) === 0) return true;
    if (!(parent instanceof Switch || parent instanceof Sequence)) continue;
    if (!parent.children.some((child, i) => child === node && parent.isChildActive(i))) return true;
  }
  return false;
}

/** Makes a function that gives how many pixels one unit spans at a box's nearest point. */
export function pixelsPerUnitIn(viewpoint: Viewpoint, toRoom: Mat4): (box: BoundingBox) => number {
  const eye = transformPoint(invert(toRoom), viewpoint.head), scale = largestScale(toRoom);
  const nearest = new Float64Array(4);
  return ({ min, max }) => {
    for (let axis = 0; axis < 3; axis++) nearest[axis] = clamp(eye[axis], min[axis], max[axis]);
    return Math.min(pixelsPerUnit(viewpoint, toRoom, scale, nearest, 0), 1e30);
  };
}
