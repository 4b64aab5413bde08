/** The records of conditions, facings and projections, which picking reads as the recorder does. */
import { length, type Mat4, subtract } from "../../base/math.ts";
import { Camera, Projection } from "../../scene/camera.ts";
import type { AutoTransform, Billboard } from "../../scene/facing.ts";
import type { Node } from "../../scene/node.ts";
import type { ConditionRecord, FacingRecord } from "../records.ts";
import { copied } from "./state_record.ts";

/** Whether two conditions act alike. A LOD's centre may drift a little with what moves below it. */
export function isSameCondition(a: ConditionRecord, b: ConditionRecord): boolean {
  if (a.kind === "switch" && b.kind === "switch") return a.on === b.on;
  if (a.kind === "mask" && b.kind === "mask") return a.mask === b.mask;
  return a.kind === "range" && b.kind === "range" && a.mode === b.mode &&
    a.range[0] === b.range[0] && a.range[1] === b.range[1] &&
    length(subtract(a.center, b.center)) + Math.abs(a.radius - b.radius) <=
      Math.abs(a.radius) / 100;
}

export function billboardFacing({ mode, axis, normal }: Billboard): FacingRecord {
  return copied({ mode, axis, normal, pivot: [0, 0, 0] });
}

export function autoFacing(node: AutoTransform): FacingRecord {
  return copied({
    mode: node.autoRotateMode,
    axis: node.axis,
    normal: node.normal,
    pivot: node.pivotPoint,
    screenScale: node.autoScaleToScreen ? [node.minimumScale, node.maximumScale] : undefined,
  });
}

/** The projection that a node gives to what is below it. */
export function ownProjection(node: Node): Mat4 | undefined {
  return node instanceof Camera
    ? node.projectionMatrix
    : node instanceof Projection
    ? node.matrix
    : undefined;
}
