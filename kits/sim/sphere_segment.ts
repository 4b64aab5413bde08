import { arrayOf, between, COLOR, NUMBER, oneOf, VEC3, VEC4 } from "../../core/base/checks.ts";
import { add, clamp, cross, normalize, scale, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { Geometry, type PrimitiveMode } from "../../core/scene/geometry.ts";
import { Geode } from "../../core/scene/group.ts";
import { LightModel } from "../../core/state/lighting.ts";
import { OFF, ON, StateSet } from "../../core/state/state_set.ts";

/** A part of a SphereSegment. */
export type SegmentPart = "SURFACE" | "SPOKES" | "EDGELINE" | "SIDES";
/** In the order of their bits in files. */
export const SEGMENT_PARTS: readonly SegmentPart[] = ["SURFACE", "SPOKES", "EDGELINE", "SIDES"];

function part(mode: PrimitiveMode, color: Vec4, points: Vec3[], normals?: Vec3[]): Geometry {
  const stateSet = new StateSet();
  if (normals) stateSet.setAttribute(new LightModel({ twoSided: true }));
  else stateSet.setMode("LIGHTING", OFF);
  if (color[3] < 1) {
    stateSet.setMode("BLEND", ON).setRenderBinDetails({
      number: 10,
      sortMode: "SORT_BACK_TO_FRONT",
    });
  }
  return new Geometry({
    vertices: Float32Array.from(points.flat()),
    normals: normals && Float32Array.from(normals.flat()),
    colors: Float32Array.from(color),
    colorBinding: "OVERALL",
    primitiveSets: [{ mode, first: 0, count: points.length }],
    stateSet,
  });
}

function build(segment: SphereSegment): void {
  const density = clamp(Math.floor(segment.density), 1, 128);
  const { center, radius, area: [left, right, low, high] } = segment;
  const toward = (column: number, row: number): Vec3 => {
    const azimuth = left + (right - left) * column / density,
      elevation = low + (high - low) * row / density;
    return [
      Math.cos(elevation) * Math.sin(azimuth),
      Math.cos(elevation) * Math.cos(azimuth),
      Math.sin(elevation),
    ];
  };
  const at = (direction: Vec3): Vec3 => add(center, scale(direction, radius));
  const steps = Array.from({ length: density }, (_, index) => index);
  const rim = [
    ...steps.map((step) => toward(step, 0)),
    ...steps.map((step) => toward(density, step)),
    ...steps.map((step) => toward(density - step, density)),
    ...steps.map((step) => toward(0, density - step)),
  ];
  const next = (index: number): Vec3 => rim[(index + 1) % rim.length];
  const make: Record<SegmentPart, () => Geometry> = {
    SURFACE(): Geometry {
      const normals = steps.flatMap((x) =>
        steps.flatMap((
          y,
        ) => [toward(x, y), toward(x, y + 1), toward(x + 1, y + 1), toward(x + 1, y)])
      );
      return part("QUADS", segment.surfaceColor, normals.map(at), normals);
    },
    SPOKES: () =>
      part(
        "LINES",
        segment.spokeColor,
        [0, 1, 2, 3].flatMap((side) => [center, at(rim[side * density])]),
      ),
    EDGELINE: () => part("LINE_LOOP", segment.edgeLineColor, rim.map(at)),
    SIDES: () =>
      part(
        "TRIANGLES",
        segment.sideColor,
        rim.flatMap((each, index) => [center, at(each), at(next(index))]),
        rim.flatMap((each, index) => Array(3).fill(normalize(cross(each, next(index))))),
      ),
  };
  segment.children = segment.drawMask.map((name) => make[name]());
}

/** A wedge of a sphere, such as what a radar covers. It makes its own children. */
export class SphereSegment extends Geode {
  /** Its tip. */
  @checked(VEC3, build)
  accessor center: Vec3 = [0, 0, 0];
  /** Its reach. */
  @checked(NUMBER, build)
  accessor radius: number = 1;
  /** The least and greatest azimuth, clockwise from +y, and then elevation. In radians. */
  @checked(VEC4, build)
  accessor area: Vec4 = [0, Math.PI / 2, 0, Math.PI / 2];
  /** The steps along each edge, up to 128. */
  @checked(between(1, 128, { whole: true }), build)
  accessor density: number = 10;
  /** The parts that are drawn. */
  @checked(arrayOf(oneOf(...SEGMENT_PARTS)), build)
  accessor drawMask: readonly SegmentPart[] = [...SEGMENT_PARTS];
  /** The colour of the curved face. */
  @checked(COLOR, build)
  accessor surfaceColor: Vec4 = [1, 1, 1, 0.5];
  /** The colour of the lines from the tip. */
  @checked(COLOR, build)
  accessor spokeColor: Vec4 = [1, 1, 1, 0.5];
  /** The colour of the rim. */
  @checked(COLOR, build)
  accessor edgeLineColor: Vec4 = [1, 1, 1, 0.5];
  /** The colour of the faces from the tip. */
  @checked(COLOR, build)
  accessor sideColor: Vec4 = [1, 1, 1, 0.5];

  constructor(options?: Options<SphereSegment>) {
    super();
    assignOptions(this, options);
    build(this);
  }
}
