import { mat4 } from "gl-matrix";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { compose, type Mat4, multiply, scaling, type Vec3 } from "../../core/base/math.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { OFF, StateSet } from "../../core/state/state_set.ts";
import type { EventHandler } from "../view/handler.ts";
import type { View } from "../view/view.ts";
import { rayOfPose } from "./navigation.ts";
import { castRay } from "./pick.ts";

/** The ray's radius in metres at the hand, and what it gains in each metre, so it never thins out. */
const [RADIUS, SPREAD] = [0.006, 0.003];
/** The radius of the mark on what it meets, in radii of the ray there. */
const MARK = 3;
const SIDES = 8;
const COLOR = [1, 0.9, 0.2, 1];

/** Draws the wand's ray, up to what it meets. It is solid, so every screen and eye agrees on it. */
export class WandRay implements EventHandler {
  #root: MatrixTransform | undefined;

  frame(_stamp: FrameStamp, view: View): void {
    const { wand, layout } = view.viewer;
    const rayLength = layout.input?.wand?.rayLength;
    if (!wand || !rayLength) {
      if (this.#root) view.overlay.removeChild(this.#root);
      this.#root = undefined;
      return;
    }
    const root = this.#root ??= view.overlay.addChild(makeRay());
    const hit = castRay(view, rayOfPose(view, wand));
    const metres = Math.max(RADIUS, hit ? hit.distance * view.scale : rayLength);
    const radius = RADIUS + SPREAD * metres;
    const [rod, cone, mark] = root.children as MatrixTransform[];
    const size = (hit ? MARK : 1) * radius;
    // A fitted scale follows this frame's zoom only after the handlers have run.
    const { fittedDistance, manipulator } = view;
    const zoom = fittedDistance
      ? (manipulator?.fusionDistance ?? fittedDistance) / fittedDistance
      : 1;
    const units = zoom / view.scale;
    place(root, multiply(scaling([units, units, units]), compose(wand.position, wand.orientation)));
    place(rod, scaling([RADIUS, RADIUS, metres]));
    place(cone, scaling([radius, radius, metres]));
    place(mark, compose([0, 0, -metres], [0, 0, 0, 1], [size, size, size]));
  }
}

/** An edit would ask for another frame, so a ray at rest makes none. */
function place(transform: MatrixTransform, matrix: Mat4): void {
  if (!mat4.exactEquals(transform.matrix, matrix)) transform.matrix = matrix;
}

function makeRay(): MatrixTransform {
  const rod = lathe([0, 0], [1, 0], [1, -1]);
  const cone = lathe([0, 0], [1, -1]);
  const ball = lathe([0, 1], [0.7, 0.7], [1, 0], [0.7, -0.7], [0, -1]);
  return new MatrixTransform({
    name: "wand ray",
    referenceFrame: "ABSOLUTE_RF",
    stateSet: new StateSet().setMode("LIGHTING", OFF),
    children: [rod, cone, ball].map((shape) => new MatrixTransform({ children: [shape] })),
  });
}

/** The surface that a line of radii and heights sweeps about z. */
function lathe(...profile: [number, number][]): Geometry {
  const corner = (ring: number, side: number): Vec3 => {
    const [[radius, z], angle] = [profile[ring], 2 * Math.PI * side / SIDES];
    return [radius * Math.cos(angle), radius * Math.sin(angle), z];
  };
  const corners: Vec3[] = [];
  for (let ring = 1; ring < profile.length; ring++) {
    for (let side = 0; side < SIDES; side++) {
      corners.push(corner(ring - 1, side), corner(ring, side));
      corners.push(corner(ring, side + 1), corner(ring - 1, side + 1));
    }
  }
  return new Geometry({
    vertices: Float32Array.from(corners.flat()),
    colors: Float32Array.from(COLOR),
    colorBinding: "OVERALL",
    primitiveSets: [{ mode: "QUADS", first: 0, count: corners.length }],
  });
}
