import { Group } from "../../../scene/group.ts";
import { LOD } from "../../../scene/lod.ts";
import { MatrixTransform } from "../../../scene/transform.ts";
import { BOOL, FLOAT, INT, MATRIX, sized, SYMBOL } from "../codecs.ts";
import { type AnyClass, type Field, ignored, osgClass } from "../fields.ts";
import { ATTRIBUTE_CALLBACKS } from "./attributes.ts";
import { LOD_ONLY } from "./levels.ts";
import { GROUP } from "./node.ts";
import { ignoredClass } from "./object.ts";
import { MATRIX_TRANSFORM } from "./transforms.ts";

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

function unsupportedAttribute(name: string, fields: readonly Field<unknown>[]): AnyClass {
  return ignoredClass(name, [...ATTRIBUTE_CALLBACKS, ...fields], {
    warning: `"${name}" is skipped: this class is not supported`,
  });
}

/** Classes that Tessera does not have, but can show in part or can pass over in any file. */
export const KIT_CLASSES: readonly AnyClass[] = [
  // Old `.osg` files leave out the library. These names lead the reader to the kits that have them.
  ...reduced(
    "osgSim::MultiSwitch osgSim::DOFTransform osgSim::OverlayNode osgTerrain::Terrain",
    group,
    GROUP,
  ),
  ...reduced(
    "osgManipulator::AntiSquish",
    () => new MatrixTransform(),
    MATRIX_TRANSFORM,
    "its scaling",
  ),
  ...reduced("osgFX::AnisotropicLighting", group, GROUP, "the effect"),
  ...reduced("osgSim::VisibilityGroup", group, GROUP, "its test of visibility"),
  ...reduced("osgSim::Impostor", () => new LOD(), [...GROUP, ...LOD_ONLY]),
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
