/**
 * Finds a display's front face. It depends on the screens' outer extent and pixel density alone, so
 * that dividing them in another way changes neither the default camera nor a HUD.
 */
import {
  add,
  clamp,
  cross,
  dot,
  multiply,
  normalize,
  scale,
  subtract,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import type {
  Canvas,
  CurvedOptions,
  CylindricalProjection,
  NodeLayout,
  OffsetProjection,
  Plane,
  ViewportProjection,
} from "./layout.ts";
import {
  DEGREE,
  DOME_RADIUS,
  frustumPlane,
  orientationMatrix,
  planeAxes,
  planeCorners,
  range,
  viewportPixels,
} from "./room.ts";

/** Screens turned further than 60 degrees from the one that faces forward best are side walls. */
const FRONT_COSINE = 0.5 + 1e-6;
/** The widest that a canvas over angled screens gets on each side of its axis. */
const MAX_TANGENT = Math.tan(70 * DEGREE);

interface PlanarScreen {
  readonly plane: Plane;
  readonly pixels: Vec2;
  /** Towards the head, whichever way round the corners are. */
  readonly normal: Vec3;
  readonly distance: number;
}

function screenOf(plane: Plane, pixels: Vec2, head: Vec3): PlanarScreen {
  const { normal } = planeAxes(plane);
  const distance = dot(normal, subtract(head, plane.lowerLeft));
  return {
    plane,
    pixels,
    normal: scale(normal, distance < 0 ? -1 : 1),
    distance: Math.abs(distance),
  };
}

function wholePixels([width, height]: readonly number[]): Vec2 {
  return [Math.max(1, Math.round(width)), Math.max(1, Math.round(height))];
}

/** Pixels in a metre of `screen` along `axis`. */
function density({ plane, pixels }: PlanarScreen, axis: Vec3): number {
  const { right, up, size } = planeAxes(plane);
  const side = Math.abs(dot(right, axis)) / size[0] >= Math.abs(dot(up, axis)) / size[1] ? 0 : 1;
  return pixels[side] / size[side];
}

function planarCanvas(screens: PlanarScreen[], head: Vec3): Canvas {
  const best = screens.reduce((a, b) => b.normal[2] > a.normal[2] + 1e-9 ? b : a);
  const ahead = best.normal[2] > FRONT_COSINE;
  const front = screens.filter(({ normal }) =>
    (ahead ? normal[2] : dot(normal, best.normal)) > FRONT_COSINE
  );
  const flat = front.every(({ normal, distance }) =>
    dot(normal, best.normal) > 1 - 1e-6 && Math.abs(distance - best.distance) < 1e-3
  );
  const normal: Vec3 = flat || !ahead ? best.normal : [0, 0, 1];
  const right: Vec3 = Math.abs(normal[1]) > 0.999 ? [1, 0, 0] : normalize(cross([0, 1, 0], normal));
  const up = normalize(cross(normal, right));
  const rays = front.flatMap(({ plane }) => planeCorners(plane)).map((corner) =>
    subtract(corner, head)
  );
  const depth = range(rays.map((ray) => -dot(ray, normal)))[1];
  const [[x0, x1], [y0, y1]] = [right, up].map((axis) =>
    range(rays.map((ray) => {
      if (flat) return dot(ray, axis);
      return depth *
        clamp(dot(ray, axis) / Math.max(-dot(ray, normal), 1e-9), -MAX_TANGENT, MAX_TANGENT);
    }))
  );
  const point = (x: number, y: number) =>
    add(add(head, scale(normal, -depth)), add(scale(right, x), scale(up, y)));
  const finest = (axis: Vec3) =>
    range(front.map((screen) => density(screen, axis) * (flat ? 1 : screen.distance / depth)))[1];
  if (!(x1 > x0 && y1 > y0)) return { plane: best.plane, pixels: wholePixels(best.pixels) };
  return {
    plane: { lowerLeft: point(x0, y0), lowerRight: point(x1, y0), upperLeft: point(x0, y1) },
    pixels: wholePixels([(x1 - x0) * finest(right), (y1 - y0) * finest(up)]),
  };
}

/** A patch where the audience looks, given the pixels of the whole curved picture. */
function curvedCanvas(
  projection: Exclude<ViewportProjection, { kind: "plane" | "offset" }>,
  pixels: Vec2,
  head: Vec3,
): Canvas {
  const patch = (elevation: number, half: Vec2, pixelsPerDegree: number): Canvas => ({
    plane: frustumPlane({
      left: half[0],
      right: half[0],
      down: half[1],
      up: half[1],
      turn: multiply(
        orientationMatrix(projection.orientation),
        orientationMatrix([0, elevation, 0]),
      ),
      distance: DOME_RADIUS,
      position: head,
    }),
    pixels: wholePixels(
      half.map((angle) => 2 * Math.tan(angle * DEGREE) / DEGREE * pixelsPerDegree),
    ),
  });
  const diameter = Math.min(...pixels);
  switch (projection.kind) {
    case "fisheye":
    case "sphericalMirror": {
      // Halfway from the centre to the front rim, or straight ahead if that is nearer the centre.
      const fov = projection.kind === "fisheye" ? projection.fov : 180;
      const centre = 90 - projection.tilt;
      const half = Math.min(fov / 6, 40);
      return patch(centre - clamp(centre, -fov / 4, fov / 4), [half, half], diameter / fov);
    }
    case "equirectangular":
      return patch(0, [45, 35], pixels[0] / 360);
    case "cylindrical": {
      const { radius, bottom, top, fov } = projection;
      const [down, up] = [-bottom, top].map((y) => Math.atan2(y, radius) / DEGREE);
      const half = Math.min(fov / 2, 45);
      const turn = orientationMatrix(projection.orientation);
      return {
        plane: frustumPlane({
          left: half,
          right: half,
          down,
          up,
          turn,
          distance: radius,
          position: projection.position ?? [0, 0, 0],
        }),
        pixels: wholePixels([2 * Math.tan(half * DEGREE) / DEGREE * pixels[0] / fov, pixels[1]]),
      };
    }
    case "spherical3d":
      return patch(0, [45, 45], diameter / 180);
    case "sphericalPanoramic":
      return { pixels: wholePixels(pixels) };
  }
}

/** The master's projection takes the shape that gives this viewport square pixels. */
function offsetCanvas({ projectionOffset: m }: OffsetProjection, [width, height]: Vec2): Canvas {
  return {
    pixels: wholePixels([
      Math.hypot(m[0] * width, m[1] * height),
      Math.hypot(m[4] * width, m[5] * height),
    ]),
  };
}

/** The size of the whole picture of which a curved viewport shows a region. */
function wholePicture({ region }: CurvedOptions, [width, height]: Vec2): Vec2 {
  return [width / region[2], height / region[3]];
}

/** Upright cylinders that are turned side by side, as the one cylinder that spans them all. */
function joinCylinders(
  first: CylindricalProjection,
  [width, height]: Vec2,
  all: ViewportProjection[],
): [CylindricalProjection, Vec2] {
  const isUpright = ({ orientation }: CurvedOptions) => !orientation[1] && !orientation[2];
  if (!isUpright(first)) return [first, [width, height]];
  const pieces = all.filter((piece) => piece.kind === "cylindrical").filter(isUpright);
  const [left, right] = range(pieces.flatMap(({ fov, orientation: [yaw] }) => {
    const middle = yaw - 360 * Math.round(yaw / 360);
    return [middle - fov / 2, middle + fov / 2];
  }));
  const [bottom, top] = range(pieces.flatMap((piece) => [piece.bottom, piece.top]));
  const yaw = pieces.length > 1 && right - left >= 360 ? 0 : (left + right) / 2;
  return [
    { ...first, fov: right - left, bottom, top, orientation: [yaw, 0, 0] },
    [width * (right - left) / first.fov, height * (top - bottom) / (first.top - first.bottom)],
  ];
}

/** The canvas of `nodes`. Flat screens decide it if there are any; otherwise the first viewport's kind. */
export function canvasOf(nodes: readonly NodeLayout[], head: Vec3): Canvas {
  const viewports = nodes.flatMap((node) => node.windows).flatMap((window) =>
    window.viewports.map((viewport) => ({
      projection: viewport.projection,
      pixels: viewportPixels(window, viewport),
    }))
  );
  const screens = viewports.flatMap(({ projection, pixels }) =>
    projection.kind === "plane" ? [screenOf(projection, pixels, head)] : []
  );
  if (viewports.length === 0) return { pixels: [1, 1] };
  const { projection, pixels } = viewports[0];
  if (screens.length > 0 || projection.kind === "plane") return planarCanvas(screens, head);
  if (projection.kind === "offset") return offsetCanvas(projection, pixels);
  const whole = wholePicture(projection, pixels);
  if (projection.kind !== "cylindrical") return curvedCanvas(projection, whole, head);
  return curvedCanvas(
    ...joinCylinders(projection, whole, viewports.map((each) => each.projection)),
    head,
  );
}
