/**
 * The `particles` buffer, in rows of four floats: a header, a ring of batches, a placer's path, the
 * parts of a CompositePlacer, and the actions of stepped operators.
 */
import type { Mat4 } from "../../core/base/math.ts";

/** Samples of size and colour over a life. */
export const LIFE_SAMPLES = 17;

/** Rows of the header. */
export const HEADER = {
  /** The oldest batch's slot, its age, the seconds a batch spans, and the number of slots. */
  clock: 0,
  /** Life time, shape, whether alignment is fixed, and whether sizes are local. */
  form: 1,
  /** With quadratic drag in w. */
  acceleration: 2,
  /** With the number of integration steps in w. */
  wind: 3,
  /** With whether all interpolators are linear in w. */
  linearDrag: 4,
  /** With the visibility distance in w. */
  angle: 5,
  /** With the path's number of vertices in w. */
  angularAcceleration: 6,
  alignX: 7,
  alignY: 8,
  tiles: 9,
  /** The first row of the actions, the row after them, and the seconds of a step. */
  actions: 10,
  /** The first row of a CompositePlacer's parts, and the row after them. */
  parts: 11,
  /** Two rows a sample: the colour, then size and alpha. */
  life: 12,
  rows: 12 + 2 * LIFE_SAMPLES,
} as const;

/** Rows of a batch: the particles born in one interval of time. */
export const BATCH = {
  /** Count, seed, and the parts of the interval at which births start and end. */
  births: 0,
  /** Three rows each of the emitter's matrix at the interval's start and end. */
  start: 1,
  end: 4,
  /** With the region's kind in w. */
  from: 7,
  to: 8,
  /** The ranges of theta and phi. */
  direction: 9,
  /** The least and most spin, with the speed in w. */
  slowest: 10,
  fastest: 11,
  rows: 12,
} as const;

export const REGIONS = ["box", "sector", "segment", "path", "composite"] as const;

/** Rows of a part: `from` with its kind, `to` with the share of births up to it, and its centre. */
export const PART_ROWS = 3;

/** Rows of an action: its kind and domain, its values, then a centre or the matrix to a unit shape. */
export const ACTION_ROWS = 5;
export const ACTIONS = ["orbit", "explosion", "bounce", "sink"] as const;
export const DOMAIN_TYPES = ["PLANE", "RECTANGLE", "TRIANGLE", "DISK", "SPHERE", "BOX"] as const;
export const SINK_TARGETS = ["SINK_POSITION", "SINK_VELOCITY", "SINK_ANGULAR_VELOCITY"] as const;

/** The three rows of an affine matrix. */
export function rowsOf(m: Mat4): number[] {
  return [0, 1, 2].flatMap((row) => [m[row], m[4 + row], m[8 + row], m[12 + row]]);
}

/** What a draw needs besides the buffer. */
export interface ParticleDraw {
  readonly isPrecipitation: boolean;
  readonly batches: number;
  /** Particles in the largest batch. */
  readonly quads: number;
}
