/** The formats that Assimp reads. It hands them over as glTF, with their skins and animation. */
import { Buffer } from "node:buffer";
import { InputError } from "../../base/errors.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { MatrixTransform } from "../../scene/transform.ts";
import { BlendFunc } from "../../state/fragment.ts";
import { PBR_UNITS, PbrMaterial } from "../../state/lighting.ts";
import { Texture2D } from "../../state/texture.ts";
import { smooth } from "../../util/mesh/smoothing.ts";
import { readGltf } from "../gltf/read.ts";
import { baseNameOf } from "../locations.ts";
import type { ReadContext } from "../reader_writer.ts";
import { mendGlb } from "./assimp_glb.ts";
import { linearColor } from "./colors.ts";
import { bufferOf } from "./inspection.ts";
import { runLibrary } from "./isolation.ts";
import type { AssimpResult } from "./jobs.ts";
import { placementOf } from "./placement.ts";

/** AC3D has no normals, and Assimp drops its crease angles. This is the editor's usual one. */
const AC3D_CREASE = Math.PI / 4;
/** Assimp's name for the skin of an MD2 file that names none. */
const NO_SKIN = "$texture_dummy.bmp";
const COLLADA_ANIMATION = /<(library_animations|library_animation_clips)\b[^]*?<\/\1\s*>/g;

/** Another file's bytes, or the error that says why not. */
function tryFile(name: string, context: ReadContext): Promise<Uint8Array | InputError> {
  return context.readFile(name).then(({ bytes }) => bytes, (error) => {
    if (error instanceof InputError) return error;
    throw error;
  });
}

/** The objects that a LightWave scene loads. Assimp asks for them by the ends of their paths. */
async function objectsOf(
  scene: Uint8Array,
  context: ReadContext,
): Promise<Map<string, Uint8Array>> {
  const objects = new Map<string, Uint8Array>();
  const loads = /^\s*LoadObject(?:Layer\s+\d+(?:\s+[\da-f]{8})?)?\s+(.*\S)/gim;
  for (const [, path] of bufferOf(scene).toString().matchAll(loads)) {
    const name = path.replace(/^\w+:(?![\\/])/, "");
    const file = await tryFile(name, context);
    if (file instanceof InputError) context.warn(`left out the model ${file.message}`);
    else objects.set(baseNameOf(name), file);
  }
  return objects;
}

async function convert(
  bytes: Uint8Array,
  format: string,
  context: ReadContext,
): Promise<AssimpResult> {
  const { extension } = context;
  const companions = extension === "lws" ? await objectsOf(bytes, context) : undefined;
  const run = (bytes: Uint8Array): Promise<AssimpResult> =>
    runLibrary({ library: "assimp", extension, bytes, companions }, format, context);
  try {
    return await run(bytes);
  } catch (error) {
    const isRefused = error instanceof InputError && error.reason.includes("damaged");
    if (extension !== "dae" || !isRefused) throw error;
    const still = Buffer.from(bufferOf(bytes).toString().replace(COLLADA_ANIMATION, ""));
    if (still.length === bytes.length) throw error;
    const result = await run(still);
    context.warn("its animation could not be read, so the model stands still");
    return result;
  }
}

/** The image that has the model's name, as Quake's tools leave it. */
async function skinBeside(context: ReadContext): Promise<string | undefined> {
  const stem = baseNameOf(context.source).replace(/\.md2(\.gz)?$/i, "");
  for (const name of ["png", "tga", "jpg", "bmp"].map((each) => `${stem}.${each}`)) {
    if (!(await tryFile(name, context) instanceof InputError)) return name;
  }
}

/** What takes the meshes or the decoded images, and so cannot be mended in the GLB. */
function finish(node: Node, extension: string, seen = new Set<object>()): void {
  if (seen.has(node)) return;
  seen.add(node);
  if (node instanceof Group) { for (const child of node.children) finish(child, extension, seen); }
  if (!(node instanceof Geometry)) return;
  if (extension === "ac" && node.normals) smooth(node, AC3D_CREASE);
  if (node.colors instanceof Float32Array) {
    const colors = node.colors.slice();
    for (let i = 0; i < colors.length; i += 4) {
      colors.set(linearColor(colors.subarray(i, i + 4)), i);
    }
    node.colors = colors;
  }
  const { stateSet } = node;
  if (!stateSet || seen.has(stateSet)) return;
  seen.add(stateSet);
  if (stateSet.getAttribute(Texture2D, PBR_UNITS.baseColor)?.images[0]?.isTranslucent) {
    stateSet.getAttribute(PbrMaterial)!.opaque = false;
    stateSet.setAttributeAndModes(new BlendFunc()).setRenderingHint("TRANSPARENT_BIN");
  }
}

/** Reads a file whose format is called `format` in messages. */
export async function readWithAssimp(
  bytes: Uint8Array,
  format: string,
  context: ReadContext,
): Promise<Node> {
  const { glb, imageTypes } = mendGlb(await convert(bytes, format, context), context.extension);
  const model = await readGltf(glb, {
    ...context,
    option: (name) => name === "noRotation" ? "" : context.option(name),
    // TGA has no signature, so only a name gives it away.
    decodeImage: (held, name, options) => {
      const isTga = /tga/i.test(imageTypes[Number(/\d+/.exec(name))] ?? "");
      return context.decodeImage(held, isTga ? `${name}.tga` : name, options);
    },
    readImage: async (name, options) => {
      const file = name === NO_SKIN ? await skinBeside(context) : name;
      return file ? await context.readImage(file, options) : undefined;
    },
  });
  finish(model, context.extension);
  return new MatrixTransform({ matrix: placementOf(bytes, context), children: [model] });
}
