import { multiply, type Vec2, type Vec4 } from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import { NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { visibleStretches } from "../geometry/clusters.ts";
import type { DrawPlan } from "./draw_plan.ts";
import type { Draw } from "../geometry/draw.ts";
import type { GeometryStore } from "../geometry/geometry_store.ts";
import type { Page } from "../geometry/page.ts";
import type { Pipeline, Pipelines } from "../materials/pipelines.ts";
import type { PassWriter } from "../stages/pass_writer.ts";
import type { StageView } from "../stages/stage_view.ts";
import type { GpuMaterial } from "../materials/material_store.ts";
import type { Palette } from "../materials/palette.ts";
import type { BoundStage } from "../stages/stage_binder.ts";

/** What was sent to the GPU. */
export interface DrawStatistics {
  /** Draw calls. */
  draws: number;
  /** Triangles of meshes, after what is hidden was left out. */
  triangles: number;
}

/** What a render pass has been told, so that nothing is said twice. */
interface Told {
  readonly pass: GPURenderPassEncoder;
  pipeline?: Pipeline;
  stage?: BoundStage;
  material?: GpuMaterial;
  scissor?: Vec4;
  depthRange?: Vec2 | "whole";
  /** The page whose buffers are bound for an indexed draw. */
  page?: Page;
  /** Group 2: a page for a shader that fetches, or the palette. */
  storage?: GPUBindGroup;
  indices?: GPUBuffer;
}

/** Writes the draws of one plan into render passes. */
export class RunWriter {
  readonly statistics: DrawStatistics = { draws: 0, triangles: 0 };
  #told: Told | undefined;

  constructor(
    private readonly passes: PassWriter,
    readonly plan: DrawPlan,
    private readonly context: {
      readonly scene: RenderScene;
      readonly geometry: GeometryStore;
      readonly pipelines: Pipelines;
      readonly palette: Palette;
    },
  ) {}

  /** Says that something else has written to the pass. */
  forget(): void {
    this.#told = undefined;
  }

  write(run: number, stage: BoundStage, material: GpuMaterial): void {
    const { plan: { draws, starts }, context } = this;
    const { stageKey, stageKeyId } = stage;
    for (let i = starts[run]; i < starts[run + 1]; i++) {
      const draw = draws[i];
      const list = context.pipelines.get(material.technique, stageKey, stageKeyId, draw);
      for (let n = 0; n < list.length; n++) {
        const pipeline = list[n];
        if (pipeline.status === "broken") continue;
        this.passes.isolate(pipeline.status === "unproven" ? pipeline : undefined);
        this.#draw(draw, pipeline, stage, material);
      }
    }
  }

  #draw(draw: Draw, pipeline: Pipeline, stage: BoundStage, material: GpuMaterial): void {
    const { pass } = this.passes;
    if (this.#told?.pass !== pass) this.#told = { pass };
    const told = this.#told;
    const { page, first, count, instances, firstInstance } = draw;
    if (told.pipeline !== pipeline) pass.setPipeline((told.pipeline = pipeline).handle);
    if (told.stage !== stage || told.material !== material) this.#bind(told, stage, material);

    if (pipeline.invocations > 0) {
      const storage = page.storage(this.context.pipelines.pageLayout);
      if (!storage) {
        return warnOnce(
          "A mesh is too large for this GPU to draw with wide lines, large points or a " +
            "PolygonMode, and is left out. Split it in parts",
        );
      }
      if (told.storage !== storage) pass.setBindGroup(2, told.storage = storage);
      if (page.instanced) pass.setVertexBuffer(0, this.plan.buffer!);
      told.page = undefined;
      const each = pipeline.invocations;
      pass.draw(count / page.corners * each, instances, first / page.corners * each, firstInstance);
      return this.#count(page, count * instances);
    }

    if (draw.usesPalette) {
      const { palette } = this.context;
      palette.flush();
      if (told.storage !== palette.group) pass.setBindGroup(2, told.storage = palette.group);
    }
    if (told.page !== page) {
      told.page = page;
      pass.setVertexBuffer(0, page.owners ?? this.plan.buffer!);
      pass.setVertexBuffer(1, page.vertices!);
    }
    const indices = draw.isGathered ? this.plan.buffer! : page.indices!;
    if (told.indices !== indices) pass.setIndexBuffer(told.indices = indices, "uint32");
    if (draw.clustered !== NONE) return this.#drawClusters(pass, draw, pipeline, stage.view);
    pass.drawIndexed(count, instances, first, 0, firstInstance);
    this.#count(page, count * instances);
  }

  #drawClusters(pass: GPURenderPassEncoder, draw: Draw, pipeline: Pipeline, view: StageView): void {
    const { scene, geometry } = this.context;
    const clusters = geometry.clusters.get(draw.clustered)!;
    for (let i = draw.firstInstance; i < draw.firstInstance + draw.instances; i++) {
      const world = scene.transforms.worldMatrix(geometry.matrices.transformAt(this.plan.words[i]));
      const toClip = multiply(view.roomToClip, multiply(view.view, world));
      visibleStretches(clusters, toClip, pipeline.dropped, (first, count) => {
        pass.drawIndexed(3 * count, 1, 3 * first, 0, i);
        this.#count(draw.page, 3 * count);
      });
    }
  }

  #bind(told: Told, stage: BoundStage, material: GpuMaterial): void {
    const { pass } = told;
    const { mapping, rectangle } = stage.view;
    if (told.stage !== stage) pass.setBindGroup(0, (told.stage = stage).group);
    if (told.material !== material) pass.setBindGroup(1, (told.material = material).group);
    const scissor = material.scissor ? mapping.scissor(rectangle, material.scissor) : stage.scissor;
    if (told.scissor !== scissor) pass.setScissorRect(...told.scissor = scissor);
    if (told.depthRange !== (material.depthRange ?? "whole")) {
      told.depthRange = material.depthRange ?? "whole";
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
