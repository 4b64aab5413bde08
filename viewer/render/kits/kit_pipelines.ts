import { warnOnce } from "../../../core/base/notify.ts";
import { fixedFunction, type Pipeline, Pipelines, type Technique } from "../materials/pipelines.ts";
import { moduleFault, reasonOf } from "../shaders/faults.ts";
import { TRANSFORM_LOCATION } from "../shaders/vertex.ts";
import type { BoundStage } from "../stages/stage_binder.ts";
import { PROGRAM_STAGES, sourcesOf } from "../state/read_program.ts";
import type { KitPipeline, KitPipelineOptions } from "./kit_renderer.ts";
import { kitModule } from "./kit_shaders.ts";

/** Every vertex of a draw reads the same slot of the matrix table. */
const TRANSFORM_BUFFER: GPUVertexBufferLayout = {
  arrayStride: 0,
  stepMode: "instance",
  attributes: [{ shaderLocation: TRANSFORM_LOCATION, offset: 0, format: "uint32" }],
};

/** One of a kit's pipelines, compiled for each state and target that it has met. */
export class KitPipelineSet implements KitPipeline {
  readonly #variants = new WeakMap<Technique, Map<number, Pipeline>>();

  constructor(
    private readonly device: GPUDevice,
    private readonly kit: string,
    readonly options: KitPipelineOptions,
  ) {}

  get(technique: Technique, stage: BoundStage): Pipeline {
    return this.#variants.getOrInsertComputed(technique, () => new Map())
      .getOrInsertComputed(stage.stageKeyId, () => this.#compile(technique, stage));
  }

  #compile({ shading, raster, layout }: Technique, { stageKey }: BoundStage): Pipeline {
    const { device, options } = this;
    const { topology = "triangle-list", buffers = [], groups = [] } = options;
    const cull = raster.faces.length === 1 ? raster.faces[0].cull : "none";
    const variant = {
      shading,
      stageKey,
      source: { layout: 0, corners: 3, instanced: true },
      face: { mode: "FILL", cull },
      counterClockwise: raster.counterClockwise,
      blended: !!raster.blend,
    } as const;
    const isFilled = topology.startsWith("triangle");
    const { targets, ...fixed } = fixedFunction(
      device,
      raster,
      stageKey,
      topology,
      isFilled && cull,
    );
    device.pushErrorScope("validation");
    const [vertex, fragment] = PROGRAM_STAGES.map((stage) => ({
      module: device.createShaderModule({ code: kitModule(variant, stage) }),
      entryPoint: options[stage] ?? stage,
    }));
    const bindGroupLayouts = [Pipelines.of(device).stageLayout, layout, ...groups];
    const pipeline: Pipeline = {
      handle: device.createRenderPipeline({
        ...fixed,
        layout: device.createPipelineLayout({ bindGroupLayouts }),
        vertex: { ...vertex, buffers: [TRANSFORM_BUFFER, ...buffers] },
        fragment: { ...fragment, targets },
      }),
      invocations: 0,
      status: "unproven",
    };
    device.popErrorScope().then(async (error) => {
      pipeline.status = error ? "broken" : "sound";
      if (!error) return;
      const fault = await moduleFault(
        vertex.module,
        "its WGSL",
        sourcesOf(shading.program, "vertex"),
        undefined,
      );
      warnOnce(`The kit "${this.kit}" is not drawn: ${fault ?? reasonOf(error.message)}`);
    }).catch(() => {});
    return pipeline;
  }
}
