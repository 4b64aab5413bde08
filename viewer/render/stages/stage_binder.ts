import type { StageKey } from "../shaders/variant.ts";
import { messageOf } from "../../../core/base/errors.ts";
import { invert, scaling, type Vec4 } from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import {
  type FixtureRecord,
  MAIN_STAGE,
  NONE,
  type StageRecord,
} from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { Pipelines } from "../materials/pipelines.ts";
import type { DrawRequest } from "./draw_request.ts";
import { layerView } from "../textures/blitter.ts";
import type { TextureStore } from "../textures/texture_store.ts";
import type { GpuMaterial } from "../materials/material_store.ts";
import type { Attachments } from "./attachments.ts";
import { type Fixtures, viewFixtures, withFixtures } from "./fixtures.ts";
import type { RenderTarget } from "./pass_writer.ts";
import { PictureBuffers } from "./picture_buffers.ts";
import { findPostProcess, type PostProcess } from "./post_process.ts";
import { packStage, type Times } from "./stage_block.ts";
import type { StageBuffers } from "./stage_buffers.ts";
import { CanvasMapping, type Lineage, lineageOf, type StageView, stageView } from "./stage_view.ts";

/** What a StageBinder works with. */
export interface StageContext {
  readonly scene: RenderScene;
  readonly textures: TextureStore;
  readonly device: GPUDevice;
  readonly attachments: Attachments;
  /** Those of pictures with full-screen passes. */
  readonly pictures: Attachments;
  readonly pipelines: Pipelines;
  readonly buffers: StageBuffers;
  readonly matrices: GPUTextureView;
  readonly depthFormat: GPUTextureFormat;
  readonly times: Times;
}

/** A stage that can be drawn, and what it draws on. */
export interface PlacedStage {
  readonly lineage: Lineage;
  readonly surface: RenderTarget;
}

/** A texture's first row is its bottom one, but the first row drawn is the top one. */
const UPSIDE_DOWN = scaling([1, -1, 1]);

/** Works out, for one picture, where each stage draws and with what matrices and fixtures. */
export class StageBinder {
  readonly screen: RenderTarget;
  /** What `screen` belongs to, if full-screen passes come between it and the target. */
  readonly picture: PictureBuffers | undefined;
  /** How far glass may look aside, if there is glass and a Camera has a `pictureMargin`. */
  readonly #glassMargin: number | undefined;
  readonly #postProcess: PostProcess | undefined;
  readonly #placed = new Map<number, PlacedStage | undefined>();
  readonly #bound = new Map<number, BoundStage | undefined>();
  readonly #surfaces = new Map<StageRecord, RenderTarget | undefined>();
  readonly #fixtures = new Map<number, Fixtures>();
  readonly #fixturesByHost = new Map<number, FixtureRecord[]>();

  /** `materials` are those of the list's runs. With `hasPasses`, the request has its margin. */
  constructor(
    private readonly request: DrawRequest,
    private readonly context: StageContext,
    private readonly materials: readonly (GpuMaterial | undefined)[],
    hasPasses: boolean,
  ) {
    const { target, pass, viewpoint, list } = request;
    const { device, attachments, pictures, depthFormat, scene } = context;
    const samples = (request.samples ?? 1) > 1 ? 4 : 1;
    const { canvasPixels } = viewpoint.settings;
    const size = hasPasses ? pass : target;
    const [x, y, width, height] = request.rect ?? [0, 0, size.width, size.height];
    const mapping = new CanvasMapping(pass.canvasToClip, canvasPixels, width, height, [x, y]);
    if (hasPasses) {
      this.picture = new PictureBuffers(device, pictures, mapping, depthFormat, samples);
      this.screen = this.picture.surface;
      const margins = [...list.stages].flatMap((id) =>
        scene.records.stages.get(id)?.pictureMargin ?? []
      );
      if (margins.length > 0 && materials.some((material) => material?.refracts)) {
        this.#glassMargin = Math.max(...margins);
      }
    } else {
      const view = target.createView();
      this.screen = {
        color: samples > 1 ? attachments.get("", target, target.format, samples).view : view,
        colorFormat: target.format,
        resolved: samples > 1 ? view : undefined,
        depth: attachments.get("", target, depthFormat, samples),
        samples,
        mapping,
        textures: [],
      };
    }
    this.#postProcess = list.stages.length > 1
      ? findPostProcess(request, materials, scene, (id) => this.place(id))
      : undefined;
    for (const id of list.fixtures) {
      const record = scene.records.fixtures.get(id);
      const host = record && this.place(record.stage)?.lineage.host;
      if (host !== undefined) this.#fixturesByHost.getOrInsert(host, []).push(record!);
    }
  }

  /** A stage, unless it is malformed or its textures have not arrived. */
  place(id: number): PlacedStage | undefined {
    return remembered(this.#placed, id, () => {
      const lineage = lineageOf(this.context.scene.records.stages, id);
      const { target } = lineage;
      const surface = target
        ? remembered(this.#surfaces, target, () => this.#textureSurface(target))
        : this.screen;
      return surface && { lineage, surface };
    });
  }

  /** Whether what a stage draws into its textures holds for this picture alone. */
  isForPicture({ target }: Lineage): boolean {
    return !!target && !!this.#postProcess?.targets.has(target);
  }

  /** Whether a run is of glass that needs the picture so far. */
  refracts(run: number): boolean {
    return this.#glassMargin !== undefined && !!this.materials[run]?.refracts;
  }

  /** Uploads a stage's block, the first time that it is asked for. `run` is what it is to draw. */
  bind(id: number, run = NONE): BoundStage | undefined {
    const isQuad = this.#postProcess?.quads.has(run);
    const key = isQuad ? ~id : id;
    return this.#bound.get(key) ?? remembered(this.#bound, key, () => {
      let { lineage, surface: { mapping, colorFormat, samples } } = this.place(id)!;
      const { pipelines, buffers, matrices, depthFormat, times } = this.context;
      const clipToTexture = this.#postProcess?.clipToTexture;
      if (isQuad) {
        const { canvasPixels, width, height } = mapping;
        mapping = new CanvasMapping(invert(clipToTexture!), canvasPixels, width, height);
        lineage = { ...lineage, viewport: undefined };
      }
      if (this.#glassMargin !== undefined && !lineage.target) {
        lineage = { ...lineage, margin: lineage.margin ?? this.#glassMargin };
      }
      const isForPicture = this.isForPicture(lineage);
      const view = stageView(
        lineage,
        mapping,
        this.request,
        isForPicture ? clipToTexture : undefined,
      );
      const fixtures = this.fixturesOf(lineage.host);
      const hasBackdrop = lineage.margin !== undefined && !lineage.record?.pass;
      const backdrop = hasBackdrop ? this.picture?.backdrop.view : undefined;
      const stageKey = {
        lights: fixtures.lights.map((light) => light?.kind),
        texGens: fixtures.texGens.map((texGen) => texGen?.mode),
        askew: mapping.askew,
        bounded: view.rectangle !== undefined,
        flipped: view.flipped,
        surround: this.request.viewpoint.settings.surround && !lineage.record?.projection,
        behindLens: view.lensPixels !== undefined,
        keepsAlpha: lineage.target !== undefined,
        colorFormat,
        depthFormat,
        samples,
      };
      return {
        view,
        stageKey,
        stageKeyId: pipelines.idOf(stageKey),
        group: buffers.write(packStage(view, fixtures, times), matrices, backdrop),
        scissor: mapping.scissor(view.rectangle),
      };
    });
  }

  /** The fixtures in force for a stage that is not `NESTED_RENDER`, and for those nested in it. */
  fixturesOf(host: number): Fixtures {
    let fixtures = this.#fixtures.get(host);
    if (fixtures) return fixtures;
    const { scene } = this.context;
    const { viewpoint } = this.request;
    const { stages } = scene.records;
    const above = host === MAIN_STAGE
      ? viewFixtures(viewpoint)
      : this.fixturesOf(lineageOf(stages, stages.get(host)!.parent).host);
    fixtures = withFixtures(above, this.#fixturesByHost.get(host) ?? [], scene, viewpoint);
    this.#fixtures.set(host, fixtures);
    return fixtures;
  }

  #textureSurface(
    { colorTexture, depthTexture, textureLayer }: StageRecord,
  ): RenderTarget | undefined {
    const { textures: store, attachments, depthFormat } = this.context;
    const textures = [];
    for (const id of [colorTexture, depthTexture].filter((id) => id !== NONE)) {
      const bound = store.get(id);
      if (typeof bound === "string") return undefined;
      const layers = bound.texture.depthOrArrayLayers;
      if (!Number.isInteger(textureLayer) || textureLayer < 0 || textureLayer >= layers) {
        throw new RangeError(`its textureLayer is ${textureLayer}, and the last is ${layers - 1}`);
      }
      if ((bound.format === "DEPTH") !== (textures.length > 0 || colorTexture === NONE)) {
        throw new RangeError("one texture cannot take both colours and depths");
      }
      textures.push(bound.texture);
    }
    const [first, second = first] = textures;
    const { width, height } = first;
    if (second.width !== width || second.height !== height) {
      throw new RangeError("its colorTexture and depthTexture differ in size");
    }
    const hasColor = colorTexture !== NONE;
    return {
      color: hasColor ? layerView(first, textureLayer) : undefined,
      colorFormat: hasColor ? first.format : undefined,
      depth: attachments.get(`${colorTexture} ${depthTexture}`, first, depthFormat, 1),
      samples: 1,
      mapping: new CanvasMapping(UPSIDE_DOWN, [width, height], width, height),
      textures,
    };
  }
}

/** What `make` gave for the key before, or gives now; nothing, with a warning, if it throws. */
function remembered<Key, T>(
  memory: Map<Key, T | undefined>,
  key: Key,
  make: () => T | undefined,
): T | undefined {
  if (memory.has(key)) return memory.get(key);
  let value: T | undefined;
  try {
    value = make();
  } catch (error) {
    warnOnce(`A Camera in the scene is not drawn: ${messageOf(error)}`);
  }
  memory.set(key, value);
  return value;
}

/** A stage, ready to draw in one picture. */
export interface BoundStage {
  readonly view: StageView;
  readonly stageKey: StageKey;
  readonly stageKeyId: number;
  readonly group: GPUBindGroup;
  /** The picture's pixels that it may touch. */
  readonly scissor: Vec4;
}
