import type { Vec4 } from "../../core/base/math.ts";
import { type AttributeValues, StateAttribute } from "../../core/state/state_attribute.ts";

/** The effects that change how a pixel is shaded. */
export const SHADED_EFFECTS = ["BumpMapping", "Cartoon", "SpecularHighlights"] as const;

/** What the shader of an effect needs. */
export interface EffectParameters {
  readonly light: number;
  /** That of a normal map. */
  readonly unit?: number;
  /** A highlight's colour, and then its exponent. */
  readonly highlight?: Vec4;
}

/** Adds an effect to a state's shading or, without parameters, takes it away. It never changes. */
export class EffectShading extends StateAttribute {
  constructor(
    readonly type: typeof SHADED_EFFECTS[number],
    readonly parameters?: EffectParameters,
  ) {
    super();
  }

  override values(): AttributeValues<this> {
    const { type, parameters } = this;
    const values = { type, ...parameters && { kit: "fx", deforms: false, ...parameters } };
    return values as unknown as AttributeValues<this>;
  }
}

/** Together they take away every effect. */
export const NO_SHADING: readonly EffectShading[] = SHADED_EFFECTS.map((type) =>
  new EffectShading(type)
);
