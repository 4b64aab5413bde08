/** Chooses what each shadow map shows, from the master's viewpoint alone, so that tiles agree. */
import type { BoundingSphere } from "../../core/base/bounds.ts";
import {
  add,
  clamp,
  invert,
  length,
  lookAt,
  type Mat4,
  normalize,
  ortho,
  perspective,
  subtract,
  transformPoint,
  type Vec3,
} from "../../core/base/math.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import { FITTED_SHARE } from "./layout.ts";

/** The camera of one map. */
export interface MapView {
  /** From the world. */
  readonly view: Mat4;
  readonly projection: Mat4;
}

/** How finely a sun's shadows are divided. */
export interface CascadeSettings {
  readonly textureSize: number;
  readonly numCascades: number;
  readonly maximumDistance: number | undefined;
}

/** The most by which one cascade reaches farther than the one before. */
const CASCADE_RATIO = 4;
/** A spot with a wider half angle, in degrees, takes the six maps of a point light. */
const WIDEST_SPOT = 65;
const AXES: readonly Vec3[] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];

function lookAlong(eye: Vec3, direction: Vec3): Mat4 {
  const forward = normalize(direction);
  return lookAt(eye, add(eye, forward), Math.abs(forward[2]) < 0.9 ? [0, 0, 1] : [0, 1, 0]);
}

/** The cascades of a light that shines along `direction`, nearest first. `scene` is in the world. */
export function fitCascades(
  direction: Vec3,
  scene: BoundingSphere,
  viewpoint: Viewpoint,
  settings: CascadeSettings,
): MapView[] {
  const view = lookAlong([0, 0, 0], direction);
  const depth = -transformPoint(view, scene.center)[2], reach = 1.01 * scene.radius;
  return cascadeSpheres(scene, viewpoint, settings).map(({ center, radius }) => {
    // A map moves by whole texels, so that edges hold still while the viewer moves.
    const half = radius / FITTED_SHARE, texel = 2 * half / settings.textureSize;
    const [x, y] = transformPoint(view, center).map((part) => Math.round(part / texel) * texel);
    const projection = ortho(x - half, x + half, y - half, y + half, depth - reach, depth + reach);
    return { view, projection };
  });
}

function cascadeSpheres(
  scene: BoundingSphere,
  { viewMatrix, head, settings: { surround, projection: p } }: Viewpoint,
  { numCascades, maximumDistance = Infinity }: CascadeSettings,
): BoundingSphere[] {
  const toWorld = invert(viewMatrix);
  const distance = length(subtract(transformPoint(toWorld, head), scene.center));
  const farthest = Math.min(distance + scene.radius, maximumDistance);
  const nearest = clamp(distance - scene.radius, farthest / CASCADE_RATIO ** numCascades, farthest);
  const split = (index: number): number => nearest * (farthest / nearest) ** (index / numCascades);
  const spread = Math.hypot((1 + Math.abs(p[8])) / p[0], (1 + Math.abs(p[9])) / p[5]);
  const spheres = [];
  for (let index = 0; index < numCascades; index++) {
    const near = index === 0 ? 0 : split(index), far = split(index + 1);
    const isLast = index === numCascades - 1;
    // A flat display sees a slice ahead of the head; others see all round it.
    const slice = Math.hypot((far - near) / 2, far * spread);
    const isAhead = !surround && !isLast && p[11] !== 0 && slice < far;
    const radius = inSteps(isAhead ? slice : far);
    const whole = { center: scene.center, radius: inSteps(scene.radius) };
    if (radius >= whole.radius || isLast && farthest < maximumDistance) return [...spheres, whole];
    const center = transformPoint(toWorld, add(head, [0, 0, isAhead ? -(near + far) / 2 : 0]));
    spheres.push({ center, radius });
  }
  return spheres;
}

/** Rounds up to one of four sizes in each doubling, so that texels seldom change their size. */
function inSteps(radius: number): number {
  return 2 ** (Math.ceil(4 * Math.log2(radius)) / 4);
}

/** The maps of a light at a place: one if its cone or the scene fits in one, and otherwise six. */
export function fitLamp(
  position: Vec3,
  direction: Vec3,
  spotCutoff: number,
  scene: BoundingSphere,
): MapView[] {
  const toScene = subtract(scene.center, position), distance = length(toScene);
  const far = 1.01 * (distance + scene.radius);
  const near = Math.max(0.99 * (distance - scene.radius), far / 2000);
  const map = (aim: Vec3, halfAngle: number): MapView => {
    const tangent = Math.tan(Math.max(halfAngle, 0.01) * Math.PI / 180) / FITTED_SHARE;
    const projection = perspective(Math.atan(tangent) * 360 / Math.PI, 1, near, far);
    return { view: lookAlong(position, aim), projection };
  };
  const sceneAngle = Math.asin(Math.min(scene.radius / distance, 1)) * 180 / Math.PI;
  const spotAngle = length(direction) > 0 ? spotCutoff : 180;
  if (Math.min(sceneAngle, spotAngle) > WIDEST_SPOT) return AXES.map((axis) => map(axis, 45));
  return [spotAngle < sceneAngle ? map(direction, spotAngle) : map(toScene, sceneAngle)];
}
