/** Writes LAS files, and a landscape to fill them with. */

export const ORIGIN = [500_000, 5_400_000, 300];
const SCALE = 0.001;

/** The header of a LAS 1.2 file of format 2, or a 1.4 file of format 7. The box is from ORIGIN. */
export function lasHeader(count, min, max, format = 2) {
  const bytes = new Uint8Array(format < 6 ? 227 : 375), view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode("LASF"));
  bytes.set([1, format < 6 ? 2 : 4], 24);
  view.setUint16(94, bytes.length, true);
  view.setUint32(96, bytes.length, true);
  bytes[104] = format;
  view.setUint16(105, format < 6 ? 26 : 36, true);
  view.setUint32(format < 6 ? 107 : 247, count, true);
  ORIGIN.forEach((origin, axis) => {
    view.setFloat64(131 + 8 * axis, SCALE, true);
    view.setFloat64(155 + 8 * axis, origin, true);
    view.setFloat64(179 + 16 * axis, origin + max[axis], true);
    view.setFloat64(187 + 16 * axis, origin + min[axis], true);
  });
  return bytes;
}

/** Records. `fill(i, point)` sets x, y, z, red, green and blue to 255, intensity and class. */
export function lasRecords(count, fill, format = 2) {
  const [size, classAt, redAt] = format < 6 ? [26, 15, 20] : [36, 16, 30];
  const bytes = new Uint8Array(count * size), view = new DataView(bytes.buffer);
  const point = new Float64Array(8);
  for (let i = 0, at = 0; i < count; i++, at += size) {
    fill(i, point);
    for (let k = 0; k < 3; k++) {
      view.setInt32(at + 4 * k, Math.round(point[k] / SCALE), true);
      view.setUint16(at + redAt + 2 * k, point[3 + k] * 257, true);
    }
    view.setUint16(at + 12, point[6], true);
    bytes[at + classAt] = point[7];
  }
  return bytes;
}

export const HIGHEST = 30;

/** Hills with blocks of houses, scanned in `side` lines of `side` points over a square of `metres`. */
export function landscape(side, metres) {
  const step = metres / side;
  return (i, point) => {
    const hash = Math.imul(i ^ i >>> 13, 0x9e3779b1) >>> 0;
    const x = (i % side + (hash >>> 24) / 256) * step;
    const y = (Math.floor(i / side) + (hash >>> 16 & 255) / 256) * step;
    const ground = 10 + 5 * Math.sin(x / 31) + 5 * Math.sin(y / 23);
    const isRoof = x % 40 > 26 && y % 50 > 30;
    point[0] = x;
    point[1] = y;
    point[2] = isRoof ? 26 : ground;
    point[3] = isRoof ? 220 : 40 + 6 * ground;
    point[4] = isRoof ? 90 : 170;
    point[5] = 70;
    point[6] = 1000 * x / metres;
    point[7] = isRoof ? 6 : 2;
  };
}

/** A whole file of that landscape. */
export function landscapeFile(side, metres, format = 2) {
  const header = lasHeader(side * side, [0, 0, 0], [metres, metres, HIGHEST], format);
  const records = lasRecords(side * side, landscape(side, metres), format);
  const bytes = new Uint8Array(header.length + records.length);
  bytes.set(header);
  bytes.set(records, header.length);
  return bytes;
}
