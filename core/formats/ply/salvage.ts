import type { PlyElement, PlyHeader } from "./header.ts";

const [LF, CR] = [10, 13];
/** The most bytes that two neighbouring rows may have lost. */
const MOST_LOST = 4;

/**
 * The whole rows of a binary point cloud whose "line ends" were converted, as Git and FTP do to what
 * they take for text; `undefined` if that is not what is wrong with it. Each CR before an LF is gone,
 * and the rows after it are out of step until their floats look like coordinates again.
 */
export function salvageRows(
  data: Uint8Array,
  { format, elements }: PlyHeader,
  { count, properties }: PlyElement,
): { rows: Uint8Array; count: number } | undefined {
  let stride = 0;
  const floats = properties.map(({ type }) => ({ type, at: (stride += type.size) - type.size }))
    .filter(({ type }) => type.full === 1);
  const lost = count * stride - data.length;
  const isCloud = elements.filter((each) => each.count > 0).length === 1 &&
    !properties.some((each) => each.countType);
  if (format === "ascii" || !isCloud || lost <= 0 || lost > count / 16) return undefined;
  if (data.some((byte, at) => byte === CR && data[at + 1] === LF)) return undefined;

  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const isSound = (row: number): boolean =>
    row === data.length || row + stride <= data.length && floats.every(({ type, at }) => {
        const size = Math.abs(type.read(view, row + at, format === "binary_little_endian"));
        return size === 0 || (size > 1e-9 && size < 1e7);
      });
  const isInStep = (row: number): boolean =>
    [0, 1, 2].every((ahead) => isSound(Math.min(data.length, row + ahead * stride)));
  const rows = new Uint8Array(data.length);
  let [end, found] = [0, 0];
  for (let row = 0; row < data.length; row += stride) {
    if (isInStep(row)) {
      rows.set(data.subarray(row, row + stride), end);
      end += stride;
      continue;
    }
    const shift = Array.from({ length: MOST_LOST + 1 }, (_, bytes) => bytes)
      .find((bytes) => isInStep(row + stride - bytes)) ?? 0;
    row -= Math.min(shift, stride - 1);
    found += shift;
  }
  return found === lost ? { rows: rows.subarray(0, end), count: end / stride } : undefined;
}
