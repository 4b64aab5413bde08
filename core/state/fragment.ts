import { between, type Check, joined, oneOf, optional } from "../base/checks.ts";
import type { Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import {
  COMPARE_FUNCTION,
  type CompareFunction,
  type Mode,
  StateAttribute,
} from "./state_attribute.ts";

const BLEND_FACTOR: Check<BlendFactor> = oneOf(
  "ZERO",
  "ONE",
  "SRC_ALPHA_SATURATE",
  ...joined(joined(["", "ONE_MINUS_"], ["SRC", "DST", "CONSTANT"]), ["_COLOR", "_ALPHA"]),
);
const BLEND_OPERATION: Check<BlendOperation> = oneOf(
  "FUNC_ADD",
  "FUNC_SUBTRACT",
  "FUNC_REVERSE_SUBTRACT",
  "RGBA_MIN",
  "RGBA_MAX",
);
/** The check of a StencilOperation. */
export const STENCIL_OPERATION: Check<StencilOperation> = oneOf(
  "KEEP",
  "ZERO",
  "REPLACE",
  "INCR",
  "DECR",
  "INVERT",
  "INCR_WRAP",
  "DECR_WRAP",
);

/** What a colour is multiplied by before blending. */
export type BlendFactor =
  | "ZERO"
  | "ONE"
  | "SRC_ALPHA_SATURATE"
  | `${"" | "ONE_MINUS_"}${"SRC" | "DST" | "CONSTANT"}_${"COLOR" | "ALPHA"}`;

/** How the two weighted colours are combined. */
export type BlendOperation =
  | "FUNC_ADD"
  | "FUNC_SUBTRACT"
  | "FUNC_REVERSE_SUBTRACT"
  | "RGBA_MIN"
  | "RGBA_MAX";

/** What happens to a stencil value. */
export type StencilOperation =
  | "KEEP"
  | "ZERO"
  | "REPLACE"
  | "INCR"
  | "DECR"
  | "INVERT"
  | "INCR_WRAP"
  | "DECR_WRAP";

/** Discards pixels by their alpha. */
export class AlphaFunc extends StateAttribute {
  readonly type = "AlphaFunc";
  /** A pixel stays if its alpha compares so with the reference. */
  @tracked(COMPARE_FUNCTION)
  accessor function: CompareFunction = "ALWAYS";
  /** From 0 to 1. */
  @tracked()
  accessor referenceValue: number = 1;

  constructor(options?: Options<AlphaFunc>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["ALPHA_TEST"];
  }
}

/** The weights of the new and the stored colour in blending. */
export class BlendFunc extends StateAttribute {
  readonly type = "BlendFunc";
  /** The new colour's weight. */
  @tracked(BLEND_FACTOR)
  accessor source: BlendFactor = "SRC_ALPHA";
  /** The stored colour's weight. */
  @tracked(BLEND_FACTOR)
  accessor destination: BlendFactor = "ONE_MINUS_SRC_ALPHA";
  /** The new alpha's weight, where it differs. */
  @tracked(optional(BLEND_FACTOR))
  accessor sourceAlpha: BlendFactor | undefined = undefined;
  /** The stored alpha's weight, where it differs. */
  @tracked(optional(BLEND_FACTOR))
  accessor destinationAlpha: BlendFactor | undefined = undefined;

  constructor(options?: Options<BlendFunc>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["BLEND"];
  }
}

/** How blending combines colours. */
export class BlendEquation extends StateAttribute {
  readonly type = "BlendEquation";
  /** For colours. */
  @tracked(BLEND_OPERATION)
  accessor equation: BlendOperation = "FUNC_ADD";
  /** For alpha, where it differs. */
  @tracked(optional(BLEND_OPERATION))
  accessor equationAlpha: BlendOperation | undefined = undefined;

  constructor(options?: Options<BlendEquation>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["BLEND"];
  }
}

/** The colour behind the `CONSTANT` blend factors. */
export class BlendColor extends StateAttribute {
  readonly type = "BlendColor";
  /** The colour. */
  @tracked()
  accessor constantColor: Vec4 = [1, 1, 1, 1];

  constructor(options?: Options<BlendColor>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["BLEND"];
  }
}

/** Which channels are written. */
export class ColorMask extends StateAttribute {
  readonly type = "ColorMask";
  /** Whether red is written. */
  @tracked()
  accessor red: boolean = true;
  /** Whether green is written. */
  @tracked()
  accessor green: boolean = true;
  /** Whether blue is written. */
  @tracked()
  accessor blue: boolean = true;
  /** Whether alpha is written. */
  @tracked()
  accessor alpha: boolean = true;

  constructor(options?: Options<ColorMask>) {
    super();
    assignOptions(this, options);
  }
}

/** The depth test, in OpenGL's terms: 0 is near and 1 is far. */
export class Depth extends StateAttribute {
  readonly type = "Depth";
  /** A pixel stays if its depth compares so with the stored one. */
  @tracked(COMPARE_FUNCTION)
  accessor function: CompareFunction = "LESS";
  /** Whether depth is written. */
  @tracked()
  accessor writeMask: boolean = true;
  /** The depth that the near plane maps to. */
  @tracked()
  accessor zNear: number = 0;
  /** The depth that the far plane maps to. */
  @tracked()
  accessor zFar: number = 1;

  constructor(options?: Options<Depth>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["DEPTH_TEST"];
  }
}

/** The stencil test, on 8 bits. */
export class Stencil extends StateAttribute {
  readonly type = "Stencil";
  /** A pixel stays if the reference compares so with the stored value. */
  @tracked(COMPARE_FUNCTION)
  accessor function: CompareFunction = "ALWAYS";
  /** The reference. */
  @tracked()
  accessor functionRef: number = 0;
  /** The bits compared. */
  @tracked()
  accessor functionMask: number = 0xff;
  /** When the stencil test fails. */
  @tracked(STENCIL_OPERATION)
  accessor stencilFail: StencilOperation = "KEEP";
  /** When it passes and the depth test fails. */
  @tracked(STENCIL_OPERATION)
  accessor depthFail: StencilOperation = "KEEP";
  /** When both pass. */
  @tracked(STENCIL_OPERATION)
  accessor depthPass: StencilOperation = "KEEP";
  /** The bits written. */
  @tracked()
  accessor writeMask: number = 0xff;

  constructor(options?: Options<Stencil>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["STENCIL_TEST"];
  }
}

/**
 * Keeps drawing inside a rectangle, in pixels from the bottom left of the whole display or the
 * texture drawn into.
 */
export class Scissor extends StateAttribute {
  readonly type = "Scissor";
  /** The left edge. */
  @tracked()
  accessor x: number = 0;
  /** The bottom edge. */
  @tracked()
  accessor y: number = 0;
  /** In pixels. */
  @tracked(between(0))
  accessor width: number = 800;
  /** In pixels. */
  @tracked(between(0))
  accessor height: number = 600;

  constructor(options?: Options<Scissor>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["SCISSOR_TEST"];
  }
}
