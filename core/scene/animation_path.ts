import { mat4, quat, vec3 } from "gl-matrix";
import { oneOf } from "../base/checks.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { identity, type Mat4, type Quat, type Vec3 } from "../base/math.ts";
import { assignOptions, checked } from "../base/properties.ts";
import { Sheets } from "../base/sheets.ts";
import { Camera } from "./camera.ts";
import type { Node } from "./node.ts";
import { MatrixTransform, PositionAttitudeTransform } from "./transform.ts";

/** A place on a path, at a time in seconds. */
export interface ControlPoint {
  readonly time: number;
  readonly position: Vec3;
  readonly rotation: Quat;
  readonly scale: Vec3;
}

/** What a path does after its last point. */
export type LoopMode = "SWING" | "LOOP" | "NO_LOOPING";

/** A control point that may leave out what does not change. */
export type ControlPointOptions = Pick<ControlPoint, "time"> & Partial<ControlPoint>;

const ORIGIN: Vec3 = [0, 0, 0];
const UNTURNED: Quat = [0, 0, 0, 1];
const UNSCALED: Vec3 = [1, 1, 1];
const position: [number, number, number] = [0.5, 0.5, 0.5];
const rotation: [number, number, number, number] = [0.5, 0.5, 0.5, 0.5];
const scale: [number, number, number] = [0.5, 0.5, 0.5];
const matrix = identity();

/** Positions, rotations and scales over time, interpolated between control points. */
export class AnimationPath {
  /** What happens after the last point. */
  @checked(oneOf("SWING", "LOOP", "NO_LOOPING"))
  accessor loopMode: LoopMode;
  #points: ControlPoint[] = [];
  /** Has `KEY` numbers for each point, which is all that sampling reads. */
  #keys: Float64Array | undefined = undefined;
  /** Where those of the first and last points start, and of the one that the latest sample followed. */
  #first = 0;
  #last = 0;
  #from = 0;

  constructor(options: { points?: readonly ControlPointOptions[]; loopMode?: LoopMode } = {}) {
    this.loopMode = options.loopMode ?? "LOOP";
    for (const point of options.points ?? []) this.insert(point);
  }

  /** The control points, in order of time. */
  get points(): readonly ControlPoint[] {
    return this.#points;
  }

  /** Seconds from the first point to the last. */
  get period(): number {
    const points = this.#points;
    return points.length === 0 ? 0 : points[points.length - 1].time - points[0].time;
  }

  /** Adds a control point, replacing any at the same time. */
  insert(point: ControlPointOptions): void {
    const { time, position = ORIGIN, rotation = UNTURNED, scale = UNSCALED } = point;
    const index = this.#points.findLastIndex((each) => each.time < time) + 1;
    this.#keys = undefined;
    const replaced = this.#points[index]?.time === time ? 1 : 0;
    this.#points.splice(index, replaced, { time, position, rotation, scale });
  }

  /** The place at `time`; the origin if the path is empty. */
  sample(time: number): ControlPoint {
    this.#interpolate(time);
    return { time, position: [...position], rotation: [...rotation], scale: [...scale] };
  }

  /** Writes the matrix at `time` into `out`, and returns it. */
  computeMatrix(time: number, out: Mat4 = identity()): Mat4 {
    this.#interpolate(time);
    return mat4.fromRotationTranslationScale(out, rotation, position, scale) as Mat4;
  }

  /** Leaves the place at `time` in the module's scratch vectors. */
  #interpolate(time: number): void {
    const keys = this.#keys ?? this.#makeKeys(), first = this.#first, last = this.#last;
    const start = keys[first], period = keys[last] - start;
    if (period > 0 && this.loopMode !== "NO_LOOPING") {
      const swings = this.loopMode === "SWING";
      const cycles = (time - start) / (swings ? 2 * period : period);
      const part = cycles - Math.floor(cycles);
      time = start + period * (swings ? 1 - Math.abs(1 - 2 * part) : part);
    }
    let from = this.#from;
    if (!(from < last && keys[from] <= time && time < keys[from + KEY])) {
      from = this.#from = keyBefore(keys, first, last, time);
    }
    const to = Math.min(from + KEY, last);
    const t = to > from && time > keys[from] ? (time - keys[from]) / (keys[to] - keys[from]) : 0;
    for (let axis = 0; axis < 3; axis++) {
      position[axis] = keys[from + 1 + axis] + t * (keys[to + 1 + axis] - keys[from + 1 + axis]);
      scale[axis] = keys[from + 4 + axis] + t * (keys[to + 4 + axis] - keys[from + 4 + axis]);
    }
    // The angle is a quarter turn at most, so its cosine follows from its sine.
    const sine = Math.sin(t * keys[from + 15]), cosine = Math.sqrt(1 - sine * sine);
    for (let i = 0; i < 4; i++) {
      rotation[i] = cosine * keys[from + 7 + i] + sine * keys[from + 11 + i];
    }
  }

  #makeKeys(): Float64Array {
    const points = this.#points.length > 0 ? this.#points : [RESTING];
    this.#from = this.#first = sheets.take(KEY * points.length);
    this.#last = this.#first + KEY * (points.length - 1);
    writeKeys(points, sheets.numbers, this.#first);
    return this.#keys = sheets.numbers;
  }
}

const RESTING: ControlPoint = { time: 0, position: ORIGIN, rotation: UNTURNED, scale: UNSCALED };

/** Time, position, scale, rotation; the unit quaternion square to that, towards the next; the angle. */
const KEY = 16;

const sheets = new Sheets(512 * KEY);

/** Where the last point at or before `time` starts; else the first. */
function keyBefore(keys: Float64Array, first: number, last: number, time: number): number {
  let low = first / KEY;
  for (let high = last / KEY; low < high;) {
    const middle = low + high + 1 >> 1;
    if (keys[middle * KEY] <= time) low = middle;
    else high = middle - 1;
  }
  return low * KEY;
}

function writeKeys(points: readonly ControlPoint[], keys: Float64Array, first: number): void {
  points.forEach(({ time, position, scale, rotation }, index) => {
    const next = (points[index + 1] ?? points[index]).rotation;
    const cosine = quat.dot(rotation, next);
    const towards = next.map((part, i) => (part - cosine * rotation[i]) * (cosine < 0 ? -1 : 1));
    const sine = Math.hypot(...towards);
    const key = [
      time,
      ...position,
      ...scale,
      ...rotation,
      ...towards.map((part) => part / (sine || 1)),
    ];
    key.push(Math.atan2(sine, Math.abs(cosine)));
    for (let i = 0; i < KEY; i++) keys[first + KEY * index + i] = key[i];
  });
}

/** An update callback that moves a transform or camera along a path, by simulation time. */
export class AnimationPathCallback {
  /** Seconds taken from simulation time. */
  timeOffset = 0;
  /** How fast the path runs. */
  timeMultiplier = 1;
  /** The point of the children that follows the path. */
  pivotPoint: Vec3 = ORIGIN;
  /** Applies the inverse of the path's matrix. */
  useInverseMatrix = false;
  /** Holds the node where it is. */
  paused = false;
  #hasRun = false;
  /** No time is noted while it runs: V8 would allocate for that in every frame. */
  #pausedSince: number | undefined = undefined;
  #pausedFor = 0;

  constructor(
    /** The path to follow. */
    public path: AnimationPath,
    options?: Partial<
      Pick<
        AnimationPathCallback,
        "timeOffset" | "timeMultiplier" | "pivotPoint" | "useInverseMatrix"
      >
    >,
  ) {
    assignOptions(this, options);
  }

  /** Puts `node` where the path is at the frame's simulation time. */
  update(node: Node, { simulationTime }: FrameStamp): void {
    if (this.paused) return void (this.#pausedSince ??= this.#hasRun ? simulationTime : 0);
    if (this.#pausedSince !== undefined) {
      this.#pausedFor += simulationTime - this.#pausedSince;
      this.#pausedSince = undefined;
    }
    this.#hasRun = true;
    const time = (simulationTime - this.#pausedFor - this.timeOffset) * this.timeMultiplier;
    if (node instanceof PositionAttitudeTransform && !this.useInverseMatrix) {
      const point = this.path.sample(time);
      node.position = point.position;
      node.attitude = point.rotation;
      node.scale = point.scale;
      if (!vec3.exactEquals(node.pivotPoint, this.pivotPoint)) node.pivotPoint = this.pivotPoint;
      return;
    }
    this.path.computeMatrix(time, matrix);
    if (this.useInverseMatrix) mat4.invert(matrix, matrix);
    const pivot = this.pivotPoint;
    if (pivot !== ORIGIN) mat4.translate(matrix, matrix, [-pivot[0], -pivot[1], -pivot[2]]);
    if (node instanceof MatrixTransform) node.matrix = matrix;
    else if (node instanceof Camera) node.viewMatrix = matrix;
    else if (node instanceof PositionAttitudeTransform) {
      mat4.decompose(rotation, position, scale, matrix);
      Object.assign(node, { position: [...position], attitude: [...rotation], scale: [...scale] });
    }
  }
}
