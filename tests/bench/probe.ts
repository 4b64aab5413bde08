/**
 * Draws one scene offscreen in a process of its own, and prints where the time goes as JSON.
 * Arguments: the scene's name, its scale, the number of frames, and a stereo mode if any.
 */
import { lookAt, oneWindowLayout, Viewer } from "../../mod.ts";
import { quantile } from "./cluster/figures.ts";
import { SCENES } from "./scenes.ts";
import { peakMegabytes } from "./support.ts";

const [name, scale = "1", frames = "60", stereoMode] = Deno.args;
const { build, camera } = SCENES[name];
// The screen has the window's shape, so that stereo sees what mono does.
const settings = {
  threading: "SingleThreaded",
  screenWidth: 0.26 * 16 / 9,
  eyeSeparation: 0.005,
  ...stereoMode && { stereoMode },
};
const layout = oneWindowLayout({ width: 1280, height: 720 }, settings);
await using viewer = new Viewer({ layout, headless: true, fixedStep: 1 / 60 });
await viewer.realize();
viewer.scene = build(Number(scale));

const samples = [];
for (let frame = 0; frame <= Number(frames); frame++) {
  const { eye, center } = camera(frame / 120, Number(scale));
  viewer.camera.viewMatrix = lookAt(eye, center, [0, 0, 1]);
  const start = performance.now();
  await viewer.frame();
  const { update, nodes: [{ cull, draw, gpu, items, triangles }] } = viewer.statistics;
  samples.push({
    frame: performance.now() - start,
    cpu: update + cull + draw,
    update,
    cull,
    draw,
    gpu,
    items,
    triangles,
  });
}
const warm = samples.slice(Math.ceil(samples.length / 3));
const medians = Object.keys(warm[0]).map((
  key,
) => [key, quantile(warm.map((sample) => sample[key]), 0.5)]);
console.log(
  JSON.stringify({
    ...Object.fromEntries(medians),
    first: samples[0].frame,
    megabytes: peakMegabytes(Deno.pid),
  }),
);
