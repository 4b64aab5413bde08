import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { multiply } from "../../core/base/math.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import { RUN_COLUMNS } from "../../core/cull/draw_list.ts";
import { RUN } from "../../core/cull/draw_list.ts";
import { IdSet } from "../../core/flat/id_set.ts";
import { NONE } from "../../core/flat/records.ts";
import { marginOf, withMargin } from "../../core/flat/picture_margin.ts";
import type { RenderScene, SceneDamage } from "../../core/flat/render_scene.ts";
import type { Motion } from "./draw/back_faces.ts";
import type { DrawPlan } from "./draw/draw_plan.ts";
import { PlanCache } from "./draw/plan_cache.ts";
import { GeometryStore } from "./geometry/geometry_store.ts";
import type { Gpu } from "./gpu/gpu.ts";
import { MatrixTable } from "./geometry/matrix_table.ts";
import { OcclusionCuller } from "../../core/cull/occlusion.ts";
import { KitHost } from "./kits/kit_host.ts";
import { Pipelines } from "./materials/pipelines.ts";
import { traitsOf } from "./draw/run_traits.ts";
import { type DrawStatistics, RunWriter } from "./draw/run_writer.ts";
import { Attachments } from "./stages/attachments.ts";
import type { PassWriter } from "./stages/pass_writer.ts";
import { RectangleClearer } from "./stages/rectangle_clearer.ts";
import { StageBinder } from "./stages/stage_binder.ts";
import { StageBuffers } from "./stages/stage_buffers.ts";
import { PictureWriter } from "./stages/picture_writer.ts";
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
  readonly #pictures: Attachments;
  readonly #buffers: StageBuffers;
  readonly #clearer: RectangleClearer;
  readonly #plans: PlanCache;
  readonly #kits: KitHost;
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
    this.#pictures = owned.use(new Attachments(device, true));
    this.#buffers = owned.use(new StageBuffers(device, this.#pipelines.stageLayout));
    this.#clearer = owned.use(new RectangleClearer(device));
    this.#plans = owned.use(new PlanCache(device, scene, this.#geometry));
    this.#kits = owned.use(new KitHost(device, scene, this.#matrices));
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
    const writer = new PictureWriter({
      passes,
      drawRun: (run, bind) => {
        const hasMeshes = plan.starts[run] < plan.starts[run + 1];
        const stage = (hasMeshes || this.#kits.has(run)) && bind();
        if (!stage) return;
        if (hasMeshes) runs.write(run, stage, materials[run]!);
        else this.#kits.drawRun(run, stage, materials[run]!, runs);
      },
      forget: () => runs.forget(),
      materialOf: (state) => this.#materials.get(state),
      drawPass: (kit, pass) => this.#kits.drawPass(kit, pass),
      clearer: this.#clearer,
      blitter: this.#blitter,
      finished: this.#finished,
    });
    requests.forEach((request, index) => {
      if (index === 0 || !request.rect) writer.write(request, binders[index]);
      else writer.writeBeside(request, binders[index]);
    });
    return runs.statistics;
  }

  [Symbol.dispose](): void {
    this.#owned.dispose();
  }

  #plan(
    requests: readonly DrawRequest[],
  ): { materials: (GpuMaterial | undefined)[]; binders: StageBinder[]; plan: DrawPlan } {
    const [{ list }] = requests, { stages } = this.#scene.records;
    const margin = marginOf(stages, list.stages);
    if (margin) {
      requests = requests.map((each) => ({
        ...each,
        pass: withMargin(each.pass, margin, each.viewpoint.settings),
      }));
    }
    const [request] = requests;
    this.#catchUp(request);
    const materials: (GpuMaterial | undefined)[] = [];
    for (let row = 0; row < list.runs.length; row += RUN_COLUMNS) {
      materials.push(this.#materials.get(list.runs[row + RUN.state]));
    }
    for (const id of list.stages) this.#materials.get(stages.get(id)?.state ?? NONE);
    this.#materials.flush();
    this.#buffers.reset();
    const context = {
      scene: this.#scene,
      textures: this.#textures,
      device: this.#device,
      attachments: this.#attachments,
      pictures: this.#pictures,
      pipelines: this.#pipelines,
      buffers: this.#buffers,
      matrices: this.#matrices.view,
      depthFormat: this.#depthFormat(materials),
      times: this.#times,
    };
    const binders = requests.map((each) =>
      new StageBinder(each, context, materials, margin !== undefined)
    );
    const traits = traitsOf(request, materials, binders[0]);
    this.#kits.prepare(request, traits);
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
    this.#kits.update(damage);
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
    this.#pictures.advance();
    this.#geometry.analyze();
    this.#plans.evict(this.#frame);
  }

  #depthFormat(materials: readonly (GpuMaterial | undefined)[]): GPUTextureFormat {
    if (!materials.some((material) => material?.technique.raster.stencil)) return "depth32float";
    const isPrecise = this.#device.features.has("depth32float-stencil8");
    return isPrecise ? "depth32float-stencil8" : "depth24plus-stencil8";
  }
}
