import {
  identity,
  invert,
  type Mat4,
  multiply,
  rotation,
  scaling,
  translation,
  type Vec3,
} from "../../../base/math.ts";
import { CoordinateSystemNode } from "../../../geo/coordinate_system_node.ts";
import { Geometry } from "../../../scene/geometry.ts";
import { Geode, Group } from "../../../scene/group.ts";
import { LOD } from "../../../scene/lod.ts";
import { Switch } from "../../../scene/switch.ts";
import { MatrixTransform } from "../../../scene/transform.ts";
import {
  BOOL,
  type Codec,
  enumeration,
  FLOAT,
  INT,
  labelled,
  listOf,
  MATRIX,
  sized,
  STRING,
  SYMBOL,
  tuple,
  VEC3F,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  type Field,
  ignored,
  ignoredIfThere,
  link,
  optional,
  osgClass,
  value,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { ATTRIBUTE_CALLBACKS } from "./attributes.ts";
import { finishGeometry, GEOMETRY } from "./geometry.ts";
import { COORDINATE_SYSTEM_NODE, GEODE } from "./groups.ts";
import { LOD_ONLY } from "./levels.ts";
import { GROUP } from "./node.ts";
import { ignoredClass } from "./object.ts";
import { MATRIX_TRANSFORM, TRANSFORM } from "./transforms.ts";

/** A field that is only noted, for the class's `finish`. */
function noted<N extends object>(
  name: string,
  codec: Codec<N[keyof N]>,
  key: keyof N,
): Field<unknown> {
  return computed(name, codec, (target, read, reader) => reader.notes<N>(target)[key] = read);
}

/** The sets of values of a MultiSwitch, and which of them counts. */
export interface SwitchSets {
  active: number;
  sets: readonly (readonly boolean[])[];
}

const MULTI_SWITCH = osgClass("osgSim::MultiSwitch", () => new Switch(), [
  ...GROUP,
  value("NewChildDefaultValue", BOOL, "newChildDefaultValue"),
  noted<SwitchSets>("ActiveSwitchSet", INT, "active"),
  optional(noted<SwitchSets>("Values", listOf(labelled("SwitchSet", listOf(BOOL))), "sets")),
], {
  finish(node, reader): Switch {
    const { active = 0, sets = [] } = reader.takeNotes<SwitchSets>(node) ?? {};
    node.values = node.children.map((_, index) => sets[active]?.[index] ?? false);
    return node;
  },
});

/** The pose of a DOFTransform, in the frame that `put` leads to. */
interface DofPose {
  angles: Vec3;
  offset: Vec3;
  scale: Vec3;
  put: Mat4;
  order: string;
}

export const ROTATION_ORDER = noted<DofPose>(
  "HPRMultOrder",
  enumeration<string>(["PRH", "PHR", "HPR", "HRP", "RPH", "RHP"]),
  "order",
);

function finishDofTransform(node: MatrixTransform, reader: SceneReader): MatrixTransform {
  const pose = reader.takeNotes<DofPose>(node) ?? {};
  const { put = identity(), order = "PRH", angles: [heading, pitch, roll] = [0, 0, 0] } = pose;
  const turns: Record<string, Mat4> = {
    H: rotation(heading, [0, 0, 1]),
    P: rotation(pitch, [1, 0, 0]),
    R: rotation(roll, [0, 1, 0]),
  };
  node.matrix = multiply(
    invert(put),
    translation(pose.offset ?? [0, 0, 0]),
    ...Array.from(order, (axis) => turns[axis]),
    scaling(pose.scale ?? [1, 1, 1]),
    put,
  );
  return node;
}

const DOF_TRANSFORM = osgClass("osgSim::DOFTransform", () => new MatrixTransform(), [
  ...TRANSFORM,
  ...([["HPR", "angles"], ["Translate", "offset"], ["Scale", "scale"]] as const).flatMap((
    [name, key],
  ) => [
    ...ignored(`Min${name} Max${name}`, VEC3F),
    noted<DofPose>(`Current${name}`, VEC3F, key),
    ...ignored(`Increment${name}`, VEC3F),
  ]),
  optional(noted<DofPose>("PutMatrix", MATRIX, "put")),
  ...ignoredIfThere("LimitationFlags", INT),
  computed("AnimationOn", BOOL, (_, moves, { context }) => {
    if (moves) context.warn("osgSim::DOFTransform stays in its stored pose");
  }),
  ROTATION_ORDER,
], { finish: finishDofTransform });

/** Classes that are read as a base class, which loses `lost` unless that does not show. */
function reduced<T>(
  names: string,
  create: () => T,
  fields: readonly Field<NoInfer<T>>[],
  lost?: string,
): AnyClass[] {
  return names.split(" ").map((name) =>
    osgClass(name, create, fields, {
      partial: true,
      warning: lost && `${name} is not supported: its children are shown without ${lost}`,
    })
  );
}

const group = (): Group => new Group();

const RIG_GEOMETRY = osgClass("osgAnimation::RigGeometry", () => new Geometry(), [
  ...GEOMETRY,
  optional(
    ignored(
      "InfluenceMap",
      listOf(tuple(
        labelled("VertexInfluence", STRING),
        listOf(tuple(INT, FLOAT)),
      )),
    )[0],
  ),
  link("SourceGeometry", Geometry, (geometry, source) => {
    if (geometry.vertices.length > 0) return;
    const { vertices, primitiveSets, normals, normalBinding, colors, colorBinding, texCoords } =
      source;
    Object.assign(geometry, {
      vertices,
      primitiveSets,
      normals,
      normalBinding,
      colors,
      colorBinding,
      texCoords,
    });
    geometry.stateSet ??= source.stateSet;
  }),
], {
  finish: finishGeometry,
  partial: true,
  warning: "osgAnimation::RigGeometry stays in its stored pose",
});

function unsupportedAttribute(name: string, fields: readonly Field<unknown>[]): AnyClass {
  return ignoredClass(name, [...ATTRIBUTE_CALLBACKS, ...fields], {
    warning: `"${name}" is skipped: this class is not supported`,
  });
}

/** Classes that Tessera does not have, but can show in part or can pass over in any file. */
export const KIT_CLASSES: readonly AnyClass[] = [
  MULTI_SWITCH,
  DOF_TRANSFORM,
  RIG_GEOMETRY,
  osgClass("osgAnimation::MorphGeometry", () => new Geometry(), GEOMETRY, {
    finish: finishGeometry,
    partial: true,
    warning: "osgAnimation::MorphGeometry stays in its stored pose",
  }),
  ...reduced(
    "osgAnimation::Bone osgAnimation::Skeleton",
    () => new MatrixTransform(),
    MATRIX_TRANSFORM,
    "animation",
  ),
  ...reduced(
    "osgManipulator::AntiSquish",
    () => new MatrixTransform(),
    MATRIX_TRANSFORM,
    "its scaling",
  ),
  ...reduced("osgFX::AnisotropicLighting", group, GROUP, "the effect"),
  ...reduced("osgSim::OverlayNode", group, GROUP, "the overlay"),
  ...reduced("osgSim::VisibilityGroup", group, GROUP, "its test of visibility"),
  ...reduced("osgSim::Impostor", () => new LOD(), [...GROUP, ...LOD_ONLY]),
  ...reduced(
    "osgSim::ScalarBar osgSim::SphereSegment",
    () => new Geode(),
    GEODE,
    "what it generates",
  ),
  ...reduced("osgTerrain::Terrain", () => new CoordinateSystemNode(), COORDINATE_SYSTEM_NODE),
  osgClass("osg::OcclusionQueryNode", group, [
    ...GROUP,
    ...ignored("QueriesEnabled", BOOL),
    ...ignored("VisibilityThreshold QueryFrameCount", INT),
    ...ignored("DebugDisplay", BOOL),
  ]),
  ignoredClass("osgSim::ObjectRecordData", [], { partial: true }),
  ignoredClass("osg::Hint", [...ATTRIBUTE_CALLBACKS, ...ignored("Target Mode", SYMBOL)]),
  unsupportedAttribute("osg::LineStipple", [
    ...ignored("Factor", INT),
    ...ignored("Pattern", sized(Uint16Array)),
  ]),
  unsupportedAttribute("osg::LogicOp", ignored("Opcode", SYMBOL)),
  unsupportedAttribute("osg::TexEnvFilter", ignored("LodBias", FLOAT)),
  unsupportedAttribute("osg::ColorMatrix", ignored("Matrix", MATRIX)),
];
