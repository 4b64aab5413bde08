import { InputError } from "../../../base/errors.ts";
import type { Vec4 } from "../../../base/math.ts";
import { addFont, splitFontName } from "../../../text/font_library.ts";
import {
  type BackdropType,
  CAPPED_SIZE,
  Text,
  type TextAlignment,
  USUAL_RESOLUTION,
} from "../../../text/text.ts";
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
  optional,
  osgClass,
  value,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { readBareArray, writeBareArray } from "./arrays.ts";
import { drawableFields } from "./node.ts";
import { flagsField } from "./transforms.ts";

/** Whether a file names a font, and the box behind the text, which it gives in three fields. */
interface TextNotes {
  hasFont: boolean;
  filled: boolean;
  outlined: boolean;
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

const SIZE_MODE = enumeration(["OBJECT_COORDS", "SCREEN_COORDS", CAPPED_SIZE] as const);
const LAYOUT = enumeration(["LEFT_TO_RIGHT", "RIGHT_TO_LEFT", "VERTICAL"] as const);
const GRADIENT = enumeration(["SOLID", "PER_CHARACTER", "OVERALL"] as const);

const fontNames = new WeakMap<SceneReader, Map<string, string>>();

/** What to call a font that a file names. One that lies with the file is read from there. */
async function resolveFont({ context }: SceneReader, name: string): Promise<string> {
  const [file, face] = splitFontName(name);
  try {
    const { bytes, context: { source } } = await context.readFile(file);
    const found = face ? `${source}#${face}` : source;
    addFont(found, bytes);
    return found;
  } catch (error) {
    if (error instanceof InputError) return name;
    throw error;
  }
}

/** Sets a text's font, once the rest of the file has been read. */
export function setFont(reader: SceneReader, text: Text, name: string): void {
  if (!name) return;
  reader.notes<TextNotes>(text).hasFont = true;
  const names = fontNames.get(reader) ?? fontNames.set(reader, new Map()).get(reader)!;
  reader.later(async () => {
    if (!names.has(name)) names.set(name, await resolveFont(reader, name));
    text.font = names.get(name)!;
  });
}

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
  optional(computed(
    "Font",
    STRING,
    (text, name, reader) => setFont(reader, text, name),
    (text) => text.font || undefined,
  )),
  optional(computed(
    "FontSize",
    tuple(INT, INT),
    (text, [, height]) => text.fontResolution = Math.max(0, height),
    ({ fontResolution: size }) => size > 0 ? [size, size] as const : undefined,
  )),
  optional(computed(
    "CharacterSize",
    VEC2F,
    (text, [size, ratio]) =>
      Object.assign(text, { characterSize: size, characterAspectRatio: ratio }),
    (text) => [text.characterSize, text.characterAspectRatio] as const,
  )),
  value("CharacterSizeMode", SIZE_MODE, "characterSizeMode", "OBJECT_COORDS"),
  value("MaximumWidth", FLOAT, "maximumWidth", 0),
  value("MaximumHeight", FLOAT, "maximumHeight", 0),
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
  value("Layout", LAYOUT, "layout", "LEFT_TO_RIGHT"),
  ...flagsField<Text>(computed(
    "DrawMode",
    flagSet({ TEXT: 1, BOUND: 2, FILLED: 4 }),
    (text, parts, reader) =>
      Object.assign(reader.notes<TextNotes>(text), {
        filled: parts.includes("FILLED"),
        outlined: parts.includes("BOUND"),
      }),
    ({ backgroundColor, borderColor }) =>
      (backgroundColor ?? borderColor) && [
        "TEXT" as const,
        ...borderColor ? ["BOUND" as const] : [],
        ...backgroundColor ? ["FILLED" as const] : [],
      ],
  )),
  computed(
    "BoundingBoxMargin",
    FLOAT,
    (text, margin, reader) => reader.notes<TextNotes>(text).margin = margin,
    (text) =>
      (text.backgroundColor ?? text.borderColor) && text.backgroundMargin * text.characterSize,
  ),
  computed(
    "BoundingBoxColor",
    VEC4F,
    (text, color, reader) => reader.notes<TextNotes>(text).color = color,
    (text) => text.backgroundColor ?? text.borderColor,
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
    (text, [across, up]) => {
      text.backdropOffset = across;
      text.backdropVerticalOffset = up === across ? undefined : up;
    },
    (text) => [text.backdropOffset, text.backdropVerticalOffset ?? text.backdropOffset] as const,
  )),
  value("BackdropColor", VEC4F, "backdropColor"),
  value("ColorGradientMode", GRADIENT, "colorGradientMode", "SOLID"),
  optional(computed(
    "ColorGradientCorners",
    braced(tuple(...CORNERS.map((each) => labelled(each, VEC4D)))),
    (text, corners) => text.colorGradientCorners = corners,
    (text) => text.colorGradientMode === "SOLID" ? undefined : [...text.colorGradientCorners],
  )),
];

function finish(text: Text, reader: SceneReader): Text {
  const { hasFont, filled, outlined, margin = 0, color = [0, 0, 0, 0.5] as const } =
    reader.takeNotes<TextNotes>(text) ?? {};
  if (!hasFont && text.fontResolution === USUAL_RESOLUTION) text.fontResolution = 0;
  if (filled) text.backgroundColor = color;
  if (outlined) text.borderColor = color;
  if (filled || outlined) text.backgroundMargin = margin / (text.characterSize || 1);
  // osgText saves the state that it draws with: two modes, a bin, its program and defines.
  const { stateSet } = text;
  const isNoDefine = (entry: object): boolean =>
    !("attribute" in entry && (entry.attribute as { type: string }).type === "ShaderDefine");
  if (stateSet?.getUniform("glyphTexture") && stateSet.entries.filter(isNoDefine).length <= 4) {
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
