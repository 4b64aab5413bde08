/**
 * Recognises OSG's post-processing: a Camera draws the view into a texture, perhaps others work on
 * that, and a quad that fills a HUD shows it. Those cameras must then run for each picture.
 */
import { invert, type Mat4, multiply, scaling, transformPoint } from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import { type DrawList, RUN, RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import { BOX } from "../../../core/cull/frustum.ts";
import { ITEM, ITEM_COLUMNS, type StageRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { GpuMaterial } from "../materials/material_store.ts";
import type { DrawRequest } from "./draw_request.ts";
import type { RenderTarget } from "./pass_writer.ts";
import type { Lineage } from "./stage_view.ts";

/** How the pattern is drawn in one picture. */
export interface PostProcess {
  /** The stages whose textures hold this picture, or something made from it. */
  readonly targets: ReadonlySet<StageRecord>;
  /** From the picture's clip space to that of those textures. */
  readonly clipToTexture: Mat4;
  /** The runs that span the textures' part of the view, in place of the canvas. */
  readonly quads: ReadonlySet<number>;
}

/** Where the textures span one picture, they span this much more, so that a small blur has no seam. */
const OVERSCAN = 9 / 8;
/** A quad fills its HUD if it reaches this far each way. */
const NEARLY_ALL = 0.99;
const NEW_WAY = "Use an EffectChain, which runs for each eye and viewport (docs/effects.md)";

/** The pattern in a picture's list, if it has it. `materials` are by run. */
export function findPostProcess(
  request: DrawRequest,
  materials: readonly (GpuMaterial | undefined)[],
  scene: RenderScene,
  place: (id: number) => { lineage: Lineage; surface: RenderTarget } | undefined,
): PostProcess | undefined {
  const { list, pass, viewpoint: { settings } } = request;
  /** For each texture that holds a view, the stages that led to it, from the first. */
  const sources = new Map<GPUTexture, StageRecord[]>();
  for (const id of list.stages) {
    const { lineage, surface } = place(id) ?? {};
    const target = lineage?.target;
    if (!target || target !== lineage.record || target.projection?.[11] === 0) continue;
    for (const texture of surface!.textures) sources.set(texture, [target]);
  }
  if (sources.size === 0) return undefined;

  const spansCanvas = !settings.surround && liesOnCanvas(pass.canvasToClip);
  const targets = new Set<StageRecord>(), quads = new Set<number>();
  for (let run = 0, end = 0; run < materials.length; run++) {
    const first = end;
    end += list.runs[run * RUN_COLUMNS + RUN.count];
    const read = materials[run]?.textures.flatMap((texture) => sources.get(texture) ?? []);
    const placed = read?.length ? place(list.runs[run * RUN_COLUMNS + RUN.stage]) : undefined;
    if (!placed || !fillsStage(list, first, end, placed.lineage.record, scene)) continue;
    const { lineage: { target, viewport }, surface } = placed;
    if (target) {
      const chain = [...new Set([...read!, target])];
      for (const texture of surface.textures) sources.set(texture, chain);
      continue;
    }
    // An inset, such as a rear-view mirror, stays where it is on the canvas.
    if (viewport && (viewport[0] > 0 || viewport[1] > 0)) continue;
    const isInset = viewport?.slice(2).some((side, i) => side < settings.canvasPixels[i]);
    const obstacle = isInset
      ? "the quad's Camera has a viewport that is smaller than the display"
      : !read!.some(({ space, projection }) => space === "world" && !projection)
      ? "the Camera that draws the texture has its own projection or is ABSOLUTE_RF"
      : undefined;
    if (obstacle) {
      if (spansCanvas && !request.isStereo) continue;
      warnOnce(
        `A full-screen quad shows one flat picture to both eyes and all screens: ${obstacle}. ` +
          NEW_WAY,
      );
      continue;
    }
    for (const stage of read!) targets.add(stage);
    if (spansCanvas) continue;
    quads.add(run);
    if (read!.length > 1 || readsAround(materials[run]!)) {
      warnOnce(
        "A full-screen quad runs on each screen or cube face, with texture coordinates that span " +
          `only that one, so a wide blur may show their edges. ${NEW_WAY}`,
      );
    }
  }
  if (targets.size === 0) return undefined;
  const clipToTexture = spansCanvas
    ? multiply(scaling([1, 1, 1 / pass.canvasToClip[15]]), invert(pass.canvasToClip))
    : scaling([1 / OVERSCAN, 1 / OVERSCAN, 1]);
  return { targets, clipToTexture, quads };
}

/** Whether a picture is in the canvas's plane, and all inside it. */
function liesOnCanvas(m: Mat4): boolean {
  if (!(Math.abs(m[3]) + Math.abs(m[7]) < 1e-9 * m[15])) return false;
  const back = invert(m);
  return [[-1, -1], [1, -1], [-1, 1], [1, 1]].every(([x, y]) =>
    transformPoint(back, [x, y, 0]).slice(0, 2).every((part) => Math.abs(part) < 1 / NEARLY_ALL)
  );
}

/** Whether some of a list's items between them reach all four sides of a HUD. */
function fillsStage(
  { items }: DrawList,
  first: number,
  end: number,
  stage: StageRecord | undefined,
  scene: RenderScene,
): boolean {
  if (stage?.space !== "eye" || !stage.projection || stage.redraw) return false;
  let sides = 0;
  for (const item of items.subarray(first, end)) {
    const row = item * ITEM_COLUMNS, box = scene.items[row + ITEM.mesh] * BOX;
    const world = scene.transforms.worldMatrix(scene.items[row + ITEM.transform]);
    const toClip = multiply(stage.projection, world);
    for (let corner = 0; corner < 8; corner++) {
      const at = (axis: number): number => scene.meshBoxes[box + axis + 3 * (corner >> axis & 1)];
      const [x, y] = transformPoint(toClip, [at(0), at(1), at(2)]);
      [x, -x, y, -y].forEach((reach, side) => sides |= reach >= NEARLY_ALL ? 1 << side : 0);
    }
  }
  return sides === 15;
}

/** Whether a material's shader seems to read more than one texel for a pixel. */
function readsAround({ technique }: GpuMaterial): boolean {
  const source = technique.shading.program?.fragment.join("\n") ?? "";
  return /\b(for|loop|while)\b/.test(source) ||
    (source.match(/\btexture(Sample|Load|Gather)/g)?.length ?? 0) > 1;
}
