import { clamp, type Vec4 } from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import { type DrawList, RUN, RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import { MAIN_STAGE, NONE } from "../../../core/flat/records.ts";
import type { GpuMaterial } from "../materials/material_store.ts";
import type { Blitter } from "../textures/blitter.ts";
import type { DrawRequest } from "./draw_request.ts";
import type { KitPass } from "./kit_pass.ts";
import { type Clearing, clears, type PassWriter } from "./pass_writer.ts";
import type { RectangleClearer } from "./rectangle_clearer.ts";
import type { BoundStage, PlacedStage, StageBinder } from "./stage_binder.ts";

const MAX_FLOAT = 3.4e38;

/** What a PictureWriter works with. */
export interface PictureContext {
  readonly passes: PassWriter;
  readonly clearer: RectangleClearer;
  readonly blitter: Blitter;
  /** The stages whose textures are up to date. The writer adds to them. */
  readonly finished: Set<number>;
  /** Draws one of the list's runs. It binds the stage only if it has something to draw. */
  drawRun(run: number, bind: () => BoundStage | undefined): void;
  /** Says that something else has written to the open render pass. */
  forget(): void;
  drawPass(kit: string, pass: KitPass): void;
  materialOf(state: number): GpuMaterial | undefined;
}

/** Goes through a picture's stages in order: textures, the scene, full-screen passes, HUDs. */
export class PictureWriter {
  constructor(private readonly context: PictureContext) {}

  /** Fills the request's target. */
  write({ list, viewpoint, target }: DrawRequest, stages: StageBinder): void {
    const { passes, clearer, finished } = this.context;
    const { screen, picture } = stages;
    const onScreen = list.stages.filter((id) => stages.place(id)?.surface === screen);
    const readsPicture = (id: number): boolean => stages.place(id)!.lineage.margin !== undefined;
    const background = { color: viewpoint.settings.clearColor, depth: true, stencil: true };
    if (onScreen.length === 0 || readsPicture(onScreen[0])) {
      passes.begin(screen, onOpaque(background), true);
    }

    let run = 0;
    for (const id of list.stages) {
      const first = run;
      for (; run * RUN_COLUMNS < list.runs.length; run++) {
        const host = stages.place(list.runs[run * RUN_COLUMNS + RUN.stage])?.lineage.host;
        if (host !== undefined && host !== id) break;
      }
      const placed = stages.place(id);
      if (!placed || finished.has(id) && !stages.isForPicture(placed.lineage)) continue;
      if (placed.lineage.record?.pass) {
        this.#writePass(id, placed, stages);
        continue;
      }
      const { surface, lineage: { viewport } } = placed;
      const own = clearingOf(placed, stages, background);
      const isPartial = viewport !== undefined &&
        `${viewport}` !== `0,0,${surface.mapping.canvasPixels}`;
      const whole = { ...id === onScreen[0] && background, ...!isPartial && own };
      if (first === run && !clears(own) && !clears(whole) && !surface.resolved) continue;
      const shown = (clearing: Clearing) => surface === screen ? onOpaque(clearing) : clearing;
      const next = onScreen[onScreen.indexOf(id) + 1];
      if (readsPicture(id)) picture!.copyTo(passes.encoder, picture!.backdrop.texture);
      if (surface === screen) picture?.resume(() => passes.encoder);
      passes.begin(surface, shown(whole), next === undefined || readsPicture(next));
      if (isPartial && clears(own)) {
        clearer.clear(passes.pass, surface, viewport, shown(own));
        this.context.forget();
      }
      let glass = surface === screen ? first : run;
      while (glass < run && !stages.refracts(glass)) glass++;
      this.#writeRuns(list, stages, first, glass);
      if (glass < run) {
        passes.begin(surface, {}, true);
        picture!.copyTo(passes.encoder, picture!.backdrop.texture);
        this.context.forget();
        this.#writeRuns(list, stages, glass, run);
      }
      if (surface !== screen) this.#finishTextures(id, placed, stages);
    }
    picture?.copyTo(passes.encoder, target);
  }

  /** Adds a picture to the target of the last one, whose render pass has cleared for both. */
  writeBeside({ list }: DrawRequest, stages: StageBinder): void {
    this.context.forget();
    this.#writeRuns(list, stages, 0, list.runs.length / RUN_COLUMNS);
  }

  #writeRuns({ runs }: DrawList, stages: StageBinder, first: number, end: number): void {
    let run = first;
    const bind = () => stages.bind(runs[run * RUN_COLUMNS + RUN.stage], run);
    for (; run < end; run++) this.context.drawRun(run, bind);
  }

  #writePass(id: number, { lineage }: PlacedStage, stages: StageBinder): void {
    if (lineage.target || lineage.viewport || lineage.record!.projection) {
      return warnOnce(
        "A full-screen effect is left out, since it is below a Camera with a texture, viewport or " +
          "projection. Effects work on the whole view: move it out",
      );
    }
    const { pass, state = NONE } = lineage.record!;
    const { passes, materialOf, drawPass } = this.context;
    const stage = stages.bind(id);
    if (!stage) return;
    const { kit, data } = pass!;
    drawPass(kit, {
      data,
      stage,
      material: materialOf(state),
      picture: stages.picture!,
      passes,
    });
  }

  /** Makes what a stage drew readable. Other pictures of the same frame may not need it again. */
  #finishTextures(id: number, { surface, lineage }: PlacedStage, stages: StageBinder): void {
    const { passes, blitter, finished } = this.context;
    const { depthTexture, textureLayer } = lineage.target!;
    const { textures, depth } = surface;
    if (depthTexture !== NONE) {
      blitter.copyDepth(passes.encoder, depth.texture, textures.at(-1)!, textureLayer);
    }
    for (const texture of textures) blitter.makeMipmaps(passes.encoder, texture, textureLayer);
    if (stages.isForPicture(lineage)) finished.delete(id);
    else finished.add(id);
  }
}

/** What a stage clears. Buffers that it leaves alone are absent. */
function clearingOf(
  { lineage, surface }: PlacedStage,
  stages: StageBinder,
  main: Clearing,
): Clearing {
  const { record, host } = lineage;
  const mask = Array.isArray(record?.clearMask) ? record.clearMask : [];
  const has = (buffer: string): boolean => host === MAIN_STAGE || mask.includes(buffer);
  const { clear } = stages.fixturesOf(host);
  const color = clear?.color ?? record?.clearColor ?? main.color;
  const isFloat = surface.textures[0]?.format.endsWith("float");
  const parts = [0, 1, 2, 3].map((i) => Number(color?.[i]) || 0)
    .map((part) => isFloat ? clamp(part, -MAX_FLOAT, MAX_FLOAT) : clamp(part, 0, 1));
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
