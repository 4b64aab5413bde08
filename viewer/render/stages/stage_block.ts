import { mat3 } from "gl-matrix";
import { identity, invert } from "../../../core/base/math.ts";
import { TEXTURE_UNITS } from "../../../core/scene/geometry.ts";
import { CLIP_PLANES, LIGHTS } from "../state/read_shading.ts";
import type { Fixtures } from "./fixtures.ts";
import type { StageView } from "./stage_view.ts";

/** The clock as shaders see it. */
export interface Times {
  readonly frameNumber: number;
  /** The reference time and its step, then the simulation time and its step. */
  readonly seconds: readonly number[];
}

const LIGHT_FLOATS = 28;
/** The size of `osg_Stage`, in floats. */
export const STAGE_FLOATS = 4 * 16 + 3 * 12 + 11 * 4 + LIGHTS * LIGHT_FLOATS + CLIP_PLANES * 4 +
  TEXTURE_UNITS * 16;

const IDENTITY = identity();
const floats = new Float32Array(STAGE_FLOATS);
const words = new Uint32Array(floats.buffer);

/** A stage's uniform block, valid until the next call. */
export function packStage(stage: StageView, fixtures: Fixtures, times: Times): Float32Array {
  const { view, mapping } = stage;
  let end = 0;
  const put = (length: number, values: ArrayLike<number> = []): void => {
    floats.set(values, end);
    end += length;
  };
  const putMatrix3 = (m: ArrayLike<number>, factor = 1): void => {
    for (let i = 0; i < 9; i += 3) put(4, [m[i] * factor, m[i + 1] * factor, m[i + 2] * factor]);
  };
  const inverse = invert(view);
  const camera = inverse.subarray(12, 15);
  const linear = mat3.fromMat4(new Float64Array(9), view);
  const pixel = [2 / mapping.width, 2 / mapping.height];

  floats.fill(0);
  for (const matrix of [stage.roomToClip, view, inverse]) put(16, matrix);
  putMatrix3(linear);
  // The room may be scaled against the world, which should not dim or brighten anything.
  const scale = Math.cbrt(Math.abs(mat3.determinant(linear)));
  putMatrix3(mat3.transpose(linear, mat3.fromMat4(new Float64Array(9), inverse)), scale);
  putMatrix3(mapping.pixelToCanvas);
  put(4, camera);
  put(4, camera.map((part) => part - Math.fround(part)));
  put(4, stage.head);
  put(4, [...pixel, pixel[0], stage.flipped ? -pixel[1] : pixel[1]]);
  put(4, mapping.canvasPixels);
  put(4, stage.rectangle);
  put(4, times.seconds);
  words[end] = times.frameNumber;
  put(4);
  put(16, (stage.steps || stage.lensPixels) && invert(stage.roomToClip));
  put(4, stage.steps);
  put(4, stage.reach);
  put(4, stage.lensPixels && [...stage.lensPixels.axis ?? [0, 0, 0], stage.lensPixels.angle]);
  for (let i = 0; i < LIGHTS; i++) put(LIGHT_FLOATS, fixtures.lights[i]?.values);
  for (let i = 0; i < CLIP_PLANES; i++) put(4, fixtures.clipPlanes[i]);
  for (let i = 0; i < TEXTURE_UNITS; i++) put(16, fixtures.texGens[i]?.planes.flat() ?? IDENTITY);
  return floats;
}
