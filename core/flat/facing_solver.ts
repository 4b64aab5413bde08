import { mat4 } from "gl-matrix";
import { largestScale } from "../base/bounds.ts";
import {
  clamp,
  cross,
  dot,
  identity,
  invert,
  length,
  type Mat4,
  normalize,
  rotation,
  scale,
  subtract,
  transformPoint,
  transformVector,
  type Vec3,
} from "../base/math.ts";
import type { Viewpoint } from "./viewpoint.ts";
import { AFFINE } from "./matrix_codec.ts";
import type { FacingRecord } from "./records.ts";
import type { TransformTable } from "./transform_table.ts";

/** Turns billboards and auto-transforms to the master's viewpoint, never to a tile's. */
export class FacingSolver {
  #viewpoint: Viewpoint | undefined;
  #roomToWorld = identity();

  constructor(
    private readonly transforms: TransformTable,
    private readonly facings: ReadonlyMap<number, FacingRecord>,
  ) {}

  /** Invalidates every facing transform if the viewpoint is another than last time. */
  lookFrom(viewpoint: Viewpoint): void {
    const last = this.#viewpoint;
    if (
      last && last.settings.pixelScale === viewpoint.settings.pixelScale &&
      last.settings.surround === viewpoint.settings.surround &&
      last.head.every((part, i) => part === viewpoint.head[i]) &&
      mat4.exactEquals(last.viewMatrix, viewpoint.viewMatrix)
    ) return;
    this.#viewpoint = { ...viewpoint, viewMatrix: viewpoint.viewMatrix.slice() };
    this.#roomToWorld = invert(viewpoint.viewMatrix);
    for (const id of this.facings.keys()) this.transforms.invalidate(id);
  }

  /** If the transform faces the viewer, corrects the world matrix just computed for it. */
  turn(id: number): void {
    const facing = this.facings.get(id);
    if (!facing || !this.#viewpoint) return;
    const matrix = this.transforms.worldMatrix(id);
    const roomToWorld = this.transforms.spaceOf(id) === "world" ? this.#roomToWorld : undefined;
    applyFacing(matrix, facing, roomToWorld, this.#viewpoint);
    if (!Number.isFinite(largestScale(matrix))) return;
    for (let i = 0; i < AFFINE; i++) {
      this.transforms.world[id * AFFINE + i] = matrix[i + Math.floor(i / 3)];
    }
  }
}

/** Turns and scales a world matrix, in place, as `facing` asks. Eye space has no `roomToWorld`. */
export function applyFacing(
  matrix: Mat4,
  facing: FacingRecord,
  roomToWorld: Mat4 | undefined,
  viewpoint: Viewpoint,
): void {
  const roomToLocal = invert(matrix);
  if (roomToWorld) mat4.multiply(roomToLocal, roomToLocal, roomToWorld);
  const eye = transformPoint(roomToLocal, viewpoint.head);
  // Screens all round have no one plane, so what would lie in it faces the head. HUDs are flat.
  const facesHead = roomToWorld && viewpoint.settings.surround &&
    facing.mode === "ROTATE_TO_SCREEN";
  const turn = facesHead ? towardsHead(eye, roomToLocal) : facingRotation(facing, eye, roomToLocal);
  mat4.multiply(matrix, matrix, turn);
  if (facing.screenScale) {
    // On a flat screen a pixel's size goes by depth; among screens all round, by distance.
    const { surround, pixelScale } = viewpoint.settings;
    const back = normalize(transformVector(roomToLocal, [0, 0, 1]));
    const distance = surround ? length(eye) : Math.abs(dot(eye, back));
    const size = clamp(distance / pixelScale, ...facing.screenScale);
    mat4.scale(matrix, matrix, [size, size, size]);
  }
  mat4.translate(matrix, matrix, scale(facing.pivot, -1));
}

/** The rotation that a facing asks for, with the eye at `eye` in the transform's own coordinates. */
function facingRotation(facing: FacingRecord, eye: Vec3, roomToLocal: Mat4): Mat4 {
  const up = transformVector(roomToLocal, [0, 1, 0]);
  switch (facing.mode) {
    case "NO_ROTATION":
      return identity();
    case "ROTATE_TO_SCREEN":
      return frame(transformVector(roomToLocal, [0, 0, 1]), up);
    case "ROTATE_TO_CAMERA":
      return frame(eye, up);
    case "POINT_ROT_EYE":
    case "POINT_ROT_WORLD": {
      const own = frame(facing.normal, [0, 0, 1]);
      const turned = frame(eye, facing.mode === "POINT_ROT_EYE" ? up : [0, 0, 1]);
      return mat4.multiply(turned, turned, mat4.transpose(own, own)) as Mat4;
    }
    default: {
      const axis = normalize(facing.axis);
      const normal = subtract(facing.normal, scale(axis, dot(facing.normal, axis)));
      return rotation(Math.atan2(dot(eye, cross(axis, normal)), dot(eye, normal)), axis);
    }
  }
}

/** Upright in the room. Straight above or below the head, it reads for someone who faces the front. */
function towardsHead(eye: Vec3, roomToLocal: Mat4): Mat4 {
  const up = normalize(transformVector(roomToLocal, [0, 1, 0]));
  const isPlumb = length(cross(up, normalize(eye))) < 1e-6;
  return frame(eye, isPlumb ? cross(eye, transformVector(roomToLocal, [1, 0, 0])) : up);
}

/** The rotation that takes +z to `front`, and +y as near to `up` as that allows. */
function frame(front: Vec3, up: Vec3): Mat4 {
  const z = length(front) > 0 ? normalize(front) : [0, 0, 1] as const;
  const side = cross(normalize(up), z);
  const x = normalize(
    length(side) > 1e-9 ? side : cross(Math.abs(z[1]) < 0.9 ? [0, 1, 0] : [0, 0, 1], z),
  );
  return new Float64Array([...x, 0, ...cross(z, x), 0, ...z, 0, 0, 0, 0, 1]);
}
