/** Where a picture or a film is in the room, for choosing its pieces. */
import { type BoundingBox, largestScale } from "../../core/base/bounds.ts";
import { type Mat4, multiply, scaling } from "../../core/base/math.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import { NEVER_CULL } from "../../core/flat/records.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import { WorldMatrices } from "../../core/lod/placement.ts";
import { isSwitchedOff, pixelsPerUnitIn } from "../../core/octree/placed_octree.ts";
import type { MediaNode } from "./media_node.ts";

/** In metres: a sphere so large that it looks the same from anywhere in the room. */
const FAR_AWAY = 1e6;
/** Towards a screen's edges, a pixel spans a smaller angle than in its middle. */
const EDGE_DENSITY = 1.4;

/** A place in one frame. Boxes are those of `boxOfPart`. */
export interface MediaPlacement {
  readonly toRoom: Mat4;
  /** False if boxes do not say which screens draw it. */
  readonly isBounded: boolean;
  pixelsPerUnit(box: BoundingBox): number;
}

/** Unset if a mask or a switch hides it. */
export function placementOf(
  media: MediaNode,
  place: NodePlace,
  viewpoint: Viewpoint,
): MediaPlacement | undefined {
  const { instance, instance: { scope } } = place, { pixelsPerUnit } = media;
  if (isSwitchedOff(instance, viewpoint)) return undefined;
  const world = new WorldMatrices().of(instance), matrix = world ?? place.worldMatrix();
  const toRoom = scope.space === "eye" ? matrix : multiply(viewpoint.viewMatrix, matrix);
  if (pixelsPerUnit) return { toRoom, isBounded: true, pixelsPerUnit: () => pixelsPerUnit };
  const isBounded = world !== undefined && !(scope.itemFlags & NEVER_CULL);
  const { pixelScale, canvasPixels, scale = 1 } = viewpoint.settings;
  if (media.mapping !== "flat") {
    const size = FAR_AWAY / scale / largestScale(toRoom);
    const sphere = multiply(toRoom, scaling([size, size, size]));
    sphere.set(viewpoint.head, 12);
    return { toRoom: sphere, isBounded, pixelsPerUnit: () => EDGE_DENSITY * pixelScale };
  }
  if (world) return { toRoom, isBounded, pixelsPerUnit: pixelsPerUnitIn(viewpoint, toRoom) };
  // In a HUD or under a billboard its size is not known, so it gets enough to fill the canvas.
  const filling = Math.min(canvasPixels[1], canvasPixels[0] / media.shape.aspect) / 2;
  return { toRoom, isBounded, pixelsPerUnit: () => filling };
}
