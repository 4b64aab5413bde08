import { warnOnce } from "../../../core/base/notify.ts";
import { type VertexAttribute, vertexFormat } from "../../../core/flat/mesh.ts";
import { VERTEX_ATTRIBS } from "../../../core/scene/geometry.ts";
import type { GpuInstances } from "../geometry/instance_store.ts";
import { PROGRAM_STAGES, STAGE_BITS } from "../state/read_program.ts";
import type { Winding } from "../geometry/meshlets.ts";
import type { Draw } from "../geometry/draw.ts";
import { assemble } from "../shaders/assemble.ts";
import { describeFault } from "../shaders/faults.ts";
import { textureBinding } from "../shaders/texturing.ts";
import { VIEW_DIMENSIONS } from "../textures/view_dimensions.ts";
import { assemblyOf, type StageKey, type Variant } from "../shaders/variant.ts";
import { TRANSFORM_LOCATION } from "../shaders/vertex.ts";
import type { FacePass, Raster } from "../state/read_raster.ts";
import type { Shading } from "../state/shading.ts";

/** What states have in common when they differ only in values and textures. */
export interface Technique {
  readonly shading: Shading;
  readonly raster: Raster;
  /** That of the state's bind group. */
  readonly layout: GPUBindGroupLayout;
  readonly variants: Map<number | string, readonly Pipeline[]>;
}

/** A render pipeline, and how to draw with it. */
export interface Pipeline {
  readonly handle: GPURenderPipeline;
  /** As in `Assembly`. */
  readonly invocations: number;
  readonly dropped?: Winding;
  /** WebGPU tells only later whether a user's shaders compiled. */
  status: "sound" | "unproven" | "broken";
}

/** The most entries in each cache. What is in use is held by its states, and survives a purge. */
const CACHE_LIMIT = 1024;
const BOTH_STAGES = 3;
/** The storage buffers that are not a state's to use: its uniforms, a page and instance attributes. */
const RESERVED_BUFFERS = { vertex: 4 + VERTEX_ATTRIBS, fragment: 1 };
const NO_FACES: FacePass = { mode: "FILL", cull: "none" };
/** A screen has no alpha to change: it stays at 1. */
const KEEP_ALPHA: GPUBlendComponent = { operation: "add", srcFactor: "zero", dstFactor: "one" };

const byDevice = new WeakMap<GPUDevice, Pipelines>();

/** Compiles shaders and pipelines as they are needed, once for all the scenes of a device. */
export class Pipelines {
  /** Group 0: the stage's block and the transforms. */
  readonly stageLayout: GPUBindGroupLayout;
  /** Group 2: a page, for shaders that fetch vertices themselves. */
  readonly pageLayout: GPUBindGroupLayout;
  /** The last group, for a mesh with an instance count: the buffer of each generic attribute. */
  readonly instanceLayout: GPUBindGroupLayout;
  readonly #techniques = new Map<string, Technique>();
  readonly #layouts = new Map<string, GPUBindGroupLayout>();
  readonly #pipelines = new Map<string, Pipeline>();
  readonly #stageKeys = new Map<string, number>();
  #stageKeyCount = 0;

  static of(device: GPUDevice): Pipelines {
    return byDevice.getOrInsertComputed(device, () => new Pipelines(device));
  }

  private constructor(private readonly device: GPUDevice) {
    const visibility = GPUShaderStage.VERTEX;
    const texture = { sampleType: "unfilterable-float" } as const;
    this.stageLayout = device.createBindGroupLayout({
      entries: [
        { binding: 0, visibility: BOTH_STAGES, buffer: {} },
        { binding: 1, visibility, texture },
        { binding: 2, visibility: GPUShaderStage.FRAGMENT, texture: {} },
        { binding: 3, visibility: GPUShaderStage.FRAGMENT, sampler: {} },
      ],
    });
    const buffer = { type: "read-only-storage" } as const;
    [this.pageLayout, this.instanceLayout] = [3, VERTEX_ATTRIBS].map((length) =>
      device.createBindGroupLayout({
        entries: Array.from({ length }, (_, binding) => ({ binding, visibility, buffer })),
      })
    );
  }

  technique(shading: Shading, raster: Raster): Technique {
    return cached(this.#techniques, JSON.stringify([shading, raster]), () => ({
      shading,
      raster,
      layout: this.#stateLayout(shading),
      variants: new Map(),
    }));
  }

  /** A small number that equal settings share. */
  idOf(stageKey: StageKey): number {
    return cached(this.#stageKeys, JSON.stringify(stageKey), () => this.#stageKeyCount++);
  }

  /** The pipelines that draw from a page, one after the other. `stageKeyId` is `idOf(stageKey)`. */
  get(
    technique: Technique,
    stageKey: StageKey,
    stageKeyId: number,
    { page, isSolid }: Draw,
    counted?: GpuInstances,
  ): readonly Pipeline[] {
    const id = stageKeyId * 2 ** 29 + 2 * page.kind + (isSolid ? 1 : 0);
    const key = counted ? id + counted.key : id;
    let pipelines = technique.variants.get(key);
    if (pipelines) return pipelines;
    const { shading, raster: { faces, counterClockwise, blend } } = technique;
    const outside: FacePass = { mode: "FILL", cull: counterClockwise ? "back" : "front" };
    pipelines = (page.corners < 3 ? [NO_FACES] : isSolid ? [outside] : faces).map((face) =>
      this.#compile(technique, {
        shading,
        stageKey,
        source: page,
        face,
        counterClockwise,
        blended: !!blend,
        instances: counted?.attributes,
      })
    );
    technique.variants.set(key, pipelines);
    return pipelines;
  }

  #stateLayout({ units, program }: Shading): GPUBindGroupLayout {
    const visibility = BOTH_STAGES;
    const entries: GPUBindGroupLayoutEntry[] = [{ binding: 0, visibility, buffer: {} }];
    if (program?.uniforms.length) {
      entries.push({ binding: 1, visibility, buffer: { type: "read-only-storage" } });
    }
    for (const { unit, type } of units) {
      const binding = textureBinding(unit);
      entries.push({ binding, visibility, texture: { viewDimension: VIEW_DIMENSIONS[type] } });
      entries.push({ binding: binding + 1, visibility, sampler: {} });
    }
    const extras = program?.bindings.map(({ layout }) => layout) ?? [];
    for (const stage of PROGRAM_STAGES) {
      const most = this.device.limits.maxStorageBuffersPerShaderStage - RESERVED_BUFFERS[stage];
      const { length } = extras.filter(({ visibility, buffer }) =>
        visibility & STAGE_BITS[stage] && buffer?.type?.endsWith("storage")
      );
      if (length > most) {
        throw new RangeError(
          `a ${stage} shader reads ${length} buffers, and this GPU takes ${most}`,
        );
      }
    }
    entries.push(...extras);
    const key = JSON.stringify(entries);
    return cached(this.#layouts, key, () => this.device.createBindGroupLayout({ entries }));
  }

  #compile({ raster, layout }: Technique, variant: Variant): Pipeline {
    const { device } = this;
    const { shading, stageKey, source, face } = variant;
    const { vertex, fragment, attributes } = assemble(variant);
    const { shape, invocations, topology } = assemblyOf(shading, source.corners, face.mode);
    const cull = shape === "FILL" && face.cull;
    const { targets, ...fixed } = fixedFunction(device, raster, stageKey, topology, cull);
    const isCounterClockwise = fixed.primitive.frontFace === "ccw";
    const buffers = vertexBuffers(variant, invocations > 0 ? undefined : attributes);
    const key = JSON.stringify([fixed, buffers, targets]) + vertex + fragment;
    return cached(this.#pipelines, key, () => {
      if (shading.program) device.pushErrorScope("validation");
      const modules = [vertex, fragment].map((code) => device.createShaderModule({ code }));
      const bindGroupLayouts = [this.stageLayout, layout, ...invocations ? [this.pageLayout] : []];
      if (variant.instances?.length) bindGroupLayouts.push(this.instanceLayout);
      const pipeline: Pipeline = {
        handle: device.createRenderPipeline({
          ...fixed,
          layout: device.createPipelineLayout({ bindGroupLayouts }),
          vertex: { module: modules[0], entryPoint: "osg_main", buffers },
          // Where only depth is drawn, a pixel that cannot be discarded needs no shading.
          fragment: targets.length > 0 || /\bdiscard\b/.test(fragment)
            ? { module: modules[1], entryPoint: "osg_main", targets }
            : undefined,
        }),
        invocations,
        dropped: fixed.primitive.cullMode === "none"
          ? undefined
          : isCounterClockwise === (face.cull === "back")
          ? "cw"
          : "ccw",
        status: shading.program ? "unproven" : "sound",
      };
      if (shading.program) {
        device.popErrorScope().then(async (error) => {
          pipeline.status = error ? "broken" : "sound";
          if (error) warnOnce(await describeFault(shading.program!, modules, error));
        }).catch(() => {});
      }
      return pipeline;
    });
  }
}

/** What a state and a stage decide of a pipeline. `cull` is false for all but filled triangles. */
export function fixedFunction(
  device: GPUDevice,
  raster: Raster,
  stageKey: StageKey,
  topology: GPUPrimitiveTopology,
  cull: GPUCullMode | false,
) {
  let blend = raster.blend && !stageKey.keepsAlpha
    ? { ...raster.blend, alpha: KEEP_ALPHA }
    : raster.blend;
  const isFloat32 = stageKey.colorFormat?.endsWith("32float");
  if (blend && isFloat32 && !device.features.has("float32-blendable" as GPUFeatureName)) {
    warnOnce("This GPU cannot blend in a texture of 32-bit floats, so blending is off there");
    blend = undefined;
  }
  const targets: GPUColorTargetState[] = stageKey.colorFormat
    ? [{ format: stageKey.colorFormat, blend, writeMask: raster.writeMask }]
    : [];
  return {
    primitive: {
      topology,
      frontFace: raster.counterClockwise !== stageKey.flipped ? "ccw" : "cw",
      cullMode: cull || "none",
    },
    depthStencil: {
      format: stageKey.depthFormat,
      ...raster.depth,
      ...raster.stencil,
      ...cull && raster.bias,
    },
    multisample: { count: stageKey.samples },
    targets,
  } as const;
}

/** Buffer 0 has the transforms' slots, and buffer 1 the mesh's `attributes` unless the shader fetches. */
function vertexBuffers(
  { source, instances }: Variant,
  attributes: readonly VertexAttribute[] | undefined,
): GPUVertexBufferLayout[] {
  const ids: GPUVertexBufferLayout = {
    arrayStride: instances ? 0 : 4,
    stepMode: source.instanced ? "instance" : "vertex",
    attributes: [{ shaderLocation: TRANSFORM_LOCATION, offset: 0, format: "uint32" }],
  };
  if (!attributes) return source.instanced ? [ids] : [];
  return [ids, {
    arrayStride: 4 * vertexFormat(source.layout).stride,
    attributes: attributes.map(({ name, size, offset }, index) => ({
      shaderLocation: TRANSFORM_LOCATION + 1 + index,
      offset: 4 * offset,
      format: name === "color" ? "unorm8x4" : `float32x${size}` as GPUVertexFormat,
    })),
  }];
}

function cached<T>(cache: Map<string, T>, key: string, make: () => T): T {
  if (cache.size >= CACHE_LIMIT && !cache.has(key)) cache.clear();
  return cache.getOrInsertComputed(key, make);
}
