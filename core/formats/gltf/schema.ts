import { z } from "zod";
import { InputError } from "../../base/errors.ts";

/** How deeply a file's nodes may nest. */
export const MAX_NODE_DEPTH = 500;

const whole = z.int().nonnegative();
const numbers = (length: number) => z.array(z.number()).length(length).optional();
const thing = <T extends z.ZodRawShape>(shape: T) =>
  z.looseObject({ name: z.string().optional().catch(undefined), ...shape });
const list = <T extends z.ZodRawShape>(shape: T) => z.array(thing(shape)).default([]);

/** The parts of glTF that must be sound before a file is trusted, with each index in its range. */
function schemaFor(raw: Record<string, unknown>) {
  const indexOf = (name: string): z.ZodNumber => {
    const count = Array.isArray(raw[name]) ? raw[name].length : 0;
    return whole.lt(count, `expected the index of one of the ${count} ${name}`);
  };
  const [accessor, view, node] = ["accessors", "bufferViews", "nodes"].map(indexOf);
  const number = z.number().optional();
  const map = thing({
    index: indexOf("textures"),
    texCoord: whole.optional(),
    scale: number,
    strength: number,
    extensions: z.looseObject({
      KHR_texture_transform: thing({ offset: numbers(2), scale: numbers(2), rotation: number })
        .optional(),
    }).optional(),
  }).optional();
  const otherImage = thing({ source: indexOf("images").optional() }).optional();
  /** A material's extension, by the names of its numbers, colours and maps. */
  const layer = (factors: string, colors = "", maps = "") =>
    thing(Object.fromEntries(
      ([[factors, "", number], [colors, "", numbers(3)], [maps, "Texture", map]] as const)
        .flatMap(([names, ending, type]) =>
          (names.match(/\w+/g) ?? []).map((name) => [name + ending, type])
        ),
    )).optional();
  const light = thing({
    type: z.enum(["directional", "point", "spot"]),
    color: numbers(3),
    intensity: number,
    range: z.number().nonnegative().optional(),
    spot: thing({ innerConeAngle: number, outerConeAngle: number }).optional(),
  });
  const attributes = z.record(z.string(), accessor);
  const range = { buffer: indexOf("buffers"), byteOffset: whole.default(0), byteLength: whole };
  const stored = { bufferView: view, byteOffset: whole.default(0) };
  const componentType = z.literal([5120, 5121, 5122, 5123, 5125, 5126]);
  return z.looseObject({
    extensionsUsed: z.array(z.string()).default([]),
    extensionsRequired: z.array(z.string()).default([]),
    extensions: z.looseObject({
      KHR_lights_punctual: thing({ lights: z.array(light).optional() }).optional(),
    }).optional(),
    buffers: list({ uri: z.string().optional(), byteLength: whole }),
    bufferViews: list({
      ...range,
      byteStride: whole.max(252).optional(),
      extensions: z.looseObject({
        EXT_meshopt_compression: thing({ ...range, count: whole, byteStride: whole }).optional(),
      }).optional(),
    }),
    accessors: list({
      ...stored,
      bufferView: view.optional(),
      componentType,
      count: whole,
      type: z.enum(["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"]),
      sparse: thing({
        count: whole,
        indices: thing({ ...stored, componentType }),
        values: thing(stored),
      }).optional(),
    }),
    images: list({ uri: z.string().optional(), bufferView: view.optional() }),
    textures: list({
      source: indexOf("images").optional(),
      sampler: indexOf("samplers").optional(),
      extensions: z.looseObject({ KHR_texture_basisu: otherImage, EXT_texture_webp: otherImage })
        .optional(),
    }),
    materials: list({
      pbrMetallicRoughness: thing({
        baseColorFactor: numbers(4),
        metallicFactor: number,
        roughnessFactor: number,
        baseColorTexture: map,
        metallicRoughnessTexture: map,
      }).optional(),
      emissiveFactor: numbers(3),
      alphaCutoff: number,
      doubleSided: z.boolean().optional(),
      normalTexture: map,
      occlusionTexture: map,
      emissiveTexture: map,
      extensions: z.looseObject({
        KHR_materials_anisotropy: layer("anisotropyStrength anisotropyRotation", "", "anisotropy"),
        KHR_materials_clearcoat: layer(
          "clearcoatFactor clearcoatRoughnessFactor",
          "",
          "clearcoat clearcoatRoughness clearcoatNormal",
        ),
        KHR_materials_dispersion: layer("dispersion"),
        KHR_materials_emissive_strength: layer("emissiveStrength"),
        KHR_materials_ior: layer("ior"),
        KHR_materials_iridescence: layer(
          "iridescenceFactor iridescenceIor iridescenceThicknessMinimum iridescenceThicknessMaximum",
          "",
          "iridescence iridescenceThickness",
        ),
        KHR_materials_pbrSpecularGlossiness: layer(
          "glossinessFactor",
          "specularFactor",
          "diffuse specularGlossiness",
        ),
        KHR_materials_sheen: layer(
          "sheenRoughnessFactor",
          "sheenColorFactor",
          "sheenColor sheenRoughness",
        ),
        KHR_materials_specular: layer(
          "specularFactor",
          "specularColorFactor",
          "specular specularColor",
        ),
        KHR_materials_transmission: layer("transmissionFactor", "", "transmission"),
        KHR_materials_volume: layer(
          "thicknessFactor attenuationDistance",
          "attenuationColor",
          "thickness",
        ),
      }).optional(),
    }),
    meshes: list({
      primitives: list({
        attributes,
        indices: accessor.optional(),
        material: indexOf("materials").optional(),
        mode: whole.max(6).optional(),
        targets: z.array(attributes).optional(),
      }),
    }),
    nodes: list({
      children: z.array(node).default([]),
      mesh: indexOf("meshes").optional(),
      camera: indexOf("cameras").optional(),
      matrix: numbers(16),
      translation: numbers(3),
      rotation: numbers(4),
      scale: numbers(3),
    }),
    animations: list({
      samplers: list({ input: accessor, output: accessor }),
      channels: list({ sampler: whole, target: thing({ node: node.optional() }) }),
    }),
    scenes: list({ nodes: z.array(node).default([]) }),
    scene: indexOf("scenes").optional(),
  });
}

/** A glTF file's JSON, checked. */
export type Gltf = z.infer<ReturnType<typeof schemaFor>>;

function checkTree({ nodes }: Gltf, source: string): void {
  const parents = new Map<number, number>();
  const fault = (index: number, reason: string): InputError =>
    new InputError(reason, { source, place: `nodes[${index}]` });
  nodes.forEach(({ children }, index) => {
    for (const child of children) {
      if (parents.has(child)) throw fault(child, "the node has two parents; expected a tree");
      parents.set(child, index);
    }
  });
  for (const start of parents.keys()) {
    for (let at = parents.get(start), depth = 1; at !== undefined; at = parents.get(at), depth++) {
      if (at === start) throw fault(start, "the node contains itself");
      if (depth >= MAX_NODE_DEPTH) {
        throw fault(start, `nodes nest more than ${MAX_NODE_DEPTH} deep`);
      }
    }
  }
}

/** Refuses JSON that is not glTF 2, has a value of the wrong kind, or whose nodes are no tree. */
export function checkGltf(raw: unknown, source: string): Gltf {
  const version = (raw as { asset?: { version?: unknown } } | null)?.asset?.version;
  if (!String(version).startsWith("2")) {
    const found = JSON.stringify(version)?.slice(0, 20) ?? "none";
    throw new InputError(`expected glTF 2.0, found ${found}`, { source, place: "asset.version" });
  }
  const result = schemaFor(raw as Record<string, unknown>).safeParse(raw, { reportInput: true });
  if (!result.success) {
    const [{ message, path, input }] = result.error.issues;
    const found = typeof input === "object" ? "" : `, found ${String(input).slice(0, 40)}`;
    throw new InputError(
      message.replace(/^Invalid \w+: /, "").replace(/, received.*/, "") + found,
      {
        source,
        place: z.core.toDotPath(path),
      },
    );
  }
  checkTree(result.data, source);
  return result.data;
}
