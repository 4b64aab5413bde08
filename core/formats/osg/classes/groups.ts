import type { Vec3 } from "../../../base/math.ts";
import { CoordinateSystemNode } from "../../../geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../../../geo/ellipsoid_model.ts";
import { Billboard } from "../../../scene/facing.ts";
import {
  ClearNode,
  ClipNode,
  LightSource,
  OccluderNode,
  TexGenNode,
} from "../../../scene/fixtures.ts";
import { Geometry } from "../../../scene/geometry.ts";
import { Geode, Group } from "../../../scene/group.ts";
import { Node } from "../../../scene/node.ts";
import { Sequence, Switch } from "../../../scene/switch.ts";
import { Light } from "../../../state/lighting.ts";
import { ClipPlane } from "../../../state/rasterization.ts";
import { ON } from "../../../state/state_set.ts";
import { TexGen } from "../../../state/texturing.ts";
import { Text } from "../../../text/text.ts";
import {
  BOOL,
  DOUBLE,
  enumeration,
  FLOAT,
  INT,
  labelled,
  listOf,
  STRING,
  VEC3D,
  VEC3F,
  VEC4F,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  counted,
  type Field,
  ignored,
  link,
  optional,
  sceneClass,
  value,
} from "../fields.ts";
import { childrenField, GROUP, NODE } from "./node.ts";
import { IGNORED_OBJECT } from "./object.ts";
import { CLEAR_MASK, flagsField, REFERENCE_FRAME } from "./transforms.ts";

/** The polygons of an OccluderNode. */
export class Occluder {
  occluder: readonly Vec3[] = [];
  holes: readonly (readonly Vec3[])[] = [];
}

function isDrawable(node: Node): boolean {
  return node instanceof Geometry || node instanceof Text;
}

const GROUP_CLASS = sceneClass("Group", Group, GROUP);

export const GEODE: readonly Field<Geode>[] = [...NODE, childrenField("Drawables")];

export const COORDINATE_SYSTEM_NODE: readonly Field<CoordinateSystemNode>[] = [
  ...GROUP,
  value("Format", STRING, "format", ""),
  value("CoordinateSystem", STRING, "coordinateSystem", ""),
  link(
    "EllipsoidModel",
    EllipsoidModel,
    (node, model) => node.ellipsoidModel = model,
    (node) => node.ellipsoidModel,
  ),
];

const BILLBOARD = sceneClass("Billboard", Billboard, [
  ...NODE,
  childrenField("Drawables", "always", ({ children }, writer) => {
    if (children.every(isDrawable)) return children;
    writer.context.warn("a Billboard's children that are not drawables are not written");
    return children.map((child) => isDrawable(child) ? child : new Geometry());
  }),
  value("Mode", enumeration(["POINT_ROT_EYE", "POINT_ROT_WORLD", "AXIAL_ROT"]), "mode"),
  value("Axis", VEC3F, "axis"),
  value("Normal", VEC3F, "normal"),
  optional(computed(
    "PositionList",
    listOf(VEC3D),
    (billboard, positions) => billboard.positions = positions,
    (billboard) => billboard.children.map((_, index) => billboard.positionOf(index)),
  )),
]);

export const SEQUENCE_LOOP_MODE = enumeration(["LOOP", "SWING"]);

const SEQUENCE = sceneClass("Sequence", Sequence, [
  ...GROUP,
  computed(
    "TimeList",
    listOf(DOUBLE, "never"),
    (sequence, times) => sequence.times = times,
    ({ children, times, defaultTime }) => children.map((_, index) => times[index] ?? defaultTime),
  ),
  value("LoopMode", SEQUENCE_LOOP_MODE, "loopMode", "LOOP"),
  value("Begin", INT, "begin", 0),
  value("End", INT, "end", -1),
  value("Speed", FLOAT, "speed"),
  value("NumRepeats", INT, "repeats", -1),
  value("DefaultTime", DOUBLE, "defaultTime", 1),
  ...ignored("LastFrameTime", DOUBLE),
  value("Mode", enumeration(["START", "STOP", "PAUSE", "RESUME"]), "mode"),
  ...ignored("Sync", BOOL),
  value("ClearOnStop", BOOL, "clearOnStop", false),
], { create: () => new Sequence({ speed: 0, mode: "STOP" }) });

export const GROUP_CLASSES: readonly AnyClass[] = [
  sceneClass("Node", Node, NODE),
  GROUP_CLASS,
  sceneClass("Geode", Geode, GEODE, {
    instead: (geode: Geode) => geode.children.every(isDrawable) ? undefined : GROUP_CLASS,
  }),
  BILLBOARD,
  SEQUENCE,
  sceneClass("Switch", Switch, [
    ...GROUP,
    value("NewChildDefaultValue", BOOL, "newChildDefaultValue", true),
    computed(
      "ValueList",
      listOf(BOOL, "never"),
      (node, values) => node.values = values,
      (node) => node.children.map((_, index) => node.isChildActive(index)),
    ),
  ]),
  sceneClass("LightSource", LightSource, [
    ...GROUP,
    link("Light", Light, (source, light) => source.light = light, (source) => source.light),
    REFERENCE_FRAME,
  ], {
    finish(source): LightSource {
      // Loading a light in OSG turns it on for the node's children. The first is on anyway.
      const { lightNum, modes: [mode] } = source.light;
      if (lightNum > 0 && source.stateSet?.getMode(mode) === undefined) {
        source.getOrCreateStateSet().setMode(mode, ON);
      }
      return source;
    },
  }),
  sceneClass("ClipNode", ClipNode, [
    ...GROUP,
    counted("ClipPlaneList", (reader, node) => {
      const objects = reader.input.list("never", () => reader.object());
      node.clipPlanes = objects.filter((object) => object instanceof ClipPlane);
    }, (writer, node) => writer.objects("ClipPlaneList", node.clipPlanes)),
    REFERENCE_FRAME,
  ]),
  sceneClass("TexGenNode", TexGenNode, [
    ...GROUP,
    value("TextureUnit", INT, "textureUnit", 0),
    link("TexGen", TexGen, (node, texGen) => node.texGen = texGen, (node) => node.texGen),
    REFERENCE_FRAME,
  ]),
  sceneClass("ClearNode", ClearNode, [
    ...GROUP,
    value("RequiresClear", BOOL, "requiresClear", true),
    value("ClearColor", VEC4F, "clearColor"),
    ...flagsField(ignored("ClearMask", CLEAR_MASK)[0]),
  ]),
  sceneClass("OccluderNode", OccluderNode, [
    ...GROUP,
    link(
      "Occluder",
      Occluder,
      (node, polygons) => Object.assign(node, polygons),
      ({ occluder, holes }) => Object.assign(new Occluder(), { occluder, holes }),
    ),
  ]),
  sceneClass("ConvexPlanarOccluder", Occluder, [
    ...IGNORED_OBJECT,
    optional(value("Occluder", listOf(VEC3D), "occluder")),
    optional(value("Holes", listOf(labelled("Polygon", listOf(VEC3D))), "holes")),
  ]),
  sceneClass("CoordinateSystemNode", CoordinateSystemNode, COORDINATE_SYSTEM_NODE),
  sceneClass("EllipsoidModel", EllipsoidModel, [
    ...IGNORED_OBJECT,
    value("RadiusEquator", DOUBLE, "radiusEquator"),
    value("RadiusPolar", DOUBLE, "radiusPolar"),
  ]),
];
