import { type BoundingBox, type BoundingSphere, sphereOfBox } from "../base/bounds.ts";
import { Node } from "./node.ts";

/** What a KitDrawable sends to its kit's renderer. */
export interface DrawableContent<Data = unknown> {
  /** Plain data: numbers, strings, booleans, and arrays and objects of them. */
  readonly data: Data;
  /** Bulk data. An array is sent once, whoever names it, so never edit one: give another. */
  readonly blobs?: readonly ArrayBufferView[];
}

/**
 * A leaf that its kit draws with GPU code of its own. It is culled, switched and sorted like a
 * Geometry. Textures, uniforms and buffers that change reach it through its StateSet.
 */
export abstract class KitDrawable<Data = unknown> extends Node {
  /** The kit's name in `kits/list.ts`. */
  abstract get kit(): string;

  /** The box around all that it draws. It is read again after each edit. */
  abstract get boundingBox(): BoundingBox;

  /** What to draw. It is read again after each edit. */
  abstract content(): DrawableContent<Data>;

  protected override computeBound(): BoundingSphere {
    return sphereOfBox(this.boundingBox);
  }
}
