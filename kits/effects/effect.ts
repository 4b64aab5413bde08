/** Full-screen effects, as an application makes them. Each becomes a stage with a pass. */
import { assignOptions } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { addStage } from "../../core/flat/recording/stage_kind.ts";
import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { Node } from "../../core/scene/node.ts";
import { Program, Shader, type Uniform } from "../../core/state/program.ts";
import { ON, PROTECTED, StateSet } from "../../core/state/state_set.ts";
import type { Texture } from "../../core/state/texture.ts";
import type { EffectData } from "./effect_data.ts";

const DEFAULT_MARGIN = 16;
const MAX_EFFECT_MARGIN = 256;
const MOST_EFFECTS = 64;

/** What an Effect is made of. */
export interface EffectOptions {
  /** WGSL that declares `fn effect(in: Pixel) -> vec4f`. */
  source: string;
  /** What its errors call it. */
  name?: string;
  /** How many pixels away it reads, up to 256. By default 16 if it reads other pixels at all. */
  margin?: number;
  /** Read as `uniforms.NAME`. */
  uniforms?: readonly Uniform[];
  /** Read as `texture0` with `sampler0`, and so on. */
  textures?: readonly Texture[];
}

/** A WGSL function that gives each pixel of the view its colour. It runs in an EffectChain. */
export class Effect {
  /** What its errors call it. */
  readonly name: string;
  /** How many pixels away it may read. Larger offsets are cut to this. */
  readonly margin: number;
  /** Its uniforms and textures. It also inherits those of its chain, and of the nodes above that. */
  readonly stateSet: StateSet = new StateSet();

  constructor({ source, name = "", margin, uniforms = [], textures = [] }: EffectOptions) {
    const lead = `Cannot make the effect${name && ` "${name}"`}`;
    if (typeof source !== "string") {
      throw new TypeError(`${lead}: expected WGSL text as its source, got ${typeof source}`);
    }
    margin ??= /\b(color|original|distance|position)At\b/.test(source) ? DEFAULT_MARGIN : 0;
    if (!(typeof margin === "number" && margin >= 0 && margin <= MAX_EFFECT_MARGIN)) {
      throw new RangeError(
        `${lead}: expected a margin from 0 to ${MAX_EFFECT_MARGIN} pixels, got ${margin}`,
      );
    }
    if (textures.length > TEXTURE_UNITS) {
      throw new RangeError(
        `${lead}: expected at most ${TEXTURE_UNITS} textures, got ${textures.length}`,
      );
    }
    this.name = name;
    this.margin = Math.ceil(margin);
    const program = new Program({ shaders: [new Shader("FRAGMENT", source)] });
    this.stateSet.setAttribute(program, ON | PROTECTED);
    for (const uniform of uniforms) this.stateSet.addUniform(uniform);
    textures.forEach((texture, unit) => this.stateSet.setTextureAttribute(unit, texture));
  }
}

/** Runs effects on the whole view, one after another, for each eye and viewport. */
export class EffectChain extends Node {
  #effects: readonly Effect[] = [];
  /** Its turn among the `POST_RENDER` cameras. At −1 it comes before HUDs, and leaves them alone. */
  @tracked()
  accessor renderOrderNum: number = -1;

  constructor(options?: Options<EffectChain>) {
    super();
    assignOptions(this, options);
  }

  /** Each reads what the one before it made. Assign another list to change them. */
  get effects(): readonly Effect[] {
    return this.#effects;
  }

  set effects(effects: readonly Effect[]) {
    if (!Array.isArray(effects) || !effects.every((each) => each instanceof Effect)) {
      throw new TypeError("Cannot set an EffectChain's effects: expected an array of Effects");
    }
    if (effects.length > MOST_EFFECTS) {
      throw new RangeError(
        `Cannot set an EffectChain's effects: expected at most ${MOST_EFFECTS}, got ${effects.length}`,
      );
    }
    this.#effects = Object.freeze([...effects]);
    this.dirty("structure");
  }
}

defineNodeKind(EffectChain, {
  // Each stage hangs from the one before, which fixes their order.
  enter: (chain, place) =>
    chain.effects.forEach(({ name, margin, stateSet }, index) =>
      addStage(place, {
        settings: () => ({
          renderOrder: "POST_RENDER",
          renderOrderNum: chain.renderOrderNum,
          pass: { kit: "effects", margin, data: { name, index } satisfies EffectData },
        }),
        stateSets: [chain.stateSet, stateSet],
      })
    ),
});
