import {
  AlphaFunc,
  BlendColor,
  BlendEquation,
  BlendFunc,
  ColorMask,
  Depth,
  Scissor,
  Stencil,
} from "../../../state/fragment.ts";
import {
  ClipPlane,
  CullFace,
  FrontFace,
  LineWidth,
  Point,
  PointSprite,
  PolygonMode,
  PolygonOffset,
} from "../../../state/rasterization.ts";
import type { StateAttribute } from "../../../state/state_attribute.ts";
import { StencilTwoSided } from "../../../state/stencil_two_sided.ts";
import {
  BOOL,
  type Codec,
  DOUBLE,
  enumeration,
  FLOAT,
  INT,
  labelled,
  MASK,
  numbered,
  tuple,
  VEC3F,
  VEC4D,
  VEC4F,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  type Field,
  ignored,
  ignoredLinks,
  optional,
  type OsgClass,
  sceneClass,
  value,
} from "../fields.ts";
import type { Input } from "../input.ts";
import type { SceneReader } from "../scene_reader.ts";
import { type Named, OBJECT } from "./object.ts";

export const ATTRIBUTE_CALLBACKS = ignoredLinks("UpdateCallback EventCallback");
export const STATE_ATTRIBUTE: readonly Field<Named>[] = [...OBJECT, ...ATTRIBUTE_CALLBACKS];

/** The class of a state attribute, which has the same name in OSG. */
export function attributeClass<T extends StateAttribute>(
  type: new () => T,
  fields: readonly Field<NoInfer<T>>[],
  options?: Partial<OsgClass<NoInfer<T>>>,
): AnyClass {
  return sceneClass(new type().type, type, [...STATE_ATTRIBUTE, ...fields], options);
}

const COMPARISON = enumeration(
  numbered(0x200, "NEVER", "LESS", "EQUAL", "LEQUAL", "GREATER", "NOTEQUAL", "GEQUAL", "ALWAYS"),
);

/** The factors that are also the operands of a texture combiner. */
export const SOURCE_FACTORS = numbered(
  0x300,
  "SRC_COLOR",
  "ONE_MINUS_SRC_COLOR",
  "SRC_ALPHA",
  "ONE_MINUS_SRC_ALPHA",
);

const BLEND_FACTOR = enumeration({
  ...numbered(0, "ZERO", "ONE"),
  ...SOURCE_FACTORS,
  ...numbered(0x304, "DST_ALPHA", "ONE_MINUS_DST_ALPHA", "DST_COLOR", "ONE_MINUS_DST_COLOR"),
  SRC_ALPHA_SATURATE: 0x308,
  ...numbered(0x8001, "CONSTANT_COLOR", "ONE_MINUS_CONSTANT_COLOR"),
  ...numbered(0x8003, "CONSTANT_ALPHA", "ONE_MINUS_CONSTANT_ALPHA"),
});

export const BLEND_OPERATION = enumeration({
  ...numbered(0x8006, "FUNC_ADD", "RGBA_MIN", "RGBA_MAX"),
  ...numbered(0x800a, "FUNC_SUBTRACT", "FUNC_REVERSE_SUBTRACT"),
});

const STENCIL_OPERATION = enumeration({
  ZERO: 0,
  INVERT: 0x150a,
  ...numbered(0x1e00, "KEEP", "REPLACE", "INCR", "DECR"),
  ...numbered(0x8507, "INCR_WRAP", "DECR_WRAP"),
});

/** OSG's masks have 32 bits, of which a stencil buffer uses 8. */
const STENCIL_MASK = { ...MASK, read: (input: Input): number => input.int() & 0xff };

/** A setting of both sides of a StencilTwoSided. Without `back`, the front's value holds for both. */
function sides<K extends keyof StencilTwoSided>(
  name: string,
  codec: Codec<NoInfer<StencilTwoSided[K]>>,
  front: K,
  back: K = front,
): Field<StencilTwoSided> {
  return optional(computed(
    name,
    tuple(labelled("Front", codec), labelled("Back", codec)),
    (stencil: StencilTwoSided, [ofFront, ofBack], { context }) => {
      stencil[back] = ofBack;
      stencil[front] = ofFront;
      if (stencil[back] !== ofBack) {
        context.warn(`a StencilTwoSided's front ${name} is used for both sides: WebGPU has one`);
      }
    },
    (stencil) => [stencil[front], stencil[back]] as const,
  ));
}

/** OSG reads these masks as decimal numbers. */
const TWO_SIDED_MASK = { ...STENCIL_MASK, format: String };

export const FACE = enumeration({ FRONT: 0x404, BACK: 0x405, FRONT_AND_BACK: 0x408 });
export const POLYGON_MODE = enumeration(numbered(0x1b00, "POINT", "LINE", "FILL"));

const BLEND_FUNC = attributeClass(BlendFunc, [
  value("SourceRGB", BLEND_FACTOR, "source"),
  computed(
    "SourceAlpha",
    BLEND_FACTOR,
    (blend, factor) => blend.sourceAlpha = factor,
    (blend) => blend.sourceAlpha ?? blend.source,
  ),
  value("DestinationRGB", BLEND_FACTOR, "destination"),
  computed(
    "DestinationAlpha",
    BLEND_FACTOR,
    (blend, factor) => blend.destinationAlpha = factor,
    (blend) => blend.destinationAlpha ?? blend.destination,
  ),
], {
  finish(blend): BlendFunc {
    if (blend.sourceAlpha === blend.source) blend.sourceAlpha = undefined;
    if (blend.destinationAlpha === blend.destination) blend.destinationAlpha = undefined;
    return blend;
  },
});

const BLEND_EQUATION = attributeClass(BlendEquation, [
  value("EquationRGB", BLEND_OPERATION, "equation"),
  computed(
    "EquationAlpha",
    BLEND_OPERATION,
    (blend, operation) => blend.equationAlpha = operation,
    (blend) => blend.equationAlpha ?? blend.equation,
  ),
], {
  create: () => new BlendEquation({ equationAlpha: "FUNC_ADD" }),
  finish(blend): BlendEquation {
    if (blend.equationAlpha === blend.equation) blend.equationAlpha = undefined;
    return blend;
  },
});

export const ATTRIBUTE_CLASSES: readonly AnyClass[] = [
  attributeClass(AlphaFunc, [
    value("Function", COMPARISON, "function"),
    value("ReferenceValue", FLOAT, "referenceValue"),
  ]),
  BLEND_FUNC,
  BLEND_EQUATION,
  attributeClass(BlendColor, [value("ConstantColor", VEC4F, "constantColor")]),
  attributeClass(ColorMask, [
    value("RedMask", BOOL, "red"),
    value("GreenMask", BOOL, "green"),
    value("BlueMask", BOOL, "blue"),
    value("AlphaMask", BOOL, "alpha"),
  ]),
  attributeClass(Depth, [
    value("Function", COMPARISON, "function"),
    value("ZNear", DOUBLE, "zNear", 0),
    value("ZFar", DOUBLE, "zFar", 1),
    value("WriteMask", BOOL, "writeMask", true),
  ]),
  attributeClass(Stencil, [
    value("Function", COMPARISON, "function"),
    value("FunctionRef", INT, "functionRef"),
    value("FunctionMask", STENCIL_MASK, "functionMask"),
    value("StencilFailOperation", STENCIL_OPERATION, "stencilFail"),
    value("StencilPassAndDepthFailOperation", STENCIL_OPERATION, "depthFail"),
    value("StencilPassAndDepthPassOperation", STENCIL_OPERATION, "depthPass"),
    value("WriteMask", STENCIL_MASK, "writeMask"),
  ]),
  attributeClass(StencilTwoSided, [
    sides("Function", COMPARISON, "function", "backFunction"),
    sides("FunctionRef", INT, "functionRef"),
    sides("FunctionMask", TWO_SIDED_MASK, "functionMask"),
    sides("StencilFailOperation", STENCIL_OPERATION, "stencilFail", "backStencilFail"),
    sides("StencilPassAndDepthFailOperation", STENCIL_OPERATION, "depthFail", "backDepthFail"),
    sides("StencilPassAndDepthPassOperation", STENCIL_OPERATION, "depthPass", "backDepthPass"),
    sides("WriteMask", TWO_SIDED_MASK, "writeMask"),
  ], { name: "osg::StencilTwoSided" }),
  attributeClass(Scissor, [optional(computed(
    "Area",
    tuple(INT, INT, INT, INT),
    (scissor, [x, y, width, height]) => Object.assign(scissor, { x, y, width, height }),
    ({ x, y, width, height }) => [x, y, width, height] as const,
  ))]),
  attributeClass(CullFace, [value("Mode", FACE, "mode")]),
  attributeClass(FrontFace, [
    value("Mode", enumeration(numbered(0x900, "CLOCKWISE", "COUNTER_CLOCKWISE")), "mode"),
  ]),
  attributeClass(PolygonMode, [optional(computed(
    "Mode",
    tuple(
      labelled("UseFrontAndBack", BOOL),
      labelled("Front", POLYGON_MODE),
      labelled("Back", POLYGON_MODE),
    ),
    (mode, [same, front, back]) => Object.assign(mode, { front, back: same ? front : back }),
    ({ front, back }) => [front === back, front, back] as const,
  ))]),
  attributeClass(PolygonOffset, [value("Factor", FLOAT, "factor"), value("Units", FLOAT, "units")]),
  attributeClass(Point, [
    value("Size", FLOAT, "size"),
    ...ignored("FadeThresholdSize", FLOAT),
    value("DistanceAttenuation", VEC3F, "distanceAttenuation"),
    value("MinSize", FLOAT, "minSize"),
    value("MaxSize", FLOAT, "maxSize"),
  ]),
  attributeClass(PointSprite, [
    value(
      "CoordOriginMode",
      enumeration(numbered(0x8ca1, "LOWER_LEFT", "UPPER_LEFT")),
      "coordOriginMode",
    ),
  ]),
  attributeClass(LineWidth, [value("Width", FLOAT, "width")]),
  attributeClass(ClipPlane, [
    value("ClipPlane", VEC4D, "plane"),
    value("ClipPlaneNum", INT, "planeNum"),
  ], { finish: (plane, reader) => withinCount(plane, plane.planeNum, 6, reader) }),
];

/** A light or clip plane, unless its number is past those that there are. */
export function withinCount<T extends StateAttribute>(
  attribute: T,
  number: number,
  count: number,
  { context }: SceneReader,
): T | undefined {
  if (number >= 0 && number < count) return attribute;
  context.warn(`${attribute.type} ${number} is skipped: expected a number from 0 to ${count - 1}`);
}
