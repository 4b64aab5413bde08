import { type Document, type Extension, type GLTF, Logger, WebIO } from "@gltf-transform/core";
import {
  EXTMeshGPUInstancing,
  EXTMeshoptCompression,
  KHRDracoMeshCompression,
  KHRLightsPunctual,
  KHRMaterialsAnisotropy,
  KHRMaterialsClearcoat,
  KHRMaterialsDispersion,
  KHRMaterialsEmissiveStrength,
  KHRMaterialsIOR,
  KHRMaterialsIridescence,
  KHRMaterialsPBRSpecularGlossiness,
  KHRMaterialsSheen,
  KHRMaterialsSpecular,
  KHRMaterialsTransmission,
  KHRMaterialsUnlit,
  KHRMaterialsVariants,
  KHRMaterialsVolume,
  KHRMeshQuantization,
  KHRTextureTransform,
} from "@gltf-transform/extensions";
import { InputError, messageOf } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import type { FileContext } from "../reader_writer.ts";
import type { Container } from "./container.ts";

const EXTENSIONS: (typeof Extension)[] = [
  EXTMeshGPUInstancing,
  EXTMeshoptCompression,
  KHRDracoMeshCompression,
  KHRMaterialsEmissiveStrength,
  KHRMaterialsPBRSpecularGlossiness,
  KHRMaterialsUnlit,
  KHRLightsPunctual,
  KHRMaterialsAnisotropy,
  KHRMaterialsClearcoat,
  KHRMaterialsDispersion,
  KHRMaterialsIOR,
  KHRMaterialsIridescence,
  KHRMaterialsSheen,
  KHRMaterialsSpecular,
  KHRMaterialsTransmission,
  KHRMaterialsVariants,
  KHRMaterialsVolume,
  KHRMeshQuantization,
  KHRTextureTransform,
];
/** These give a texture another image. Any image that can be read will do, so the library needs none. */
const IMAGE_EXTENSIONS = ["KHR_texture_basisu", "EXT_texture_webp"] as const;
/** These say nothing about the picture. */
const METADATA = [
  "KHR_xmp",
  "KHR_xmp_json_ld",
  "EXT_mesh_features",
  "EXT_instance_features",
  "EXT_structural_metadata",
];
/** Without these the shapes are still right, so a file that requires them is shown anyway. */
const APPEARANCE_ONLY = /_(materials|texture|lights|techniques?)_/;

/** The library's reader and writer. It is handed all data, and fetches nothing itself. */
export function createIo(): WebIO {
  return new WebIO().setLogger(new Logger(Logger.Verbosity.SILENT)).registerExtensions(EXTENSIONS);
}

let draco: Promise<unknown> | undefined;

async function decodersFor(used: readonly string[]): Promise<Record<string, unknown>> {
  const decoders: Record<string, unknown> = {};
  if (used.includes(KHRDracoMeshCompression.EXTENSION_NAME)) {
    draco ??= import("draco3dgltf").then((library) => library.default.createDecoderModule());
    decoders["draco3d.decoder"] = await draco;
  }
  if (used.includes(EXTMeshoptCompression.EXTENSION_NAME)) {
    const { MeshoptDecoder } = await import("meshoptimizer/decoder");
    await MeshoptDecoder.ready;
    decoders["meshopt.decoder"] = MeshoptDecoder;
  }
  return decoders;
}

/** The file as the library's Document. Its textures are empty; each stands for the image of its index. */
export async function readDocument(
  { json, buffers }: Container,
  context: FileContext,
): Promise<Document> {
  const named = new Set([...json.extensionsUsed, ...json.extensionsRequired]);
  const used = EXTENSIONS.map((each) => each.EXTENSION_NAME).filter((name) => named.delete(name));
  for (const name of [...IMAGE_EXTENSIONS, ...METADATA, "CESIUM_RTC"]) named.delete(name);
  for (const name of named) {
    if (json.extensionsRequired.includes(name) && !APPEARANCE_ONLY.test(name)) {
      throw new InputError(`the file needs the extension ${quote(name)}, which is not supported`, {
        source: context.source,
        place: "extensionsRequired",
      });
    }
    context.warn(`the extension ${quote(name)} is not supported; the model is shown without it`);
  }
  // One more image stands in for those that only an unsupported extension provides.
  const absent = json.images.length;
  const prepared = {
    ...json,
    asset: { version: "2.0" },
    extensionsUsed: used,
    extensionsRequired: [],
    buffers: json.buffers.map((buffer, index) => ({ ...buffer, uri: `${index}.bin` })),
    images: Array.from({ length: absent + 1 }, () => ({ uri: "none.png" })),
    textures: json.textures.map((texture) => ({
      ...texture,
      source:
        IMAGE_EXTENSIONS.map((name) => texture.extensions?.[name]?.source).find((source) =>
          source !== undefined
        ) ?? texture.source ?? absent,
    })),
  } as unknown as GLTF.IGLTF;
  const resources = Object.fromEntries([
    ...buffers.map((buffer, index) => [`${index}.bin`, buffer]),
    ["none.png", new Uint8Array(0)],
  ]);
  const io = createIo().registerDependencies(await decodersFor(used));
  try {
    return await io.readJSON({ json: prepared, resources });
  } catch (error) {
    // A decoder that has trapped cannot be used again.
    draco = undefined;
    throw new InputError(`damaged glTF data: ${messageOf(error)}`, context);
  }
}
