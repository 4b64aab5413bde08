import type { Vec4 } from "../../../base/math.ts";
import { type BackdropType, Text, type TextAlignment } from "../../../text/text.ts";
import { MAX_TEXT_LENGTH } from "../../../text/typeset.ts";
import {
  BOOL,
  braced,
  enumeration,
  flagSet,
  FLOAT,
  INT,
  labelled,
  QUAT,
  STRING,
  SYMBOL,
  tuple,
  VEC2F,
  VEC3F,
  VEC4D,
  VEC4F,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  ignoredIfThere,
  optional,
  osgClass,
  value,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { readBareArray, writeBareArray } from "./arrays.ts";
import { drawableFields } from "./node.ts";
import { flagsField } from "./transforms.ts";

/** The box behind a text, which a file gives in three fields. */
interface BoxNotes {
  filled: boolean;
  margin: number;
  color: Vec4;
}

const COLUMNS = ["LEFT", "CENTER", "RIGHT"];

const ALIGNMENT = enumeration([
  ...COLUMNS.flatMap((column) => ["TOP", "CENTER", "BOTTOM"].map((row) => `${column}_${row}`)),
  ...["BASE_LINE", "BOTTOM_BASE_LINE"].flatMap((row) =>
    COLUMNS.map((column) => `${column}_${row}`)
  ),
] as TextAlignment[], { BASE_LINE: "LEFT_BASE_LINE" });

const AXIS_ALIGNMENT = enumeration([
  ...["XY", "XZ", "YZ"].flatMap((plane) => [`${plane}_PLANE`, `REVERSED_${plane}_PLANE`]),
  "SCREEN",
  "USER_DEFINED_ROTATION",
] as Text["axisAlignment"][]);

const BACKDROP = enumeration([
  ..."BOTTOM_RIGHT CENTER_RIGHT TOP_RIGHT BOTTOM_CENTER TOP_CENTER BOTTOM_LEFT CENTER_LEFT TOP_LEFT"
    .split(" ").map((side) => `DROP_SHADOW_${side}`),
  "OUTLINE",
  "NONE",
] as BackdropType[]);

const SIZE_MODE = enumeration(["OBJECT_COORDS", "SCREEN_COORDS"], {
  2: "OBJECT_COORDS",
  OBJECT_COORDS_WITH_MAXIMUM_SCREEN_SIZE_CAPPED_BY_FONT_HEIGHT: "OBJECT_COORDS",
});

/** Sets what a text says, from a string or from code points. */
export function setText(
  { input }: SceneReader,
  label: Text,
  text: string | ArrayLike<number>,
): void {
  if (typeof text !== "string" && text.length <= MAX_TEXT_LENGTH) {
    const isCharacter = (code: number): boolean => code === (code & 0x1fffff) && code <= 0x10ffff;
    text = Array.from(text, (code) => String.fromCodePoint(isCharacter(code) ? code : 0xfffd)).join(
      "",
    );
  }
  if (text.length > MAX_TEXT_LENGTH) {
    input.fail(`a text has ${text.length} characters; expected at most ${MAX_TEXT_LENGTH}`);
  }
  label.text = text as string;
}

const TEXT_BASE: readonly Field<Text>[] = [
  ...drawableFields(),
  ...ignoredIfThere("Font", STRING),
  ...ignoredIfThere("FontSize", tuple(INT, INT)),
  optional(computed(
    "CharacterSize",
    VEC2F,
    (text, [size, ratio]) =>
      Object.assign(text, { characterSize: size, characterAspectRatio: ratio }),
    (text) => [text.characterSize, text.characterAspectRatio] as const,
  )),
  value("CharacterSizeMode", SIZE_MODE, "characterSizeMode", "OBJECT_COORDS"),
  value("MaximumWidth", FLOAT, "maximumWidth", 0),
  ...ignored("MaximumHeight", FLOAT),
  value("LineSpacing", FLOAT, "lineSpacing", 0),
  custom("Text", (reader, text) => {
    setText(reader, text, reader.input.bool() ? reader.input.string() : readBareArray(reader).data);
  }, (writer, { text }) => {
    if (/^[ -~\n]*$/.test(text)) return writer.line(`Text TRUE ${STRING.format(text)}`);
    writeBareArray(
      writer,
      "Text FALSE",
      "UIntArray",
      Array.from(text, (each) => each.codePointAt(0)!),
    );
  }),
  value("Position", VEC3F, "position"),
  value("Alignment", ALIGNMENT, "alignment"),
  value("AxisAlignment", AXIS_ALIGNMENT, "axisAlignment"),
  value("Rotation", QUAT, "rotation"),
  computed(
    "AutoRotateToScreen",
    BOOL,
    (text, turns) => text.autoRotateMode = turns ? "ROTATE_TO_SCREEN" : "NO_ROTATION",
    (text) => text.autoRotateMode !== "NO_ROTATION",
  ),
  ...ignored("Layout", SYMBOL),
  ...flagsField<Text>(computed(
    "DrawMode",
    flagSet({ TEXT: 1, FILLED: 4 }),
    (text, parts, reader) => reader.notes<BoxNotes>(text).filled = parts.includes("FILLED"),
    (text) => text.backgroundColor && ["TEXT", "FILLED"] as const,
  )),
  computed(
    "BoundingBoxMargin",
    FLOAT,
    (text, margin, reader) => reader.notes<BoxNotes>(text).margin = margin,
    (text) => text.backgroundColor && text.backgroundMargin * text.characterSize,
  ),
  computed(
    "BoundingBoxColor",
    VEC4F,
    (text, color, reader) => reader.notes<BoxNotes>(text).color = color,
    (text) => text.backgroundColor,
  ),
];

const CORNERS = ["TopLeft", "BottomLeft", "BottomRight", "TopRight"];

const TEXT: readonly Field<Text>[] = [
  ...TEXT_BASE,
  value("Color", VEC4F, "color"),
  value("BackdropType", BACKDROP, "backdropType", "NONE"),
  ...ignored("BackdropImplementation", SYMBOL),
  optional(computed(
    "BackdropOffset",
    VEC2F,
    (text, [across]) => text.backdropOffset = across,
    ({ backdropOffset }) => [backdropOffset, backdropOffset] as const,
  )),
  value("BackdropColor", VEC4F, "backdropColor"),
  ...ignored("ColorGradientMode", SYMBOL),
  ...ignoredIfThere(
    "ColorGradientCorners",
    braced(tuple(...CORNERS.map((each) => labelled(each, VEC4D)))),
  ),
];

function finish(text: Text, reader: SceneReader): Text {
  const { filled, margin = 0, color = [0, 0, 0, 0.5] as const } =
    reader.takeNotes<BoxNotes>(text) ?? {};
  if (filled) {
    text.backgroundColor = color;
    text.backgroundMargin = margin / (text.characterSize || 1);
  }
  // osgText saves the state that it draws with: two modes, a bin and its sampler.
  const { stateSet } = text;
  if (stateSet?.getUniform("glyphTexture") && stateSet.entries.length <= 4) {
    text.stateSet = undefined;
  }
  return text;
}

export const TEXT_CLASSES: readonly AnyClass[] = [
  osgClass("osgText::Text", () => new Text(), TEXT, { type: Text, finish }),
  osgClass("osgText::FadeText", () => new Text(), [...TEXT, ...ignored("FadeSpeed", FLOAT)], {
    finish,
  }),
  osgClass("osgText::Text3D", () => new Text(), TEXT_BASE, {
    finish,
    partial: true,
    warning: "osgText::Text3D is drawn flat",
  }),
];
