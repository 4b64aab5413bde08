import { KeyframeCallback } from "../formats/gltf/keyframes.ts";
import { CoordinateSystemNode } from "../geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../geo/ellipsoid_model.ts";
import * as animation from "../scene/animation_path.ts";
import * as cameras from "../scene/camera.ts";
import { ClusterCullingCallback } from "../scene/cluster_culling.ts";
import * as facing from "../scene/facing.ts";
import * as fixtures from "../scene/fixtures.ts";
import { Geometry } from "../scene/geometry.ts";
import * as groups from "../scene/group.ts";
import * as lods from "../scene/lod.ts";
import { Node } from "../scene/node.ts";
import * as switches from "../scene/switch.ts";
import * as transforms from "../scene/transform.ts";
import * as shapes from "../shapes/mod.ts";
import * as fragment from "../state/fragment.ts";
import * as images from "../state/image.ts";
import * as lighting from "../state/lighting.ts";
import * as programs from "../state/program.ts";
import * as rasterization from "../state/rasterization.ts";
import { StateSet } from "../state/state_set.ts";
import { StencilTwoSided } from "../state/stencil_two_sided.ts";
import * as textures from "../state/texture.ts";
import * as texturing from "../state/texturing.ts";
import { Text } from "../text/text.ts";

const MODULES: readonly object[] = [
  ...[animation, cameras, facing, fixtures, groups, lods, switches, transforms, shapes],
  ...[fragment, images, lighting, programs, rasterization, textures, texturing],
  { CoordinateSystemNode, EllipsoidModel, Geometry, KeyframeCallback, Node, StateSet, Text },
  { ClusterCullingCallback, StencilTwoSided },
];

/** The classes that a model file can hold, by name. */
export const CLASSES: ReadonlyMap<string, new (...args: never[]) => object> = new Map(
  MODULES.flatMap((module) => Object.values(module))
    .filter((value) => typeof value === "function").map((Class) => [Class.name, Class]),
);
