/** osgSim in OSG's files. */
import type { Vec4 } from "../../core/base/math.ts";
import { childrenField, GROUP, NODE } from "../../core/formats/osg/classes/node.ts";
import { OBJECT } from "../../core/formats/osg/classes/object.ts";
import { TRANSFORM } from "../../core/formats/osg/classes/transforms.ts";
import {
  BOOL,
  braced,
  type Codec,
  DOUBLE,
  enumeration,
  FLOAT,
  INT,
  labelled,
  LIMIT,
  listOf,
  MASK,
  MATRIX,
  STRING,
  SYMBOL,
  tuple,
  VEC2F,
  VEC3F,
  VEC4F,
} from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  ignoredLinks,
  link,
  optional,
  osgClass,
  value,
} from "../../core/formats/osg/fields.ts";
import {
  type AnyDialect,
  dialect,
  type Handler,
  into,
} from "../../core/formats/osg/legacy/dialect.ts";
import type { SceneReader } from "../../core/formats/osg/scene_reader.ts";
import type { SceneWriter } from "../../core/formats/osg/scene_writer.ts";
import type { Geode } from "../../core/scene/group.ts";
import { Node } from "../../core/scene/node.ts";
import { DOFTransform, MULT_ORDERS } from "./dof_transform.ts";
import {
  BlinkSequence,
  LightPoint,
  LightPointNode,
  type Pulse,
  SequenceGroup,
} from "./light_points.ts";
import { MultiSwitch } from "./multi_switch.ts";
import { OverlayNode } from "./overlay_node.ts";
import { ColorRange, ScalarBar } from "./scalar_bar.ts";
import {
  AzimElevationSector,
  AzimSector,
  ConeSector,
  DirectionalSector,
  ElevationSector,
  Sector,
} from "./sectors.ts";
import { SEGMENT_PARTS, SphereSegment } from "./sphere_segment.ts";

const MAX_SWITCH_SETS = 65536;
/** What OSG names when a ScalarBar was given no font. */
const USUAL_FONT = "fonts/arial.ttf";
const WORD: Codec<string> = { read: (input) => input.string(), format: (word) => word };
const BITS: Codec<number> = { read: MASK.read, format: (bits) => String(bits >>> 0) };
const BLENDING_MODES = ["ADDITIVE", "BLENDED"] as const;

const AZIMUTH = optional(
  value<Pick<AzimSector, "azimuthRange">, "azimuthRange">("AzimRange", VEC3F, "azimuthRange"),
);
const ELEVATION = optional(
  value<ElevationSector, "elevationRange">("ElevationRange", VEC3F, "elevationRange"),
);

function readLightPoint(reader: SceneReader): LightPoint {
  const { input } = reader;
  input.label("LightPoint");
  input.open();
  const position = labelled("Position", VEC3F).read(input),
    color = labelled("Color", VEC4F).read(input);
  const [on, mode, intensity, radius] = labelled("Attributes", tuple(BOOL, INT, FLOAT, FLOAT)).read(
    input,
  )!;
  const point = new LightPoint({
    position,
    color,
    on,
    intensity,
    radius,
    blendingMode: BLENDING_MODES[mode ? 1 : 0],
  });
  for (const name of ["Sector", "BlinkSequence"]) {
    if (!labelled(name, BOOL).read(input)) continue;
    input.open();
    equip(point, reader.object());
    input.close();
  }
  input.close();
  return point;
}

function equip(point: LightPoint, object: unknown): void {
  if (object instanceof Sector) point.sector = object;
  else if (object instanceof BlinkSequence) point.blinkSequence = object;
}

function writeLightPoint(writer: SceneWriter, point: LightPoint): void {
  const mode = BLENDING_MODES.indexOf(point.blendingMode);
  writer.block("LightPoint", () => {
    writer.line(`Position ${VEC3F.format(point.position)} Color ${VEC4F.format(point.color)}`);
    writer.line(
      `Attributes ${BOOL.format(point.on)} ${mode} ${
        VEC2F.format([point.intensity, point.radius])
      }`,
    );
    for (
      const [name, object] of [["Sector", point.sector], [
        "BlinkSequence",
        point.blinkSequence,
      ]] as const
    ) {
      if (object) writer.block(`${name} TRUE`, () => writer.object(object));
      else writer.line(`${name} FALSE`);
    }
  });
}

const COLOR_RANGE: Codec<ColorRange> = braced({
  read(input): ColorRange {
    const [min, max] = labelled("Range", VEC2F).read(input)!;
    if (labelled("Colors", BOOL).read(input)) {
      return new ColorRange({ min, max, colors: listOf(VEC4F).read(input) });
    }
    input.int();
    return new ColorRange({ min, max, colors: [[0, 0, 0, 1], [1, 1, 1, 1]] });
  },
  format: ({ min, max, colors }) =>
    `Range ${VEC2F.format([min, max])} Colors TRUE ${listOf(VEC4F).format(colors)}`,
});

const TEXT_PROPERTIES = braced(tuple(
  labelled("Font", WORD),
  labelled("Resolution", tuple(INT, INT)),
  labelled("CharacterSize", FLOAT),
  labelled("Color", VEC4F),
));

/** A Geode's fields, for one that makes its drawables again. */
const GENERATED: readonly Field<Geode>[] = [
  ...NODE,
  childrenField<Geode>("Drawables", "always", () => []),
];
const NO_COLOR: Vec4 = [0, 0, 0, 0];

export const classes: readonly AnyClass[] = [
  osgClass("osgSim::AzimSector", () => new AzimSector(), [...OBJECT, AZIMUTH], {
    type: AzimSector,
  }),
  osgClass("osgSim::ElevationSector", () => new ElevationSector(), [...OBJECT, ELEVATION], {
    type: ElevationSector,
  }),
  osgClass("osgSim::AzimElevationSector", () => new AzimElevationSector(), [
    ...OBJECT,
    AZIMUTH,
    ELEVATION,
  ], { type: AzimElevationSector }),
  osgClass("osgSim::ConeSector", () => new ConeSector(), [
    ...OBJECT,
    value("Axis", VEC3F, "axis"),
    optional(
      computed(
        "Angle",
        VEC2F,
        (cone, [angle, fadeAngle]) => Object.assign(cone, { angle, fadeAngle }),
        (cone) => [cone.angle, cone.fadeAngle] as const,
      ),
    ),
  ], { type: ConeSector }),
  osgClass("osgSim::DirectionalSector", () => new DirectionalSector(), [
    ...OBJECT,
    value("Direction", VEC3F, "direction"),
    value("LobeRollAngle", FLOAT, "lobeRollAngle"),
    value("HorizLobeAngle", FLOAT, "horizLobeAngle"),
    value("VertLobeAngle", FLOAT, "vertLobeAngle"),
    value("FadeAngle", FLOAT, "fadeAngle"),
  ], { type: DirectionalSector }),
  osgClass("osgSim::SequenceGroup", () => new SequenceGroup(), [
    ...OBJECT,
    value("BaseTime", DOUBLE, "baseTime"),
  ], { type: SequenceGroup }),
  osgClass("osgSim::BlinkSequence", () => new BlinkSequence(), [
    ...OBJECT,
    value("PhaseShift", DOUBLE, "phaseShift"),
    optional(computed(
      "PulseData",
      listOf(tuple(DOUBLE, VEC4F)),
      (blink, pulses) => blink.pulses = pulses.map(([length, color]) => ({ length, color })),
      (blink) => blink.pulses.map(({ length, color }) => [length, color] as const),
    )),
    link(
      "SequenceGroup",
      SequenceGroup,
      (blink, group) => blink.sequenceGroup = group,
      (blink) => blink.sequenceGroup,
    ),
  ], { type: BlinkSequence }),
  osgClass("osgSim::LightPointNode", () => new LightPointNode(), [
    ...NODE,
    custom(
      "LightPointList",
      (reader, node) =>
        node.lightPoints = reader.input.list("always", () => readLightPoint(reader)),
      (writer, node) =>
        writer.list("LightPointList", node.lightPoints, (point) => writeLightPoint(writer, point)),
    ),
    value("MinPixelSize", FLOAT, "minPixelSize"),
    value("MaxPixelSize", FLOAT, "maxPixelSize"),
    value("MaxVisibleDistance2", LIMIT, "maxVisibleDistance2", Infinity),
    ...ignoredLinks("LightPointSystem"),
    computed("PointSprite", BOOL, (_, isSprite, { context }) => {
      if (isSprite) context.warn("light points are drawn as discs, without their sprite");
    }),
  ], { type: LightPointNode }),
  osgClass("osgSim::MultiSwitch", () => new MultiSwitch(), [
    ...GROUP,
    value("NewChildDefaultValue", BOOL, "newChildDefaultValue"),
    value("ActiveSwitchSet", INT, "activeSwitchSet"),
    optional(computed(
      "Values",
      listOf(labelled("SwitchSet", listOf(BOOL))),
      (node, sets) => node.switchSets = sets,
      ({ switchSets, activeSwitchSet, children, values, newChildDefaultValue }) =>
        (switchSets.length > 0 ? switchSets : [[]]).map((set: readonly boolean[], at) =>
          children.map((_, index) =>
            at === activeSwitchSet ? values[index] ?? newChildDefaultValue : set[index] ?? false
          )
        ),
    )),
  ], {
    type: MultiSwitch,
    finish(node, reader): MultiSwitch {
      const sets = reader.takeNotes<{ sets: (readonly boolean[])[] }>(node)?.sets ??
        node.switchSets;
      node.switchSets = Array.from(sets, (set) => set ?? []);
      return node;
    },
  }),
  osgClass("osgSim::DOFTransform", () => new DOFTransform(), [
    ...TRANSFORM,
    ...(["HPR", "Translate", "Scale"] as const).flatMap((name) =>
      (["min", "max", "current", "increment"] as const).map((part) =>
        value<DOFTransform, `${typeof part}${typeof name}`>(
          part[0].toUpperCase() + part.slice(1) + name,
          VEC3F,
          `${part}${name}`,
        )
      )
    ),
    optional(value("PutMatrix", MATRIX, "putMatrix")),
    optional(value("LimitationFlags", BITS, "limitationFlags")),
    value("AnimationOn", BOOL, "animationOn"),
    value("HPRMultOrder", enumeration(MULT_ORDERS), "hprMultOrder"),
  ], { type: DOFTransform }),
  osgClass("osgSim::ScalarBar", () => new ScalarBar({ numLabels: 0, title: "" }), [
    ...GENERATED,
    value("NumColors", INT, "numColors"),
    value("NumLabels", INT, "numLabels"),
    optional(value("ScalarsToColors", COLOR_RANGE, "scalarsToColors")),
    value("Title", STRING, "title"),
    value("Position", VEC3F, "position"),
    value("Width", FLOAT, "width"),
    value("AspectRatio", FLOAT, "aspectRatio"),
    value("Orientation", enumeration(["HORIZONTAL", "VERTICAL"]), "orientation"),
    custom(
      "ScalarPrinter",
      (reader) => void reader.input.leave(reader.input.open(), "ScalarPrinter"),
    ),
    optional(computed(
      "TextProperties",
      TEXT_PROPERTIES,
      (bar, [font, , characterSize, textColor]) =>
        Object.assign(bar, { font: font === USUAL_FONT ? "" : font, characterSize, textColor }),
      // OSG reads the font as one word.
      (bar) =>
        [
          /^[^\s"{}]+$/.test(bar.font) ? bar.font : USUAL_FONT,
          [40, 40],
          bar.characterSize,
          bar.textColor,
        ] as const,
    )),
  ], { type: ScalarBar }),
  osgClass(
    "osgSim::SphereSegment",
    () =>
      new SphereSegment({
        surfaceColor: NO_COLOR,
        spokeColor: NO_COLOR,
        edgeLineColor: NO_COLOR,
        sideColor: NO_COLOR,
      }),
    [
      ...GENERATED,
      value("Centre", VEC3F, "center"),
      value("Radius", FLOAT, "radius"),
      optional(value("Area", VEC4F, "area")),
      value("Density", INT, "density"),
      computed(
        "DrawMask",
        INT,
        (segment, bits) => segment.drawMask = SEGMENT_PARTS.filter((_, bit) => bits & 1 << bit),
        (segment) =>
          segment.drawMask.reduce((bits, name) => bits | 1 << SEGMENT_PARTS.indexOf(name), 0),
      ),
      value("SurfaceColor", VEC4F, "surfaceColor"),
      value("SpokeColor", VEC4F, "spokeColor"),
      value("EdgeLineColor", VEC4F, "edgeLineColor"),
      value("SideColor", VEC4F, "sideColor"),
    ],
    { type: SphereSegment },
  ),
  osgClass("osgSim::OverlayNode", () => new OverlayNode(), [
    ...GROUP,
    computed("OverlayTechnique", SYMBOL, (_, technique, { context }) => {
      if (technique !== 0 && !String(technique).startsWith("OBJECT")) {
        context.warn("an overlay is fitted to its subgraph, not to the view");
      }
    }),
    link(
      "OverlaySubgraph",
      Node,
      (node, subgraph) => node.overlaySubgraph = subgraph,
      (node) => node.overlaySubgraph,
    ),
    value(
      "TexEnvMode",
      enumeration({ MODULATE: 0x2100, DECAL: 0x2101, BLEND: 0xbe2, REPLACE: 0x1e01, ADD: 0x104 }),
      "texEnvMode",
      "DECAL",
    ),
    value("OverlayTextureUnit", INT, "overlayTextureUnit"),
    value("OverlayTextureSizeHint", INT, "overlayTextureSizeHint"),
    value("OverlayClearColor", VEC4F, "overlayClearColor"),
    ...ignored("ContinuousUpdate", BOOL),
    ...ignored("OverlayBaseHeight", DOUBLE),
  ], { type: OverlayNode }),
];

const readLegacyLightPoint: Handler<LightPointNode> = (reader, node) => {
  const point = new LightPoint();
  const keywords = new Map<string, Handler<LightPoint>>([
    ["isOn", into(BOOL, "on")],
    ["position", into(VEC3F, "position")],
    ["color", into(VEC4F, "color")],
    ["intensity", into(FLOAT, "intensity")],
    ["radius", into(FLOAT, "radius")],
    ["blendingMode", into(enumeration(BLENDING_MODES), "blendingMode")],
  ]);
  reader.objectsInBlock((object) => equip(point, object), (word) => {
    keywords.get(word)?.(reader, point);
    return keywords.has(word);
  });
  (reader.notes<{ points: LightPoint[] }>(node).points ??= []).push(point);
};

export const dialects: readonly AnyDialect[] = [
  dialect(Sector, { keywords: { azimuthRange: "AzimRange" } }),
  dialect(DirectionalSector, {
    keywords: {
      angles: into(FLOAT, "horizLobeAngle", "vertLobeAngle", "lobeRollAngle", "fadeAngle"),
    },
  }),
  dialect(BlinkSequence, {
    keywords: {
      pulse(reader, blink): void {
        (reader.notes<{ pulses: Pulse[] }>(blink).pulses ??= []).push({
          length: reader.input.double(),
          color: VEC4F.read(reader.input)!,
        });
      },
    },
    adopt(blink, object): void {
      if (object instanceof SequenceGroup) blink.sequenceGroup = object;
    },
    end: (blink, reader) => void Object.assign(blink, reader.takeNotes(blink)),
  }),
  dialect(LightPointNode, {
    keywords: { lightPoint: readLegacyLightPoint },
    end: (node, reader) =>
      void (node.lightPoints = reader.takeNotes<{ points: LightPoint[] }>(node)?.points ?? []),
  }),
  dialect(DOFTransform, { keywords: { multOrder: "HPRMultOrder" } }),
  dialect(MultiSwitch, {
    keywords: {
      ValueList(reader, node): void {
        const index = reader.input.int(), set = listOf(BOOL).read(reader.input)!;
        const sets = reader.notes<{ sets: (readonly boolean[])[] }>(node).sets ??= [];
        if (index >= 0 && index < MAX_SWITCH_SETS) sets[index] = set;
      },
    },
  }),
  dialect(OverlayNode, {
    keywords: {
      technique: "OverlayTechnique",
      clear_color: "OverlayClearColor",
      texture_size_hint: "OverlayTextureSizeHint",
      texture_unit: "OverlayTextureUnit",
      subgraph: (reader, node) =>
        void (reader.notes<{ at: number }>(node).at = node.children.length),
    },
    end(node, reader): void {
      // The subgraph has been read as the child that followed its keyword.
      const at = reader.takeNotes<{ at: number }>(node)?.at;
      if (at === undefined) return;
      node.overlaySubgraph = node.children[at];
      node.removeChildren(at, 1);
    },
  }),
];
