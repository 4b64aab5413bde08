/** What each run of a list allows, given its state and its stage. */
import { warnOnce } from "../../../core/base/notify.ts";
import { RUN, RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import { NONE } from "../../../core/flat/records.ts";
import { TRAIT } from "../state/traits.ts";
import type { DrawRequest } from "../stages/draw_request.ts";
import type { PlacedStage, StageBinder } from "../stages/stage_binder.ts";
import type { GpuMaterial } from "../materials/material_store.ts";

/** The `TRAIT` bits of each run. */
export function traitsOf(
  { list: { runs }, viewpoint }: DrawRequest,
  materials: readonly (GpuMaterial | undefined)[],
  stages: StageBinder,
): Uint16Array {
  const traits = new Uint16Array(materials.length);
  let stageId = NONE;
  let stage: PlacedStage | undefined;
  let followsPass = false;
  for (let run = 0; run < materials.length; run++) {
    if (runs[run * RUN_COLUMNS + RUN.stage] !== stageId) {
      stage = stages.place(stageId = runs[run * RUN_COLUMNS + RUN.stage]);
      followsPass = !!stage && !!stages.bind(stageId)?.view.followsPass;
    }
    const material = materials[run];
    if (!material || !stage) continue;
    if (stage.surface.color && material.textures.includes(stage.surface.textures[0])) {
      warnOnce("What reads a texture is left out of the Camera that draws into that texture");
      continue;
    }
    const isByState = (material.sortMode ?? viewpoint.settings.defaultSortMode) === "SORT_BY_STATE";
    traits[run] = material.traits & ~(isByState ? 0 : TRAIT.unordered) &
      ~(followsPass ? 0 : TRAIT.opaque);
  }
  return traits;
}
