import { warnOnce } from "../../core/base/notify.ts";
import { quote } from "../../core/base/text.ts";
import { Pipelines, type Technique } from "../../viewer/render/materials/pipelines.ts";
import { moduleFault, reasonOf } from "../../viewer/render/shaders/faults.ts";
import type { Attachment } from "../../viewer/render/stages/attachments.ts";
import type { KitPass } from "../../viewer/render/stages/kit_pass.ts";
import { PICTURE_FORMAT, type PictureBuffers } from "../../viewer/render/stages/picture_buffers.ts";
import type { EffectData } from "./effect_data.ts";
import { EFFECT_SIGNATURE, effectShader } from "./effect_shader.ts";

interface EffectPipeline {
  readonly handle: GPURenderPipeline;
  /** That of the picture's textures. */
  readonly layout: GPUBindGroupLayout;
  /** WebGPU tells only later whether a shader compiled. */
  status: "sound" | "unproven" | "broken";
}

export function createRenderer({ device }: { device: GPUDevice }): EffectRenderer {
  return new EffectRenderer(device);
}

/** Runs effects on pictures. */
export class EffectRenderer {
  /** By samples. */
  readonly #pipelines = new WeakMap<Technique, Map<number, EffectPipeline>>();
  /** What each picture was when its current chain began. */
  readonly #originals = new WeakMap<PictureBuffers, Attachment>();

  constructor(private readonly device: GPUDevice) {}

  drawPass(turn: KitPass): void {
    const { device } = this;
    const { stage, material, picture, passes } = turn;
    const data = (turn.data ?? {}) as Partial<EffectData>;
    if (!data.index) this.#originals.delete(picture);
    const original = this.#originals.getOrInsert(picture, picture.color);
    if (!material?.technique.shading.program) return;
    const { handle, layout, status } = this.#pipelineFor(material.technique, turn, data);
    if (status === "broken") return;

    const output = picture.spare(original);
    const write = (encoder: GPUCommandEncoder, loadOp: GPULoadOp): void => {
      const entries = [picture.color.view, original.view, picture.depth]
        .map((resource, binding) => ({ binding, resource }));
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: output.view, loadOp, storeOp: "store" }],
      });
      pass.setPipeline(handle);
      [stage.group, material.group, device.createBindGroup({ layout, entries })]
        .forEach((group, index) => pass.setBindGroup(index, group));
      pass.draw(3);
      pass.end();
    };
    if (status === "sound") write(passes.encoder, "clear");
    else {
      // If the GPU refuses the effect, this copy goes on in its place.
      picture.copyTo(passes.encoder, output.texture);
      passes.apart((encoder) => write(encoder, "load"));
    }
    picture.color = output;
  }

  #pipelineFor(
    technique: Technique,
    { picture: { surface: { samples } } }: KitPass,
    { name, index }: Partial<EffectData>,
  ): EffectPipeline {
    const { device } = this;
    const variants = this.#pipelines.getOrInsertComputed(technique, () => new Map());
    return variants.getOrInsertComputed(samples, () => {
      const { shading } = technique;
      const layout = device.createBindGroupLayout({
        entries: ([
          { texture: {} },
          { texture: {} },
          { texture: { sampleType: "depth", multisampled: samples > 1 } },
        ] as const).map((kind, binding) => ({
          ...kind,
          binding,
          visibility: GPUShaderStage.FRAGMENT,
        })),
      });
      const bindGroupLayouts = [Pipelines.of(device).stageLayout, technique.layout, layout];
      device.pushErrorScope("validation");
      const module = device.createShaderModule({ code: effectShader(shading, samples) });
      const handle = device.createRenderPipeline({
        layout: device.createPipelineLayout({ bindGroupLayouts }),
        vertex: { module, entryPoint: "osg_corner" },
        fragment: { module, entryPoint: "osg_main", targets: [{ format: PICTURE_FORMAT }] },
      });
      const pipeline: EffectPipeline = { handle, layout, status: "unproven" };
      device.popErrorScope().then(async (error) => {
        pipeline.status = error ? "broken" : "sound";
        if (!error) return;
        const which = name ? quote(String(name)) : `number ${Number(index) + 1} of its chain`;
        const fault = await moduleFault(module, which, shading.program!.fragment, EFFECT_SIGNATURE);
        warnOnce(`An Effect is left out: ${fault ?? `${which}: ${reasonOf(error.message)}`}`);
      }).catch(() => {});
      return pipeline;
    });
  }
}
