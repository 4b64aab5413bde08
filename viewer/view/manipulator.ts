import { mat4, quat } from "gl-matrix";
import { MATRIX } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import {
  add,
  axisAngle,
  clamp,
  compose,
  cross,
  dot,
  invert,
  length,
  lookAt,
  type Mat4,
  normalize,
  type Pose,
  type Quat,
  scale,
  subtract,
  transformVector,
  type Vec3,
} from "../../core/base/math.ts";
import { accept } from "../../core/base/properties.ts";
import { CoordinateSystemNode } from "../../core/geo/coordinate_system_node.ts";
import { Group } from "../../core/scene/group.ts";
import type { CameraManipulator, HomePosition } from "./handler.ts";
import type { View } from "./view.ts";

/** A frame that takes longer moves the camera no further, so a stall does not fling it away. */
const LONGEST_STEP = 0.5;
/** Looking straight up or down would lose the heading. */
const STEEPEST = Math.PI / 2 - 1e-3;

/** The camera's place in the world, given its view matrix. */
export function poseOf(viewMatrix: Mat4): Pose {
  const matrix = invert(viewMatrix);
  const orientation: [number, number, number, number] = [0, 0, 0, 1];
  quat.normalize(orientation, mat4.getRotation(orientation, matrix));
  return { position: [matrix[12], matrix[13], matrix[14]], orientation };
}

/** What the built-in manipulators share: a camera that looks along its −z, and a clock. */
export abstract class StandardManipulator implements CameraManipulator {
  /** Where the camera is in the world. */
  eye: Vec3 = [0, -1, 0];
  /** From the camera's axes to the world's. */
  rotation: Quat = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];
  #homeUp: Vec3 = [0, 0, 1];
  #movingSince: number | undefined;
  /** What stays put in a turn, in the camera's axes. At a fitted scale it is the resting head. */
  #pivot: Vec3 = [0, 0, 0];

  get viewMatrix(): Mat4 {
    return invert(compose(this.eye, this.rotation));
  }
  set viewMatrix(matrix: Mat4) {
    matrix = accept(this, "viewMatrix", MATRIX, matrix, this.viewMatrix);
    ({ position: this.eye, orientation: this.rotation } = poseOf(matrix));
    this.placed();
  }

  home({ eye, center, up }: HomePosition, _view?: View): void {
    // A config's `up` only has to lean the right way; one that leans towards z means z.
    this.#homeUp = Math.abs(normalize(up)[2]) > 0.5 ? [0, 0, Math.sign(up[2])] : normalize(up);
    this.viewMatrix = lookAt(eye, center, up);
  }

  frame({ referenceTime }: FrameStamp, view: View): void {
    const { fittedDistance } = view;
    this.#pivot = fittedDistance ? view.sightLine(fittedDistance).origin : [0, 0, 0];
    // Frames may be drawn on demand, so the time before a motion began is not part of it.
    const seconds = Math.min(referenceTime - (this.#movingSince ?? referenceTime), LONGEST_STEP);
    const moving = this.advance(seconds, view);
    this.#movingSince = moving ? referenceTime : undefined;
    if (moving) view.requestRedraw();
  }

  /** Moves on by `seconds`, and returns whether the next frame will move it again. */
  protected abstract advance(seconds: number, view: View): boolean;

  /** Runs when the camera has been put somewhere; any motion should end. */
  protected placed(): void {
    this.#movingSince = undefined;
  }

  /** A vector in the camera's axes, in the world's. */
  protected toWorld(vector: Vec3): Vec3 {
    return transformVector(compose([0, 0, 0], this.rotation), vector);
  }

  /** Moves the camera along its own axes. */
  protected move(offset: Vec3): void {
    this.eye = add(this.eye, this.toWorld(offset));
  }

  /** Turns the camera on the spot, about an axis of the world. */
  protected turn(axis: Vec3, radians: number): void {
    const turned: [number, number, number, number] = [0, 0, 0, 1];
    quat.normalize(turned, quat.multiply(turned, axisAngle(axis, radians), this.rotation));
    this.#face(turned);
  }

  #face(rotation: Quat): void {
    const before = this.toWorld(this.#pivot);
    this.rotation = rotation;
    this.eye = add(this.eye, subtract(before, this.toWorld(this.#pivot)));
  }

  /** Turns to the left and tilts up, and leaves the horizon level. */
  protected turnLevel(up: Vec3, left: number, tilt: number): void {
    const ahead = this.toWorld([0, 0, -1]);
    const side = cross(ahead, up);
    const right = length(side) > 1e-6 ? normalize(side) : this.toWorld([1, 0, 0]);
    const pitch = clamp(Math.asin(clamp(dot(ahead, up), -1, 1)) + tilt, -STEEPEST, STEEPEST);
    const heading = add(scale(cross(up, right), Math.cos(pitch)), scale(up, Math.sin(pitch)));
    this.#face(poseOf(lookAt([0, 0, 0], heading, up)).orientation);
    this.turn(up, left);
  }

  /** Which way is up at a point: away from a planet near the top of the scene, else as at home. */
  protected upAt(point: Vec3, view: View): Vec3 {
    let node = view.scene;
    while (node instanceof Group) {
      if (node instanceof CoordinateSystemNode) return node.computeLocalUpVector(point);
      const { children } = node;
      node = children.length > 16
        ? undefined
        : children.find((child) => child instanceof CoordinateSystemNode) ?? children[0];
    }
    return this.#homeUp;
  }
}

/** The radius of a view's scene, which sets speeds and steps. */
export function sceneSize(view: View): number {
  const radius = view.scene?.bound.radius ?? 0;
  return radius > 0 && radius < Infinity ? radius : 1;
}

/** The distance between two points. */
export function distanceBetween(a: Vec3, b: Vec3): number {
  return length(subtract(a, b));
}
