import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { clamp, multiply, type Vec4 } from "../../core/base/math.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import type { DrawList } from "../../core/cull/draw_list.ts";
import { RUN_COLUMNS } from "../../core/cull/draw_list.ts";
import { RUN } from "../../core/cull/draw_list.ts";
import { IdSet } from "../../core/flat/id_set.ts";
import { MAIN_STAGE, NONE } from "../../core/flat/records.ts";
import type { RenderScene, SceneDamage } from "../../core/flat/render_scene.ts";
import type { Motion } from "./draw/back_faces.ts";
import type { DrawPlan } from "./draw/draw_plan.ts";
import { PlanCache } from "./draw/plan_cache.ts";
import { GeometryStore } from "./geometry/geometry_store.ts";
import type { Gpu } from "./gpu/gpu.ts";
import { MatrixTable } from "./geometry/matrix_table.ts";
import { OcclusionCuller } from "../../core/cull/occlusion.ts";
import { Pipelines } from "./materials/pipelines.ts";
import { traitsOf } from "./draw/run_traits.ts";
import { type DrawStatistics, RunWriter } from "./draw/run_writer.ts";
import { Attachments } from "./stages/attachments.ts";
import { type Clearing, clears, type PassWriter } from "./stages/pass_writer.ts";
import { RectangleClearer } from "./stages/rectangle_clearer.ts";
import { type PlacedStage, StageBinder, StageBuffers } from "./stages/stage_binder.ts";
import type { Times } from "./stages/stage_block.ts";
import { nearSphere } from "./stages/stage_view.ts";
import { hidesWhatIsBehind } from "./state/traits.ts";
import { type GpuMaterial, MaterialStore } from "./materials/material_store.ts";
import { Blitter } from "./textures/blitter.ts";
import { TextureStore } from "./textures/texture_store.ts";
import type { DrawRequest } from "./stages/draw_request.ts";

/**
 * Draws one flat scene with WebGPU. It keeps the scene's data on the GPU and uploads only edits, so
 * all the pictures of a frame (eyes, cube faces, windows) should come from the same renderer.
 */
export class SceneRenderer implements Disposable {
  readonly #device: GPUDevice;
  readonly #scene: RenderScene;
  readonly #damage: SceneDamage;
  readonly #owned = new DisposableStack();
  readonly #pipelines: Pipelines;
  readonly #blitter: Blitter;
  readonly #matrices: MatrixTable;
  readonly #geometry: GeometryStore;
  readonly #occlusion: OcclusionCuller;
  readonly #textures: TextureStore;
  readonly #materials: MaterialStore;
  readonly #attachments: Attachments;
  readonly #buffers: StageBuffers;
  readonly #clearer: RectangleClearer;
  readonly #plans: PlanCache;
  #stamp: FrameStamp | undefined;
  #times: Times = { frameNumber: 0, seconds: [] };
  /** Counts the frames drawn. */
  #frame = 0;
  readonly #motion: Motion = { count: 0, latest: new IdSet() };
  /** The stages that have drawn into their textures since anything changed, and from where. */
  readonly #finished = new Set<number>();
  #viewpoint: Viewpoint | undefined;

  constructor(gpu: Gpu, scene: RenderScene) {
    const { device } = gpu;
    const owned = this.#owned;
    this.#device = device;
    this.#scene = scene;
    this.#damage = owned.adopt(scene.track(), (damage) => scene.untrack(damage));
    this.#pipelines = Pipelines.of(device);
    this.#blitter = new Blitter(device);
    this.#matrices = owned.use(new MatrixTable(device, scene.transforms));
    this.#geometry = owned.use(new GeometryStore(gpu, scene, this.#matrices));
    this.#occlusion = new OcclusionCuller(scene);
    this.#textures = owned.use(new TextureStore(device, scene, this.#blitter));
    this.#materials = owned.use(
      new MaterialStore(device, scene, this.#textures, this.#pipelines, this.#geometry.buffers),
    );
    this.#attachments = owned.use(new Attachments(device));
    this.#buffers = owned.use(new StageBuffers(device, this.#pipelines.stageLayout));
    this.#clearer = owned.use(new RectangleClearer(device));
    this.#plans = owned.use(new PlanCache(device, scene, this.#geometry));
  }

  /** Whether coming frames will spend time on analysing meshes, to draw them faster afterwards. */
  get isWarmingUp(): boolean {
    return this.#geometry.analyzer.isBusy;
  }

  /**
   * Writes pictures that differ only in pass and target, such as a pair of eyes, from one plan.
   * `passes` must be submitted before this renderer is used again.
   */
  write(requests: readonly DrawRequest[], passes: PassWriter): DrawStatistics {
    const { materials, binders, plan } = this.#plan(requests);
    const context = {
      scene: this.#scene,
      geometry: this.#geometry,
      pipelines: this.#pipelines,
    };
    const runs = new RunWriter(passes, plan, context);
    this.#clearer.reset();
    binders.forEach((stages, index) => {
      if (index === 0 || !requests[index].rect) {
        return this.#write(requests[0], materials, stages, passes, runs);
      }
      // The first picture's pass has cleared for all.
      runs.forget();
      this.#writeRuns(requests[0].list, materials, stages, runs, 0, materials.length);
    });
    return runs.statistics;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #plan(
    requests: readonly DrawRequest[],
  ): { materials: (GpuMaterial | undefined)[]; binders: StageBinder[]; plan: DrawPlan } {
    const [request] = requests, { list } = request;
    this.#catchUp(request);
    const materials: (GpuMaterial | undefined)[] = [];
    for (let row = 0; row < list.runs.length; row += RUN_COLUMNS) {
      materials.push(this.#materials.get(list.runs[row + RUN.state]));
    }
    this.#materials.flush();
    this.#buffers.reset();
    const context = {
      scene: this.#scene,
      textures: this.#textures,
      attachments: this.#attachments,
      pipelines: this.#pipelines,
      buffers: this.#buffers,
      matrices: this.#matrices.view,
      depthFormat: this.#depthFormat(materials),
      times: this.#times,
    };
    const binders = requests.map((each) => new StageBinder(each, context));
    const traits = traitsOf(request, materials, binders[0]);
    // All have the head for their centre.
    const sphere = requests.map(nearSphere).reduce((a, b) => b.radius > a.radius ? b : a);
    const { pass, viewpoint: { viewMatrix, settings } } = request;
    const toClip = multiply(pass.projection, pass.roomToEye, viewMatrix);
    const isOpaque = (run: number): boolean => hidesWhatIsBehind(traits[run]);
    const visible = settings.frustumCulling
      ? this.#occlusion.cull(list, toClip, sphere, isOpaque, this.#frame)
      : list;
    const plan = this.#plans.get(visible, traits, this.#frame);
    plan.refresh(sphere, this.#motion);
    this.#matrices.flush();
    return { materials, binders, plan };
  }

  /** Takes the scene's edits, and does what is done once a frame. */
  #catchUp({ viewpoint, stamp, maxTextureSize }: DrawRequest): void {
    const damage = this.#damage;
    this.#scene.update(viewpoint);
    this.#matrices.update(damage.transforms.ids);
    if (damage.transforms.size > 0) {
      this.#finished.clear();
      this.#motion.count++;
      [this.#motion.latest, damage.transforms] = [damage.transforms, this.#motion.latest];
      damage.transforms.clear();
    }
    this.#geometry.update(damage);
    this.#occlusion.forget(damage.meshes.ids);
    const maxSize = maxTextureSize! >= 1 ? maxTextureSize! : Infinity;
    this.#textures.update(damage, maxSize, (id) => this.#materials.textureChanged(id));
    this.#materials.update(damage.states.ids, viewpoint.settings.lightingMode !== "NO_LIGHT");
    for (const ids of Object.values(damage)) {
      if (ids.size > 0) this.#finished.clear();
      ids.clear();
    }
    if (viewpoint !== this.#viewpoint) this.#finished.clear();
    this.#viewpoint = viewpoint;

    if (stamp.frameNumber === this.#stamp?.frameNumber) return;
    const last = this.#stamp ?? stamp;
    const frames = Math.max(1, stamp.frameNumber - last.frameNumber);
    const seconds = (["referenceTime", "simulationTime"] as const)
      .flatMap((name) => [stamp[name], (stamp[name] - last[name]) / frames]);
    this.#times = { frameNumber: stamp.frameNumber, seconds };
    this.#stamp = stamp;
    this.#frame++;
    this.#finished.clear();
    this.#attachments.advance();
    this.#geometry.analyze();
    this.#plans.evict(this.#frame);
  }

  #depthFormat(materials: readonly (GpuMaterial | undefined)[]): GPUTextureFormat {
    if (!materials.some((material) => material?.technique.raster.stencil)) return "depth32float";
    const isPrecise = this.#device.features.has("depth32float-stencil8");
    return isPrecise ? "depth32float-stencil8" : "depth24plus-stencil8";
  }

  #write(
    { list, viewpoint }: DrawRequest,
    materials: readonly (GpuMaterial | undefined)[],
    stages: StageBinder,
    passes: PassWriter,
    runs: RunWriter,
  ): void {
    const { screen } = stages;
    const onScreen = list.stages.filter((id) => stages.place(id)?.surface === screen);
    const background = { color: viewpoint.settings.clearColor, depth: true, stencil: true };
    if (onScreen.length === 0) passes.begin(screen, onOpaque(background), true);

    let run = 0;
    for (const id of list.stages) {
      const first = run;
      for (; run < materials.length; run++) {
        const host = stages.place(list.runs[run * RUN_COLUMNS + RUN.stage])?.lineage.host;
        if (host !== undefined && host !== id) break;
      }
      const placed = stages.place(id);
      if (!placed || this.#finished.has(id)) continue;
      const { surface, lineage: { viewport } } = placed;
      const own = clearingOf(placed, stages, background);
      const isPartial = viewport !== undefined &&
        `${viewport}` !== `0,0,${surface.mapping.canvasPixels}`;
      const whole = { ...id === onScreen[0] && background, ...!isPartial && own };
      if (first === run && !clears(own) && !clears(whole) && !surface.resolved) continue;
      passes.begin(surface, surface === screen ? onOpaque(whole) : whole, id === onScreen.at(-1));
      if (isPartial && clears(own)) {
        this.#clearer.clear(
          passes.pass,
          surface,
          viewport,
          surface === screen ? onOpaque(own) : own,
        );
        runs.forget();
      }
      this.#writeRuns(list, materials, stages, runs, first, run);
      if (surface !== screen) this.#finishTextures(id, placed, passes);
    }
  }

  #writeRuns(
    list: DrawList,
    materials: readonly (GpuMaterial | undefined)[],
    stages: StageBinder,
    runs: RunWriter,
    first: number,
    end: number,
  ): void {
    const { starts } = runs.plan;
    for (let n = first; n < end; n++) {
      if (starts[n] === starts[n + 1]) continue;
      const stage = stages.bind(list.runs[n * RUN_COLUMNS + RUN.stage]);
      if (stage) runs.write(n, stage, materials[n]!);
    }
  }

  /** Makes what a stage drew readable. Other pictures of the same frame need not draw it again. */
  #finishTextures(id: number, { surface, lineage }: PlacedStage, passes: PassWriter): void {
    const { depthTexture, textureLayer } = lineage.target!;
    const { textures, depth } = surface;
    if (depthTexture !== NONE) {
      this.#blitter.copyDepth(passes.encoder, depth.texture, textures.at(-1)!, textureLayer);
    }
    for (const texture of textures) {
      this.#blitter.makeMipmaps(passes.encoder, texture, textureLayer);
    }
    this.#finished.add(id);
  }
}

/** What a stage clears. Buffers that it leaves alone are absent. */
function clearingOf({ lineage }: PlacedStage, stages: StageBinder, main: Clearing): Clearing {
  const { record, host } = lineage;
  const mask = Array.isArray(record?.clearMask) ? record.clearMask : [];
  const has = (buffer: string): boolean => host === MAIN_STAGE || mask.includes(buffer);
  const { clear } = stages.fixturesOf(host);
  const color = clear?.color ?? record?.clearColor ?? main.color;
  const parts = [0, 1, 2, 3].map((i) => clamp(Number(color?.[i]) || 0, 0, 1));
  return {
    ...(clear ? clear.requiresClear : has("COLOR")) && { color: parts as unknown as Vec4 },
    ...has("DEPTH") && { depth: true },
    ...has("STENCIL") && { stencil: true },
  };
}

/** A screen has no alpha. */
function onOpaque(clearing: Clearing): Clearing {
  const { color } = clearing;
  return color ? { ...clearing, color: [color[0], color[1], color[2], 1] } : clearing;
}
