/**
 * Draws one scene offscreen in a process of its own, and prints where the time goes as JSON.
 * Arguments: the scene's name, its scale, the number of frames, and a stereo mode if any.
 */
import { lookAt, oneWindowLayout, Viewer } from "../../mod.ts";
import { SceneRenderer } from "../../viewer/render/scene_renderer.ts";
import { LocalDisplay } from "../../viewer/threading/local_display.ts";
import { quantile } from "./cluster/figures.ts";
import { SCENES } from "./scenes.ts";
import { peakMegabytes } from "./support.ts";

const CLOCK_THREAD_CPUTIME_ID = 3;
const libc = Deno.dlopen("libc.so.6", {
  clock_gettime: { parameters: ["i32", "buffer"], result: "i32" },
});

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
const display = await LocalDisplay.open({ node: layout.nodes[0].name, headless: true });
// As on a slave, each frame waits for the GPU, which then takes no core from the next one's CPU work.
display.show = (frame) => display.draw(frame);
await using viewer = new Viewer({ layout, display, fixedStep: 1 / 60 });
await viewer.realize();
viewer.scene = build(Number(scale));

/** This thread's CPU time. Elapsed time would also count the waits inside a software GPU's calls. */
function threadMilliseconds() {
  const time = new BigInt64Array(2);
  libc.symbols.clock_gettime(CLOCK_THREAD_CPUTIME_ID, time);
  return Number(time[0]) * 1e3 + Number(time[1]) / 1e6;
}

/** Frames in which meshes are still being analysed are counted, and not measured. */
let warmUpFrames = 0;
const { write } = SceneRenderer.prototype;
SceneRenderer.prototype.write = function (...args) {
  const statistics = write.apply(this, args);
  if (this.isWarmingUp) warmUpFrames++;
  return statistics;
};

const samples = [];
for (let frame = 0; frame <= warmUpFrames + Number(frames); frame++) {
  const { eye, center } = camera((frame - warmUpFrames) / 120, Number(scale));
  viewer.camera.viewMatrix = lookAt(eye, center, [0, 0, 1]);
  const start = performance.now(), busy = threadMilliseconds();
  await viewer.frame();
  const { update, nodes: [{ cull, draw, gpu, items, triangles }] } = viewer.statistics;
  samples.push({
    frame: performance.now() - start,
    cpu: threadMilliseconds() - busy,
    update,
    cull,
    draw,
    gpu,
    items,
    triangles,
  });
}
const warm = samples.slice(warmUpFrames + Math.ceil(frames / 3));
const medians = Object.keys(warm[0]).map((
  key,
) => [key, quantile(warm.map((sample) => sample[key]), 0.5)]);
console.log(
  JSON.stringify({
    ...Object.fromEntries(medians),
    first: samples[0].frame,
    warmUpFrames,
    megabytes: peakMegabytes(Deno.pid),
  }),
);
