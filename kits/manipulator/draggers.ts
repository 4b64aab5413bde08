/** The draggers, with their handles. */
import {
  add,
  axisAngle,
  type Quat,
  rotation,
  scale,
  subtract,
  transformPoint,
  type Vec3,
} from "../../core/base/math.ts";
import { assignOptions } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { Geometry, type PrimitiveMode } from "../../core/scene/geometry.ts";
import type { Node } from "../../core/scene/node.ts";
import { ShapeDrawable } from "../../core/shapes/shape_drawable.ts";
import {
  Box,
  Cone,
  Cylinder,
  type Shape,
  Sphere,
  TessellationHints,
} from "../../core/shapes/shapes.ts";
import { CullFace, LineWidth } from "../../core/state/rasterization.ts";
import { OFF, ON, PROTECTED, StateSet } from "../../core/state/state_set.ts";
import { Dragger } from "./dragger.ts";
import { roll, slide, slideInPlane, stretch, turn } from "./motions.ts";

const AXES: readonly Vec3[] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
/** From z to each axis. */
const TURNS: readonly Quat[] = [
  axisAngle([0, 1, 0], Math.PI / 2),
  axisAngle([1, 0, 0], -Math.PI / 2),
  [0, 0, 0, 1],
];
const ORIGIN: Vec3 = [0, 0, 0];

function solid(shape: Shape, color: Vec3): Node {
  return new ShapeDrawable({ shape, color: [...color, 1] });
}

/** Something to grab that is not drawn. */
function unseen(node: Node): Node {
  node.getOrCreateStateSet().setAttributeAndModes(
    new CullFace({ mode: "FRONT_AND_BACK" }),
    ON | PROTECTED,
  );
  return node;
}

function outline(mode: PrimitiveMode, points: readonly Vec3[], color: Vec3): Node {
  return new Geometry({
    vertices: Float32Array.from(points.flat()),
    colors: Float32Array.of(...color, 1),
    colorBinding: "OVERALL",
    primitiveSets: [{ mode, first: 0, count: points.length }],
    stateSet: new StateSet().setMode("LIGHTING", OFF).setAttribute(new LineWidth({ width: 2 })),
  });
}

function shaft(index: number): Node[] {
  const axis = AXES[index];
  const grip = new Cylinder({
    center: scale(axis, 0.5),
    radius: 0.04,
    height: 1,
    rotation: TURNS[index],
  });
  return [outline("LINES", [ORIGIN, axis], axis), unseen(solid(grip, axis))];
}

/** Three arrows of length 1, which move it along their axes. */
export class TranslateAxisDragger extends Dragger {
  constructor(options?: Options<TranslateAxisDragger>) {
    super();
    AXES.forEach((axis, index) => {
      const tip = new Cone({ center: axis, radius: 0.05, height: 0.2, rotation: TURNS[index] });
      this.addHandle(slide(axis), ...shaft(index), solid(tip, axis));
    });
    assignOptions(this, options);
  }
}

/** Three arms of length 1, which scale it along their axes. */
export class ScaleAxisDragger extends Dragger {
  constructor(options?: Options<ScaleAxisDragger>) {
    super();
    AXES.forEach((axis, index) => {
      this.addHandle(
        stretch(axis, ORIGIN, slide(axis)),
        ...shaft(index),
        solid(new Box({ center: axis, size: 0.1 }), axis),
      );
    });
    assignOptions(this, options);
  }
}

/** Three rings of radius 1, which turn it about their axes, and a ball between them that rolls. */
export class TrackballDragger extends Dragger {
  constructor(options?: Options<TrackballDragger>) {
    super();
    AXES.forEach((axis, index) => {
      const ring = Array.from(
        { length: 100 },
        (_, step) => transformPoint(rotation(step * Math.PI / 50, axis), AXES[(index + 1) % 3]),
      );
      const band = new ShapeDrawable({
        shape: new Cylinder({ radius: 1, height: 0.15, rotation: TURNS[index] }),
        tessellationHints: new TessellationHints({ createTop: false, createBottom: false }),
      });
      this.addHandle(turn(axis), outline("LINE_LOOP", ring, axis), unseen(band));
    });
    this.addHandle(roll, unseen(solid(new Sphere({ radius: 0.97 }), ORIGIN)));
    assignOptions(this, options);
  }
}

/** A cube of side 1. A face moves it in that plane, and tabs on corners and edges resize it. */
export class TabBoxDragger extends Dragger {
  constructor(options?: Options<TabBoxDragger>) {
    super();
    AXES.forEach((normal, index) => {
      for (const side of [-0.5, 0.5]) {
        const at = (u: number, v: number): Vec3 =>
          add(
            scale(normal, side),
            add(scale(AXES[(index + 1) % 3], u / 2), scale(AXES[(index + 2) % 3], v / 2)),
          );
        const corners = [at(-1, -1), at(1, -1), at(1, 1), at(-1, 1)],
          inPlane = slideInPlane(normal);
        this.addHandle(
          inPlane,
          outline("LINE_LOOP", corners, [1, 1, 1]),
          unseen(outline("QUADS", corners, ORIGIN)),
        );
        for (const u of [-1, 0, 1]) {
          for (const v of u === 0 ? [-1, 1] : [-1, 0, 1]) {
            // Each face has its own tab at a shared corner, standing a little proud of it.
            const center = add(at(0.94 * u, 0.94 * v), scale(normal, side * 0.01));
            this.addHandle(
              stretch(at(u, v), at(-u, -v), inPlane),
              solid(
                new Box({
                  center,
                  halfLengths: subtract([0.03, 0.03, 0.03], scale(normal, 0.027)),
                }),
                [0, 1, 0],
              ),
            );
          }
        }
      }
    });
    assignOptions(this, options);
  }
}
