import {
  arrayOf,
  between,
  COLOR,
  instanceOf,
  NUMBER,
  oneOf,
  TEXT,
  VEC3,
} from "../../core/base/checks.ts";
import { add, clamp, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { Geode } from "../../core/scene/group.ts";
import { OFF, StateSet } from "../../core/state/state_set.ts";
import { Text, type TextAlignment } from "../../core/text/text.ts";

/** Maps numbers to evenly spaced colours. After editing one, assign it to its bar again. */
export class ColorRange {
  /** The number of the first colour. */
  @checked()
  accessor min: number = 0;
  /** The number of the last colour. */
  @checked()
  accessor max: number = 1;
  /** By default from red through green to blue. */
  @checked(arrayOf(COLOR))
  accessor colors: readonly Vec4[] = [[1, 0, 0, 1], [1, 1, 0, 1], [0, 1, 0, 1], [0, 1, 1, 1], [
    0,
    0,
    1,
    1,
  ]];

  constructor(options?: Options<ColorRange>) {
    assignOptions(this, options);
  }

  /** The colour of a number. */
  getColor(scalar: number): Vec4 {
    const { min, max, colors } = this;
    if (colors.length === 0) return [1, 1, 1, 1];
    const at = clamp((scalar - min) / (max - min) || 0, 0, 1) * (colors.length - 1);
    const low = colors[Math.floor(at)], high = colors[Math.ceil(at)];
    const [r, g, b, a] = low.map((part, index) => part + (high[index] - part) * (at % 1));
    return [r, g, b, a];
  }
}

function build(bar: ScalarBar): void {
  const numColors = clamp(Math.floor(bar.numColors), 0, 4096),
    numLabels = clamp(Math.floor(bar.numLabels), 0, 256);
  const { width, scalarsToColors: range, textColor: color, font } = bar;
  const upright = bar.orientation === "VERTICAL", thickness = width * bar.aspectRatio;
  const characterSize = bar.characterSize || 0.03 * width;
  const at = (along: number, across: number): Vec3 =>
    add(bar.position, upright ? [-across, along, 0] : [along, across, 0]);
  const scalarAt = (share: number): number => range.min + share * (range.max - range.min);
  const steps = Array.from({ length: numColors }, (_, index) => index);
  const shares = Array.from({ length: numLabels }, (_, index) => index / (numLabels - 1 || 1));
  const edge = upright ? 0 : thickness, outside = edge + (upright ? -characterSize : characterSize);
  const label = (text: string, position: Vec3, alignment: TextAlignment): Text =>
    new Text({ text, position, alignment, characterSize, color, font });
  const titleAt = upright
    ? at(width + characterSize, thickness / 2)
    : at(width / 2, outside + (numLabels > 0 ? characterSize : 0));
  const stateSet = new StateSet().setMode("LIGHTING", OFF);
  bar.children = [
    new Geometry({
      vertices: Float32Array.from(steps.flatMap((step) => {
        const from = width * step / numColors, to = width * (step + 1) / numColors;
        return [at(from, 0), at(to, 0), at(to, thickness), at(from, thickness)].flat();
      })),
      colors: Float32Array.from(
        steps.flatMap((step) =>
          Array(4).fill(range.getColor(scalarAt((step + 0.5) / numColors))).flat()
        ),
      ),
      primitiveSets: [{ mode: "QUADS", first: 0, count: 4 * numColors }],
      stateSet,
    }),
    ...shares.map((share) =>
      label(
        String(Number(scalarAt(share).toPrecision(6))),
        at(share * width, outside),
        upright ? "LEFT_CENTER" : "CENTER_BASE_LINE",
      )
    ),
    label(bar.title, titleAt, "CENTER_BASE_LINE"),
    new Geometry({
      vertices: Float32Array.from(
        shares.flatMap((share) => [...at(share * width, edge), ...at(share * width, outside)]),
      ),
      colors: Float32Array.from(color),
      colorBinding: "OVERALL",
      primitiveSets: [{ mode: "LINES", first: 0, count: 2 * numLabels }],
      stateSet,
    }),
  ];
}

/** A legend of colours in the xy plane. It makes its own children. */
export class ScalarBar extends Geode {
  /** What it explains. */
  @checked(instanceOf(ColorRange), build)
  accessor scalarsToColors: ColorRange = new ColorRange();
  /** The steps of colour, up to 4,096. */
  @checked(between(0, 4096, { whole: true }), build)
  accessor numColors: number = 256;
  /** The numbers along it, up to 256. */
  @checked(between(0, 256, { whole: true }), build)
  accessor numLabels: number = 11;
  /** The words above it. */
  @checked(TEXT, build)
  accessor title: string = "Scalar Bar";
  /** Where it starts. */
  @checked(VEC3, build)
  accessor position: Vec3 = [0, 0, 0];
  /** Its length. */
  @checked(NUMBER, build)
  accessor width: number = 1;
  /** Its thickness over its length. */
  @checked(NUMBER, build)
  accessor aspectRatio: number = 0.03;
  /** Whether it runs along x or y. */
  @checked(oneOf("HORIZONTAL", "VERTICAL"), build)
  accessor orientation: "HORIZONTAL" | "VERTICAL" = "HORIZONTAL";
  /** As for a Text. */
  @checked(TEXT, build)
  accessor font: string = "";
  /** 0 is 3% of `width`. */
  @checked(NUMBER, build)
  accessor characterSize: number = 0;
  /** The colour of labels and ticks. */
  @checked(COLOR, build)
  accessor textColor: Vec4 = [1, 1, 1, 1];

  constructor(options?: Options<ScalarBar>) {
    super();
    assignOptions(this, options);
    build(this);
  }
}
