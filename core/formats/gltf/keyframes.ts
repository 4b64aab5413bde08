import { quat } from "gl-matrix";
import type { FrameStamp } from "../../base/frame_stamp.ts";
import type { Node } from "../../scene/node.ts";
import { PositionAttitudeTransform } from "../../scene/transform.ts";

/** The keyframes of one property of a transform. */
export interface KeyframeTrack {
  readonly property: "position" | "attitude" | "scale";
  readonly interpolation: "STEP" | "LINEAR" | "CUBICSPLINE";
  /** In seconds, ascending. */
  readonly times: Float32Array;
  /** A value for each time; for `CUBICSPLINE` an in-tangent, a value and an out-tangent. */
  readonly values: Float32Array;
  /** The seconds after which the track starts over. */
  readonly period: number;
}

/** The value of a track at a time, which holds still before the first key and after the last. */
export function sampleTrack(track: KeyframeTrack, time: number): number[] {
  const { times, values, interpolation } = track;
  const size = track.property === "attitude" ? 4 : 3;
  const cubic = interpolation === "CUBICSPLINE";
  let key = 0;
  for (let last = times.length - 1; key < last;) {
    const middle = key + last + 1 >> 1;
    if (times[middle] <= time) key = middle;
    else last = middle - 1;
  }
  const next = interpolation === "STEP" ? key : Math.min(key + 1, times.length - 1);
  const span = times[next] - times[key];
  const t = span > 0 ? Math.max(0, (time - times[key]) / span) : 0;
  const valueAt = (row: number): number[] => [...values.subarray(row * size, (row + 1) * size)];
  const [from, to] = [key, next].map((each) => valueAt(cubic ? 3 * each + 1 : each));
  if (cubic) {
    const [leaving, arriving] = [valueAt(3 * key + 2), valueAt(3 * next)];
    const blend = t * t * (3 - 2 * t);
    for (let i = 0; i < size; i++) {
      from[i] += blend * (to[i] - from[i]) +
        span * t * (t - 1) * ((t - 1) * leaving[i] + t * arriving[i]);
    }
  } else if (size === 4) quat.slerp(from, from, to, t);
  else for (let i = 0; i < size; i++) from[i] += t * (to[i] - from[i]);
  if (size === 4) quat.normalize(from, from);
  return from;
}

/** An update callback that plays glTF's node animation, in a loop, by simulation time. */
export class KeyframeCallback {
  tracks: KeyframeTrack[] = [];

  update(node: Node, { simulationTime }: FrameStamp): void {
    if (!(node instanceof PositionAttitudeTransform)) return;
    for (const track of this.tracks) {
      const { period } = track;
      const time = period > 0 ? simulationTime - period * Math.floor(simulationTime / period) : 0;
      Object.assign(node, { [track.property]: sampleTrack(track, time) });
    }
  }
}

/** The file's own tracks, for writing, by the callback with which the animation kit moves a node. */
export const tracksOfKitCallbacks: WeakMap<object, readonly KeyframeTrack[]> = new WeakMap();
