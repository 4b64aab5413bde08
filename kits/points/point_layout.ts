/** What the master and the GPU code agree on. */

/**
 * A point of a cloud: three floats from its node's origin, then red, green, blue and the class in a
 * byte each, then the intensity as a float.
 */
export const CLOUD_LAYOUT = { stride: 5, color: 3, intensity: 4 } as const;
/** The size of a point. */
export const POINT_BYTES = 4 * CLOUD_LAYOUT.stride;

/** What a cloud can be coloured by. */
export const POINT_COLORINGS = ["rgb", "intensity", "height", "class"] as const;
/** What gives the points of a cloud their colours. */
export type PointColoring = typeof POINT_COLORINGS[number];

/** How to draw one node of a cloud. Its blob holds the points. */
export interface CloudNodeData {
  /** The first point and the count of each range to draw. */
  readonly ranges: readonly (readonly [number, number])[];
  readonly colorBy: PointColoring;
  /** The intensities or heights at the two ends of the colour ramp. */
  readonly ramp: readonly [number, number];
  /** A point's width in the cloud's units, then its least and greatest in radians. Unset, one pixel. */
  readonly width?: readonly [number, number, number];
  /** The angle of a pixel, in radians. */
  readonly pixel: number;
}
