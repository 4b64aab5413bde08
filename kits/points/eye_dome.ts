/** Eye-dome lighting: a pixel is darker the more its neighbours stand in front of it. */
import { Instance } from "../../core/flat/recording/instance.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import type { Recording } from "../../core/flat/recording/recording.ts";
import { ALL_BITS } from "../../core/scene/node.ts";
import { Uniform } from "../../core/state/program.ts";
import { Effect, EffectChain } from "../effects/effect.ts";

/** Offsets are whole pixels, so every tile reads the same depths. */
const SOURCE = `
fn eyeDomeRise(distance: f32, offset: vec2f) -> f32 {
  let ahead = max(0, distance - distanceAt(offset)) + max(0, distance - distanceAt(-offset));
  return ahead / (distance * length(offset));
}
fn effect(in: Pixel) -> vec4f {
  if (in.distance >= BACKGROUND_DISTANCE / 2) { return in.color; }
  let rise = eyeDomeRise(in.distance, vec2f(2, 0)) + eyeDomeRise(in.distance, vec2f(0, 2)) +
    eyeDomeRise(in.distance, vec2f(1, 1)) + eyeDomeRise(in.distance, vec2f(1, -1));
  return vec4f(in.color.rgb * mix(0.25, 1, 1 / (1 + uniforms.eyeDomeGain * rise)), in.color.a);
}`;
const GAIN = 1 / 40;

/** One view's pass. However many clouds the view has, it runs once, at the greatest strength. */
class EyeDomePass {
  readonly strengths = new Map<NodePlace, number>();
  readonly gain = new Uniform("eyeDomeGain", 0);
  readonly chain = new EffectChain({
    effects: [new Effect({ name: "eye-dome", source: SOURCE, margin: 2, uniforms: [this.gain] })],
    // Before glass and an application's effects.
    renderOrderNum: -3,
    nodeMask: 0,
  });
  readonly instance: Instance;

  constructor({ instance }: NodePlace) {
    while (instance.above) instance = instance.above;
    this.instance = new Instance(this.chain, instance);
  }
}

const passes = new WeakMap<Recording, EyeDomePass>();

/** Gives a function by which a place sets its strength in each frame. `pixel` is in radians. */
export function useEyeDome(place: NodePlace): (strength: number, pixel: number) => void {
  const pass = passes.getOrInsertComputed(place.recording, () => new EyeDomePass(place));
  const { strengths, chain, gain } = pass;
  strengths.set(place, 0);
  place.onLeave(() => {
    strengths.delete(place);
    if (strengths.size > 0) return;
    pass.instance.destroy();
    passes.delete(place.recording);
  });
  return (strength, pixel) => {
    strengths.set(place, strength);
    const value = GAIN * Math.max(...strengths.values()) / pixel;
    if (value !== gain.value) gain.value = value;
    chain.nodeMask = value > 0 ? ALL_BITS : 0;
  };
}
