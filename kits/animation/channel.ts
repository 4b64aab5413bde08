import { quat } from "gl-matrix";

/** How a channel goes from key to key. `SPHERICAL` is for quaternions. */
export type ChannelInterpolation = "STEP" | "LINEAR" | "SPHERICAL" | "CUBIC_BEZIER";

/** The keyframes of one value. */
export interface AnimationChannel {
  /** The name of an UpdateMatrixTransform, an UpdateMorph or a Material. */
  readonly targetName: string;
  /** Which of its values: an element's name, a morph target's index, or `diffuse`. */
  readonly name: string;
  /** By default `LINEAR`, which for a quaternion is `SPHERICAL`. */
  readonly interpolation?: ChannelInterpolation;
  /** In seconds, ascending. */
  readonly times: ArrayLike<number>;
  /** A value for each time. With `CUBIC_BEZIER` the two control points towards the next follow it. */
  readonly values: ArrayLike<number>;
}

/** How many numbers a channel's value has. */
export function channelSize({ times, values, interpolation }: AnimationChannel): number {
  return values.length / times.length / (interpolation === "CUBIC_BEZIER" ? 3 : 1);
}

/** Whether something is a channel with a whole value for each of its times. */
export function isChannel(given: unknown): boolean {
  const channel = given as AnimationChannel;
  return typeof channel?.name === "string" && typeof channel.targetName === "string" &&
    ["STEP", "LINEAR", "SPHERICAL", "CUBIC_BEZIER"].includes(channel.interpolation ?? "LINEAR") &&
    channel.times?.length > 0 && channel.values?.length > 0 &&
    [1, 2, 3, 4, 16].includes(channelSize(channel));
}

const from = new Float64Array(4), to = new Float64Array(4);

/** Writes the value at a time to `out`. It holds still before the first key and after the last. */
export function sampleChannel(
  { times, values, interpolation }: AnimationChannel,
  time: number,
  size: number,
  isRotation: boolean,
  out: Float64Array,
): void {
  let key = 0;
  for (let last = times.length - 1; key < last;) {
    const middle = key + last + 1 >> 1;
    if (times[middle] <= time) key = middle;
    else last = middle - 1;
  }
  const next = interpolation === "STEP" ? key : Math.min(key + 1, times.length - 1);
  const span = times[next] - times[key];
  const t = span > 0 ? Math.max(0, (time - times[key]) / span) : 0, s = 1 - t;
  if (interpolation === "CUBIC_BEZIER") {
    for (let i = 0, at = 3 * size * key; i < size; i++, at++) {
      out[i] = s * s * (s * values[at] + 3 * t * values[at + size]) +
        t * t * (3 * s * values[at + 2 * size] + t * values[3 * size * next + i]);
    }
  } else if (isRotation) {
    for (let i = 0; i < 4; i++) {
      from[i] = values[4 * key + i];
      to[i] = values[4 * next + i];
    }
    quat.slerp(out, from, to, t);
  } else {
    for (let i = 0; i < size; i++) {
      const start = values[size * key + i];
      out[i] = start + t * (values[size * next + i] - start);
    }
  }
}
