import type { GpuMaterial } from "../materials/material_store.ts";
import type { PassWriter } from "./pass_writer.ts";
import type { PictureBuffers } from "./picture_buffers.ts";
import type { BoundStage } from "./stage_binder.ts";

/** A kit's turn at one picture (an eye of a tile or cube face), for a stage that has a `pass`. */
export interface KitPass {
  /** The `data` of the stage's `pass`. It came over the network, so check it. */
  readonly data: unknown;
  /** Its `group` fits `Pipelines.stageLayout`, and has all that `PICTURE_FUNCTIONS` need. */
  readonly stage: BoundStage;
  /** The stage's `state`, unless it has none or that cannot be drawn with. */
  readonly material?: GpuMaterial;
  readonly picture: PictureBuffers;
  readonly passes: PassWriter;
}
