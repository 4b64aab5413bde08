import { clamp, type Vec2, type Vec4 } from "../../../core/base/math.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import type { StateRecord } from "../../../core/flat/records.ts";
import type { PolygonMode } from "../../../core/state/rasterization.ts";
import { finite, four, oneOf, pick } from "../gpu/checks.ts";

/** One drawing of a mesh's triangles. Two polygon modes take two. */
export interface FacePass {
  readonly mode: PolygonMode["front"];
  readonly cull: GPUCullMode;
}

/** All that a state contributes to a pipeline besides shaders. It is plain data, and a cache key. */
export interface Raster {
  readonly faces: readonly FacePass[];
  readonly counterClockwise: boolean;
  readonly blend?: GPUBlendState;
  readonly writeMask: number;
  readonly depth: Pick<GPUDepthStencilState, "depthCompare" | "depthWriteEnabled">;
  readonly bias?: Pick<GPUDepthStencilState, "depthBias" | "depthBiasSlopeScale">;
  readonly stencil?: Omit<GPUDepthStencilState, "format">;
}

/** What a state sets on a render pass, at no cost of a pipeline. */
export interface DynamicState {
  readonly blendConstant?: Vec4;
  readonly stencilReference?: number;
  /** The least and greatest stored depth, unless they are 0 and 1. */
  readonly depthRange?: Vec2;
  /** x, y, width and height in pixels of the canvas. */
  readonly scissor?: Vec4;
}

/**
 * One of OpenGL's units of polygon offset, in steps of float depth. Those are so fine that rounding
 * alone parts coplanar triangles by several.
 */
export const STEPS_PER_OFFSET_UNIT = 32;

const COMPARISONS: Record<string, GPUCompareFunction> = {
  NEVER: "never",
  LESS: "less",
  EQUAL: "equal",
  LEQUAL: "less-equal",
  GREATER: "greater",
  NOTEQUAL: "not-equal",
  GEQUAL: "greater-equal",
  ALWAYS: "always",
};
/** Depth is stored reversed. */
const DEPTH_COMPARISONS: Record<string, GPUCompareFunction> = {
  ...COMPARISONS,
  LESS: "greater",
  LEQUAL: "greater-equal",
  GREATER: "less",
  GEQUAL: "less-equal",
};
const BLEND_FACTORS: Record<string, GPUBlendFactor> = {
  ZERO: "zero",
  ONE: "one",
  SRC_ALPHA_SATURATE: "src-alpha-saturated",
  SRC_COLOR: "src",
  SRC_ALPHA: "src-alpha",
  DST_COLOR: "dst",
  DST_ALPHA: "dst-alpha",
  CONSTANT_COLOR: "constant",
  CONSTANT_ALPHA: "constant",
  ONE_MINUS_SRC_COLOR: "one-minus-src",
  ONE_MINUS_SRC_ALPHA: "one-minus-src-alpha",
  ONE_MINUS_DST_COLOR: "one-minus-dst",
  ONE_MINUS_DST_ALPHA: "one-minus-dst-alpha",
  ONE_MINUS_CONSTANT_COLOR: "one-minus-constant",
  ONE_MINUS_CONSTANT_ALPHA: "one-minus-constant",
};
const BLEND_OPERATIONS: Record<string, GPUBlendOperation> = {
  FUNC_ADD: "add",
  FUNC_SUBTRACT: "subtract",
  FUNC_REVERSE_SUBTRACT: "reverse-subtract",
  RGBA_MIN: "min",
  RGBA_MAX: "max",
};
const STENCIL_OPERATIONS: Record<string, GPUStencilOperation> = {
  KEEP: "keep",
  ZERO: "zero",
  REPLACE: "replace",
  INCR: "increment-clamp",
  DECR: "decrement-clamp",
  INVERT: "invert",
  INCR_WRAP: "increment-wrap",
  DECR_WRAP: "decrement-wrap",
};

/** Reads a state's share of a pipeline. */
export function readRaster(record: StateRecord): Raster {
  const { modes, attributes: { ColorMask, Depth, FrontFace, PolygonOffset, Stencil } } = record;
  const { red = true, green = true, blue = true, alpha = true } = ColorMask ?? {};
  const tested = modes.DEPTH_TEST ?? true;
  const face = modes.STENCIL_TEST && Stencil
    ? {
      compare: pick(COMPARISONS, Stencil.function, "Stencil.function"),
      failOp: pick(STENCIL_OPERATIONS, Stencil.stencilFail, "Stencil.stencilFail"),
      depthFailOp: pick(STENCIL_OPERATIONS, Stencil.depthFail, "Stencil.depthFail"),
      passOp: pick(STENCIL_OPERATIONS, Stencil.depthPass, "Stencil.depthPass"),
    }
    : undefined;
  return {
    faces: readFaces(record),
    counterClockwise: FrontFace?.mode !== "CLOCKWISE",
    blend: modes.BLEND ? readBlend(record) : undefined,
    writeMask: (red ? 1 : 0) | (green ? 2 : 0) | (blue ? 4 : 0) | (alpha ? 8 : 0),
    depth: {
      depthCompare: tested
        ? pick(DEPTH_COMPARISONS, Depth?.function ?? "LESS", "Depth.function")
        : "always",
      depthWriteEnabled: !!(tested && (Depth?.writeMask ?? true)),
    },
    bias: modes.POLYGON_OFFSET_FILL && PolygonOffset
      ? {
        depthBias: Math.round(
          clamp(
            -finite(PolygonOffset.units, "PolygonOffset") * STEPS_PER_OFFSET_UNIT,
            -(2 ** 30),
            2 ** 30,
          ),
        ),
        depthBiasSlopeScale: -finite(PolygonOffset.factor, "PolygonOffset"),
      }
      : undefined,
    stencil: face && {
      stencilFront: face,
      stencilBack: Stencil && "backFunction" in Stencil
        ? {
          compare: pick(COMPARISONS, Stencil.backFunction, "Stencil.backFunction"),
          failOp: pick(STENCIL_OPERATIONS, Stencil.backStencilFail, "Stencil.backStencilFail"),
          depthFailOp: pick(STENCIL_OPERATIONS, Stencil.backDepthFail, "Stencil.backDepthFail"),
          passOp: pick(STENCIL_OPERATIONS, Stencil.backDepthPass, "Stencil.backDepthPass"),
        }
        : face,
      stencilReadMask: Stencil!.functionMask & 0xff,
      stencilWriteMask: Stencil!.writeMask & 0xff,
    },
  };
}

/** Reads what a state sets on a render pass. */
export function readDynamicState({ modes, attributes }: StateRecord): DynamicState {
  const { BlendColor, BlendFunc, Depth, Scissor, Stencil } = attributes;
  let blendConstant: Vec4 | undefined;
  if (modes.BLEND && BlendFunc) {
    const { source, destination, sourceAlpha, destinationAlpha } = BlendFunc;
    const forColor = `${source} ${destination}`;
    if (`${forColor} ${sourceAlpha} ${destinationAlpha}`.includes("CONSTANT")) {
      const color = four(BlendColor?.constantColor ?? [0, 0, 0, 0], "BlendColor.constantColor");
      if (forColor.includes("CONSTANT_ALPHA")) {
        if (forColor.includes("CONSTANT_COLOR")) {
          warnOnce("A BlendFunc mixes CONSTANT_COLOR with CONSTANT_ALPHA; both use the alpha");
        }
        color.fill(color[3]);
      }
      blendConstant = color;
    }
  }
  const near = 1 - clamp(finite(Depth?.zNear ?? 0, "Depth.zNear"), 0, 1);
  const far = 1 - clamp(finite(Depth?.zFar ?? 1, "Depth.zFar"), 0, 1);
  return {
    blendConstant,
    stencilReference: modes.STENCIL_TEST && Stencil
      ? clamp(Stencil.functionRef | 0, 0, 0xff)
      : undefined,
    depthRange: near === 1 && far === 0 ? undefined : [Math.min(near, far), Math.max(near, far)],
    scissor: modes.SCISSOR_TEST && Scissor
      ? four([Scissor.x, Scissor.y, Scissor.width, Scissor.height], "Scissor")
      : undefined,
  };
}

function readFaces({ modes, attributes: { CullFace, PolygonMode } }: StateRecord): FacePass[] {
  const [front, back] = [PolygonMode?.front, PolygonMode?.back]
    .map((mode) => oneOf(["FILL", "LINE", "POINT"], mode ?? "FILL", "PolygonMode"));
  const fronts: FacePass = { mode: front, cull: "back" };
  const backs: FacePass = { mode: back, cull: "front" };
  if (!modes.CULL_FACE) return front === back ? [{ mode: front, cull: "none" }] : [backs, fronts];
  return pick(
    { BACK: [fronts], FRONT: [backs], FRONT_AND_BACK: [] },
    CullFace?.mode ?? "BACK",
    "CullFace.mode",
  );
}

function readBlend({ attributes: { BlendEquation, BlendFunc } }: StateRecord): GPUBlendState {
  const { source = "SRC_ALPHA", destination = "ONE_MINUS_SRC_ALPHA" } = BlendFunc ?? {};
  const equation = BlendEquation?.equation ?? "FUNC_ADD";
  return {
    color: blendComponent(equation, source, destination),
    alpha: blendComponent(
      BlendEquation?.equationAlpha ?? equation,
      BlendFunc?.sourceAlpha ?? source,
      BlendFunc?.destinationAlpha ?? destination,
    ),
  };
}

function blendComponent(equation: string, source: string, destination: string): GPUBlendComponent {
  const operation = pick(BLEND_OPERATIONS, equation, "BlendEquation");
  // OpenGL ignores the factors of these two, and WebGPU demands that they be one.
  if (operation === "min" || operation === "max") source = destination = "ONE";
  return {
    operation,
    srcFactor: pick(BLEND_FACTORS, source, "BlendFunc"),
    dstFactor: pick(BLEND_FACTORS, destination, "BlendFunc"),
  };
}
