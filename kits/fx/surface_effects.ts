/** The effects that change how their children's surfaces look, in one pass. */
import { arrayOf, between, indexBelow, instanceOf, optional } from "../../core/base/checks.ts";
import type { Vec4 } from "../../core/base/math.ts";
import { assignOptions } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { Image } from "../../core/state/image.ts";
import { Uniform } from "../../core/state/program.ts";
import { OFF, ON, OVERRIDE, StateSet } from "../../core/state/state_set.ts";
import { Texture2D } from "../../core/state/texture.ts";
import { type CombineSource, TexEnvCombine } from "../../core/state/texturing.ts";
import { EffectShading } from "./effect_shading.ts";
import { SpecialEffect } from "./special_effect.ts";

/** Adds a highlight that is computed for each pixel, over any texture. */
export class SpecularHighlights extends SpecialEffect {
  /** The light that is mirrored. */
  @tracked("structure", indexBelow(8))
  accessor lightNumber: number = 0;
  /** The highlight's colour. */
  @tracked("structure")
  accessor specularColor: Vec4 = [1, 1, 1, 1];
  /** Higher makes the highlight smaller. */
  @tracked("structure", between(0))
  accessor specularExponent: number = 16;

  constructor(options?: Options<SpecularHighlights>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  createPasses(): StateSet[] {
    const { lightNumber: light, specularColor: [r, g, b], specularExponent } = this;
    const highlight = [r, g, b, specularExponent] as const;
    return [
      new StateSet().setAttribute(new EffectShading("SpecularHighlights", { light, highlight })),
    ];
  }
}

const SMOOTH = new Texture2D({
  image: new Image({ width: 1, data: new Uint8Array([128, 128, 255, 255]) }),
});

/** Lights its children by a normal map. They need texture coordinates, but no tangents. */
export class BumpMapping extends SpecialEffect {
  /** The light that shows the bumps. */
  @tracked("structure", indexBelow(8))
  accessor lightNumber: number = 0;
  /** The unit that `overrideDiffuseTexture` goes to. */
  @tracked("structure", indexBelow(TEXTURE_UNITS))
  accessor diffuseTextureUnit: number = 1;
  /** The unit of the normal map, and of its coordinates. */
  @tracked("structure", indexBelow(TEXTURE_UNITS))
  accessor normalMapTextureUnit: number = 0;
  /** Takes the place of the children's own colour texture. */
  @tracked("structure", optional(instanceOf(Texture2D)))
  accessor overrideDiffuseTexture: Texture2D | undefined = undefined;
  /** Takes the place of the children's own normal map. */
  @tracked("structure", optional(instanceOf(Texture2D)))
  accessor overrideNormalMapTexture: Texture2D | undefined = undefined;

  constructor(options?: Options<BumpMapping>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  createPasses(): StateSet[] {
    const { lightNumber: light, normalMapTextureUnit: unit } = this;
    const { overrideDiffuseTexture: diffuse, overrideNormalMapTexture: normals } = this;
    const state = new StateSet().setAttribute(new EffectShading("BumpMapping", { light, unit }));
    if (diffuse) state.setTextureAttributeAndModes(this.diffuseTextureUnit, diffuse, ON | OVERRIDE);
    if (normals?.images[0]) state.setTextureAttribute(unit, normals, OVERRIDE);
    else if (!this.stateSet?.getAttribute(Texture2D, unit)) state.setTextureAttribute(unit, SMOOTH);
    return [state.setTextureMode(unit, "TEXTURE_2D", OFF | OVERRIDE)];
  }
}

/** Mixes the textures of its children's units by weight. */
export class MultiTextureControl extends SpecialEffect {
  /** The share of each unit, from unit 0 on. Only their ratios count. */
  @tracked("structure", arrayOf(between(0)))
  accessor textureWeights: readonly number[] = [];
  /** Whether the fixed stages do the mixing. */
  @tracked("structure")
  accessor useTexEnvCombine: boolean = true;
  /** Whether Programs get the weights, as the array `TextureWeights`. */
  @tracked("structure")
  accessor useTextureWeightsUniform: boolean = true;

  constructor(options?: Options<MultiTextureControl>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  createPasses(): StateSet[] {
    const weights = this.textureWeights.slice(0, TEXTURE_UNITS), state = new StateSet();
    if (this.useTextureWeightsUniform && weights.length > 0) {
      state.addUniform(new Uniform("TextureWeights", weights, "f32"));
    }
    if (!this.useTexEnvCombine) return [state];
    const used = [...weights.keys()].filter((unit) => weights[unit] > 0);
    for (const unit of weights.keys()) {
      if (!used.includes(unit)) state.setTextureMode(unit, "TEXTURE_2D", OFF | OVERRIDE);
    }
    // Each unit mixes in the texture of the next, and the last applies the lighting.
    let sum = 0;
    used.forEach((unit, index) => {
      const next = used[index + 1], soFar = index === 0 ? "TEXTURE" : "PREVIOUS";
      sum += weights[unit];
      const combine = next === undefined
        ? new TexEnvCombine({ sourcesRGB: [soFar, "PRIMARY_COLOR", "CONSTANT"] })
        : new TexEnvCombine({
          combineRGB: "INTERPOLATE",
          sourcesRGB: [soFar, `TEXTURE${next}` as CombineSource, "CONSTANT"],
          operandsRGB: ["SRC_COLOR", "SRC_COLOR", "SRC_ALPHA"],
          constantColor: [0, 0, 0, sum / (sum + weights[next])],
        });
      state.setTextureAttribute(unit, combine, OVERRIDE);
    });
    return [state];
  }
}
