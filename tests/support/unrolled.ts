import { paint, pixelAt } from "./pictures.ts";

/** The colour at a point, interpolated. */
function between(picture, x, y) {
  const [left, top] = [Math.floor(x - 0.5), Math.floor(y - 0.5)];
  const mix = (a, b, share) => a.map((part, i) => part + (b[i] - part) * share);
  const row = (y) => mix(pixelAt(picture, left, y), pixelAt(picture, left + 1, y), x - 0.5 - left);
  return mix(row(top), row(top + 1), y - 0.5 - top).map(Math.round);
}

/** A dome's picture of 160 × 160, by degrees from `turn` and by pixels from its centre. */
export function unrolled(picture, turn) {
  return paint(360, 70, (degrees, radius) => {
    const angle = (degrees + turn) * Math.PI / 180;
    return between(picture, 80 + radius * Math.cos(angle), 80 + radius * Math.sin(angle));
  });
}
