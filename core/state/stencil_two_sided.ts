import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Stencil, STENCIL_OPERATION } from "./fragment.ts";
import { COMPARE_FUNCTION, type CompareFunction } from "./state_attribute.ts";

/**
 * A Stencil whose back faces have a test and operations of their own. Both sides share the reference
 * and the masks, as WebGPU has one of each.
 */
export class StencilTwoSided extends Stencil {
  /** `function` for back faces. */
  @tracked(COMPARE_FUNCTION)
  accessor backFunction: CompareFunction = "ALWAYS";
  /** `stencilFail` for back faces. */
  @tracked(STENCIL_OPERATION)
  accessor backStencilFail: Stencil["stencilFail"] = "KEEP";
  /** `depthFail` for back faces. */
  @tracked(STENCIL_OPERATION)
  accessor backDepthFail: Stencil["depthFail"] = "KEEP";
  /** `depthPass` for back faces. */
  @tracked(STENCIL_OPERATION)
  accessor backDepthPass: Stencil["depthPass"] = "KEEP";

  constructor(options?: Options<StencilTwoSided>) {
    super();
    assignOptions(this, options);
  }
}
