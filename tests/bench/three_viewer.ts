/**
 * Draws a scene's glTF file offscreen with three.js's WebGPURenderer until it is stopped, and writes
 * frames to a trace as Tessera does. Arguments: the scene's file, the trace's, and a JSON array of
 * the camera's places along one loop.
 */
import { HEIGHT, PERIOD, WIDTH } from "./support.ts";

const [file, traceFile, placesText] = Deno.args;
Object.assign(globalThis, { requestAnimationFrame() {}, cancelAnimationFrame() {} });
const THREE = await import("three/webgpu");
const { GLTFLoader } = await import("three/addons/loaders/GLTFLoader.js");

const canvas = new OffscreenCanvas(WIDTH, HEIGHT);
const renderer = new THREE.WebGPURenderer({ canvas, antialias: false });
await renderer.init();
const { scene: model } = await new GLTFLoader().parseAsync(Deno.readFileSync(file).buffer, "");
model.rotation.x = Math.PI / 2;

// osgViewer's defaults: its field of view, clear colour and headlight.
const camera = new THREE.PerspectiveCamera(29.15, WIDTH / HEIGHT, 10, 1000);
camera.up.set(0, 0, 1);
const headlight = new THREE.DirectionalLight(0xffffff, 2.5);
const scene = new THREE.Scene().add(model, headlight, new THREE.AmbientLight(0xffffff, 0.3));
renderer.setClearColor(0x333366);

const places = JSON.parse(placesText);
for (;;) {
  const { eye, center } = places[Math.floor(performance.now() / PERIOD % 1 * places.length)];
  camera.position.set(...eye);
  camera.lookAt(...center);
  headlight.position.set(...eye);
  renderer.info.reset();
  renderer.render(scene, camera);
  // The call itself blocks until the GPU is done.
  renderer.backend.device.queue.onSubmittedWorkDone();
  const { triangles } = renderer.info.render;
  const line = JSON.stringify({ event: "ready", triangles, time: performance.now() });
  Deno.writeTextFileSync(traceFile, `${line}\n`, { append: true });
  await new Promise((resolve) => setImmediate(resolve));
}
