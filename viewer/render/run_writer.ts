import { multiply, type Vec2, type Vec4 } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { NONE } from "../../core/flat/records.ts";
import type { RenderScene } from "../../core/flat/render_scene.ts";
import { visibleStretches } from "./geometry/clusters.ts";
import type { Draw, DrawPlan } from "./geometry/draw_plan.ts";
import type { GeometryStore } from "./geometry/geometry_store.ts";
import type { Page } from "./geometry/page.ts";
import type { Pipeline, Pipelines } from "./pipelines.ts";
import type { Setting } from "./shaders/variant.ts";
import type { PassWriter } from "./stages/pass_writer.ts";
import type { StageView } from "./stages/stage_view.ts";
import type { Look } from "./state/look_store.ts";
import type { Palette } from "./state/palette.ts";

/** A stage, ready to draw in one picture. */
export interface BoundStage {
  readonly view: StageView;
  readonly setting: Setting;
  readonly settingId: number;
  readonly group: GPUBindGroup;
  /** The picture's pixels that it may touch. */
  readonly scissor: Vec4;
}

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
  look?: Look;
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

  write(run: number, stage: BoundStage, look: Look): void {
    const { plan: { draws, starts }, context } = this;
    const { setting, settingId } = stage;
    for (let i = starts[run]; i < starts[run + 1]; i++) {
      const draw = draws[i];
      const list = context.pipelines.get(look.technique, setting, settingId, draw);
      for (let n = 0; n < list.length; n++) {
        const pipeline = list[n];
        if (pipeline.status === "broken") continue;
        this.passes.isolate(pipeline.status === "unproven" ? pipeline : undefined);
        this.#draw(draw, pipeline, stage, look);
      }
    }
  }

  #draw(draw: Draw, pipeline: Pipeline, stage: BoundStage, look: Look): void {
    const { pass } = this.passes;
    if (this.#told?.pass !== pass) this.#told = { pass };
    const told = this.#told;
    const { page, first, count, instances, firstInstance } = draw;
    if (told.pipeline !== pipeline) pass.setPipeline((told.pipeline = pipeline).handle);
    if (told.stage !== stage || told.look !== look) this.#bind(told, stage, look);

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

  #bind(told: Told, stage: BoundStage, look: Look): void {
    const { pass } = told;
    const { placement, rectangle } = stage.view;
    if (told.stage !== stage) pass.setBindGroup(0, (told.stage = stage).group);
    if (told.look !== look) pass.setBindGroup(1, (told.look = look).group);
    const scissor = look.scissor ? placement.scissor(rectangle, look.scissor) : stage.scissor;
    if (told.scissor !== scissor) pass.setScissorRect(...told.scissor = scissor);
    if (told.depthRange !== (look.depthRange ?? "whole")) {
      told.depthRange = look.depthRange ?? "whole";
      const [least, greatest] = look.depthRange ?? [0, 1];
      pass.setViewport(...placement.origin, placement.width, placement.height, least, greatest);
    }
    if (look.blendConstant) pass.setBlendConstant([...look.blendConstant]);
    if (look.stencilReference !== undefined) pass.setStencilReference(look.stencilReference);
  }

  #count({ corners }: Page, indices: number): void {
    this.statistics.draws++;
    if (corners === 3) this.statistics.triangles += indices / 3;
  }
}
