/** Decoders of one block of BC1 to BC5. Each writes 16 pixels with the channels of its format. */

const colors = new Uint8Array(16);
const levels = new Uint8Array(8);

function unpack565(pixel: number, at: number): void {
  colors[at] = (pixel >> 11) * 255 / 31 + 0.5;
  colors[at + 1] = (pixel >> 5 & 63) * 255 / 63 + 0.5;
  colors[at + 2] = (pixel & 31) * 255 / 31 + 0.5;
  colors[at + 3] = 255;
}

function decodeColors(bytes: Uint8Array, at: number, out: Uint16Array, mayBeClear: boolean): void {
  const first = bytes[at] | bytes[at + 1] << 8;
  const second = bytes[at + 2] | bytes[at + 3] << 8;
  unpack565(first, 0);
  unpack565(second, 4);
  const threeColors = mayBeClear && first <= second;
  for (let part = 0; part < 4; part++) {
    const a = colors[part];
    const b = colors[4 + part];
    colors[8 + part] = threeColors ? (a + b) / 2 : (2 * a + b) / 3;
    colors[12 + part] = threeColors ? 0 : (a + 2 * b) / 3;
  }
  for (let pixel = 0; pixel < 16; pixel++) {
    const choice = bytes[at + 4 + (pixel >> 2)] >> 2 * (pixel & 3) & 3;
    for (let part = 0; part < 4; part++) out[4 * pixel + part] = colors[4 * choice + part];
  }
}

function decodeChannel(
  bytes: Uint8Array,
  at: number,
  out: Uint16Array,
  channel: number,
  channels: number,
): void {
  const a = levels[0] = bytes[at];
  const b = levels[1] = bytes[at + 1];
  const steps = a > b ? 7 : 5;
  levels[6] = 0;
  levels[7] = 255;
  for (let step = 1; step < steps; step++) levels[1 + step] = a + (b - a) * step / steps;
  for (let pixel = 0; pixel < 16; pixel++) {
    const from = at + 2 + 3 * (pixel >> 3);
    const choices = bytes[from] | bytes[from + 1] << 8 | bytes[from + 2] << 16;
    out[channels * pixel + channel] = levels[choices >> 3 * (pixel & 7) & 7];
  }
}

export function decodeBc1(bytes: Uint8Array, at: number, out: Uint16Array): void {
  decodeColors(bytes, at, out, true);
}

export function decodeBc2(bytes: Uint8Array, at: number, out: Uint16Array): void {
  decodeColors(bytes, at + 8, out, false);
  for (let pixel = 0; pixel < 16; pixel++) {
    out[4 * pixel + 3] = 17 * (bytes[at + (pixel >> 1)] >> 4 * (pixel & 1) & 15);
  }
}

export function decodeBc3(bytes: Uint8Array, at: number, out: Uint16Array): void {
  decodeColors(bytes, at + 8, out, false);
  decodeChannel(bytes, at, out, 3, 4);
}

export function decodeBc4(bytes: Uint8Array, at: number, out: Uint16Array): void {
  decodeChannel(bytes, at, out, 0, 1);
}

export function decodeBc5(bytes: Uint8Array, at: number, out: Uint16Array): void {
  decodeChannel(bytes, at, out, 0, 2);
  decodeChannel(bytes, at + 8, out, 1, 2);
}

/** Whether any pixel of BC1 blocks is transparent. */
export function hasClearPixels(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at += 8) {
    if ((bytes[at] | bytes[at + 1] << 8) > (bytes[at + 2] | bytes[at + 3] << 8)) continue;
    for (let i = at + 4; i < at + 8; i++) if (bytes[i] & bytes[i] >> 1 & 0x55) return true;
  }
  return false;
}
