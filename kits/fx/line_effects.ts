/** The effects that draw their children again, as lines. */
import { between, indexBelow } from "../../core/base/checks.ts";
import type { Vec4 } from "../../core/base/math.ts";
import { assignOptions } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { Stencil } from "../../core/state/fragment.ts";
import { Material } from "../../core/state/lighting.ts";
import { Program } from "../../core/state/program.ts";
import { CullFace, LineWidth, PolygonMode, PolygonOffset } from "../../core/state/rasterization.ts";
import { OFF, ON, OVERRIDE, StateSet } from "../../core/state/state_set.ts";
import { TEXTURE_MODES } from "../../core/state/texture.ts";
import { EffectShading, NO_SHADING } from "./effect_shading.ts";
import { SpecialEffect } from "./special_effect.ts";

const FORCED = ON | OVERRIDE;

/** Draws the edges of faces in one colour, after the surfaces. */
function edges(color: Vec4, width: number): StateSet {
  const black = [0, 0, 0, color[3]] as const;
  const state = new StateSet().setRenderBinDetails({ number: 1 })
    .setAttribute(new PolygonMode({ front: "LINE", back: "LINE" }), FORCED)
    .setAttribute(new LineWidth({ width }), FORCED)
    .setAttribute(new Material({ ambient: black, diffuse: black, emission: color }), FORCED)
    .setAttribute(new Program(), FORCED)
    .setMode("LIGHTING", FORCED);
  for (const attribute of NO_SHADING) state.setAttribute(attribute, FORCED);
  for (let unit = 0; unit < TEXTURE_UNITS; unit++) {
    for (const mode of Object.values(TEXTURE_MODES)) {
      state.setTextureMode(unit, mode, OFF | OVERRIDE);
    }
  }
  return state;
}

/** Only the edges of faces that are turned away, which show along the silhouette. */
function silhouette(color: Vec4, width: number): StateSet {
  return edges(color, width).setAttributeAndModes(new CullFace({ mode: "FRONT" }), FORCED);
}

/** Pushes surfaces back, so that lines on them show. */
function pushedBack(): StateSet {
  return new StateSet().setAttributeAndModes(new PolygonOffset({ factor: 1, units: 1 }), FORCED);
}

/** Draws a line around its closed meshes, as for a selection. It uses the stencil buffer. */
export class Outline extends SpecialEffect {
  /** The line's colour. */
  @tracked("structure")
  accessor color: Vec4 = [1, 1, 1, 1];
  /** In pixels. The inner half is hidden. */
  @tracked("structure", between(0))
  accessor width: number = 2;

  constructor(options?: Options<Outline>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  createPasses(): StateSet[] {
    const mark = new Stencil({ functionRef: 1, depthPass: "REPLACE" });
    const outside = new Stencil({ function: "NOTEQUAL", functionRef: 1 });
    return [
      new StateSet().setAttributeAndModes(mark, FORCED),
      silhouette(this.color, this.width).setAttributeAndModes(outside, FORCED)
        // After transparent surfaces too, which must have marked the stencil.
        .setRenderBinDetails({ number: 11 }, FORCED),
    ];
  }
}

/** Draws the edges of its children's triangles over them. */
export class Scribe extends SpecialEffect {
  /** The edges' colour. */
  @tracked("structure")
  accessor wireframeColor: Vec4 = [1, 1, 1, 1];
  /** In pixels. */
  @tracked("structure", between(0))
  accessor wireframeLineWidth: number = 1;

  constructor(options?: Options<Scribe>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  createPasses(): StateSet[] {
    return [pushedBack(), edges(this.wireframeColor, this.wireframeLineWidth)];
  }
}

/** Shades its children in four flat tones, and draws their silhouettes. */
export class Cartoon extends SpecialEffect {
  /** The silhouette's colour. */
  @tracked("structure")
  accessor outlineColor: Vec4 = [0, 0, 0, 1];
  /** In pixels. */
  @tracked("structure", between(0))
  accessor outlineLineWidth: number = 2;
  /** The light that chooses the tone. */
  @tracked("structure", indexBelow(8))
  accessor lightNumber: number = 0;

  constructor(options?: Options<Cartoon>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  createPasses(): StateSet[] {
    const tones = new EffectShading("Cartoon", { light: this.lightNumber });
    return [
      pushedBack().setAttribute(tones, FORCED),
      silhouette(this.outlineColor, this.outlineLineWidth),
    ];
  }
}
