import type { Correction, Eye } from "../../config/layout/layout.ts";
import {
  identity,
  type Mat4,
  multiply,
  scaling,
  translation,
  type Vec4,
} from "../../core/base/math.ts";
import type { PassView } from "../../core/flat/viewpoint.ts";
import type { DrawList } from "../../core/cull/draw_list.ts";
import type { RenderScene } from "../../core/flat/render_scene.ts";
import type { Gpu } from "../render/gpu/gpu.ts";
import { SceneRenderer } from "../render/scene_renderer.ts";
import type { DrawRequest } from "../render/stages/draw_request.ts";
import { PassWriter } from "../render/stages/pass_writer.ts";
import type { Replica } from "../frame/replica.ts";
import { type Composition, Compositor } from "./compositor.ts";
import { splitGap } from "./eye_slots.ts";
import { CLIP_TO_UV, isInMetres } from "./frustum.ts";
import type { Layer, LayerFace } from "./layer.ts";
import { FLAT_LENS } from "./lenses.ts";
import { patternOf } from "./patterns.ts";
import { type EyePlan, planViewport, type ViewportPlan } from "./plan.ts";
import { ResourceCache } from "./resource_cache.ts";
import { restingEyeView } from "./eye_view.ts";
import { keystoneMatrix } from "./warp.ts";
import type { WindowState } from "../frame/window_state.ts";

/** What fills a layer. */
type Source = Pick<Layer, "lens" | "faces" | "pattern">;

/** One viewport of the window being drawn. */
interface ViewportJob {
  readonly window: WindowState;
  readonly plan: ViewportPlan;
  readonly lists: readonly DrawList[];
}

/** The pictures that one cull serves: one, or a pair of eyes. */
interface RequestGroup {
  readonly renderer: SceneRenderer;
  readonly requests: DrawRequest[];
}

/** The side of the frame-sequential marker, as a share of the window's height. */
const SYNC_MARKER_SHARE = 1 / 30;

/** Draws a replica's frame into windows: stereo, curved projections, patterns and correction. */
export class WindowRenderer implements Disposable {
  readonly #gpu: Gpu;
  readonly #replica: Replica;
  readonly #renderers = new Map<RenderScene, SceneRenderer>();
  readonly #cache = new ResourceCache();
  #compositor: Compositor | undefined;
  /** The windows drawn since the last sweep. Seeing one again means that a round is over. */
  readonly #drawn = new Set<string>();
  /** How many scratch textures of each size the current window has taken. */
  readonly #taken = new Map<string, number>();
  /** The current window's pictures that have yet to be drawn, and the triangles of those that were. */
  readonly #batches = new Map<DrawList, RequestGroup>();
  #triangles = 0;

  /** One serves all of a thread's windows, which then share their uploads. */
  constructor(gpu: Gpu, replica: Replica) {
    this.#gpu = gpu;
    this.#replica = replica;
  }

  /**
   * Fills `target`, which has the window's size, submits the work, and returns how many triangles
   * that has. `lists` has the result of `cullViewport` for each viewport, for the same frame and window.
   */
  render(window: WindowState, lists: readonly (readonly DrawList[])[], target: GPUTexture): number {
    this.#begin(window.layout.name);
    const jobs = this.#jobsOf(window, lists);
    const marker = syncMarker(window, this.#replica.frame.eye);
    if (jobs.length === 1 && !marker && fillsWindowAsItIs(jobs[0])) {
      const { eyes } = jobs[0].plan;
      for (const { draws, slot } of eyes) {
        this.#addPicture(jobs[0], draws[0], target, eyes.length > 1 ? slot.rect : undefined);
      }
      this.#submit();
      return this.#triangles;
    }
    const layers = jobs.flatMap((job) => this.#layersOf(job));
    if (marker) layers.push(marker);
    const origin = [window.screenX, window.screenY] as const;
    this.#submit({ name: `window ${window.layout.name}`, layers, target, origin });
    return this.#triangles;
  }

  [Symbol.dispose](): void {
    for (const renderer of this.#renderers.values()) renderer[Symbol.dispose]();
    this.#renderers.clear();
    this.#cache[Symbol.dispose]();
  }

  /** Draws the pictures that wait. The composition goes with the last: a submit is dear. */
  #submit(composition?: Composition): void {
    const { device } = this.#gpu;
    const passes = new PassWriter(device);
    for (const { renderer, requests } of this.#batches.values()) {
      passes.submit();
      this.#triangles += renderer.write(requests, passes).triangles;
    }
    this.#batches.clear();
    if (composition) {
      (this.#compositor ??= new Compositor(device, this.#cache)).write(composition, passes.encoder);
    }
    passes.submit();
  }

  #jobsOf(window: WindowState, lists: readonly (readonly DrawList[])[]): ViewportJob[] {
    return window.layout.viewports.flatMap((_, index): ViewportJob[] => {
      const plan = planViewport(this.#replica, window, index);
      return plan ? [{ window, plan, lists: lists[index] }] : [];
    });
  }

  #begin(window: string): void {
    this.#taken.clear();
    this.#batches.clear();
    this.#triangles = 0;
    if (this.#drawn.has(window)) {
      this.#drawn.clear();
      this.#cache.sweep();
      for (const [scene, renderer] of this.#renderers) {
        if (this.#replica.views.some((view) => view.scene === scene)) continue;
        renderer[Symbol.dispose]();
        this.#renderers.delete(scene);
      }
    }
    this.#drawn.add(window);
  }

  #layersOf(job: ViewportJob): Layer[] {
    const { viewport, eyes, view } = job.plan;
    const { correction } = viewport;
    const layers = eyes.map((eye): Layer => ({
      ...this.#sourceOf(job, eye),
      rect: eye.slot.rect,
      share: eye.slot.share,
      mesh: correction?.warp,
      placement: correction?.keystone && keystoneMatrix(correction.keystone),
      colors: correction,
    }));
    const gap = splitGap(eyes.map(({ slot }) => slot));
    return gap ? [...layers, fill(gap, view.viewpoint.settings.clearColor)] : layers;
  }

  /** Asks for the pictures that one eye's layer reads. */
  #sourceOf(job: ViewportJob, eye: EyePlan): Source {
    const { window, plan } = job;
    const pattern = window.display.testPattern;
    const eyeView = pattern === "none"
      ? eye.eyeView
      : restingEyeView(plan.viewport, eye.slot, plan.viewing);
    const through = ({ lens, toRoom }: Pick<Layer, "lens"> & { toRoom: Mat4 }, draws = eye.draws) =>
      pattern === "none"
        ? { lens, faces: draws.map((draw) => this.#addFace(job, draw, toRoom)) }
        : {
          lens,
          pattern: patternOf(pattern, { ...job, slot: eye.slot, toRoom, replica: this.#replica }),
        };
    if (eyeView.kind !== "meshes") return through(eyeView);

    const [, , width, height] = eye.slot.rect;
    const { region, background } = eyeView.projection;
    const placement = multiply(
      scaling([1 / region[2], 1 / region[3], 1]),
      translation([-region[0], -region[1], 0]),
    );
    const layers = eyeView.parts.map(({ mesh, eyeView }, index): Layer => ({
      ...through(eyeView, eye.draws.slice(index, index + 1)),
      rect: [0, 0, width, height],
      mesh,
      placement,
    }));
    const texture = this.#scratch(width, height);
    const name = `mirror ${texture.label} ${window.layout.name}`;
    this.#submit({ name, layers, target: texture, background });
    return { lens: FLAT_LENS, faces: [{ texture, fromLens: identity() }] };
  }

  #addFace(job: ViewportJob, draw: { pass: PassView; cull: number }, lensToRoom: Mat4): LayerFace {
    const { projection, roomToEye, width, height } = draw.pass;
    const texture = this.#scratch(width, height);
    this.#addPicture(job, draw, texture);
    // The lens may be in metres, while the pass is in the world's units.
    const { viewport, viewing: { scale = 1 } } = job.plan;
    const unit = isInMetres(viewport.projection) ? 1 / scale : 1;
    const toPass = multiply(roomToEye, scaling([unit, unit, unit]), lensToRoom);
    const toMetres = scaling([1 / unit, 1 / unit, 1 / unit]);
    return { texture, fromLens: multiply(CLIP_TO_UV, projection, toMetres, toPass) };
  }

  #addPicture(
    job: ViewportJob,
    draw: { pass: PassView; cull: number },
    target: GPUTexture,
    rect?: Vec4,
  ): void {
    const request = { ...this.#requestOf(job, draw), target, rect };
    this.#batches.getOrInsert(request.list, { renderer: this.#rendererOf(job), requests: [] })
      .requests.push(request);
  }

  #rendererOf({ plan: { view: { scene } } }: ViewportJob): SceneRenderer {
    return this.#renderers.getOrInsertComputed(scene, () => new SceneRenderer(this.#gpu, scene));
  }

  #requestOf(
    job: ViewportJob,
    { pass, cull }: { pass: PassView; cull: number },
  ): Omit<DrawRequest, "target"> {
    const { multiSamples: samples, maxTextureSize } = job.window.display;
    const list = job.lists[cull];
    if (!list) throw new RangeError("Cannot draw a viewport: it was culled for another frame");
    const { viewpoint } = job.plan.view;
    const { stamp } = this.#replica.frame;
    const isStereo = job.plan.eyes[0].slot.eye !== undefined;
    return { viewpoint, stamp, list, pass, samples, maxTextureSize, isStereo };
  }

  /** A texture that is this window's until the next one is drawn. */
  #scratch(width: number, height: number): GPUTexture {
    const size = `${width}x${height}`;
    const index = this.#taken.get(size) ?? 0;
    this.#taken.set(size, index + 1);
    const label = `scratch ${size} ${index}`;
    return this.#cache.get(label, () =>
      this.#gpu.device.createTexture({
        label,
        size: [width, height],
        format: "rgba8unorm",
        usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING |
          GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST,
      }));
  }
}

/** Whether the scene can be drawn straight into the window: as one picture, or as two halves. */
function fillsWindowAsItIs({ window, plan: { viewport, eyes }, lists }: ViewportJob): boolean {
  const arePlain = eyes.every(({ eyeView, draws, slot }) =>
    eyeView.kind === "planar" && eyeView.lens === FLAT_LENS && draws.length === 1 && !slot.share
  );
  if (!arePlain || changesPixels(viewport.correction)) return false;
  const { width, height } = window;
  const rects = eyes.map(({ slot }) => String(slot.rect)).sort().join(" ");
  if (eyes.length === 1) return rects === `0,0,${width},${height}`;
  const [across, down] = [width / 2, height / 2];
  return lists.length === 1 && lists[0].stages.length === 1 && [
    `0,0,${across},${height} ${across},0,${across},${height}`,
    `0,0,${width},${down} 0,${down},${width},${down}`,
  ].includes(rects);
}

function changesPixels(correction: Correction = {}): boolean {
  const { keystone, warp, edgeBlend, blendMask, blackLevelMask, gamma = 1, gain } = correction;
  return Boolean(
    warp || blendMask || blackLevelMask || gamma !== 1 ||
      (keystone && String(keystone) !== "0,0,1,0,1,1,0,1") ||
      edgeBlend?.some((share) => share > 0) || gain?.some((factor) => factor !== 1),
  );
}

function fill(rect: Vec4, background: Vec4): Layer {
  return { rect, lens: { ...FLAT_LENS, background } };
}

/** A square in the bottom left corner: white in a pair's first frame, and black in its second. */
function syncMarker({ display, width, height }: WindowState, turn?: Eye): Layer | undefined {
  if (!display.stereo || display.stereoMode !== "QUAD_BUFFER" || !display.stereoSyncMarker) return;
  const side = Math.min(width, Math.ceil(height * SYNC_MARKER_SHARE));
  const level = turn === "right" ? 0 : 1;
  return fill([0, height - side, side, side], [level, level, level, 1]);
}
