import { Buffer } from "node:buffer";
import { deflateSync, inflateSync } from "node:zlib";
import { decode } from "fast-png";
import { swizzled } from "../../pixels/convert.ts";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { checkSize, formatOfChannels } from "./pixels.ts";
import { assemblePng } from "./png_encoder.ts";

const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const PALETTE = 3;
/** The first column and row of each pass, and the steps between its columns and rows. */
const WHOLE = [[0, 0, 1, 1]];
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

function readChunks(file: ByteReader): Map<string, Uint8Array[]> {
  const chunks = new Map<string, Uint8Array[]>();
  for (file.seek(8); !chunks.has("IEND"); file.skip(4)) {
    const size = file.uint32();
    const type = file.tag(4);
    if (!chunks.has(type)) chunks.set(type, []);
    chunks.get(type)!.push(file.take(size));
  }
  return chunks;
}

/**
 * Reads a PNG file, as RGBA bytes or with its own 16-bit channels.
 *
 * The library undoes the row filters, one pass at a time: by itself it inflates
 * without a limit, and misreads interlaced files of less than a byte a sample.
 */
export function read(file: ByteReader): Image {
  file.littleEndian = false;
  const chunks = readChunks(file);
  if (file.seek(12).tag(4) !== "IHDR") throw file.fault("expected the PNG header chunk");
  const [width, height] = [file.uint32(), file.uint32()];
  const [depth, colorType, , , interlaced] = file.take(5);
  const channels = CHANNELS[colorType];
  checkSize(file, width, height);
  if (!channels || ![1, 2, 4, 8, 16].includes(depth)) {
    throw file.fault(`unknown colour type ${colorType} with ${depth} bits`);
  }
  const passes = (interlaced ? ADAM7 : WHOLE).map(([x, y, dx, dy]) => {
    const [columns, rows] = [Math.ceil((width - x) / dx), Math.ceil((height - y) / dy)];
    const rowBytes = Math.ceil(columns * channels * depth / 8);
    return { x, y, dx, dy, columns, rows, rowBytes, size: rows * (1 + rowBytes) };
  }).filter(({ columns, rows }) => columns > 0 && rows > 0);
  const size = passes.reduce((sum, pass) => sum + pass.size, 0);
  let filtered: Uint8Array = inflateSync(Buffer.concat(chunks.get("IDAT") ?? []), {
    maxOutputLength: size + 65536,
  });
  if (filtered.length < size) throw file.fault("the pixel data is cut short");

  const palette = colorType === PALETTE ? chunks.get("PLTE")?.[0] : undefined;
  if (colorType === PALETTE && !palette) throw file.fault("the palette is missing");
  const clear = channels % 2 === 1 ? chunks.get("tRNS")?.[0] : undefined;
  const realChannels = (palette ? 3 : channels) + (clear ? 1 : 0);
  const isDeep = depth === 16 && !palette;
  const one = isDeep ? 0xffff : 0xff;
  const out = new (isDeep ? Uint16Array : Uint8Array)(4 * width * height).fill(one);
  const factor = one / (2 ** depth - 1);
  const key = [0, 1, 2].map((i) => clear && clear[2 * i] << 8 | clear[2 * i + 1]);
  const green = channels > 2 ? 1 : 0;
  for (const pass of passes) {
    const header = chunks.get("IHDR")![0].slice();
    new DataView(header.buffer).setUint32(0, pass.columns);
    new DataView(header.buffer).setUint32(4, pass.rows);
    header[12] = 0;
    const { data } = decode(assemblePng([
      ["IHDR", header],
      ["IDAT", deflateSync(filtered.subarray(0, pass.size), { level: 0 })],
      ["IEND", new Uint8Array(0)],
    ]));
    filtered = filtered.subarray(pass.size);
    const sample = depth >= 8
      ? (row: number, i: number): number => data[row * pass.columns * channels + i]
      : (row: number, i: number): number =>
        data[row * pass.rowBytes + (i * depth >> 3)] >> 8 - depth - (i * depth & 7) &
        (1 << depth) - 1;
    for (let row = 0; row < pass.rows; row++) {
      let at = 4 * ((height - 1 - pass.y - row * pass.dy) * width + pass.x);
      for (let i = 0; i < pass.columns * channels; i += channels, at += 4 * pass.dx) {
        const r = sample(row, i);
        if (palette) {
          for (let part = 0; part < 3; part++) out[at + part] = palette[3 * r + part];
          out[at + 3] = clear?.[r] ?? 255;
          continue;
        }
        const g = sample(row, i + green);
        const b = sample(row, i + 2 * green);
        out[at] = r * factor + 0.5;
        out[at + 1] = g * factor + 0.5;
        out[at + 2] = b * factor + 0.5;
        if (channels % 2 === 0) out[at + 3] = sample(row, i + channels - 1) * factor + 0.5;
        else if (r === key[0] && g === key[green] && b === key[2 * green]) out[at + 3] = 0;
      }
    }
  }
  const data = isDeep ? swizzled(out, 4, ["r", "ra", "rgb", "rgba"][realChannels - 1]) : out;
  return new Image({ width, height, pixelFormat: formatOfChannels(realChannels), data });
}
