import type { BoundingBox } from "../base/bounds.ts";
import {
  BOOLEAN,
  type Check,
  COLOR,
  expected,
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
import { layOut, TextGeometry } from "./text_geometry.ts";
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
const SIZE_MODE = oneOf("OBJECT_COORDS", "SCREEN_COORDS");
const LABEL: Check<string> = (value) => {
  const text = TEXT(value);
  if (typeof text !== "string") return new Refusal(text.problem, { isFatal: true });
  checkTextLength(text);
  return text;
};

/** Has the text set again. */
function reshape({ children }: Text): void {
  for (const child of children) if (child instanceof TextGeometry) child.invalidate();
}

/**
 * A label in the built-in font, after `osgText::Text`. It stays sharp at any size, and an edit sends
 * only its own quads to the slaves. Its first child is the Geometry that draws it.
 */
export class Text extends AutoTransform {
  /** What it says. A line feed starts a new line. */
  @checked(LABEL, reshape)
  accessor text: string = "";
  /** The em, in the units of `characterSizeMode`. A capital is 0.72 of it high. */
  @checked(NUMBER, reshape)
  accessor characterSize: number = 32;
  /** Above 1, letters are narrower. */
  @checked(NUMBER, reshape)
  accessor characterAspectRatio: number = 1;
  /** The point that lies at `position`; it also aligns the lines with each other. */
  @checked(ALIGNMENT, reshape)
  accessor alignment: TextAlignment = "LEFT_BASE_LINE";
  /** Ems added to the 1.2 between baselines. */
  @checked(NUMBER, reshape)
  accessor lineSpacing: number = 0;
  /** Longer lines are broken, at a space if they have one; 0 breaks none. */
  @checked(NUMBER, reshape)
  accessor maximumWidth: number = 0;
  /** Writes with a wider pen. */
  @checked(BOOLEAN, reshape)
  accessor bold: boolean = false;
  /** The colour of the letters. */
  @checked(COLOR, reshape)
  accessor color: Vec4 = [1, 1, 1, 1];
  /** An outline or a shadow. */
  @checked(BACKDROP_TYPE, reshape)
  accessor backdropType: BackdropType = "NONE";
  /** Its colour. */
  @checked(COLOR, reshape)
  accessor backdropColor: Vec4 = [0, 0, 0, 1];
  /** In ems: how far the shadow falls, or how wide the outline is, up to about 0.08. */
  @checked(NUMBER, reshape)
  accessor backdropOffset: number = 0.07;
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
  get characterSizeMode(): "OBJECT_COORDS" | "SCREEN_COORDS" {
    return this.autoScaleToScreen ? "SCREEN_COORDS" : "OBJECT_COORDS";
  }
  set characterSizeMode(value: "OBJECT_COORDS" | "SCREEN_COORDS") {
    value = accept(this, "characterSizeMode", SIZE_MODE, value, this.characterSizeMode);
    this.autoScaleToScreen = value === "SCREEN_COORDS";
  }

  /** The rectangle that the lines take, in the text's own plane with `position` at the origin. */
  get boundingBox(): BoundingBox {
    const { block, anchor: [x, y], em } = layOut(this);
    return {
      min: [(0 - x) * em[0], (block.bottom - y) * em[1], 0],
      max: [(block.width - x) * em[0], (block.top - y) * em[1], 0],
    };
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
