import { Buffer } from "node:buffer";
import { quote } from "../../../base/text.ts";
import { canDecode } from "../../../pixels/blocks.ts";
import { isFloat, layoutOf } from "../../../pixels/layout.ts";
import { Image } from "../../../state/image.ts";
import { baseNameOf } from "../../locations.ts";
import { KEEP_FORMAT } from "../../reader_writer.ts";
import type { BinaryInput } from "../binary_input.ts";
import { INT, STRING } from "../codecs.ts";
import { type GlLayout, packPixels, unpackPixels } from "../pixels.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import type { TextInput } from "../text_input.ts";
import { IGNORED_OBJECT } from "./object.ts";

/** Where a file says that an image's pixels are. */
const [INLINE_DATA, INLINE_FILE, EXTERNAL] = [0, 1, 2];
const FIRST_VERSION_WITH_CLASS_NAME = 95;

/** An image that is fetched or decoded once the scene has been read, and only if it is used. */
export class PendingImage {
  #image: Promise<Image | undefined> | undefined = undefined;

  constructor(private readonly load: () => Image | undefined | Promise<Image | undefined>) {}

  /** `undefined` after a warning. */
  get(): Promise<Image | undefined> {
    return this.#image ??= Promise.try(this.load);
  }
}

function readLayout({ input }: SceneReader): GlLayout {
  const [, width, height, depth, internalFormat, format, type, packing] = [
    "Origin",
    "Size",
    "",
    "",
    "InternalTextureFormat",
    "PixelFormat",
    "DataType",
    "Packing",
    "AllocationMode",
  ].map((label) => {
    if (label) input.label(label);
    return input.int();
  });
  return { width, height, depth, internalFormat, format, type, packing };
}

function readBase64(input: TextInput): Uint8Array {
  input.label("Data");
  // The count is of mipmap levels, which OSG may write as one string or as several.
  input.int();
  input.open();
  const parts: Uint8Array[] = [];
  while (!input.closes()) {
    const text = input.string();
    try {
      parts.push(Uint8Array.fromBase64(text));
    } catch {
      input.fail("expected an image's pixels in base 64");
    }
  }
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

function readInlineData(reader: SceneReader, fileName: string): PendingImage {
  const { input, context } = reader;
  const layout = readLayout(reader);
  const bytes = input.binary ? (input as BinaryInput).blob() : readBase64(input as TextInput);
  if (input.binary) input.array(Int32Array, 1, "never");
  const littleEndian = !input.binary || (input as BinaryInput).littleEndian;
  return new PendingImage(() => {
    const image = unpackPixels(layout, bytes, littleEndian);
    if (image instanceof Image) return Object.assign(image, { fileName }).deferRgba();
    context.warn(`left out the image ${quote(fileName)}: ${image}`);
  });
}

function readBody(reader: SceneReader, id: number): PendingImage {
  const { input, context } = reader;
  reader.remember(id, undefined);
  input.label("FileName");
  const fileName = input.string();
  input.label("WriteHint");
  input.int();
  const storage = input.int();
  let image = new PendingImage(() =>
    fileName ? context.readImage(fileName, KEEP_FORMAT) : Promise.resolve(undefined)
  );
  if (storage === INLINE_DATA) image = readInlineData(reader, fileName);
  else if (storage === INLINE_FILE && input.binary) {
    const bytes = (input as BinaryInput).blob();
    if (bytes.length > 0) {
      image = new PendingImage(() => context.decodeImage(bytes.slice(), fileName, KEEP_FORMAT));
    }
  }
  reader.remember(id, image);
  reader.looseFields(IGNORED_OBJECT, undefined);
  return image;
}

/** Reads an image, which unlike other objects has no block of its own. */
export function readImage(reader: SceneReader): PendingImage | undefined {
  const { input } = reader;
  if (input.version >= FIRST_VERSION_WITH_CLASS_NAME) {
    input.label("ClassName");
    input.word();
  }
  input.label("UniqueID");
  const id = input.int() >>> 0;
  const known = reader.recall(id, () => readBody(reader, id));
  if (known === undefined) return readBody(reader, id);
  return known instanceof PendingImage ? known : undefined;
}

function writePixels(writer: SceneWriter, image: Image): void {
  const { layout, levels } = packPixels(image);
  writer.line(
    `Origin 0 Size ${[layout.width, layout.height, layout.depth].map(INT.format).join(" ")}`,
  );
  writer.line(`InternalTextureFormat ${layout.internalFormat} PixelFormat ${layout.format}`);
  writer.line(`DataType ${layout.type} Packing ${layout.packing} AllocationMode 1`);
  // OSG misreads levels in strings of their own. After the first level in one string, it ignores them.
  writer.block("Data 1", () => writer.line(`"${Buffer.concat(levels).toString("base64")}"`));
}

/** Writes the image as a PNG file beside the scene, and returns its name. */
function writeOut(writer: SceneWriter, image: Image): string {
  const { context } = writer;
  const scene = baseNameOf(context.source).replace(/\.[^.]*$/, "");
  const name = `${scene}_${writer.nextNumber("image")}.png`;
  writer.later(async () => {
    const { encodeImagePng } = await import("../../images/mod.ts");
    await context.writeFile(name, encodeImagePng(image));
  });
  return name;
}

/**
 * Writes an image with its pixels. As in OSG, `WriteImageHint=UseExternal` only names the file that
 * it came from, and `WriteImageHint=WriteOut` writes a new one.
 */
export function writeImage(writer: SceneWriter, image: Image): void {
  writer.line("ClassName osg::Image");
  if (!writer.identify(image)) return;
  const hint = writer.context.option("WriteImageHint");
  const layout = layoutOf(image.stored);
  const fitsPng = typeof layout !== "string" && layout.depth === 1 && !isFloat(layout.dataType) &&
    canDecode(layout.compression);
  const external = hint === "UseExternal"
    ? image.fileName
    : hint === "WriteOut" && fitsPng && writeOut(writer, image);
  writer.line(`FileName ${STRING.format(external || baseNameOf(image.fileName))}`);
  writer.line(`WriteHint 0 ${external ? EXTERNAL : INLINE_DATA}`);
  if (!external) writePixels(writer, image);
}
