/** Finds an image's pixels, and what changed in them, in the flat scene. */
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { boxOfSpans, cellCount, enclosingBox, type PixelBox } from "../../../core/pixels/box.ts";
import {
  blockOf,
  CHANNEL_COUNTS,
  COMPRESSIONS,
  DATA_TYPES,
  fullLevelCount,
  levelBlocks,
  levelOffset,
  levelSize,
  type PixelLayout,
} from "../../../core/pixels/layout.ts";
import { pick, wholeNumber } from "../gpu/checks.ts";
import type { ImageBytes, ImageEdits } from "./texture_upload.ts";

/** Past this many boxes in a level, one round them all is cheaper to write. */
const MOST_BOXES = 16;
/** Two boxes become one if that takes no more than twice their cells, and this many besides. */
const SPARE_CELLS = 256;

/** An image and its bytes, if both have arrived. Throws on a malformed record. */
export function imageBytesOf({ records }: RenderScene, id: number): ImageBytes | undefined {
  const image = records.images.get(id);
  const bytes = image && records.blobs.get(image.blob);
  if (!bytes) return undefined;
  pick(CHANNEL_COUNTS, image.pixelFormat, "Image.pixelFormat");
  pick(DATA_TYPES, image.dataType, "an Image's type");
  if (image.compression) pick(COMPRESSIONS, image.compression, "Image.compression");
  wholeNumber(image.channels, 1, 4, "an Image's channels");
  const size = [image.width, image.height, image.depth]
    .map((side) => wholeNumber(side, 1, 2 ** 24, "an Image's size"));
  const length = levelOffset(image, wholeNumber(image.levels, 1, fullLevelCount(size), "levels"));
  // A live blob is padded to whole words.
  if (bytes.length < length || bytes.length > length + 3) {
    throw new RangeError(`an image of ${size.join(" × ")} has ${bytes.length} bytes`);
  }
  return { image, bytes };
}

/** A few boxes of pixels that cover ascending ranges of an image's bytes. */
export function editsOf(
  layout: PixelLayout,
  ranges: Iterable<readonly [start: number, end: number]>,
): ImageEdits {
  const { side, bytes } = blockOf(layout);
  const all = [...ranges];
  return Array.from({ length: layout.levels }, (_, level) => {
    const [offset, limit] = [levelOffset(layout, level), levelOffset(layout, level + 1)];
    const grid = levelBlocks(layout, level);
    let boxes: PixelBox[] = [];
    let isScattered = false;
    for (const [start, end] of all) {
      if (end <= offset || start >= limit) continue;
      const first = Math.floor((Math.max(start, offset) - offset) / bytes);
      const last = Math.ceil((Math.min(end, limit) - offset) / bytes) - 1;
      const box = boxOfRun(first, last, grid);
      const near = isScattered
        ? 0
        : boxes.findIndex((other) =>
          cellCount(enclosingBox([box, other]).size) <=
            2 * (cellCount(box.size) + cellCount(other.size)) + SPARE_CELLS
        );
      if (near < 0) boxes.push(box);
      else boxes[near] = enclosingBox([box, boxes[near]]);
      isScattered ||= boxes.length > MOST_BOXES;
      if (boxes.length > MOST_BOXES) boxes = [enclosingBox(boxes)];
    }
    const whole = levelSize(layout, level);
    return boxes.map(({ origin, size }) =>
      boxOfSpans((axis) => {
        const step = axis < 2 ? side : 1;
        return [origin[axis] * step, Math.min(whole[axis], (origin[axis] + size[axis]) * step)];
      })
    );
  });
}

/** The box round the cells from `first` to `last` of a grid. */
function boxOfRun(first: number, last: number, grid: readonly number[]): PixelBox {
  const strides = [1, grid[0], grid[0] * grid[1]];
  return boxOfSpans((axis) => {
    const [from, to] = [first, last].map((cell) => Math.floor(cell / strides[axis]));
    const wraps = Math.floor(from / grid[axis]) !== Math.floor(to / grid[axis]);
    return wraps ? [0, grid[axis]] : [from % grid[axis], to % grid[axis] + 1];
  });
}
