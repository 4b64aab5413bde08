/** Decoders of one block of BC6H and BC7. The tables are those of the formats' specification. */

/** For each partition of a block in two, one bit for each pixel: the subset that it is in. */
// deno-fmt-ignore
const HALVES = [
  0xcccc, 0x8888, 0xeeee, 0xecc8, 0xc880, 0xfeec, 0xfec8, 0xec80, 0xc800, 0xffec, 0xfe80,
  0xe800, 0xffe8, 0xff00, 0xfff0, 0xf000, 0xf710, 0x008e, 0x7100, 0x08ce, 0x008c, 0x7310,
  0x3100, 0x8cce, 0x088c, 0x3110, 0x6666, 0x366c, 0x17e8, 0x0ff0, 0x718e, 0x399c, 0xaaaa,
  0xf0f0, 0x5a5a, 0x33cc, 0x3c3c, 0x55aa, 0x9696, 0xa55a, 0x73ce, 0x13c8, 0x324c, 0x3bdc,
  0x6996, 0xc33c, 0x9966, 0x0660, 0x0272, 0x04e4, 0x4e40, 0x2720, 0xc936, 0x936c, 0x39c6,
  0x639c, 0x9336, 0x9cc6, 0x817e, 0xe718, 0xccf0, 0x0fcc, 0x7744, 0xee22,
];
/** For each partition in three, two bits for each pixel. */
// deno-fmt-ignore
const THIRDS = [
  0xaa685050, 0x6a5a5040, 0x5a5a4200, 0x5450a0a8, 0xa5a50000, 0xa0a05050, 0x5555a0a0, 0x5a5a5050,
  0xaa550000, 0xaa555500, 0xaaaa5500, 0x90909090, 0x94949494, 0xa4a4a4a4, 0xa9a59450, 0x2a0a4250,
  0xa5945040, 0x0a425054, 0xa5a5a500, 0x55a0a0a0, 0xa8a85454, 0x6a6a4040, 0xa4a45000, 0x1a1a0500,
  0x0050a4a4, 0xaaa59090, 0x14696914, 0x69691400, 0xa08585a0, 0xaa821414, 0x50a4a450, 0x6a5a0200,
  0xa9a58000, 0x5090a0a8, 0xa8a09050, 0x24242424, 0x00aa5500, 0x24924924, 0x24499224, 0x50a50a50,
  0x500aa550, 0xaaaa4444, 0x66660000, 0xa5a0a5a0, 0x50a050a0, 0x69286928, 0x44aaaa44, 0x66666600,
  0xaa444444, 0x54a854a8, 0x95809580, 0x96969600, 0xa85454a8, 0x80959580, 0xaa141414, 0x96960000,
  0xaaaa1414, 0xa05050a0, 0xa0a5a5a0, 0x96000000, 0x40804080, 0xa9a8a9a8, 0xaaaaaa44, 0x2a4a5254,
];
/** By partition, the pixel whose index is a bit shorter: in the second half, second third, last third. */
const [HALF_ANCHORS, SECOND_ANCHORS, THIRD_ANCHORS] = [
  "fffffffffffffffff282288f28228822ff6828ff28222ff66268ff22fffff22f",
  "33ff83ff88666533338f336a588685ff8f356a8ff3f5ffff3f55585a5a8dfc33",
  "f883ff38fffffff8f8f3f8f83f6affa8f3faa89a6f8f3668f3ffffffffff3ff8",
].map((digits) => [...digits].map((digit) => parseInt(digit, 16)));

/** The bits that a BC7 mode spends on each thing. `shared` and `own` are the endpoints' last bits. */
const BC7_MODES = [
  [3, 4, 0, 0, 4, 0, 1, 0, 3, 0],
  [2, 6, 0, 0, 6, 0, 0, 1, 3, 0],
  [3, 6, 0, 0, 5, 0, 0, 0, 2, 0],
  [2, 6, 0, 0, 7, 0, 1, 0, 2, 0],
  [1, 0, 2, 1, 5, 6, 0, 0, 2, 3],
  [1, 0, 2, 0, 7, 8, 0, 0, 2, 2],
  [1, 0, 0, 0, 7, 7, 1, 0, 4, 0],
  [2, 6, 0, 0, 5, 5, 1, 0, 2, 0],
].map(([subsets, partition, rotation, swap, color, alpha, own, shared, index, secondIndex]) => (
  { subsets, partition, rotation, swap, color, alpha, own, shared, index, secondIndex }
));

const TENS = "rw9:0 gw9:0 bw9:0";
const FIVES = "rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 bz3";
const SIXES = "rx5:0 gy3:0 gx5:0 gz3:0 bx5:0 by3:0 ry5:0 rz5:0";
/** By BC6H mode, the order of the bits: a channel, an endpoint from w to z, and last:first bit. */
const BC6H_FIELDS: Record<number, string> = {
  0: `gy4 by4 bz4 ${TENS} ${FIVES}`,
  1: `gy5 gz4 gz5 rw6:0 bz0 bz1 by4 gw6:0 by5 bz2 gy4 bw6:0 bz3 bz5 bz4 ${SIXES}`,
  2: `${TENS} rx4:0 rw10 gy3:0 gx3:0 gw10 bz0 gz3:0 bx3:0 bw10 bz1 by3:0 ry4:0 bz2 rz4:0 bz3`,
  6: `${TENS} rx3:0 rw10 gz4 gy3:0 gx4:0 gw10 gz3:0 bx3:0 bw10 bz1 by3:0 ry3:0 bz0 bz2 rz3:0 gy4 bz3`,
  10:
    `${TENS} rx3:0 rw10 by4 gy3:0 gx3:0 gw10 bz0 gz3:0 bx4:0 bw10 by3:0 ry3:0 bz1 bz2 rz3:0 bz4 bz3`,
  14: `rw8:0 by4 gw8:0 gy4 bw8:0 bz4 ${FIVES}`,
  18:
    "rw7:0 gz4 by4 gw7:0 bz2 gy4 bw7:0 bz3 bz4 rx5:0 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry5:0 rz5:0",
  22:
    "rw7:0 bz0 by4 gw7:0 gy5 gy4 bw7:0 gz5 bz4 rx4:0 gz4 gy3:0 gx5:0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 bz3",
  26:
    "rw7:0 bz1 by4 gw7:0 by5 gy4 bw7:0 bz5 bz4 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx5:0 by3:0 ry4:0 bz2 rz4:0 bz3",
  30: `rw5:0 gz4 bz0 bz1 by4 gw5:0 gy5 by5 bz2 gy4 bw5:0 gz5 bz3 bz5 bz4 ${SIXES}`,
  3: `${TENS} rx9:0 gx9:0 bx9:0`,
  7: `${TENS} rx8:0 rw10 gx8:0 gw10 bx8:0 bw10`,
  11: `${TENS} rx7:0 rw10:11 gx7:0 gw10:11 bx7:0 bw10:11`,
  15: `${TENS} rx3:0 rw10:15 gx3:0 gw10:15 bx3:0 bw10:15`,
};

/** A BC6H mode: for each bit its place in `endpoints` and its position, and each place's width. */
const BC6H_MODES = new Map(
  Object.entries(BC6H_FIELDS).map(([mode, fields]) => {
    const order: [place: number, bit: number][] = [];
    const widths = new Uint8Array(16);
    for (const field of fields.split(" ")) {
      const place = 4 * "wxyz".indexOf(field[1]) + "rgb".indexOf(field[0]);
      const [last, first = last] = field.slice(2).split(":").map(Number);
      for (let i = 0; i <= Math.abs(last - first); i++, widths[place]++) {
        order.push([place, first + i * Math.sign(last - first)]);
      }
    }
    return [Number(mode), { order, widths }];
  }),
);

/** Four channels for each of up to six endpoints. */
const endpoints = new Int32Array(24);
const [firstWeights, secondWeights] = [new Uint8Array(16), new Uint8Array(16)];
let source: Uint8Array = new Uint8Array(0);
let position = 0;

/** The next bits of the block, at most eight. */
function take(count: number): number {
  const at = Math.floor(position / 8);
  const bits = (source[at] | (source[at + 1] ?? 0) << 8) >> (position & 7);
  position += count;
  return bits & (1 << count) - 1;
}

function subsetOf(subsets: number, partition: number, pixel: number): number {
  if (subsets === 1) return 0;
  return subsets === 2 ? HALVES[partition] >> pixel & 1 : THIRDS[partition] >>> 2 * pixel & 3;
}

/** Reads each pixel's index, as 64ths of the way from one endpoint to the other. */
function takeWeights(out: Uint8Array, bits: number, subsets: number, partition: number): void {
  const second = subsets === 1 ? 0 : (subsets === 2 ? HALF_ANCHORS : SECOND_ANCHORS)[partition];
  const third = subsets === 3 ? THIRD_ANCHORS[partition] : 0;
  for (let pixel = 0; pixel < 16; pixel++) {
    const isAnchor = pixel === 0 || pixel === second || pixel === third;
    out[pixel] = Math.round(take(isAnchor ? bits - 1 : bits) * 64 / ((1 << bits) - 1));
  }
}

function interpolate(subset: number, channel: number, weight: number): number {
  const at = 8 * subset + channel;
  return endpoints[at] * (64 - weight) + endpoints[at + 4] * weight + 32 >> 6;
}

/** Writes 16 RGBA pixels. */
export function decodeBc7(bytes: Uint8Array, at: number, out: Uint16Array): void {
  const number = 31 - Math.clz32(bytes[at] & -bytes[at]);
  const mode = BC7_MODES[number];
  if (!mode) return void out.fill(0);
  source = bytes;
  position = 8 * at + number + 1;
  const partition = take(mode.partition), rotation = take(mode.rotation), swap = take(mode.swap);
  const count = 2 * mode.subsets;
  for (let channel = 0; channel < 4; channel++) {
    for (let end = 0; end < count; end++) {
      endpoints[4 * end + channel] = take(channel < 3 ? mode.color : mode.alpha);
    }
  }
  const extra = mode.own + mode.shared;
  for (let end = 0, last = 0; end < count; end++) {
    if (mode.own || end % 2 === 0) last = take(extra);
    for (let channel = 0; channel < 4; channel++) {
      const bits = (channel < 3 ? mode.color : mode.alpha) + extra;
      const value = (endpoints[4 * end + channel] << extra | last) << 8 - bits;
      endpoints[4 * end + channel] = bits === extra ? 255 : value | value >> bits;
    }
  }
  takeWeights(firstWeights, mode.index, mode.subsets, partition);
  if (mode.secondIndex) takeWeights(secondWeights, mode.secondIndex, 1, 0);
  const colorWeights = swap ? secondWeights : firstWeights;
  const alphaWeights = mode.secondIndex && !swap ? secondWeights : firstWeights;
  for (let pixel = 0; pixel < 16; pixel++) {
    const subset = subsetOf(mode.subsets, partition, pixel);
    for (let channel = 0; channel < 4; channel++) {
      // A rotation swaps alpha with one of the colours.
      const place = !rotation
        ? channel
        : channel === 3
        ? rotation - 1
        : channel === rotation - 1
        ? 3
        : channel;
      const weight = (channel < 3 ? colorWeights : alphaWeights)[pixel];
      out[4 * pixel + place] = interpolate(subset, channel, weight);
    }
  }
}

/** Writes 16 RGB pixels, as the bits of half floats. Only the unsigned form is read. */
export function decodeBc6h(bytes: Uint8Array, at: number, out: Uint16Array): void {
  source = bytes;
  position = 8 * at;
  const mode = BC6H_MODES.get(take(bytes[at] & 2 ? 5 : 2));
  if (!mode) return void out.fill(0);
  const { order, widths } = mode;
  endpoints.fill(0);
  for (const [place, bit] of order) endpoints[place] |= take(1) << bit;
  const subsets = widths[8] ? 2 : 1;
  const partition = subsets === 2 ? take(5) : 0;
  const bits = widths[0], most = (1 << bits) - 1;
  // Backwards, since the narrower endpoints are signed offsets from the first.
  for (let place = 8 * subsets - 1; place >= 0; place--) {
    let value = endpoints[place];
    const unused = 32 - widths[place];
    if (widths[place] < bits) value = endpoints[place & 3] + (value << unused >> unused) & most;
    const isExact = bits >= 15 || value === 0;
    endpoints[place] = isExact ? value : value === most ? 0xffff : (value << 16) + 0x8000 >> bits;
  }
  takeWeights(firstWeights, subsets === 2 ? 3 : 4, subsets, partition);
  for (let pixel = 0; pixel < 16; pixel++) {
    const subset = subsetOf(subsets, partition, pixel);
    for (let channel = 0; channel < 3; channel++) {
      out[3 * pixel + channel] = interpolate(subset, channel, firstWeights[pixel]) * 31 >> 6;
    }
  }
}
