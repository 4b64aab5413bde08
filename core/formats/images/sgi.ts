import type { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { blankImage, checkSize, formatOfChannels } from "./pixels.ts";

const HEADER_BYTES = 512;

/** Reads an SGI image (`.rgb`, `.rgba`, `.bw`), plain or run-length encoded, of 8 or 16 bits. */
export function read(file: ByteReader): Image {
  file.littleEndian = false;
  const [encoded, sampleBytes] = file.seek(2).take(2);
  const [dimensions, width, rows, planes] = [0, 0, 0, 0].map(() => file.uint16());
  const height = dimensions < 2 ? 1 : rows;
  const channels = dimensions < 3 ? 1 : planes;
  checkSize(file, width, height);
  if (encoded > 1 || sampleBytes < 1 || sampleBytes > 2 || channels < 1 || channels > 4) {
    throw file.fault(
      `expected 1 to 4 channels of 1 or 2 bytes, found ${channels} of ${sampleBytes}`,
    );
  }
  file.seek(HEADER_BYTES).expect(height * channels * (encoded ? 8 : width * sampleBytes));
  const image = blankImage(width, height, formatOfChannels(channels));
  const out = image.data;
  const sample = (): number => file.bytes[file.skip(sampleBytes)];
  for (let channel = 0; channel < channels; channel++) {
    const part = channels === 2 && channel === 1 ? 3 : channel;
    for (let y = 0; y < height; y++) {
      let at = 4 * y * width + part;
      const end = at + 4 * width;
      if (!encoded) {
        for (; at < end; at += 4) out[at] = sample();
        continue;
      }
      file.seek(file.seek(HEADER_BYTES + 4 * (channel * height + y)).uint32());
      while (at < end) {
        const code = sampleBytes === 2 ? file.uint16() : file.uint8();
        const stop = at + 4 * (code & 0x7f);
        if (stop === at || stop > end) throw file.fault(`row ${y} is not ${width} pixels long`);
        if (code & 0x80) { for (; at < stop; at += 4) out[at] = sample(); }
        else for (const value = sample(); at < stop; at += 4) out[at] = value;
      }
    }
  }
  if (channels < 3) {
    for (let at = 0; at < out.length; at += 4) {
      out[at + 1] = out[at + 2] = out[at];
    }
  }
  return image;
}
