/** Mends the GLB that Assimp writes, so that it means what the original file meant. */
import { Buffer } from "node:buffer";
import type { GLTF } from "@gltf-transform/core";
import { linearColor } from "./colors.ts";
import { bufferOf } from "./inspection.ts";
import type { AssimpResult } from "./jobs.ts";

/** In the other formats a map takes the place of the diffuse colour. */
const TINTS_MAPS = ["ac", "x"];

/** Assimp scales, turns about the map's centre and moves, with v upwards. glTF has v downwards. */
function textureTransformOf([u, v, scaleU, scaleV, angle]: readonly number[]): object {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const [x, y] = [u - 0.5, scaleV + v - 0.5];
  const offset = [0.5 + cos * x - sin * y, 0.5 - sin * x - cos * y];
  return { offset, rotation: angle, scale: [scaleU, scaleV] };
}

function mendMaterial(
  material: GLTF.IMaterial,
  uvTransform: readonly number[] | undefined,
  extension: string,
): void {
  const pbr = material.pbrMetallicRoughness ??= {};
  const map = pbr.baseColorTexture;
  const color = linearColor(pbr.baseColorFactor ?? [1, 1, 1]);
  pbr.baseColorFactor = map && !TINTS_MAPS.includes(extension) ? [1, 1, 1, color[3]] : [...color];
  pbr.roughnessFactor = Math.min(1, Math.max(0.2, pbr.roughnessFactor ?? 1));
  material.emissiveFactor &&= linearColor(material.emissiveFactor).slice(0, 3);
  if (color[3] < 1) material.alphaMode = "BLEND";
  // These formats do not promise a winding.
  material.doubleSided = true;
  // The extensions are guesses from Phong values, such as an index of refraction of 1.
  material.extensions = material.extensions?.KHR_materials_unlit ? { KHR_materials_unlit: {} } : {};
  if (map && uvTransform?.length === 5 && uvTransform.join() !== "0,0,1,1,0") {
    map.extensions = { KHR_texture_transform: textureTransformOf(uvTransform) };
  }
}

/** The same scene as a GLB that the glTF reader shows rightly, and its images' media types. */
export function mendGlb(
  { glb, uvTransforms }: AssimpResult,
  extension: string,
): { glb: Uint8Array; imageTypes: (string | undefined)[] } {
  const file = bufferOf(glb);
  const end = 20 + file.readUInt32LE(12);
  const json: GLTF.IGLTF = JSON.parse(file.toString("utf8", 20, end).replace(/\0+$/, ""));
  json.extensionsUsed = ["KHR_materials_unlit", "KHR_texture_transform"];
  json.extensionsRequired = [];
  json.materials?.forEach((each, index) => mendMaterial(each, uvTransforms[index], extension));
  for (const node of json.nodes ?? []) delete node.extensions;
  for (const image of json.images ?? []) {
    if (image.uri !== undefined) image.uri = encodeURIComponent(image.uri.toWellFormed());
  }
  const text = JSON.stringify(json);
  const chunk = Buffer.alloc(4 * Math.ceil(Buffer.byteLength(text) / 4), " ");
  chunk.write(text);
  const mended = Buffer.concat([file.subarray(0, 20), chunk, file.subarray(end)]);
  mended.writeUInt32LE(mended.length, 8);
  mended.writeUInt32LE(chunk.length, 12);
  return {
    glb: new Uint8Array(mended),
    imageTypes: json.images?.map((each) => each.mimeType) ?? [],
  };
}
