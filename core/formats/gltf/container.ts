import { Buffer } from "node:buffer";
import { InputError, messageOf } from "../../base/errors.ts";
import { formatBytes } from "../../base/files.ts";
import { decodeText } from "../../base/text.ts";
import type { Image } from "../../state/image.ts";
import { ByteReader, startsWith } from "../byte_reader.ts";
import { isUrl } from "../locations.ts";
import { KEEP_FORMAT, type ReadContext } from "../reader_writer.ts";
import { checkGltf, type Gltf } from "./schema.ts";
import { adoptTechniqueColors } from "./techniques.ts";

const COMPONENT_BYTES = { 5120: 1, 5121: 1, 5122: 2, 5123: 2, 5125: 4, 5126: 4 };
const COMPONENTS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };
/** A file may unpack to this many times its size, which is far beyond what Draco achieves. */
const MOST_GROWTH = 2000;

/** A glTF file with its buffers loaded and every range in them checked. */
export interface Container {
  readonly json: Gltf;
  readonly buffers: readonly Uint8Array[];
  /** The image with this index, or `undefined` after a warning. */
  readImage(index: number): Promise<Image | undefined>;
}

function splitGlb(file: ByteReader): { text: Uint8Array; binary?: Uint8Array } {
  const version = file.seek(4).uint32();
  if (version !== 2) throw file.fault(`expected glTF 2.0, found version ${version}`);
  const size = file.uint32();
  file.expect(size - file.offset);
  const chunks = new Map<string, Uint8Array>();
  while (file.offset + 8 <= size && chunks.size < 2) {
    const length = file.uint32();
    chunks.set(file.tag(4), file.take(length));
  }
  const text = chunks.get("JSON");
  if (!text) throw file.fault("the JSON chunk is missing");
  return { text, binary: chunks.get("BIN\0") };
}

function parseJson(bytes: Uint8Array, source: string): unknown {
  try {
    return JSON.parse(decodeText(bytes).replace(/\0{1,3}$/, ""));
  } catch (error) {
    const cause = messageOf(error).replace(/ is not valid JSON$/, "").replace(/[\s\p{Cc}]+/gu, " ");
    throw new InputError(`not valid JSON: ${cause}`, { source });
  }
}

function dataOf(uri: string): Uint8Array | undefined {
  if (!uri.startsWith("data:")) return undefined;
  return new Uint8Array(Buffer.from(uri.slice(uri.indexOf(",") + 1), "base64"));
}

function fileNameOf(uri: string): string {
  try {
    return isUrl(uri) ? uri : decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

function checkRanges(json: Gltf, buffers: readonly Uint8Array[], source: string): void {
  const fits = (place: string, end: number, size: number): void => {
    if (end <= size) return;
    throw new InputError(`the data is cut short: expected ${end} bytes, found ${size}`, {
      source,
      place,
    });
  };
  const limit = MOST_GROWTH * buffers.reduce((sum, buffer) => sum + buffer.length, 65536);
  let unpacked = 0;
  const unpack = (place: string, bytes: number): void => {
    if ((unpacked += bytes) <= Math.min(limit, 2 ** 33)) return;
    const reason = `the file claims ${formatBytes(unpacked)} of data, far more than it can hold`;
    throw new InputError(reason, { source, place });
  };
  json.bufferViews.forEach((view, index) => {
    const packed = view.extensions?.EXT_meshopt_compression;
    const { buffer, byteOffset, byteLength } = packed ?? view;
    fits(`bufferViews[${index}]`, byteOffset + byteLength, buffers[buffer].length);
    if (packed) unpack(`bufferViews[${index}]`, packed.count * packed.byteStride);
  });
  json.accessors.forEach((accessor, index) => {
    const place = `accessors[${index}]`;
    const size = COMPONENT_BYTES[accessor.componentType] * COMPONENTS[accessor.type];
    const holds = (
      part: { bufferView?: number; byteOffset: number },
      count: number,
      size: number,
    ) => {
      if (part.bufferView === undefined || count === 0) return;
      const { byteStride, byteLength } = json.bufferViews[part.bufferView];
      fits(place, part.byteOffset + (count - 1) * (byteStride || size) + size, byteLength);
    };
    unpack(place, accessor.count * size);
    holds(accessor, accessor.count, size);
    const { sparse } = accessor;
    if (!sparse) return;
    holds(sparse.indices, sparse.count, COMPONENT_BYTES[sparse.indices.componentType]);
    holds(sparse.values, sparse.count, size);
  });
}

/** Opens a `.gltf` or `.glb` file. */
export async function openContainer(bytes: Uint8Array, context: ReadContext): Promise<Container> {
  const { source } = context;
  const { text, binary } = startsWith(bytes, "glTF")
    ? splitGlb(new ByteReader(bytes, source))
    : { text: bytes, binary: undefined };
  const json = checkGltf(adoptTechniqueColors(parseJson(text, source)), source);
  const buffers: Uint8Array[] = [];
  for (const [index, { uri }] of json.buffers.entries()) {
    if (uri === undefined) buffers.push(index === 0 && binary || new Uint8Array(0));
    else {
      const file = dataOf(uri) ?? await context.readFile(fileNameOf(uri)).catch((error) => {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(error.message, { source, place: `buffers[${index}].uri` });
      });
      buffers.push("bytes" in file ? file.bytes : file);
    }
  }
  checkRanges(json, buffers, source);
  return {
    json,
    buffers,
    async readImage(index) {
      const { uri = "data:,", bufferView, name } = json.images[index] ?? {};
      const view = json.bufferViews[bufferView ?? -1];
      const held = view
        ? buffers[view.buffer].subarray(view.byteOffset, view.byteOffset + view.byteLength)
        : dataOf(uri);
      const options = { ...KEEP_FORMAT, ignoreOrientation: true };
      if (!held) return await context.readImage(fileNameOf(uri), options);
      const image = await context.decodeImage(held, `images[${index}]`, options);
      return image && Object.assign(image, { name: name ?? "", fileName: "" });
    },
  };
}
