import { between } from "../../core/base/checks.ts";
import { messageOf } from "../../core/base/errors.ts";
import { clamp } from "../../core/base/math.ts";
import { accept } from "../../core/base/properties.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { type MediaKey, MediaNode, type MediaOptions } from "./media_node.ts";
import { placePicture } from "./picture_place.ts";
import type { PictureFile, Pyramid } from "./pyramid.ts";

/**
 * A picture of any size, or the pages of a PDF file. Its tiles are read as the view needs them, and
 * each slave gets those that it shows. `readNodeFile` makes one.
 */
export class TiledPicture extends MediaNode {
  /** @internal The page's. */
  pyramid: Pyramid;
  readonly #file: PictureFile;
  readonly #warn: (message: string) => void;
  #page: number;
  #hasWarned = false;

  /** @internal */
  constructor(
    file: PictureFile,
    options: MediaOptions,
    page: number,
    warn: (message: string) => void,
  ) {
    super(options);
    this.#file = file;
    this.#warn = warn;
    this.#page = page;
    this.pyramid = file.page(page - 1);
  }

  get width(): number {
    return this.pyramid.width;
  }

  get height(): number {
    return this.pyramid.height;
  }

  /** How many pages it has: 1, unless it is a PDF file. */
  get pageCount(): number {
    return this.#file.pageCount;
  }

  /** The page to show, from 1. The one before stays until the screens have it. */
  get page(): number {
    return this.#page;
  }
  set page(page: number) {
    page = accept(this, "page", between(1, this.pageCount, { whole: true }), page, this.#page);
    if (page === this.#page) return;
    this.#page = page;
    try {
      this.pyramid = this.#file.page(page - 1);
    } catch (error) {
      this.reportDamage(error);
    }
    this.dirtyBound();
    this.dirty();
  }

  /** @internal */
  override get keys(): readonly MediaKey[] {
    const turn = (by: number) => () => this.page = clamp(this.page + by, 1, this.pageCount);
    return this.pageCount === 1 ? [] : [
      { keys: ["PageDown", "ArrowRight"], does: "Next page", action: turn(1) },
      { keys: ["PageUp", "ArrowLeft"], does: "Previous page", action: turn(-1) },
      { keys: ["Home"], does: "First page", action: turn(-Infinity) },
      { keys: ["End"], does: "Last page", action: turn(Infinity) },
    ];
  }

  /** @internal Warns of the first part that cannot be read. */
  reportDamage(error: unknown): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    const cause = messageOf(error).split("\n")[0];
    this.#warn(`a part cannot be read, so the coarser or last picture stays there: ${cause}`);
  }
}

defineNodeKind(TiledPicture, { draw: placePicture });
