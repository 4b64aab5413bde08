import type { BoundingBox, BoundingSphere } from "../base/bounds.ts";
import {
  arrayOf,
  BOOLEAN,
  type Check,
  COLOR,
  COUNT,
  expected,
  isList,
  joined,
  NUMBER,
  oneOf,
  optional,
  Refusal,
  TEXT,
} from "../base/checks.ts";
import type { Quat, Vec4 } from "../base/math.ts";
import { refuseMistake } from "../base/mistakes.ts";
import { accept, assignOptions, checked } from "../base/properties.ts";
import type { Options } from "../base/scene_object.ts";
import { AutoTransform } from "../scene/facing.ts";
import type { Node } from "../scene/node.ts";
import type { TextLayout } from "./shape_line.ts";
import { blockOf, layOut, TextGeometry } from "./text_geometry.ts";
import { checkTextLength } from "./typeset.ts";

/** The point of a text that lies at its position. `BASE_LINE` is that of the first line. */
export type TextAlignment = `${"LEFT" | "CENTER" | "RIGHT"}_${
  | "TOP"
  | "CENTER"
  | "BOTTOM"
  | "BASE_LINE"
  | "BOTTOM_BASE_LINE"}`;

/** The plane that a text lies in. `SCREEN` faces the master camera. */
export type AxisAlignment =
  | `${"" | "REVERSED_"}${"XY" | "XZ" | "YZ"}_PLANE`
  | "SCREEN"
  | "USER_DEFINED_ROTATION";

/** What sets letters off from what is behind them. */
export type BackdropType =
  | "NONE"
  | "OUTLINE"
  | `DROP_SHADOW_${"TOP" | "BOTTOM"}_${"LEFT" | "CENTER" | "RIGHT"}`
  | `DROP_SHADOW_CENTER_${"LEFT" | "RIGHT"}`;

/** What sizes are measured in. The last is the first, but never larger than `fontResolution` pixels. */
export type CharacterSizeMode =
  | "OBJECT_COORDS"
  | "SCREEN_COORDS"
  | "OBJECT_COORDS_WITH_MAXIMUM_SCREEN_SIZE_CAPPED_BY_FONT_HEIGHT";

/** The size mode with the long name. */
export const CAPPED_SIZE = "OBJECT_COORDS_WITH_MAXIMUM_SCREEN_SIZE_CAPPED_BY_FONT_HEIGHT";
/** osgText's own `fontResolution`. */
export const USUAL_RESOLUTION = 32;

/** The texts whose constructors have set all their options. */
const constructed = new WeakSet<Text>();
const capped = new WeakSet<Text>();

/** Has the text set again. */
function reshape(text: Text): void {
  if (capped.has(text)) text.maximumScale = text.characterSize / text.emHeight;
  // New glyphs go into the atlas now, and not while a frame is being recorded.
  if (constructed.has(text) && text.text) blockOf(text);
  for (const child of text.children) if (child instanceof TextGeometry) child.invalidate();
}

const PLANES = new Map<AxisAlignment, Quat>([
  ["XY_PLANE", [0, 0, 0, 1]],
  ["REVERSED_XY_PLANE", [0, 1, 0, 0]],
  ["XZ_PLANE", [Math.SQRT1_2, 0, 0, Math.SQRT1_2]],
  ["REVERSED_XZ_PLANE", [0, Math.SQRT1_2, Math.SQRT1_2, 0]],
  ["YZ_PLANE", [0.5, 0.5, 0.5, 0.5]],
  ["REVERSED_YZ_PLANE", [0.5, -0.5, -0.5, 0.5]],
]);

const ALIGNMENT: Check<TextAlignment> = oneOf(
  ...joined(["LEFT_", "CENTER_", "RIGHT_"], [
    "TOP",
    "CENTER",
    "BOTTOM",
    "BASE_LINE",
    "BOTTOM_BASE_LINE",
  ]),
);
const AXIS_ALIGNMENT: Check<AxisAlignment> = oneOf(
  ...PLANES.keys(),
  "SCREEN",
  "USER_DEFINED_ROTATION",
);
const BACKDROP_TYPE: Check<BackdropType> = oneOf(
  "NONE",
  "OUTLINE",
  ...joined(["DROP_SHADOW_TOP_", "DROP_SHADOW_BOTTOM_"], ["LEFT", "CENTER", "RIGHT"]),
  ...joined(["DROP_SHADOW_CENTER_"], ["LEFT", "RIGHT"]),
);
const SIZE_MODE = oneOf("OBJECT_COORDS", "SCREEN_COORDS", CAPPED_SIZE);
const CORNER_COLORS: Check<readonly Vec4[]> = (value) =>
  isList(value) && value.length === 4 ? arrayOf(COLOR)(value) : expected("4 colours", value);
const LABEL: Check<string> = (value) => {
  const text = TEXT(value);
  if (typeof text !== "string") return new Refusal(text.problem, { isFatal: true });
  checkTextLength(text);
  return text;
};

/**
 * A label, after `osgText::Text`. It stays sharp at any size, and an edit sends
 * only its own quads, and any new glyphs, to the slaves. Its first child is the Geometry that draws it.
 */
export class Text extends AutoTransform {
  /**
   * A TrueType or OpenType font, by path, by file name or by its own name; empty for the bundled
   * one. With a font, lines are an em apart and are aligned by their letters' box, as in osgText.
   */
  @checked(TEXT, reshape)
  accessor font: string = "";
  /** Unless 0, letters are spaced by whole pixels of an em this large, and smoothed as in osgText. */
  @checked(COUNT, reshape)
  accessor fontResolution: number = 0;
  /** The way that lines run. */
  @checked(oneOf("LEFT_TO_RIGHT", "RIGHT_TO_LEFT", "VERTICAL"), reshape)
  accessor layout: TextLayout = "LEFT_TO_RIGHT";
  /** What it says. A line feed starts a new line. */
  @checked(LABEL, reshape)
  accessor text: string = "";
  /** The em, in the units of `characterSizeMode`. A capital is about 0.73 of it high. */
  @checked(NUMBER, reshape)
  accessor characterSize: number = 32;
  /** Above 1, letters are narrower. */
  @checked(NUMBER, reshape)
  accessor characterAspectRatio: number = 1;
  /** The point that lies at `position`; it also aligns the lines with each other. */
  @checked(ALIGNMENT, reshape)
  accessor alignment: TextAlignment = "LEFT_BASE_LINE";
  /** Ems added to the 1.2 between baselines, or to the 1 of a text with a `font`. */
  @checked(NUMBER, reshape)
  accessor lineSpacing: number = 0;
  /** Longer lines are broken, at a space if they have one; 0 breaks none. */
  @checked(NUMBER, reshape)
  accessor maximumWidth: number = 0;
  /** Lines whose baselines are further below the first are left out; 0 leaves out none. */
  @checked(NUMBER, reshape)
  accessor maximumHeight: number = 0;
  /** Makes the letters heavier. */
  @checked(BOOLEAN, reshape)
  accessor bold: boolean = false;
  /** The colour of the letters. */
  @checked(COLOR, reshape)
  accessor color: Vec4 = [1, 1, 1, 1];
  /** Whether `colorGradientCorners` replace `color`, across each letter or across all. */
  @checked(oneOf("SOLID", "PER_CHARACTER", "OVERALL"), reshape)
  accessor colorGradientMode: "SOLID" | "PER_CHARACTER" | "OVERALL" = "SOLID";
  /** Top left, bottom left, bottom right and top right. */
  @checked(CORNER_COLORS, reshape)
  accessor colorGradientCorners: readonly Vec4[] = [
    [1, 0, 0, 1],
    [0, 1, 0, 1],
    [0, 0, 1, 1],
    [1, 1, 1, 1],
  ];
  /** An outline or a shadow. */
  @checked(BACKDROP_TYPE, reshape)
  accessor backdropType: BackdropType = "NONE";
  /** Its colour. */
  @checked(COLOR, reshape)
  accessor backdropColor: Vec4 = [0, 0, 0, 1];
  /** In ems: how far the shadow falls, or how wide the outline is, up to about 0.08. */
  @checked(NUMBER, reshape)
  accessor backdropOffset: number = 0.07;
  /** How far the shadow falls up or down, if that is not `backdropOffset`. */
  @checked(optional(NUMBER), reshape)
  accessor backdropVerticalOffset: number | undefined = undefined;
  /** Draws a line around the text, at `backgroundMargin`. */
  @checked(optional(COLOR), reshape)
  accessor borderColor: Vec4 | undefined = undefined;
  /** Fills the rectangle behind the text. */
  @checked(optional(COLOR), reshape)
  accessor backgroundColor: Vec4 | undefined = undefined;
  /** How far that rectangle reaches beyond the text, in ems. */
  @checked(NUMBER, reshape)
  accessor backgroundMargin: number = 0.25;
  #geometry = this.addChild(new TextGeometry(this));

  constructor(options?: Options<Text>) {
    super();
    assignOptions(this, options);
    constructed.add(this);
    reshape(this);
  }

  /** The plane that it lies in. This sets `rotation` and `autoRotateMode`, and follows them. */
  get axisAlignment(): AxisAlignment {
    if (this.autoRotateMode === "ROTATE_TO_SCREEN") return "SCREEN";
    const plane = [...PLANES].find(([, turn]) =>
      turn.every((part, i) => part === this.rotation[i])
    );
    return plane && this.autoRotateMode === "NO_ROTATION" ? plane[0] : "USER_DEFINED_ROTATION";
  }
  set axisAlignment(value: AxisAlignment) {
    value = accept(this, "axisAlignment", AXIS_ALIGNMENT, value, this.axisAlignment);
    if (value === this.axisAlignment) return;
    this.autoRotateMode = value === "SCREEN" ? "ROTATE_TO_SCREEN" : "NO_ROTATION";
    this.rotation = PLANES.get(value) ?? this.rotation;
  }

  /** Whether sizes are in the parent's units or in pixels, whatever the distance. */
  get characterSizeMode(): CharacterSizeMode {
    if (!this.autoScaleToScreen) return "OBJECT_COORDS";
    return capped.has(this) ? CAPPED_SIZE : "SCREEN_COORDS";
  }
  set characterSizeMode(value: CharacterSizeMode) {
    const mode = accept(this, "characterSizeMode", SIZE_MODE, value, this.characterSizeMode);
    if (mode === this.characterSizeMode) return;
    if (capped.delete(this)) this.maximumScale = Number.MAX_VALUE;
    if (mode === CAPPED_SIZE) capped.add(this);
    this.autoScaleToScreen = mode !== "OBJECT_COORDS";
    reshape(this);
  }

  /**
   * The em in the units of its geometry.
   * @internal
   */
  get emHeight(): number {
    return capped.has(this) ? this.fontResolution || USUAL_RESOLUTION : this.characterSize;
  }

  /** The rectangle that the lines take, in the text's own plane with `position` at the origin. */
  get boundingBox(): BoundingBox {
    const { box, anchor: [x, y] } = layOut(this);
    const height = this.characterSize, width = height / this.characterAspectRatio;
    return {
      min: [(box[0] - x) * width, (box[1] - y) * height, 0],
      max: [(box[2] - x) * width, (box[3] - y) * height, 0],
    };
  }

  protected override computeBound(): BoundingSphere {
    if (!capped.has(this)) return super.computeBound();
    const { min, max } = this.boundingBox;
    const radius = Math.hypot(Math.max(-min[0], max[0]), Math.max(-min[1], max[1]));
    return { center: this.position, radius };
  }

  override get children(): readonly Node[] {
    return super.children;
  }
  /** A copy is assigned the children of its original, but must keep its own letters. */
  override set children(nodes: readonly Node[]) {
    if (!Array.isArray(nodes)) {
      refuseMistake(this, "children", expected("a list of nodes", nodes).problem);
    }
    super.children = [this.#geometry, ...nodes.filter((node) => !(node instanceof TextGeometry))];
  }
}
