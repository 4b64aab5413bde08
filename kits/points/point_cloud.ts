import type { BoundingBox } from "../../core/base/bounds.ts";
import type { Vec2, Vec3 } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import type { Geometry } from "../../core/scene/geometry.ts";
import { StreamedPoints } from "../../core/scene/streamed_points.ts";
import { CloudOctree } from "./cloud_octree.ts";
import { placeCloud } from "./cloud_place.ts";
import type { CloudSource } from "./cloud_source.ts";
import { POINT_COLORINGS, type PointColoring } from "./point_layout.ts";

const WIDEST_POINT = 64;

/**
 * The points of a LAS, LAZ or COPC file, in the file's coordinates. They are read as the view needs
 * them. `readNodeFile` makes one.
 */
export class PointCloud extends StreamedPoints {
  /** @internal */
  readonly octree: CloudOctree;
  readonly #source: CloudSource;
  #colorBy: PointColoring;
  #intensityRange: Vec2;
  #heightRange: Vec2;
  readonly #numbers = { pointScale: 1, minPointSize: 1, maxPointSize: 16, eyeDome: 1 };

  /** @internal */
  constructor(source: CloudSource) {
    super();
    this.#source = source;
    this.octree = new CloudOctree(source);
    this.#colorBy = source.hasColors ? "rgb" : "height";
    this.#intensityRange = source.intensityRange;
    this.#heightRange = [source.box.min[2], source.box.max[2]];
  }

  /** How many points the file holds. */
  get pointCount(): number {
    return this.#source.count;
  }

  /** How many were sent to be drawn in the latest frame, by all screens together. */
  get pointsShown(): number {
    return this.octree.pointsShown;
  }

  /** The box around all points. */
  get boundingBox(): BoundingBox {
    return this.#source.box;
  }

  /** What colours the points. At first `rgb`, or `height` if the file has no colours. */
  get colorBy(): PointColoring {
    return this.#colorBy;
  }
  set colorBy(value: PointColoring) {
    if (!POINT_COLORINGS.includes(value)) refuse("colorBy", POINT_COLORINGS.join(", "), value);
    if (value === "rgb" && !this.#source.hasColors) {
      warnOnce("A point cloud has no colours of its own, so colorBy=rgb shows it in one colour");
    }
    this.#colorBy = value;
    this.dirty();
  }

  /** The intensities that are black and white. At first they leave out the extreme fiftieths. */
  get intensityRange(): Vec2 {
    return this.#intensityRange;
  }
  set intensityRange(value: Vec2) {
    this.#intensityRange = checkedRange("intensityRange", value);
    this.dirty();
  }

  /** The heights at the ends of the colour ramp. At first they are those of `boundingBox`. */
  get heightRange(): Vec2 {
    return this.#heightRange;
  }
  set heightRange(value: Vec2) {
    this.#heightRange = checkedRange("heightRange", value);
    this.dirty();
  }

  /** Multiplies the points' width. At 1 they just close the gaps between them. */
  get pointScale(): number {
    return this.#numbers.pointScale;
  }
  set pointScale(value: number) {
    this.#setNumber("pointScale", value, 0, 16);
  }

  /** The least width of a point, in pixels. */
  get minPointSize(): number {
    return this.#numbers.minPointSize;
  }
  set minPointSize(value: number) {
    this.#setNumber("minPointSize", value, 1, WIDEST_POINT);
  }

  /** The greatest width of a point, in pixels; 16 at first. `minPointSize` overrules it. */
  get maxPointSize(): number {
    return this.#numbers.maxPointSize;
  }
  set maxPointSize(value: number) {
    this.#setNumber("maxPointSize", value, 1, WIDEST_POINT);
  }

  /** The strength of eye-dome lighting, which shades the whole view by its depths; 0 for none. */
  get eyeDome(): number {
    return this.#numbers.eyeDome;
  }
  set eyeDome(value: number) {
    this.#setNumber("eyeDome", value, 0, 100);
  }

  /** @internal */
  pointsWithin(
    touches: (box: BoundingBox) => boolean,
  ): Iterable<{ geometry: Geometry; origin: Vec3 }> {
    return this.octree.pointsWithin(touches);
  }

  #setNumber(
    name: "pointScale" | "minPointSize" | "maxPointSize" | "eyeDome",
    value: number,
    least: number,
    most: number,
  ): void {
    if (!(typeof value === "number" && value >= least && value <= most)) {
      refuse(name, `a number from ${least} to ${most}`, value);
    }
    this.#numbers[name] = value;
    this.dirty();
  }
}

function checkedRange(name: string, range: Vec2): Vec2 {
  if (range?.length !== 2 || !range.every(Number.isFinite)) refuse(name, "two numbers", range);
  return [range[0], range[1]];
}

function refuse(name: string, expected: string, value: unknown): never {
  throw new RangeError(`Cannot set a PointCloud's ${name}: expected ${expected}, got ${value}`);
}

defineNodeKind(PointCloud, { draw: (cloud, place) => placeCloud(cloud.octree, cloud, place) });
