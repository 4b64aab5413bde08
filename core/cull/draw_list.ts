/** The columns of `DrawList.runs`. */
export const RUN = { stage: 0, state: 1, count: 2 } as const;

/** How many columns `RUN` has. */
export const RUN_COLUMNS = 3;

/**
 * What a cull found, in drawing order. It holds only numbers, so it can cross to another thread. Its
 * arrays never change, and later lists may share them.
 */
export interface DrawList {
  /**
   * Item ids. Inside a run they ascend, unless the bin is sorted by depth or traversal order. An item
   * comes again for each stage that redraws it, so its run has the stage and state to draw it with.
   */
  readonly items: Int32Array;
  /** Rows that divide `items` into stretches with one stage and one state. */
  readonly runs: Int32Array;
  /**
   * The stages that draw, in order: `MAIN_STAGE` and the open ones that are not `NESTED_RENDER`. The
   * runs come in the same order, those of a nested stage among those of the stage that holds it.
   */
  readonly stages: Int32Array;
  /** The fixtures whose conditions are open, in ascending order. */
  readonly fixtures: Int32Array;
  /** The clipping range, the same on every tile. `far` may be infinite. */
  readonly near: number;
  readonly far: number;
  /** How many triangles the items have. */
  readonly triangles: number;
}
