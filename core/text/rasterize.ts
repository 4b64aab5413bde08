import { clamp, type Vec4 } from "../base/math.ts";
import type { Picture } from "../base/picture.ts";
import { spansAt } from "./outline.ts";
import { typeset } from "./typeset.ts";

/** How `rasterizeText` draws. */
export interface RasterizeOptions {
  /** Pixels to the em; a capital is 0.73 of that high. */
  readonly size: number;
  /** White by default. */
  readonly color?: Vec4;
  /** Transparent by default, which leaves the coverage in alpha. */
  readonly background?: Vec4;
}

const MAX_PIXELS = 1 << 26;
const MARGIN = 0.2;
const SCANS_PER_ROW = 4;

/** Draws centred lines of text, without a GPU, into a picture that is just large enough. */
export function rasterizeText(text: string, options: RasterizeOptions): Picture {
  const { size, color = [1, 1, 1, 1], background = [0, 0, 0, 0] } = options;
  const block = typeset(text, { justify: 0.5 });
  const width = Math.ceil((block.width + 2 * MARGIN) * size);
  const height = Math.ceil((block.top - block.bottom + 2 * MARGIN) * size);
  if (!(size > 0 && width * height <= MAX_PIXELS)) {
    throw new RangeError(`Cannot draw text at size ${size}: expected 1 to ${MAX_PIXELS} pixels`);
  }
  const coverage = new Float32Array(width * height);
  for (const placed of block.glyphs) {
    const { segments, box } = placed.glyph;
    const [x, y] = [placed.x + MARGIN, placed.y - block.bottom + MARGIN];
    const scans = SCANS_PER_ROW * size;
    const end = Math.min((y + box[3]) * scans, height * SCANS_PER_ROW);
    for (let scan = Math.max(0, Math.floor((y + box[1]) * scans)); scan < end; scan++) {
      const row = Math.floor(scan / SCANS_PER_ROW) * width;
      for (const span of spansAt(segments, (scan + 0.5) / scans - y)) {
        const [from, to] = span.map((at) => clamp((at + x) * size, 0, width));
        for (let at = Math.floor(from); at < to; at++) {
          coverage[row + at] += (Math.min(to, at + 1) - Math.max(from, at)) / SCANS_PER_ROW;
        }
      }
    }
  }
  const data = new Uint8ClampedArray(width * height * 4);
  coverage.forEach((covered, index) => {
    const start = 4 * ((height - 1 - Math.floor(index / width)) * width + index % width);
    const ink = color[3] * Math.min(covered, 1);
    const alpha = ink + background[3] * (1 - ink);
    const share = alpha > 0 ? ink / alpha : 1;
    for (let i = 0; i < 3; i++) {
      data[start + i] = 255 * (color[i] * share + background[i] * (1 - share));
    }
    data[start + 3] = 255 * alpha;
  });
  return { width, height, data: new Uint8Array(data.buffer) };
}
