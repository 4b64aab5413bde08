/** How each stage is seen in one picture. */
import { mat3, mat4 } from "gl-matrix";
import {
  identity,
  invert,
  length,
  type Mat4,
  multiply,
  scaling,
  transformPoint,
  translation,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../../core/base/math.ts";
import type { LensPixels, PassView, Viewpoint } from "../../../core/flat/viewpoint.ts";
import type { DrawList } from "../../../core/cull/draw_list.ts";
import { redrawView } from "../../../core/flat/stage_reach.ts";
import { ownMargin, pixelSteps } from "../../../core/flat/picture_margin.ts";
import { MAIN_STAGE, NONE, type StageRecord } from "../../../core/flat/records.ts";
import type { NearSphere } from "../../../core/cull/near_sphere.ts";
import { finite, four } from "../gpu/checks.ts";

/** The deepest that cameras, projections and absolute transforms can nest. */
export const MOST_NESTED_STAGES = 1024;

/** A stage with all that it inherits. */
export interface Lineage {
  /** Its id, then those of the stages above it, up to the main one. */
  readonly ids: readonly number[];
  /** The stage in whose turn it is drawn: itself, unless it is `NESTED_RENDER`. */
  readonly host: number;
  readonly record?: StageRecord;
  /** The stage that names the textures that it draws into, if any. */
  readonly target?: StageRecord;
  readonly viewport?: Vec4;
  /** How far around a pixel its host reads the picture, if it does. */
  readonly margin?: number;
}

/** Follows a stage up to the main one. Throws a RangeError if it does not get there. */
export function lineageOf(stages: ReadonlyMap<number, StageRecord>, id: number): Lineage {
  const ids = [];
  let host: number | undefined, target: StageRecord | undefined, viewport: Vec4 | undefined;
  for (let at = id; at !== MAIN_STAGE;) {
    const record = stages.get(at);
    if (!record || ids.push(at) > MOST_NESTED_STAGES) {
      throw new RangeError("it does not hang from the view's camera");
    }
    if (record.renderOrder !== "NESTED_RENDER") host ??= at;
    if (!target) {
      viewport ??= record.viewport ? four(record.viewport, "Camera.viewport") : undefined;
    }
    if (record.colorTexture !== NONE || record.depthTexture !== NONE) target ??= record;
    at = record.parent;
  }
  const record = stages.get(id);
  host ??= MAIN_STAGE;
  const margin = target ? undefined : ownMargin(stages.get(host));
  return { ids: [...ids, MAIN_STAGE], host, record, target, viewport, margin };
}

/** Where a picture lies on its canvas: the whole display, or a texture that is drawn into. */
export class CanvasMapping {
  /** From the texture's pixels, from its top left, to the canvas's, from its bottom left. */
  readonly pixelToCanvas: Float64Array;
  /** Whether the canvas's rectangles are no upright rectangles in the picture. */
  readonly askew: boolean;
  /** The least that `canvasToClip` multiplies w by, anywhere in the picture. */
  readonly leastW: number;
  readonly #canvasToPixel = new Float64Array(9);

  constructor(
    readonly canvasToClip: Mat4,
    readonly canvasPixels: Vec2,
    readonly width: number,
    readonly height: number,
    /** Where the picture starts in the texture that is drawn into. */
    readonly origin: Vec2 = [0, 0],
  ) {
    const m = canvasToClip;
    const [w, h] = canvasPixels;
    const toPixel = this.#canvasToPixel;
    mat3.multiply(toPixel, [m[0], m[1], m[3], m[4], m[5], m[7], m[12], m[13], m[15]], [
      2 / w,
      0,
      0,
      0,
      2 / h,
      0,
      -1,
      -1,
      1,
    ]);
    mat3.multiply(toPixel, [width / 2, 0, 0, 0, -height / 2, 0, width / 2, height / 2, 1], toPixel);
    const back = this.pixelToCanvas = new Float64Array(9);
    const isInvertible = mat3.invert(back, toPixel) !== null;
    const isNil = (a: number, b: number, size: number): boolean =>
      Math.abs(a) + Math.abs(b) < 1e-9 * Math.abs(size);
    this.askew = !isInvertible || m[15] <= 0 || !isNil(m[3], m[7], m[15]) ||
      !(isNil(m[1], m[4], m[0]) || isNil(m[0], m[5], m[1]));
    const greatest = back[8] + Math.max(0, back[2] * width) + Math.max(0, back[5] * height);
    this.leastW = greatest > 0 ? 1 / greatest : 0;
    mat3.translate(back, back, [-origin[0], -origin[1]]);
  }

  /** The texture's pixels whose centres are in all the rectangles, as x, y, width and height. */
  scissor(...rectangles: (Vec4 | undefined)[]): Vec4 {
    const m = this.#canvasToPixel;
    let [left, top, right, bottom] = [0, 0, this.width, this.height];
    for (const rectangle of this.askew ? [] : rectangles) {
      if (!rectangle) continue;
      const [x, y, w, h] = rectangle;
      const corners = [[x, y], [x + Math.max(0, w), y + Math.max(0, h)]];
      const [xs, ys] = [0, 1].map((row) =>
        corners.map(([x, y]) => Math.round((m[row] * x + m[3 + row] * y + m[6 + row]) / m[8]))
      );
      [left, right] = [Math.max(left, Math.min(...xs)), Math.min(right, Math.max(...xs))];
      [top, bottom] = [Math.max(top, Math.min(...ys)), Math.min(bottom, Math.max(...ys))];
    }
    if (!(left < right && top < bottom)) return [0, 0, 0, 0];
    return [this.origin[0] + left, this.origin[1] + top, right - left, bottom - top];
  }

  /** Takes an OpenGL clip space that spans `rectangle` to the picture's, with reversed depth. */
  spanning([x, y, width, height]: Vec4): Mat4 {
    const [w, h] = this.canvasPixels;
    const out = multiply(
      this.canvasToClip,
      translation([(2 * x + width) / w - 1, (2 * y + height) / h - 1, 0]),
      scaling([width / w, height / h, 0]),
    );
    [out[2], out[6], out[10], out[14]] = [0, 0, -this.leastW / 2, this.leastW / 2];
    return out;
  }
}

/** One picture of a frame. */
export interface PictureRequest {
  readonly viewpoint: Viewpoint;
  readonly pass: PassView;
  readonly list: Pick<DrawList, "near" | "far">;
}

/** A stage's matrices in one picture. */
export interface StageView {
  /** From the space of its items' world matrices to the room. */
  readonly view: Mat4;
  readonly roomToClip: Mat4;
  readonly head: Vec3;
  readonly mapping: CanvasMapping;
  /** The part of the canvas that it keeps to, if any. */
  readonly rectangle?: Vec4;
  /** Whether the picture is a mirror image. */
  readonly flipped: boolean;
  /** Whether it is seen as the main stage is. */
  readonly followsPass: boolean;
  /** If it reads the picture: its `pixelSteps`; then a step's angle on a cube face, and the margin. */
  readonly steps?: Vec4;
  readonly reach?: Vec2;
  /** What points and lines are measured in, if not in its own pixels. */
  readonly lensPixels?: LensPixels;
}

/**
 * Finds a stage's matrices. Throws a RangeError on a malformed record. With `clipToTexture`, a stage
 * that draws into a texture and has no projection takes the picture's.
 */
export function stageView(
  lineage: Lineage,
  mapping: CanvasMapping,
  request: PictureRequest,
  clipToTexture?: Mat4,
): StageView {
  const { record } = lineage;
  const { viewpoint: { viewMatrix, head, settings }, pass } = request;
  let own = projected(lineage, mapping, request, clipToTexture);
  if (lineage.margin !== undefined) {
    const angle = pass.isCubeFace && !own.rectangle ? 2 / (pass.projection[0] * pass.width) : 0;
    own = { ...own, steps: pixelSteps(pass, settings), reach: [angle, lineage.margin] };
  }
  if (!record?.redraw) return own.rectangle ? own : { ...own, lensPixels: pass.lensPixels };
  // Items stay in the room, with its lights and clip planes. Only the eye moves.
  checkedMatrix(record.redraw.view, "Camera.viewMatrix");
  const roomToEye = multiply(redrawView(record, viewMatrix), invert(viewMatrix));
  return {
    ...own,
    view: viewMatrix,
    roomToClip: multiply(own.roomToClip, roomToEye),
    head: transformPoint(invert(roomToEye), record.space === "world" ? head : own.head),
    flipped: own.flipped !== mat4.determinant(roomToEye) < 0,
    followsPass: false,
  };
}

function projected(
  { record, target, viewport }: Lineage,
  mapping: CanvasMapping,
  { viewpoint: { viewMatrix, head, settings }, pass, list }: PictureRequest,
  clipToTexture?: Mat4,
): StageView {
  const isInWorld = record?.space !== "eye";
  const view = isInWorld ? viewMatrix : identity();
  const ofPass = (): Mat4 =>
    multiply(withDepth(pass.projection, list, settings.nearFar), pass.roomToEye);
  if (!record?.projection && !target && !viewport) {
    const roomToClip = ofPass();
    const flipped = mat4.determinant(roomToClip) < 0;
    return { view, roomToClip, head, mapping, flipped, followsPass: isInWorld };
  }
  const rectangle = viewport ?? [0, 0, ...mapping.canvasPixels];
  const seen = !record?.projection && clipToTexture && multiply(clipToTexture, ofPass());
  const projection = record?.projection
    ? checkedMatrix(record.projection, "Camera.projectionMatrix")
    : toOpenGl(seen || withDepth(settings.projection, list, settings.nearFar));
  return {
    view,
    roomToClip: multiply(mapping.spanning(rectangle), projection),
    head: isInWorld || !record?.projection ? head : [0, 0, 0],
    mapping,
    rectangle,
    flipped: mat3.determinant(mapping.pixelToCanvas) > 0 !== (!!seen && mat4.determinant(seen) < 0),
    followsPass: false,
  };
}

function checkedMatrix(matrix: Mat4, name: string): Mat4 {
  return Float64Array.from({ length: 16 }, (_, i) => finite(matrix?.[i], name));
}

/** The near sphere of a picture; infinite if front faces may not be what its rays meet first. */
export function nearSphere(
  { viewpoint: { viewMatrix, head }, pass, list }: PictureRequest,
): NearSphere {
  const toWorld = invert(viewMatrix);
  const center = transformPoint(toWorld, head);
  if (!isPerspective(pass.projection) || !(mat4.determinant(viewMatrix) > 0)) {
    return { center, radius: Infinity };
  }
  const eyeToWorld = multiply(toWorld, invert(pass.roomToEye));
  const clipToWorld = multiply(eyeToWorld, invert(withDepth(pass.projection, list, [0, 1])));
  const points = [-1, 1].flatMap((x) => [-1, 1].map((y) => transformPoint(clipToWorld, [x, y, 1])));
  points.push(transformPoint(eyeToWorld, [0, 0, 0]));
  const distances = points.map(([x, y, z]) =>
    length([x - center[0], y - center[1], z - center[2]])
  );
  return { center, radius: Math.max(...distances) };
}

function isPerspective(m: Mat4): boolean {
  return m[3] !== 0 || m[7] !== 0 || m[11] !== 0;
}

/** The projection with depth running from 1 at `near` to 0 at `far`. */
function withDepth(projection: Mat4, range: PictureRequest["list"], fallback: Vec2): Mat4 {
  const m = projection.slice();
  let { near, far } = range;
  if (!isPerspective(m)) {
    if (far === Infinity) [near, far] = fallback;
    [m[2], m[6], m[10], m[14]] = [0, 0, m[15] / (far - near), m[15] * far / (far - near)];
    return m;
  }
  // The range may be that of a parallel master projection, while the screens have perspective.
  if (!(near > 0)) near = Math.min(far * 5e-5, 0.1);
  const share = near / (far - near);
  for (let i = 2; i < 16; i += 4) m[i] = -share * m[i + 1];
  m[14] += length([m[3], m[7], m[11]]) * near * (1 + share);
  return m;
}

/** Turns reversed depth into OpenGL's. */
function toOpenGl(projection: Mat4): Mat4 {
  return multiply(translation([0, 0, 1]), scaling([1, 1, -2]), projection);
}
