import { between, indexBelow, optional } from "../../core/base/checks.ts";
import { assignOptions } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Group } from "../../core/scene/group.ts";
import { ALL_BITS } from "../../core/scene/node.ts";
import { LIGHT_ROWS } from "./layout.ts";
import { MAP_CAMERAS, ShadowMaps } from "./shadow_maps.ts";

/** A group whose children cast shadows on each other, from every light of the scene. */
export class ShadowedScene extends Group {
  /** A node casts if its mask, and that of each node above it, shares a bit with this one. */
  @tracked()
  accessor castsShadowTraversalMask: number = ALL_BITS;
  /** A node is shadowed if its mask, and each up to this group, shares a bit with this one. */
  @tracked("structure")
  accessor receivesShadowTraversalMask: number = ALL_BITS;
  /** The one light that casts. Unset, all do. */
  @tracked(optional(indexBelow(LIGHT_ROWS)))
  accessor lightNum: number | undefined = undefined;
  /** The width and height of each map, in texels. */
  @tracked("structure", between(16, 8192))
  accessor textureSize: number = 2048;
  /** The most maps for a sun, each reaching farther than the last. A small scene takes one. */
  @tracked(between(1, 8))
  accessor numCascades: number = 4;
  /** How far from the viewer a sun's shadows reach. Unset, they cover the scene. */
  @tracked(optional(between(1e-6)))
  accessor maximumDistance: number | undefined = undefined;
  /** The radius of the blur at a shadow's edge, in texels, from 1 to 6. */
  @tracked(between(1, 6))
  accessor softness: number = 2;

  constructor(options?: Options<ShadowedScene>) {
    super();
    assignOptions(this, options);
  }
}

defineNodeKind(ShadowedScene, {
  enter: (node, place) => void new ShadowMaps(node, place),
  below: ({ children }) => [...children, MAP_CAMERAS],
});
