// @ts-check
/** The latest thumbnail of each window. */
/** @import { ViewportSummary, ThumbnailHeader } from "../api_types.ts" */
import { get } from "./client.js";

/** @type {Map<string, ImageData>} */
const pictures = new Map();

/** Fetches a round. A window that does not answer keeps its last picture. */
export async function fetchPictures() {
  const bytes = new Uint8ClampedArray(await (await get("thumbnails")).arrayBuffer());
  let at = bytes.indexOf(10) + 1;
  /** @type {ThumbnailHeader[]} */
  const headers = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at)));
  for (const { window, width, height } of headers) {
    pictures.set(window, new ImageData(bytes.subarray(at, at += 4 * width * height), width));
  }
}

/**
 * Shows a viewport's part of its window's picture.
 * @param {HTMLCanvasElement} canvas
 * @param {ViewportSummary} screen
 */
export function paint(canvas, { window, rect: [x, y, width, height] }) {
  const picture = pictures.get(window);
  // Setting the size also clears it.
  canvas.width = Math.max(1, Math.round(Math.min(width, 4) * (picture?.width ?? 0)));
  canvas.height = Math.max(1, Math.round(Math.min(height, 4) * (picture?.height ?? 0)));
  if (!picture) return;
  canvas.getContext("2d")?.putImageData(picture, -x * picture.width, -y * picture.height);
}
