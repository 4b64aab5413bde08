import {
  add,
  cross,
  dot,
  type Mat4,
  scale,
  subtract,
  transformPoint,
  type Vec3,
} from "../base/math.ts";
import { allPlanes, classify, OUTSIDE } from "./frustum.ts";

/** A plane mask has room for this many edges and the polygon's own plane. */
const MOST_EDGES = 30;

/** The space that a convex polygon with holes hides from one eye. */
export class OcclusionVolume {
  readonly #volume: Float64Array | undefined;
  readonly #holes: (Float64Array | undefined)[];

  constructor(
    polygon: readonly Vec3[],
    holes: readonly (readonly Vec3[])[],
    toWorld: Mat4,
    eye: Vec3,
  ) {
    [this.#volume, ...this.#holes] = [polygon, ...holes].map((corners) =>
      volumeBehind(corners.map((corner) => transformPoint(toWorld, corner)), eye)
    );
  }

  /** Whether all of the box at `boxes[at]` is hidden. */
  hides(boxes: Float64Array, at: number): boolean {
    const volume = this.#volume;
    return volume !== undefined && classify(volume, allPlanes(volume), boxes, at) === 0 &&
      this.#holes.every((hole) => hole && classify(hole, allPlanes(hole), boxes, at) === OUTSIDE);
  }
}

/** The inward planes of the space behind a polygon; none if it has no area or is seen edge on. */
function volumeBehind(corners: Vec3[], eye: Vec3): Float64Array | undefined {
  if (corners.length < 3 || corners.length > MOST_EDGES) return undefined;
  const centre = scale(corners.reduce(add), 1 / corners.length);
  const beyond = subtract(scale(centre, 2), eye);
  const planes: number[] = [];
  const addPlane = (normal: Vec3, through: Vec3): boolean => {
    const side = Math.sign(dot(normal, subtract(beyond, through)));
    planes.push(...scale(normal, side), -side * dot(normal, through));
    return side !== 0;
  };
  let area: Vec3 = [0, 0, 0];
  corners.forEach((corner, index) => {
    const next = corners[(index + 1) % corners.length];
    addPlane(cross(subtract(corner, eye), subtract(next, eye)), eye);
    area = add(area, cross(subtract(corner, centre), subtract(next, centre)));
  });
  return addPlane(area, centre) ? new Float64Array(planes) : undefined;
}
