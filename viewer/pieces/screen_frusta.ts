/** What a node's screens show, as the master works it out from the layout. */
import type { NodeLayout } from "../../config/layout/layout.ts";
import { type Mat4, multiply, type Vec2, type Vec3 } from "../../core/base/math.ts";
import { sidePlanes } from "../../core/cull/frustum.ts";
import type { PlacedPiece } from "../../core/flat/piece.ts";
import type { StageRecord } from "../../core/flat/records.ts";
import { viewsBehind } from "../../core/flat/stage_reach.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import { eyeSlots } from "../output/eye_slots.ts";
import { eyeViewOf, type ViewingConditions } from "../output/eye_view.ts";

/** Pixels past a picture's edge from which wide lines and points may still reach into it. */
const BORDER = { least: 1, share: 0.005 } as const;
/** How often a box that no single plane excludes is halved. Tiles are large beside a wall's screens. */
const SPLITS = 5;

/** Four side planes with unit normals that face inwards, in the room. */
export type SidePlanes = Float64Array;

/** A box in the room: its centre, then the three vectors from there to its faces. */
export type RoomBox = readonly number[];

/** One planar picture of a node. */
export interface ScreenPicture {
  readonly roomToClip: Mat4;
  /** How far past its edges to look, as shares of half its width and height. */
  readonly border: Vec2;
}

/** A view, and the stages that may widen or redraw its pictures. */
export interface ViewStages {
  readonly index: number;
  readonly viewpoint: Viewpoint;
  readonly stages: ReadonlyMap<number, StageRecord>;
}

/** Every picture that a node may draw of one view: eyes, cube faces, shadow maps and the like. */
export function picturesOf(
  { display, windows }: NodeLayout,
  { index, stages, viewpoint }: ViewStages,
  viewing: Omit<ViewingConditions, "display">,
  sizeOf: (window: string) => Vec2 | undefined,
): ScreenPicture[] {
  const isSequential = display.stereo && display.stereoMode === "QUAD_BUFFER";
  const turns = isSequential ? ["left", "right"] as const : [undefined];
  return windows.flatMap((layout) => {
    const [width, height] = sizeOf(layout.name) ?? [layout.width, layout.height];
    return layout.viewports.filter((viewport) => viewport.view === index).flatMap((viewport) => {
      const slots = turns.flatMap((turn) =>
        eyeSlots({ layout, display, width, height }, viewport, turn)
      );
      return slots.flatMap((slot) =>
        eyeViewOf(viewport, slot, { ...viewing, display }).faces().flatMap(({ pass }) =>
          viewsBehind(pass, stages, viewpoint)
        ).map((pass) => ({
          roomToClip: multiply(pass.projection, pass.roomToEye),
          border: [borderOf(pass.width), borderOf(pass.height)] as const,
        }))
      );
    });
  });
}

function borderOf(pixels: number): number {
  return 2 * Math.max(BORDER.least / pixels, BORDER.share);
}

/** A picture's frustum, or with `motion` what it would show after the world has moved so. */
export function planesOf({ roomToClip, border }: ScreenPicture, motion?: Mat4): SidePlanes {
  const planes = sidePlanes(motion ? multiply(roomToClip, motion) : roomToClip, ...border);
  for (let at = 0; at < planes.length; at += 4) {
    const length = Math.hypot(planes[at], planes[at + 1], planes[at + 2]);
    for (let i = 0; i < 4; i++) planes[at + i] /= length;
  }
  return planes;
}

/** A piece's box in the room; unset if it may be anywhere. */
export function roomBoxOf({ box, toRoom: m }: Omit<PlacedPiece, "piece">): RoomBox | undefined {
  if (!box) return undefined;
  const result = [m[12], m[13], m[14]];
  for (let axis = 0; axis < 3; axis++) {
    const half = (box.max[axis] - box.min[axis]) / 2;
    for (let i = 0; i < 3; i++) {
      result[i] += m[4 * axis + i] * (box.min[axis] + half);
      result.push(m[4 * axis + i] * half);
    }
  }
  return result.every(Number.isFinite) ? result : undefined;
}

/** Whether a box may reach into a frustum, or lie within an angle of sine `slack` of it at `head`. */
export function reaches(
  planes: SidePlanes,
  box: RoomBox,
  head: Vec3,
  slack = 0,
  splits = SPLITS,
): boolean {
  const x = box[0], y = box[1], z = box[2];
  const margin = slack &&
    slack * Math.sqrt((x - head[0]) ** 2 + (y - head[1]) ** 2 + (z - head[2]) ** 2);
  let hasCentre = true;
  for (let at = 0; at < planes.length; at += 4) {
    const a = planes[at], b = planes[at + 1], c = planes[at + 2];
    const inside = a * x + b * y + c * z + planes[at + 3] + margin;
    if (inside >= 0) continue;
    hasCentre = false;
    let spread = 0;
    for (let i = 3; i < 12; i += 3) {
      spread += Math.abs(a * box[i] + b * box[i + 1] + c * box[i + 2]);
    }
    if (inside < -spread) return false;
  }
  if (hasCentre || splits === 0) return true;
  const squared = (i: number) => box[i] ** 2 + box[i + 1] ** 2 + box[i + 2] ** 2;
  const longest = [3, 6, 9].reduce((a, b) => squared(a) >= squared(b) ? a : b);
  return [-1, 1].some((side) => {
    const half = [...box];
    for (let i = 0; i < 3; i++) half[i] += side * (half[longest + i] /= 2);
    return reaches(planes, half, head, slack, splits - 1);
  });
}
