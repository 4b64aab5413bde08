import type { BoundingSphere } from "../../core/base/bounds.ts";
import { between, COLOR, indexBelow, instanceOf, oneOf, optional } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import {
  add,
  clamp,
  dot,
  identity,
  lookAt,
  ortho,
  scale,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { assignOptions } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { CoordinateSystemNode } from "../../core/geo/coordinate_system_node.ts";
import { Camera } from "../../core/scene/camera.ts";
import { TexGenNode } from "../../core/scene/fixtures.ts";
import { Group } from "../../core/scene/group.ts";
import { Node, type UpdateErrorHandler } from "../../core/scene/node.ts";
import { ON, StateSet } from "../../core/state/state_set.ts";
import { Texture2D } from "../../core/state/texture.ts";
import { TexEnv, TexGen } from "../../core/state/texturing.ts";
import { ancestorOf } from "../../core/scene/ancestors.ts";

/** Drapes a picture of `overlaySubgraph`, taken from above in each frame, over its children. */
export class OverlayNode extends Group {
  /** What is draped, in this node's coordinates. */
  @tracked("structure", optional(instanceOf(Node)))
  accessor overlaySubgraph: Node | undefined = undefined;
  /** The texture unit that the picture takes. */
  @tracked("structure", indexBelow(8))
  accessor overlayTextureUnit: number = 1;
  /** The picture's width and height in pixels. */
  @tracked("structure", between(1, 8192, { whole: true }))
  accessor overlayTextureSizeHint: number = 1024;
  /** The picture's background. */
  @tracked("structure", COLOR)
  accessor overlayClearColor: Vec4 = [0, 0, 0, 0];
  /** How the picture combines with the children's colour. */
  @tracked("structure", oneOf("MODULATE", "DECAL", "BLEND", "REPLACE", "ADD"))
  accessor texEnvMode: TexEnv["mode"] = "DECAL";

  constructor(options?: Options<OverlayNode>) {
    super();
    assignOptions(this, options);
  }

  override get needsUpdate(): boolean {
    // The subgraph is no child, so it cannot say when it gains a callback.
    return true;
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    super.update(stamp, onError);
    this.overlaySubgraph?.update(stamp, onError);
  }
}

/** The camera and texture of one OverlayNode. */
class Projector {
  readonly camera: Camera;
  readonly generator: TexGenNode;
  readonly state = new StateSet();
  #fitted: BoundingSphere | undefined = undefined;

  constructor(private readonly node: OverlayNode, private readonly subgraph: Node) {
    const { overlayTextureUnit: unit, overlayClearColor: clearColor } = node;
    const size = clamp(Math.floor(node.overlayTextureSizeHint), 1, 8192);
    const colorTexture = new Texture2D({
      width: size,
      height: size,
      minFilter: "LINEAR",
      wrapS: "CLAMP_TO_BORDER",
      wrapT: "CLAMP_TO_BORDER",
      borderColor: clearColor,
    });
    this.camera = new Camera({
      referenceFrame: "ABSOLUTE_RF",
      renderOrder: "PRE_RENDER",
      colorTexture,
      clearColor,
      children: [subgraph],
    });
    this.generator = new TexGenNode({
      textureUnit: unit,
      texGen: new TexGen({ mode: "EYE_LINEAR" }),
    });
    this.state.setTextureAttributeAndModes(unit, colorTexture).setTextureAttribute(
      unit,
      new TexEnv({ mode: node.texEnvMode }),
    );
    for (const mode of ["TEXTURE_GEN_S", "TEXTURE_GEN_T"] as const) {
      this.state.setTextureMode(unit, mode, ON);
    }
    this.fit();
  }

  fit(): void {
    const { bound } = this.subgraph;
    if (bound === this.#fitted) return;
    this.#fitted = bound;
    const { center } = bound, reach = bound.radius > 0 ? 1.01 * bound.radius : 1;
    const frame =
      ancestorOf(this.node, CoordinateSystemNode)?.computeLocalCoordinateFrame(center) ??
        identity();
    const axis = (
      index: number,
    ): Vec3 => [frame[4 * index], frame[4 * index + 1], frame[4 * index + 2]];
    this.camera.viewMatrix = lookAt(add(center, scale(axis(2), 2 * reach)), center, axis(1));
    this.camera.projectionMatrix = ortho(-reach, reach, -reach, reach, reach, 3 * reach);
    const [s, t] = [0, 1].map((index): Vec4 => {
      const normal = scale(axis(index), 0.5 / reach);
      return [...normal, 0.5 - dot(normal, center)];
    });
    this.generator.texGen.planes = [s, t, [0, 0, 0, 0], [0, 0, 0, 1]];
  }
}

const projectors = new WeakMap<OverlayNode, Projector>();

defineNodeKind(OverlayNode, {
  enter(node, place): void {
    projectors.delete(node);
    if (!node.overlaySubgraph) return;
    const projector = new Projector(node, node.overlaySubgraph);
    projectors.set(node, projector);
    place.eachFrame(() => projector.fit());
    place.onLeave(() => projector.camera.removeChildren());
  },
  below(node): readonly Node[] {
    const projector = projectors.get(node);
    return projector ? [projector.camera, projector.generator, ...node.children] : node.children;
  },
  enterChild(node, index, child): void {
    const projector = projectors.get(node);
    if (projector && index >= 2) child.addState(projector.state);
  },
});
