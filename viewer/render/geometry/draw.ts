import type { Page } from "./page.ts";

/** One draw call, or for a mesh with meshlets a few. */
export interface Draw {
  page: Page;
  /** Whether its back faces are hidden. */
  isSolid: boolean;
  /** Whether `first` counts in the plan's own index buffer, not the page's. */
  isGathered: boolean;
  /** In indices. */
  first: number;
  count: number;
  /** For an instanced page: the range of the plan's buffer that has the transforms' slots. */
  firstInstance: number;
  instances: number;
  /** Set if it is to be culled by meshlets. */
  meshlets: Float32Array | undefined;
  /** The mesh, if it has an instance count. Then the draw is of one item, whose slot all share. */
  counted: number;
}
