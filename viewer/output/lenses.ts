/**
 * Where each pixel of a curved projection looks. Every mapping is written twice, side by side: for
 * the CPU, which chooses cube faces and casts pointer rays, and for the GPU, which fills pixels.
 */
import type {
  CylindricalProjection,
  FisheyeProjection,
  OsgSphericalProjection,
} from "../../config/layout/layout.ts";
import { DEGREE } from "../../config/layout/room.ts";
import {
  clamp,
  invert,
  length,
  type Mat4,
  scale,
  transformPoint,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";

/** A mapping from a picture to points in the lens's own frame, which looks along −z with y up. */
export interface Lens {
  /** The scale and offset from the picture's (u, v) to the (x, y) that the other members take. */
  readonly frame: Vec4;
  /** The point shown at (x, y), or at the nearest place that the lens covers. */
  pointAt(x: number, y: number): Vec3;
  covers(x: number, y: number): boolean;
  /** The body of `fn lens(at: vec2f) -> Place`. It reads the members below from `layer`. */
  readonly wgsl: string;
  readonly parameters?: Vec4;
  readonly bounds?: Vec4;
  readonly matrix?: Mat4;
  readonly intensityMap?: Picture;
  /** The colour of what it does not cover; black if unset. */
  readonly background?: Vec4;
}

/** A lens that is drawn through cube faces. */
export interface CubeLens extends Lens {
  /** Whether its points are on a screen, in metres. If not, they are directions from the eye. */
  readonly physical: boolean;
  /** The side of a face that has as much detail as the picture, in pixels. */
  readonly faceSize: number;
}

/** osgviewer's cube faces have this size, and the rim of its picture needs as much. */
const OSG_FACE_SIZE = 512;

/** Shows one planar picture as it is. Its points are that picture's (u, v, 1). */
export const FLAT_LENS: Lens = {
  frame: [1, 1, 0, 0],
  pointAt: (x, y) => [x, y, 1],
  covers: () => true,
  wgsl: "return Place(vec3f(at, 1), vec2f(), true);",
};

/** The lens for the part `region` of the picture. */
export function withRegion<T extends Lens>(lens: T, [u, v, width, height]: Vec4): T {
  const [sx, sy, x, y] = lens.frame;
  return { ...lens, frame: [sx * width, sy * height, x + sx * u, y + sy * v] };
}

/** A picture's (u, v) in the lens's (x, y). */
export function framed({ frame }: Lens, u: number, v: number): Vec2 {
  return [frame[0] * u + frame[2], frame[1] * v + frame[3]];
}

/** A fisheye in a picture of `size` pixels, with the circle's centre along −z. */
export function fisheyeLens(projection: FisheyeProjection, size: Vec2): CubeLens {
  const { crop, radius, background } = projection;
  const halfAngle = projection.fov * DEGREE / 2;
  const bounds: Vec4 = [2 * crop[0] - 1, 2 * crop[2] - 1, 1 - 2 * crop[1], 1 - 2 * crop[3]];
  const [left, bottom, right, top] = bounds;
  let pixels = [size[0] / (right - left), size[1] / (top - bottom)];
  if (projection.keepAspectRatio) pixels = pixels.map(() => Math.min(...pixels));
  const [spanX, spanY] = [size[0] / pixels[0], size[1] / pixels[1]];
  const reach = radius ?? 1;
  const equisolid = projection.mapping === "equisolid";
  const chord = Math.sin(halfAngle / 2);
  return {
    frame: [spanX, -spanY, (left + right - spanX) / 2, (bottom + top + spanY) / 2],
    physical: radius !== undefined,
    faceSize: 2 * Math.max(...pixels) / (equisolid ? 2 * chord : halfAngle),
    parameters: [halfAngle, reach, chord, 0],
    bounds,
    background,
    covers: (x, y) => Math.hypot(x, y) <= 1 && x >= left && x <= right && y >= bottom && y <= top,
    pointAt(x, y) {
      [x, y] = [clamp(x, left, right), clamp(y, bottom, top)];
      const r = Math.hypot(x, y) || 1e-9;
      const share = Math.min(r, 1);
      const angle = equisolid ? 2 * Math.asin(share * chord) : share * halfAngle;
      const spread = Math.sin(angle) / r;
      return scale([x * spread, y * spread, -Math.cos(angle)], reach);
    },
    wgsl: `
      let r = max(length(at), 1e-9);
      let angle = ${
      equisolid ? "2 * asin(min(r, 1) * layer.parameters.z)" : "r * layer.parameters.x"
    };
      let inside = r <= 1 && all(at >= layer.bounds.xy) && all(at <= layer.bounds.zw);
      return Place(vec3f(at * (sin(angle) / r), -cos(angle)) * layer.parameters.y, vec2f(), inside);`,
  };
}

/** Longitude across and latitude up, in a picture of `size` pixels. */
export function equirectangularLens(size: Vec2): CubeLens {
  return {
    frame: [2 * Math.PI, -Math.PI, -Math.PI, Math.PI / 2],
    physical: false,
    faceSize: Math.max(size[0], 2 * size[1]) / Math.PI,
    covers: () => true,
    pointAt: (x, y) => [Math.sin(x) * Math.cos(y), Math.sin(y), -Math.cos(x) * Math.cos(y)],
    wgsl: `
      let level = cos(at.y);
      return Place(vec3f(sin(at.x) * level, sin(at.y), -cos(at.x) * level), vec2f(), true);`,
  };
}

/** An upright cylinder, unrolled into a picture of `size` pixels. */
export function cylindricalLens(projection: CylindricalProjection, size: Vec2): CubeLens {
  const { radius, bottom, top } = projection;
  const angle = projection.fov * DEGREE;
  return {
    frame: [angle, bottom - top, -angle / 2, top],
    physical: true,
    faceSize: 2 * Math.max(size[0] / angle, size[1] * radius / Math.abs(top - bottom)),
    parameters: [radius, 0, 0, 0],
    covers: () => true,
    pointAt: (x, y) => [radius * Math.sin(x), y, -radius * Math.cos(x)],
    wgsl: `
      let radius = layer.parameters.x;
      return Place(vec3f(radius * sin(at.x), at.y, -radius * cos(at.x)), vec2f(), true);`,
  };
}

/**
 * OSG's spherical displays have a 180-degree projector in the opening of a globe, `depth` below its
 * centre. This is where the beam through (x, y) meets a globe of radius 1, with z up and y ahead.
 */
function beamOnGlobe(x: number, y: number, depth: number): Vec3 {
  const r = Math.hypot(x, y) || 1e-9;
  const angle = Math.min(r, 1) * Math.PI / 2;
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  const reach = depth * cos + Math.sqrt(Math.max(0, 1 - (depth * sin) ** 2));
  return [reach * sin * x / r, -reach * sin * y / r, reach * cos - depth];
}

const BEAM_ON_GLOBE = `
  let r = max(length(at), 1e-9);
  let angle = min(r, 1) * PI / 2;
  let depth = layer.parameters.x;
  let aside = depth * sin(angle);
  let reach = depth * cos(angle) + sqrt(max(0, 1 - aside * aside));
  let globe = vec3f(vec2f(at.x, -at.y) * (reach * sin(angle) / r), reach * cos(angle) - depth);
  let turned = layer.matrix * vec4f(globe, 1);
  let point = turned.xyz / turned.w;`;

function globeBasics({ radius, collar, intensityMap }: OsgSphericalProjection, size: Vec2) {
  const aspect = size[0] / size[1];
  return {
    frame: [2 * aspect, -2, -aspect, 1] as Vec4,
    intensityMap,
    depth: Math.sqrt(Math.max(0, radius ** 2 - collar ** 2)),
  };
}

/** OSG's 3D spherical display. As in OSG, the rim's colours carry on beyond the circle. */
export function globeLens(projection: OsgSphericalProjection, size: Vec2): CubeLens {
  const { depth, ...basics } = globeBasics(projection, size);
  const matrix = projection.projectorMatrix;
  return {
    ...basics,
    physical: false,
    faceSize: Math.max(OSG_FACE_SIZE, size[1] / 2),
    parameters: [depth / projection.radius, 0, 0, 0],
    matrix,
    covers: () => true,
    pointAt(x, y) {
      const point = transformPoint(matrix, beamOnGlobe(x, y, depth / projection.radius));
      return [point[0], point[2], -point[1]];
    },
    wgsl: `${BEAM_ON_GLOBE}
      let shade = vec2f(fract(atan2(-at.y, at.x) / (2 * PI)), min(r, 1));
      return Place(vec3f(point.x, point.z, -point.y), shade, true);`,
  };
}

/** OSG's panoramic display, which wraps one planar picture round the globe. Points are (u, v, 1). */
export function panoramaLens(projection: OsgSphericalProjection, size: Vec2): Lens {
  // OSG takes this globe's radius as 1, but not when it places the projector.
  const { depth, ...basics } = globeBasics(projection, size);
  const matrix = invert(projection.projectorMatrix);
  return {
    ...basics,
    parameters: [depth, 0, 0, 0],
    matrix,
    covers: (x, y) =>
      Math.hypot(x, y) <= 1 && depth * Math.sin(Math.hypot(x, y) * Math.PI / 2) <= 1,
    pointAt(x, y) {
      const point = transformPoint(matrix, beamOnGlobe(x, y, depth));
      const around = Math.atan2(point[0], point[1]) / (2 * Math.PI);
      const down = Math.acos(clamp(point[2] / length(point), -1, 1)) / Math.PI;
      return [around - Math.floor(around), down, 1];
    },
    wgsl: `${BEAM_ON_GLOBE}
      return Place(vec3f(globeToMap(point), 1), globeToMap(globe), r <= 1 && aside <= 1);`,
  };
}

/** What the lenses' WGSL has in common. */
export const LENS_WGSL = `
  const PI = 3.14159265;

  /** shade is where to read the intensity map. */
  struct Place { point: vec3f, shade: vec2f, covered: bool }

  fn globeToMap(point: vec3f) -> vec2f {
    return vec2f(fract(atan2(point.x, point.y) / (2 * PI)), atan2(length(point.xy), point.z) / PI);
  }`;
