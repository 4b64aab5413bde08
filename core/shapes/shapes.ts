import { arrayOf, between, type Check, COUNT, instanceOf, isList, QUAT } from "../base/checks.ts";
import type { Quat, Vec3 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, SceneObject, tracked } from "../base/scene_object.ts";

const INDICES: Check<ArrayLike<number>> = (value) =>
  isList(value) && !Array.isArray(value) ? value as ArrayLike<number> : arrayOf(COUNT)(value);

/** A solid given by a few numbers. A ShapeDrawable draws it, and follows its edits. */
export abstract class Shape extends SceneObject {}

/** A ball. Its texture is wrapped around the z axis, from +x, with t = 0 at the bottom. */
export class Sphere extends Shape {
  /** Its middle. */
  @tracked()
  accessor center: Vec3 = [0, 0, 0];
  /** Its radius. */
  @tracked(between(0))
  accessor radius: number = 1;

  constructor(options?: Options<Sphere>) {
    super();
    assignOptions(this, options);
  }
}

/** A shape that can be turned about its centre. */
export abstract class OrientedShape extends Shape {
  /** Its centre of mass. */
  @tracked()
  accessor center: Vec3 = [0, 0, 0];
  /** The rotation about `center`. */
  @tracked(QUAT)
  accessor rotation: Quat = [0, 0, 0, 1];
}

/** A box with the whole texture on each face. */
export class Box extends OrientedShape {
  /** From the centre to the faces. */
  @tracked()
  accessor halfLengths: Vec3 = [0.5, 0.5, 0.5];

  /** `size` gives whole lengths in place of `halfLengths`; one number makes a cube. */
  constructor({ size, ...options }: Options<Box> & { size?: number | Vec3 } = {}) {
    super();
    if (size !== undefined) {
      const [x, y, z] = typeof size === "number" ? [size, size, size] : size;
      this.halfLengths = [x / 2, y / 2, z / 2];
    }
    assignOptions(this, options);
  }
}

/** A shape that is round about its z axis. */
export abstract class RoundShape extends OrientedShape {
  /** At its widest. */
  @tracked(between(0))
  accessor radius: number = 1;
  /** Along z. */
  @tracked()
  accessor height: number = 1;

  constructor(options?: Options<RoundShape>) {
    super();
    assignOptions(this, options);
  }
}

/** A cone that points along +z. As in OSG, its base is a quarter of its height below `center`. */
export class Cone extends RoundShape {}

/** A cylinder along z. */
export class Cylinder extends RoundShape {}

/** A cylinder along z with half a sphere on each end, which `height` does not count. */
export class Capsule extends RoundShape {}

/** A grid of heights over the xy plane, with one texture across all of it. */
export class HeightField extends Shape {
  /** The number of samples along x. */
  @tracked(COUNT)
  accessor columns: number = 0;
  /** The number of samples along y. */
  @tracked(COUNT)
  accessor rows: number = 0;
  /** Row after row; missing ones are 0. After editing them in place, call `dirty()`. */
  @tracked()
  accessor heights: Float32Array = new Float32Array(0);
  /** Where the first sample is at height 0. */
  @tracked()
  accessor origin: Vec3 = [0, 0, 0];
  /** The distance between columns. */
  @tracked()
  accessor xInterval: number = 1;
  /** The distance between rows. */
  @tracked()
  accessor yInterval: number = 1;
  /** How far a skirt hangs from the edges, to hide cracks between neighbouring fields. */
  @tracked()
  accessor skirtHeight: number = 0;
  /** The rotation about `origin`. */
  @tracked(QUAT)
  accessor rotation: Quat = [0, 0, 0, 1];

  constructor(options?: Options<HeightField>) {
    super();
    assignOptions(this, options);
  }

  /** The height of one sample. */
  getHeight(column: number, row: number): number {
    return this.heights[row * this.columns + column] ?? 0;
  }

  /** Sets the height of one sample. */
  setHeight(column: number, row: number, height: number): void {
    const { columns, rows } = this;
    if (!(column >= 0 && column < columns && row >= 0 && row < rows)) {
      throw new RangeError(`Cannot set height (${column}, ${row}) of a ${columns}×${rows} field`);
    }
    if (this.heights.length < columns * rows) {
      const heights = new Float32Array(columns * rows);
      heights.set(this.heights);
      this.heights = heights;
    }
    this.heights[row * columns + column] = height;
    this.dirty();
  }
}

/** Flat-shaded triangles without texture coordinates. */
export class TriangleMesh extends Shape {
  /** x, y, z for each vertex. */
  @tracked()
  accessor vertices: Float32Array = new Float32Array(0);
  /** Three for each triangle, counter-clockwise from outside. */
  @tracked(INDICES)
  accessor indices: ArrayLike<number> = [];

  constructor(options?: Options<TriangleMesh>) {
    super();
    assignOptions(this, options);
  }
}

/** A TriangleMesh that is known to be convex. As in OSG, it is given its faces. */
export class ConvexHull extends TriangleMesh {}

/** Several shapes drawn as one. */
export class CompositeShape extends Shape {
  /** The parts. Assign a list or use `addChild`; do not edit it in place. */
  @tracked(arrayOf(instanceOf(Shape)))
  accessor children: readonly Shape[] = [];

  constructor(options?: Options<CompositeShape>) {
    super();
    assignOptions(this, options);
  }

  /** Appends a part and returns it. */
  addChild<T extends Shape>(shape: T): T {
    this.children = [...this.children, shape];
    return shape;
  }
}

/** How finely shapes are divided, and which of their parts are made. */
export class TessellationHints extends SceneObject {
  /** Multiplies the 40 segments around a round shape, and its rows. It counts up to 25. */
  @tracked()
  accessor detailRatio: number = 1;
  /** Makes the outside. */
  @tracked()
  accessor createFrontFace: boolean = true;
  /** Makes the inside, with reversed normals, as a sky dome needs. */
  @tracked()
  accessor createBackFace: boolean = false;
  /** Makes the +z end of a box, cylinder or capsule. */
  @tracked()
  accessor createTop: boolean = true;
  /** Makes the sides of a box, cone, cylinder or capsule. */
  @tracked()
  accessor createBody: boolean = true;
  /** Makes the −z end of a box, cone, cylinder or capsule. */
  @tracked()
  accessor createBottom: boolean = true;

  constructor(options?: Options<TessellationHints>) {
    super();
    assignOptions(this, options);
  }
}
