/** Reads, cuts and compares pictures. Alpha is ignored, as a screen ignores it. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { convertIndexedToRgb, decode, encode } from "fast-png";
import type { Picture } from "../../core/base/picture.ts";

/** Red, green and blue from 0 to 255. */
export type Rgb = readonly [number, number, number];

/** The default clear colour, as in osgviewer. */
export const CLEAR_COLOR: Rgb = [51, 51, 102];

/** A rectangle of pixels from the top left. */
export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** An opaque picture with the colour that `colorAt` gives each pixel. */
export function paint(
  width: number,
  height: number,
  colorAt: (x: number, y: number) => Rgb,
): Picture {
  const data = new Uint8Array(width * height * 4).fill(255);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) data.set(colorAt(x, y), (y * width + x) * 4);
  }
  return { width, height, data };
}

/** The colour of one pixel. */
export function pixelAt({ width, height, data }: Picture, x: number, y: number): Rgb {
  assert(x >= 0 && y >= 0 && x < width && y < height, `${x}, ${y} is outside ${width}×${height}`);
  const i = (Math.floor(y) * width + Math.floor(x)) * 4;
  return [data[i], data[i + 1], data[i + 2]];
}

/** A part of a picture. */
export function crop(picture: Picture, rect: Rect): Picture {
  return paint(rect.width, rect.height, (x, y) => pixelAt(picture, rect.x + x, rect.y + y));
}

/** Joins rows of equally large tiles. */
export function stitch(rows: readonly (readonly Picture[])[]): Picture {
  const { width, height } = rows[0][0];
  return paint(width * rows[0].length, height * rows.length, (x, y) => {
    return pixelAt(rows[Math.floor(y / height)][Math.floor(x / width)], x % width, y % height);
  });
}

/** Reads an 8-bit PNG file. */
export function readPng(path: string): Picture {
  const png = decode(Deno.readFileSync(path));
  const { width, height } = png;
  const data = png.palette ? convertIndexedToRgb(png) : png.data;
  const channels = data.length / (width * height);
  const step = channels < 3 ? 0 : 1;
  return paint(width, height, (x, y) => {
    const i = (y * width + x) * channels;
    return [data[i], data[i + step], data[i + 2 * step]];
  });
}

/** Writes a PNG file. */
export function writePng(path: string, { width, height, data }: Picture): void {
  Deno.writeFileSync(path, encode({ width, height, data, channels: 4 }));
}

function distance({ data }: Picture, i: number, other: ArrayLike<number>, j: number): number {
  return Math.max(
    Math.abs(data[i] - other[j]),
    Math.abs(data[i + 1] - other[j + 1]),
    Math.abs(data[i + 2] - other[j + 2]),
  );
}

function isDrawn(picture: Picture, i: number, background: Rgb): boolean {
  return distance(picture, i, background, 0) > 2;
}

/** The share of a picture's pixels that are not the background. */
export function drawnShare(picture: Picture, background: Rgb = CLEAR_COLOR): number {
  let drawn = 0;
  for (let i = 0; i < picture.data.length; i += 4) if (isDrawn(picture, i, background)) drawn++;
  return drawn / (picture.width * picture.height);
}

/** Whether a picture is all of one colour. */
export function isBlank(picture: Picture): boolean {
  return drawnShare(picture, pixelAt(picture, 0, 0)) === 0;
}

/** What counts as a difference. */
export interface CompareOptions {
  /** How far a channel may be off; 24 by default. */
  levels?: number;
  background?: Rgb;
}

/** Among the pixels that are drawn in either picture, the share that differ. NaN if none is drawn. */
export function differingShare(a: Picture, b: Picture, options: CompareOptions = {}): number {
  const { levels = 24, background = CLEAR_COLOR } = options;
  assert.deepEqual([a.width, a.height], [b.width, b.height], "the pictures differ in size");
  let drawn = 0, differing = 0;
  for (let i = 0; i < a.data.length; i += 4) {
    if (!isDrawn(a, i, background) && !isDrawn(b, i, background)) continue;
    drawn++;
    if (distance(a, i, b.data, i) > levels) differing++;
  }
  return differing / drawn;
}

/** What `assertSimilar` demands. Shares are from 0 to 1. */
export interface SimilarOptions extends CompareOptions {
  /** The share of drawn pixels that may differ; 0.01 by default. */
  maxShare?: number;
  /** The share of each picture that must be drawn; 0.01 by default. */
  minDrawn?: number;
}

/**
 * Fails if either picture is empty or too many drawn pixels differ, and then leaves both as files to
 * look at. Returns the share that differ.
 */
export function assertSimilar(
  actual: Picture,
  expected: Picture,
  options: SimilarOptions = {},
): number {
  const { maxShare = 0.01, minDrawn = 0.01, background } = options;
  const fail = (reason: string): never => {
    const folder = Deno.makeTempDirSync({ prefix: "tessera-mismatch-" });
    writePng(join(folder, "actual.png"), actual);
    writePng(join(folder, "expected.png"), expected);
    assert.fail(`${reason}; see ${folder}/actual.png and expected.png`);
  };
  for (const [name, picture] of Object.entries({ actual, expected })) {
    if (isBlank(picture) || drawnShare(picture, background) < minDrawn) {
      fail(`The ${name} picture is empty`);
    }
  }
  const share = differingShare(actual, expected, options);
  if (!(share <= maxShare)) {
    fail(`${(100 * share).toFixed(2)}% of the drawn pixels differ, above ${100 * maxShare}%`);
  }
  return share;
}
