import { ByteRanges } from "../../base/byte_ranges.ts";
import { warnOnce } from "../../base/notify.ts";
import { blocksUnder, forEachRow, type PixelBox } from "../../pixels/box.ts";
import {
  blockOf,
  layoutOf,
  levelBlocks,
  levelOffset,
  pixelBytes,
  type PixelLayout,
} from "../../pixels/layout.ts";
import { Image, ImageStream } from "../../state/image.ts";
import { Piece } from "../piece.ts";
import { MAX_LIVE_BYTES, NONE } from "../records.ts";
import { type ChangeLog, INLINE_BYTES } from "./change_log.ts";
import { EditHistory } from "./edit_history.ts";
import { LiveBlob } from "./live_blob.ts";
import { Relay } from "./relay.ts";

const WHITE = new Image({ width: 1, data: new Uint8Array(4).fill(255) });

/**
 * Keeps one image's record and blob in step with it. An image that is known or seen to change turns
 * into live data, and stays so: a later edit of one pixel must not cost the whole again.
 */
export class ImageRecorder {
  readonly id: number;
  users = 0;
  readonly #relay: Relay;
  readonly #history = new EditHistory();
  #blob: number | LiveBlob = NONE;
  /** The last record that was written, as text. */
  #written = "";
  /** What was edited since the last write; unset if that may be anything. */
  #boxes: PixelBox[] | undefined = undefined;
  #hasPartialEdits = false;

  constructor(private readonly log: ChangeLog, readonly source: Image, onEdit: () => void) {
    this.id = log.allocate("images");
    this.#relay = new Relay(source, () => {
      const box = source.editedBox;
      if (box) this.#boxes?.push(box);
      else this.#boxes = undefined;
      this.#hasPartialEdits ||= box !== undefined;
      if (this.#blob !== NONE) this.#history.edited(log.commits);
      onEdit();
    });
  }

  /** Writes the image as it is now. False means not yet: an earlier state is still on its way. */
  write(): boolean {
    const { source } = this;
    const isLive = this.#blob instanceof LiveBlob || this.#hasPartialEdits ||
      this.#history.isLive || source instanceof ImageStream || source.dataVariance === "DYNAMIC";
    const { stored } = source;
    const given = layoutOf(stored);
    const image = typeof given === "string" ? WHITE : stored;
    const layout = typeof given === "string" ? WHITE.layoutFor("draw") : given;
    const name = String(source.label);
    if (typeof given === "string") {
      if (stored.data?.length !== 0) warnOnce(`Image "${name}" is drawn white: ${given}`);
    } else if (layout.levels <= stored.mipmaps.length) {
      warnOnce(
        `Image "${name}": its mipmaps from level ${layout.levels} on are left out, ` +
          "since that one does not fit the image's size and format",
      );
    }
    const levels = [image.data, ...image.mipmaps.slice(0, layout.levels - 1)].map(pixelBytes);
    if (isLive && levelOffset(layout, layout.levels) <= MAX_LIVE_BYTES) {
      this.#writeLive(layout, name, levels.length > 1 ? joined(levels) : levels[0]);
    } else {
      // One that is replaced faster than it can be sent would otherwise never arrive.
      if (this.log.isWaiting("images", this.id)) return false;
      // Copied, so that an edit in place never reaches a frame that is being drawn or sent.
      const isSafe = levels.length === 1 && source.deferredPixels;
      this.#writeWhole(layout, name, isSafe ? levels[0] : joined(levels));
    }
    this.#boxes = [];
    return true;
  }

  /** Removes the image from the scene, and stops watching it. */
  discard(): void {
    this.#relay.stop();
    this.#discardBlob();
    this.log.discard("images", this.id);
  }

  #writeWhole(layout: PixelLayout, name: string, bytes: Uint8Array): void {
    const { log } = this;
    const isFirst = this.#blob === NONE;
    if (isFirst) Piece.of(this.source)?.add(bytes);
    const bulk = isFirst || bytes.length > INLINE_BYTES / 4;
    this.#discardBlob();
    const blob = this.#blob = log.allocate("blobs");
    log.set("blobs", blob, bytes, { bulk });
    log.set("images", this.id, { ...layout, name, blob }, { bulk });
  }

  #writeLive(layout: PixelLayout, name: string, bytes: Uint8Array): void {
    if (!(this.#blob instanceof LiveBlob)) {
      this.#discardBlob();
      this.#blob = new LiveBlob(this.log);
      this.#written = "";
    }
    const record = { ...layout, name, blob: this.#blob.id };
    const text = JSON.stringify(record);
    const isAlike = text === this.#written;
    this.#written = text;
    const ranges = isAlike && this.#boxes ? rangesOf(layout, this.#boxes) : undefined;
    // The record goes with each edit: it tells a renderer which image to look at.
    if (this.#blob.update(bytes, ranges) || !isAlike) this.log.setNow("images", this.id, record);
  }

  #discardBlob(): void {
    if (this.#blob instanceof LiveBlob) this.#blob.discard();
    else if (this.#blob !== NONE) this.log.discard("blobs", this.#blob);
  }
}

function joined(levels: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(levels.reduce((sum, level) => sum + level.length, 0));
  levels.reduce((at, level) => (bytes.set(level, at), at + level.length), 0);
  return bytes;
}

/** The bytes of boxes in the largest level, and all of the smaller levels. */
function rangesOf(layout: PixelLayout, boxes: readonly PixelBox[]): ByteRanges {
  const { side, bytes } = blockOf(layout);
  const ranges = new ByteRanges();
  for (const box of boxes) {
    const blocks = blocksUnder(box, side);
    forEachRow(blocks, levelBlocks(layout, 0), (cell) => {
      ranges.add(cell * bytes, (cell + blocks.size[0]) * bytes);
    });
  }
  return ranges.add(levelOffset(layout, 1), levelOffset(layout, layout.levels));
}
