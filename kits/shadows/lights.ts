/** Finds the lights that shine at a place in the graph, as the renderer will. */
import { identity, invert, type Mat4, multiply } from "../../core/base/math.ts";
import type { Instance } from "../../core/flat/recording/instance.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import { lightPlaces } from "../../core/flat/recording/placed_lights.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import type { LightSource } from "../../core/scene/fixtures.ts";
import { Switch } from "../../core/scene/switch.ts";
import type { Light } from "../../core/state/lighting.ts";

/** A light, and the matrix from its coordinates to the world. */
export interface PlacedLight extends Pick<Light, "position" | "direction" | "spotCutoff"> {
  readonly toWorld: Mat4;
}

/** The lights in force, by their numbers. */
export function lightsAt(place: NodePlace, viewpoint: Viewpoint): Map<number, PlacedLight> {
  const { viewMatrix, head, settings: { light, lightingMode, lightAtHead, cullMask } } = viewpoint;
  const roomToWorld = invert(viewMatrix);
  const lights = new Map<number, PlacedLight>();
  if (lightingMode !== "NO_LIGHT") {
    const toWorld = lightingMode === "SKY_LIGHT" ? identity() : roomToWorld;
    const position = lightAtHead ? [...head, 1] as const : light.position;
    lights.set(light.lightNum, { ...light, position, toWorld });
  }
  const host = hostOf(place);
  for (const each of lightPlaces(place.recording)) {
    if (hostOf(each) !== host || !isShown(each.instance, cullMask)) continue;
    const { light, referenceFrame } = each.node as LightSource;
    const toWorld = referenceFrame === "ABSOLUTE_RF" ? roomToWorld : multiply(
      each.instance.scope.space === "eye" ? roomToWorld : identity(),
      each.worldMatrix(),
    );
    const { position, direction, spotCutoff } = light;
    lights.set(light.lightNum, { position, direction, spotCutoff, toWorld });
  }
  return lights;
}

/** The stage in whose turn a place is drawn. */
function hostOf({ instance, recording: { stages } }: NodePlace): number {
  let { stage } = instance.scope;
  while (stages.get(stage)?.renderOrder === "NESTED_RENDER") stage = stages.get(stage)!.parent;
  return stage;
}

function isShown({ node, above }: Instance, cullMask: number): boolean {
  if (!above) return true;
  const parent = above.node;
  if (parent instanceof Switch && !parent.values[parent.children.indexOf(node)]) return false;
  return (node.nodeMask & cullMask) !== 0 && isShown(above, cullMask);
}
