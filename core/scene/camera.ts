import { type BoundingSphere, EMPTY_SPHERE } from "../base/bounds.ts";
import {
  AFFINE_MATRIX,
  arrayOf,
  between,
  COUNT,
  instanceOf,
  MATRIX,
  oneOf,
  optional,
  VEC4,
} from "../base/checks.ts";
import { identity, type Mat4, type Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type EditKind, type Options, tracked } from "../base/scene_object.ts";
import { Texture } from "../state/texture.ts";
import { Group } from "./group.ts";
import { ALL_BITS } from "./node.ts";
import { Transform } from "./transform.ts";

/** When a nested camera draws: before its parent's scene, as part of it, or after it. */
export type RenderOrder = "PRE_RENDER" | "NESTED_RENDER" | "POST_RENDER";

/** A buffer that a camera can clear. */
export type ClearBuffer = "COLOR" | "DEPTH" | "STENCIL";

/**
 * A viewpoint with its own projection. A View has one as its master camera. Inside a scene, one with
 * `ABSOLUTE_RF` and a projection draws a HUD across the whole display, or with `colorTexture` or
 * `depthTexture` draws into a texture.
 */
export class Camera extends Transform {
  /** From the children's coordinates to the eye's. Assign a matrix to change it. */
  @tracked("matrix", AFFINE_MATRIX)
  accessor viewMatrix: Mat4 = identity();
  /** In OpenGL's convention. Unset, the projection of the camera above or the screens is used. */
  @tracked(optional(MATRIX))
  accessor projectionMatrix: Mat4 | undefined = undefined;
  /** The background, where `clearMask` has `COLOR`. */
  @tracked()
  accessor clearColor: Vec4 = [0.2, 0.2, 0.4, 1];
  /** The buffers cleared before drawing; a HUD wants `["DEPTH"]`. `NESTED_RENDER` clears none. */
  @tracked(arrayOf(oneOf("COLOR", "DEPTH", "STENCIL")))
  accessor clearMask: readonly ClearBuffer[] = ["COLOR", "DEPTH"];
  /** When it draws. */
  @tracked(oneOf("PRE_RENDER", "NESTED_RENDER", "POST_RENDER"))
  accessor renderOrder: RenderOrder = "POST_RENDER";
  /** Among cameras of one `renderOrder`, lower numbers draw first. */
  @tracked()
  accessor renderOrderNum: number = 0;
  /** x, y, width and height in pixels from the bottom left of the texture or whole display. */
  @tracked(optional(VEC4))
  accessor viewport: Vec4 | undefined = undefined;
  /** The texture to draw colours into; give it a `width` and `height`. */
  @tracked("structure", optional(instanceOf(Texture)))
  accessor colorTexture: Texture | undefined = undefined;
  /** The texture to draw depths into. */
  @tracked("structure", optional(instanceOf(Texture)))
  accessor depthTexture: Texture | undefined = undefined;
  /** The cube face or array layer of those textures. */
  @tracked(COUNT)
  accessor textureLayer: number = 0;
  /** Nodes whose mask shares no bit with this one are not drawn. */
  @tracked()
  accessor cullMask: number = ALL_BITS;
  /**
   * Draws, in place of children, all that the camera above it draws in the world, with no second
   * copy of it. `viewMatrix` then applies to world coordinates. Lights stay as they are.
   */
  @tracked("structure")
  accessor redrawsParent: boolean = false;
  /** With `redrawsParent`, draws everything with this camera's state in place of its own. */
  @tracked("structure")
  accessor overridesState: boolean = false;
  /**
   * Lets Programs below it read what was drawn before it, with `osg_pictureAt`, up to this many
   * pixels away. It must be `POST_RENDER`, and draw on the screen.
   */
  @tracked(optional(between(0)))
  accessor pictureMargin: number | undefined = undefined;

  constructor(options?: Options<Camera>) {
    super();
    assignOptions(this, options);
  }

  override dirty(kind: EditKind = "content"): void {
    super.dirty(kind);
    // The matrix of a redraw is in its stage.
    if (kind === "matrix" && this.redrawsParent) super.dirty("content");
  }

  computeMatrix(out: Mat4): Mat4 {
    out.set(this.viewMatrix);
    return out;
  }
}

/** Draws its children with another projection, which spans the whole display. */
export class Projection extends Group {
  /** In OpenGL's convention. */
  @tracked()
  accessor matrix: Mat4 = identity();

  constructor(options?: Options<Projection>) {
    super();
    assignOptions(this, options);
  }

  protected override computeBound(): BoundingSphere {
    return EMPTY_SPHERE;
  }
}
