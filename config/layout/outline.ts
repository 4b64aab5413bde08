/** Where each viewport stands in the room, for drawings of the display. */
import {
  add,
  invert,
  type Mat4,
  multiply,
  perspective,
  scale,
  transformPoint,
  transformVector,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import type { Layout, OffsetProjection, ViewportProjection } from "./layout.ts";
import { DEGREE, DOME_RADIUS, orientationMatrix, planeCorners, range } from "./room.ts";

/** One viewport in the room, in metres. */
export interface ViewportOutline {
  readonly node: string;
  readonly window: string;
  /** Its index in the window. */
  readonly viewport: number;
  /** Whether `border` is the four corners of a flat picture, clockwise from the top left. */
  readonly flat: boolean;
  /** A closed loop. */
  readonly border: readonly Vec3[];
  /** Open lines that show the shape of a curved screen. */
  readonly ribs: readonly (readonly Vec3[])[];
}

/** From a point in the room to a drawing's x and y: metres, to the right and downwards. */
export type RoomView = (point: Vec3) => Vec2;

type OutlineShape = Pick<ViewportOutline, "flat" | "border" | "ribs">;

const STEPS = 48;

function sweep(from: number, to: number, pointAt: (radians: number) => Vec3): Vec3[] {
  return Array.from(
    { length: STEPS + 1 },
    (_, step) => pointAt((from + (to - from) * step / STEPS) * DEGREE),
  );
}

/** A cap around +y that reaches `half` degrees down. A whole sphere shows its equator. */
function dome(turn: Mat4, radius: number, half: number): OutlineShape {
  const at = (down: number, around: number) =>
    scale(
      transformVector(turn, [
        Math.sin(down) * Math.sin(around),
        Math.cos(down),
        -Math.sin(down) * Math.cos(around),
      ]),
      radius,
    );
  return {
    flat: false,
    border: sweep(0, 360, (around) => at((half > 170 ? 90 : half) * DEGREE, around)),
    ribs: [0, 45, 90, 135].map((around) => sweep(-half, half, (down) => at(down, around * DEGREE))),
  };
}

/** A slave camera's picture at the screen distance. */
function offsetShape(
  { projectionOffset, viewOffset }: OffsetProjection,
  { display, canvas, head }: Layout,
): OutlineShape {
  const { screenHeight, screenDistance } = display;
  const fovy = 2 * Math.atan2(screenHeight / 2, screenDistance) / DEGREE;
  const master = perspective(
    fovy,
    canvas.pixels[0] / canvas.pixels[1],
    screenDistance,
    2 * screenDistance,
  );
  const clipToRoom = invert(multiply(projectionOffset, master, viewOffset));
  const corners: Vec3[] = [[-1, 1, -1], [1, 1, -1], [1, -1, -1], [-1, -1, -1]];
  return {
    flat: true,
    border: corners.map((corner) => add(head.position, transformPoint(clipToRoom, corner))),
    ribs: [],
  };
}

function shapeOf(projection: ViewportProjection, layout: Layout): OutlineShape {
  if (projection.kind === "plane") {
    return { flat: true, border: planeCorners(projection), ribs: [] };
  }
  if (projection.kind === "offset") return offsetShape(projection, layout);
  const turn = orientationMatrix(projection.orientation);
  const tilted = (tilt: number) => multiply(turn, orientationMatrix([0, -tilt, 0]));
  switch (projection.kind) {
    case "fisheye":
      return dome(tilted(projection.tilt), projection.radius ?? DOME_RADIUS, projection.fov / 2);
    case "sphericalMirror":
      return dome(tilted(projection.tilt), DOME_RADIUS, 90);
    case "equirectangular":
      return dome(turn, DOME_RADIUS, 180);
    case "cylindrical": {
      const { fov, radius, top, bottom, region: [x, y, width, height] } = projection;
      const [left, right] = [x, x + width].map((share) => (share - 0.5) * fov);
      const edge = (share: number, from: number, to: number) =>
        sweep(
          from,
          to,
          (angle) =>
            transformVector(turn, [
              radius * Math.sin(angle),
              top + (bottom - top) * share,
              -radius * Math.cos(angle),
            ]),
        );
      return {
        flat: false,
        border: [...edge(y, left, right), ...edge(y + height, right, left)],
        ribs: [],
      };
    }
    default:
      return dome(
        turn,
        projection.radius,
        180 - Math.asin(projection.collar / projection.radius) / DEGREE,
      );
  }
}

/** The outline of every viewport, in the layout's order. */
export function viewportOutlines(layout: Layout): ViewportOutline[] {
  return layout.nodes.flatMap((node) =>
    node.windows.flatMap((window) =>
      window.viewports.map(({ projection }, viewport) => ({
        node: node.name,
        window: window.name,
        viewport,
        ...shapeOf(projection, layout),
      }))
    )
  );
}

/**
 * The room in perspective from behind, which opens up a CAVE's sides and floor. What is farthest
 * ahead, and so all of a flat wall, is to scale.
 */
export function viewFromBehind(outlines: readonly ViewportOutline[]): RoomView {
  const points = outlines.flatMap(({ border, ribs }) => [...border, ...ribs.flat()]);
  const [xs, ys, [far, near]] = [0, 1, 2].map((axis) => range(points.map((point) => point[axis])));
  const [middleX, middleY] = [xs, ys].map(([low, high]) => (low + high) / 2);
  const eye = near + 1.2 * Math.max(xs[1] - xs[0], ys[1] - ys[0], near - far);
  return ([x, y, z]) => {
    const factor = (eye - far) / (eye - z);
    return [middleX + (x - middleX) * factor, -middleY - (y - middleY) * factor];
  };
}
