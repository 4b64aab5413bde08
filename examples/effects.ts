// The rippling pillars with a glow, haze in the distance and dark corners, under a sharp caption:
//
//   ./tessera view examples/wall-2x2.json examples/effects.ts
import { Camera, Effect, EffectChain, Group, ortho, Text, Uniform, type Viewer } from "../mod.ts";
import waves from "./waves.ts";

const RADIUS = 12;

/** Half of a Gaussian blur: one runs across, and one up. */
function blur(name: string, step: [number, number]): Effect {
  const source = `
    fn effect(in: Pixel) -> vec4f {
      var sum = vec4f();
      for (var i = -${RADIUS}.0; i <= ${RADIUS}; i += 2) {
        sum += vec4f(colorAt(i * uniforms.step).rgb, 1) * exp(-4 * i * i / ${RADIUS ** 2});
      }
      return sum / sum.a;
    }`;
  return new Effect({ name, source, margin: RADIUS, uniforms: [new Uniform("step", step)] });
}

const highlights = new Effect({
  name: "highlights",
  source: "fn effect(in: Pixel) -> vec4f { return max(in.color - 0.45, vec4f()); }",
});

const finish = new Effect({
  name: "finish",
  margin: 0,
  source: `
    fn effect(in: Pixel) -> vec4f {
      let haze = smoothstep(28.0, 55.0, in.distance);
      let scene = mix(originalAt(vec2f()).rgb, vec3f(0.2, 0.2, 0.4), haze);
      let glow = in.color.rgb * (2 + sin(2 * osg_SimulationTime));
      let fromMiddle = min(length(osg_CanvasCoord / osg_CanvasSize - 0.5), 0.7);
      return vec4f((scene + glow) * (1 - fromMiddle * fromMiddle), 1);
    }`,
});

export default function effects(viewer: Viewer): Group {
  const chain = new EffectChain({
    effects: [highlights, blur("across", [1, 0]), blur("up", [0, 1]), finish],
  });
  const caption = new Camera({
    referenceFrame: "ABSOLUTE_RF",
    projectionMatrix: ortho(0, 16, 0, 9),
    clearMask: ["DEPTH"],
    children: [new Text({ text: "Glow and haze", position: [0.4, 8, 0], characterSize: 0.6 })],
  });
  return new Group({ children: [waves(viewer), chain, caption] });
}
