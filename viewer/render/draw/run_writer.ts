import { multiply, type Vec2, type Vec4 } from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import { NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { MeshletCuller } from "../geometry/meshlets.ts";
import type { DrawPlan } from "./draw_plan.ts";
import type { Draw } from "../geometry/draw.ts";
import type { GeometryStore } from "../geometry/geometry_store.ts";
import type { GpuInstances } from "../geometry/instance_store.ts";
import type { Page } from "../geometry/page.ts";
import type { Pipeline, Pipelines } from "../materials/pipelines.ts";
import type { PassWriter } from "../stages/pass_writer.ts";
import type { StageView } from "../stages/stage_view.ts";
import type { GpuMaterial } from "../materials/material_store.ts";
import type { BoundStage } from "../stages/stage_binder.ts";

/** What was sent to the GPU. */
export interface DrawStatistics {
  /** Draw calls. */
  draws: number;
  /** Triangles of meshes, after what is hidden was left out. */
  triangles: number;
}

/** What a render pass has bound, so that nothing is set twice. */
interface EncoderState {
  readonly pass: GPURenderPassEncoder;
  pipeline?: Pipeline;
  stage?: BoundStage;
  material?: GpuMaterial;
  scissor?: Vec4;
  depthRange?: Vec2 | "whole";
  /** The page whose buffers are bound for an indexed draw. */
  page?: Page;
  /** Group 2: a page for a shader that fetches. */
  storage?: GPUBindGroup;
  indices?: GPUBuffer;
}

/** Writes the draws of one plan into render passes. */
export class RunWriter {
  readonly statistics: DrawStatistics = { draws: 0, triangles: 0 };
  #bound: EncoderState | undefined;
  /** For each picture, by the slot of a transform: a mesh's clusters all share one. */
  readonly #cullers = new Map<StageView, Map<number, MeshletCuller>>();

  constructor(
    private readonly passes: PassWriter,
    readonly plan: DrawPlan,
    private readonly context: {
      readonly scene: RenderScene;
      readonly geometry: GeometryStore;
      readonly pipelines: Pipelines;
    },
  ) {}

  /** Says that something else has written to the pass. */
  forget(): void {
    this.#bound = undefined;
  }

  write(run: number, stage: BoundStage, material: GpuMaterial): void {
    const { plan: { draws, starts }, context } = this;
    const { stageKey, stageKeyId } = stage;
    for (let i = starts[run]; i < starts[run + 1]; i++) {
      const draw = draws[i];
      const counted = draw.counted === NONE
        ? undefined
        : context.geometry.instances.get(draw.counted, context.pipelines.instanceLayout);
      if (draw.counted !== NONE && !counted) continue;
      const list = context.pipelines.get(material.technique, stageKey, stageKeyId, draw, counted);
      for (let n = 0; n < list.length; n++) {
        const pipeline = list[n];
        if (pipeline.status === "broken") continue;
        this.passes.isolate(pipeline.status === "unproven" ? pipeline : undefined);
        this.#draw(draw, pipeline, stage, material, counted);
      }
    }
  }

  /** Sets up the pass for another's draws, unless their pipeline is broken. Call `forget` after them. */
  begin(
    pipeline: Pipeline,
    stage: BoundStage,
    material: GpuMaterial,
  ): GPURenderPassEncoder | undefined {
    if (pipeline.status === "broken") return undefined;
    this.passes.isolate(pipeline.status === "unproven" ? pipeline : undefined);
    const { pass } = this.passes;
    pass.setPipeline(pipeline.handle);
    this.#bind({ pass }, stage, material);
    return pass;
  }

  #draw(
    draw: Draw,
    pipeline: Pipeline,
    stage: BoundStage,
    material: GpuMaterial,
    counted: GpuInstances | undefined,
  ): void {
    const { pass } = this.passes;
    if (this.#bound?.pass !== pass) this.#bound = { pass };
    const bound = this.#bound;
    const { page, first, count } = draw;
    const instances = counted?.count ?? draw.instances;
    const firstInstance = counted ? 0 : draw.firstInstance;
    const slotOffset = counted ? 4 * draw.firstInstance : 0;
    if (bound.pipeline !== pipeline) pass.setPipeline((bound.pipeline = pipeline).handle);
    if (bound.stage !== stage || bound.material !== material) this.#bind(bound, stage, material);
    if (counted?.group) {
      pass.setBindGroup(pipeline.invocations > 0 ? 3 : 2, counted.group);
      bound.storage = undefined;
    }

    if (pipeline.invocations > 0) {
      const storage = page.storage(this.context.pipelines.pageLayout);
      if (!storage) {
        return warnOnce(
          "A mesh is too large for this GPU to draw with wide lines, large points or a " +
            "PolygonMode, and is left out. Split it in parts",
        );
      }
      if (bound.storage !== storage) pass.setBindGroup(2, bound.storage = storage);
      if (page.instanced) pass.setVertexBuffer(0, this.plan.buffer!, slotOffset);
      bound.page = undefined;
      const each = pipeline.invocations;
      pass.draw(count / page.corners * each, instances, first / page.corners * each, firstInstance);
      return this.#count(page, count * instances);
    }

    if (bound.page !== page || counted) {
      bound.page = counted ? undefined : page;
      pass.setVertexBuffer(0, page.transformSlots ?? this.plan.buffer!, slotOffset);
      pass.setVertexBuffer(1, page.vertices!);
    }
    const indices = draw.isGathered ? this.plan.buffer! : page.indices!;
    if (bound.indices !== indices) pass.setIndexBuffer(bound.indices = indices, "uint32");
    if (draw.meshlets) return this.#drawMeshlets(pass, draw, pipeline, stage.view);
    pass.drawIndexed(count, instances, first, 0, firstInstance);
    this.#count(page, count * instances);
  }

  #drawMeshlets(pass: GPURenderPassEncoder, draw: Draw, pipeline: Pipeline, view: StageView): void {
    const { scene, geometry } = this.context;
    const cullers = this.#cullers.getOrInsertComputed(view, () => new Map());
    for (let i = draw.firstInstance; i < draw.firstInstance + draw.instances; i++) {
      const culler = cullers.getOrInsertComputed(this.plan.words[i], (slot) => {
        const world = scene.transforms.worldMatrix(geometry.matrices.transformAt(slot));
        return new MeshletCuller(multiply(view.roomToClip, multiply(view.view, world)));
      });
      culler.visibleRanges(draw.meshlets!, pipeline.dropped, (first, count) => {
        pass.drawIndexed(count, 1, draw.first + first, 0, i);
        this.#count(draw.page, count);
      });
    }
  }

  #bind(bound: EncoderState, stage: BoundStage, material: GpuMaterial): void {
    const { pass } = bound;
    const { mapping, rectangle } = stage.view;
    if (bound.stage !== stage) pass.setBindGroup(0, (bound.stage = stage).group);
    if (bound.material !== material) pass.setBindGroup(1, (bound.material = material).group);
    const scissor = material.scissor ? mapping.scissor(rectangle, material.scissor) : stage.scissor;
    if (bound.scissor !== scissor) pass.setScissorRect(...bound.scissor = scissor);
    if (bound.depthRange !== (material.depthRange ?? "whole")) {
      bound.depthRange = material.depthRange ?? "whole";
      const [least, greatest] = material.depthRange ?? [0, 1];
      pass.setViewport(...mapping.origin, mapping.width, mapping.height, least, greatest);
    }
    if (material.blendConstant) pass.setBlendConstant([...material.blendConstant]);
    if (material.stencilReference !== undefined) {
      pass.setStencilReference(material.stencilReference);
    }
  }

  #count({ corners }: Page, indices: number): void {
    this.statistics.draws++;
    if (corners === 3) this.statistics.triangles += indices / 3;
  }
}
