/** Radiance HDR and OpenEXR files, as linear floats. */
import { readExr, readHdr } from "hdrify";
import { reverseRows } from "../../pixels/blocks.ts";
import { pixelBytes, pixelValues } from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";
import { type ByteReader, startsWith } from "../byte_reader.ts";
import { checkSize } from "./pixels.ts";

/** Sixteen bytes a pixel: 16,384 × 8,192 takes 2 GB. */
const MAX_FLOAT_PIXELS = 2 ** 27;
/** The most pixels that each format's compression can put in a byte. */
const [RADIANCE_DENSITY, EXR_DENSITY] = [16, 1024];

function checkClaim(file: ByteReader, width: number, height: number, density: number): void {
  checkSize(file, width, height, 1, MAX_FLOAT_PIXELS);
  file.seek(0).expect(Math.floor(width * height / density));
}

function checkRadiance(file: ByteReader): void {
  const header = new TextDecoder("latin1").decode(file.bytes.subarray(0, 65536));
  const [, rows, height, columns, width] = /\n([-+][XY]) +(\d+) +([-+][XY]) +(\d+)/.exec(header) ??
    [];
  if (rows !== "-Y" || columns !== "+X") {
    throw file.fault('expected a size such as "-Y 512 +X 1024" after the header');
  }
  checkClaim(file, Number(width), Number(height), RADIANCE_DENSITY);
}

/** Returns whether the file has an alpha channel. */
function checkExr(file: ByteReader): boolean {
  const word = (): string => file.tag(file.bytes.indexOf(0, file.offset) - file.offset + 1);
  let hasAlpha = false;
  const windows: number[][] = [];
  for (file.seek(8); file.bytes[file.offset];) {
    const [name, , size] = [word(), word(), file.uint32()];
    const end = file.offset + size;
    if (name === "dataWindow\0") windows.push([0, 0, 0, 0].map(() => file.int32()));
    for (; name === "channels\0" && file.offset < end - 1; file.skip(16)) {
      if (word() === "A\0") hasAlpha = true;
    }
    file.seek(end);
  }
  if (windows.length !== 1) throw file.fault("expected one dataWindow in the header");
  const [[left, top, right, bottom]] = windows;
  checkClaim(file, right - left + 1, bottom - top + 1, EXR_DENSITY);
  return hasAlpha;
}

/** Reads either format. Values that are negative or not finite become 0. */
export function read(file: ByteReader): Image {
  const isRadiance = startsWith(file.bytes, "#?");
  const hasAlpha = isRadiance ? checkRadiance(file) : checkExr(file);
  const { width, height, data } = isRadiance
    ? readHdr(file.bytes, { headerStrict: false })
    : readExr(file.bytes);
  const rows = reverseRows(pixelBytes(data), 16 * width, height);
  const pixelFormat = hasAlpha ? "RGBA" : "RGB";
  return new Image({ width, height, pixelFormat, data: pixelValues(rows, "float32") });
}
