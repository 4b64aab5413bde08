import { mat4 } from "gl-matrix";
import { type BoundingSphere, sphereOfSpheres } from "../base/bounds.ts";
import { arrayOf, oneOf, QUAT, VEC3 } from "../base/checks.ts";
import { add, length, type Mat4, type Quat, type Vec3 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Geode } from "./group.ts";
import type { Node } from "./node.ts";
import { Transform } from "./transform.ts";

/** How a billboard turns: freely with the camera's up, freely with the world's, or about an axis. */
export type BillboardMode = "POINT_ROT_EYE" | "POINT_ROT_WORLD" | "AXIAL_ROT";

/** Turns each child, about its own position, to face the viewer's head. */
export class Billboard extends Geode {
  /** How the children turn. */
  @tracked("structure", oneOf("POINT_ROT_EYE", "POINT_ROT_WORLD", "AXIAL_ROT"))
  accessor mode: BillboardMode = "AXIAL_ROT";
  /** The axis of `AXIAL_ROT`. */
  @tracked("structure")
  accessor axis: Vec3 = [0, 0, 1];
  /** The direction in which the children face before they are turned. */
  @tracked("structure")
  accessor normal: Vec3 = [0, -1, 0];
  /** Where each child stands; the origin for those past the end. */
  @tracked("structure", arrayOf(VEC3))
  accessor positions: readonly Vec3[] = [];

  constructor(options?: Options<Billboard>) {
    super();
    assignOptions(this, options);
  }

  /** Appends a drawable that stands at `position`, and returns it. */
  override addDrawable<T extends Node>(drawable: T, position: Vec3 = [0, 0, 0]): T {
    this.positions = [...this.children.map((_, index) => this.positionOf(index)), position];
    return this.addChild(drawable);
  }

  /** Where the child at `index` stands. */
  positionOf(index: number): Vec3 {
    return this.positions[index] ?? [0, 0, 0];
  }

  override removeChildren(index = 0, count = Infinity): void {
    this.positions = this.positions.toSpliced(index, count);
    super.removeChildren(index, count);
  }

  protected override computeBound(): BoundingSphere {
    return sphereOfSpheres(this.children.map(({ bound }, index) => ({
      center: add(this.positionOf(index), [0, 0, bound.center[2]]),
      radius: bound.radius < 0 ? -1 : bound.radius + length([bound.center[0], bound.center[1], 0]),
    })));
  }
}

/** How an AutoTransform turns. */
export type AutoRotateMode =
  | "NO_ROTATION"
  | "ROTATE_TO_SCREEN"
  | "ROTATE_TO_CAMERA"
  | "ROTATE_TO_AXIS";

/** A transform that can face the viewer and keep its size in pixels, as labels and markers do. */
export class AutoTransform extends Transform {
  /** Where the pivot goes. */
  @tracked("matrix")
  accessor position: Vec3 = [0, 0, 0];
  /** Used with `NO_ROTATION`. */
  @tracked("matrix", QUAT)
  accessor rotation: Quat = [0, 0, 0, 1];
  /** Used unless `autoScaleToScreen` is set. */
  @tracked("matrix")
  accessor scale: Vec3 = [1, 1, 1];
  /** The pivot, in the children's coordinates. */
  @tracked("structure")
  accessor pivotPoint: Vec3 = [0, 0, 0];
  /** How the children's xy plane turns. */
  @tracked(
    "structure",
    oneOf("NO_ROTATION", "ROTATE_TO_SCREEN", "ROTATE_TO_CAMERA", "ROTATE_TO_AXIS"),
  )
  accessor autoRotateMode: AutoRotateMode = "NO_ROTATION";
  /** Makes one unit of the children one pixel long. */
  @tracked("structure")
  accessor autoScaleToScreen: boolean = false;
  /** The least scale that `autoScaleToScreen` may choose. */
  @tracked("structure")
  accessor minimumScale: number = 0;
  /** The greatest scale that `autoScaleToScreen` may choose. */
  @tracked("structure")
  accessor maximumScale: number = Number.MAX_VALUE;
  /** The axis of `ROTATE_TO_AXIS`. */
  @tracked("structure")
  accessor axis: Vec3 = [0, 0, 1];
  /** The direction that `ROTATE_TO_AXIS` turns to the viewer. */
  @tracked("structure")
  accessor normal: Vec3 = [0, -1, 0];

  constructor(options?: Options<AutoTransform>) {
    super();
    assignOptions(this, options);
  }

  /** The part of the matrix that does not depend on the viewpoint, without the pivot. */
  computePlacement(out: Mat4): Mat4 {
    const rotation = this.autoRotateMode === "NO_ROTATION" ? this.rotation : [0, 0, 0, 1];
    const scale = this.autoScaleToScreen ? [1, 1, 1] : this.scale;
    return mat4.fromRotationTranslationScale(out, rotation, this.position, scale) as Mat4;
  }

  computeMatrix(out: Mat4): Mat4 {
    const [x, y, z] = this.pivotPoint;
    return mat4.translate(out, this.computePlacement(out), [-x, -y, -z]) as Mat4;
  }

  protected override computeBound(): BoundingSphere {
    // Sizes in pixels say nothing about the extent of the scene.
    return this.autoScaleToScreen ? { center: this.position, radius: 0 } : super.computeBound();
  }
}
