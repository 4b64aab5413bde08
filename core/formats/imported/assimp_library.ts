/** Assimp, on the worker's thread. */
import assimpjs from "assimpjs";
import { Buffer } from "node:buffer";
import { baseNameOf } from "../locations.ts";
import { type ImportFunction, SILENT } from "./jobs.ts";

/** Past this size of GLB, a second pass to JSON would outgrow the library's memory. */
const MAX_JSON_PASS = 32e6;
const DIFFUSE = 1;

interface AssimpProperty {
  key: string;
  semantic: number;
  index: number;
  value: number[] | string;
}

function uvTransformsOf(json: Uint8Array): (number[] | undefined)[] {
  // The materials follow the meshes, which need no parsing.
  const text = Buffer.from(json.buffer, json.byteOffset, json.length);
  const tail = text.toString("utf8", text.indexOf('"materials":'));
  const materials: { properties: AssimpProperty[] }[] = JSON.parse(`{${tail}`).materials;
  return materials.map(({ properties }) => {
    const { value } = properties.find(({ key, semantic, index }) =>
      key === "$tex.uvtrafo" && semantic === DIFFUSE && index === 0
    ) ?? {};
    if (typeof value !== "string") {
      return value;
    }
    return [...new Float32Array(new Uint8Array(Buffer.from(value, "base64")).buffer)];
  });
}

/** Starts the library. */
export async function load(): Promise<ImportFunction> {
  const assimp = await assimpjs({ ...SILENT });
  return ({ bytes, extension, companions }) => {
    const find = (name: string): Uint8Array | undefined => companions?.get(baseNameOf(name));
    const convert = (format: string): Uint8Array | undefined => {
      const result = assimp.ConvertFile(
        `model.${extension}`,
        format,
        bytes,
        (name: string) => find(name) !== undefined,
        (name: string) => find(name) ?? new Uint8Array(0),
      );
      const isGood = result.IsSuccess() && result.FileCount() > 0;
      return isGood ? result.GetFile(0).GetContent().slice() : undefined;
    };
    const glb = convert("glb2");
    if (!glb) return undefined;
    const hasMaps = Buffer.from(glb.buffer).includes('"baseColorTexture"');
    let uvTransforms: (number[] | undefined)[] = [];
    try {
      const json = hasMaps && glb.length < MAX_JSON_PASS && convert("assjson");
      if (json) uvTransforms = uvTransformsOf(json);
    } catch {
      // The model is whole without them.
    }
    return { glb, uvTransforms };
  };
}
