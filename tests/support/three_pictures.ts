/** Draws glTF files with Tessera and with three.js, under one camera, environment and tone mapping. */
import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import * as T from "tessera";
import { loadKit } from "../../core/base/kits.ts";
import { add, length, scale, subtract } from "../../core/base/math.ts";
import { onNotify } from "../../core/base/notify.ts";
import { computeBoundingBox } from "../../core/scene/bounding_box.ts";
import "../../kits/list.ts";
import { Studio } from "../viewer/render/studio.ts";
import { panorama } from "./panorama.ts";

Object.assign(globalThis, { requestAnimationFrame() {}, cancelAnimationFrame() {} });
const THREE = await import("three/webgpu");
const { GLTFLoader } = await import("three/addons/loaders/GLTFLoader.js");

/** Rows that are read back from three.js are multiples of 256 bytes. */
const SIZE = 384;
const FIELD_OF_VIEW = 2 * Math.atan(1 / 4) * 180 / Math.PI;
const WRAPS = { 33071: THREE.ClampToEdgeWrapping, 33648: THREE.MirroredRepeatWrapping };
await loadKit("animation", "drawing");
const sky = panorama(512);
const texture = T.prefilterEnvironment(sky);

/** Deno cannot upload bitmaps, so three.js gets the pixels that Tessera's readers decode. */
function imageLoader(folder, { json }) {
  return {
    name: "KHR_texture_basisu",
    async loadTexture(index) {
      const { source, sampler, extensions } = json.textures[index];
      const { uri } = json.images[extensions?.KHR_texture_basisu?.source ?? source];
      const { width, height, data } = await T.readImageFile(join(folder, decodeURI(uri)));
      const rows = new Uint8Array(data.length), row = 4 * width;
      for (let y = 0; y < height; y++) {
        rows.set(data.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
      }
      const { wrapS, wrapT } = json.samplers?.[sampler] ?? {};
      return Object.assign(new THREE.DataTexture(rows, width, height), {
        wrapS: WRAPS[wrapS] ?? THREE.RepeatWrapping,
        wrapT: WRAPS[wrapT] ?? THREE.RepeatWrapping,
        magFilter: THREE.LinearFilter,
        minFilter: THREE.LinearMipmapLinearFilter,
        generateMipmaps: true,
        needsUpdate: true,
      });
    },
  };
}

const renderer = new THREE.WebGPURenderer({ canvas: new OffscreenCanvas(SIZE, SIZE) });
await renderer.init();
const target = new THREE.RenderTarget(SIZE, SIZE);
renderer.setOutputRenderTarget(target);
renderer.toneMapping = THREE.NeutralToneMapping;
const environment = Object.assign(
  new THREE.DataTexture(
    new Uint16Array(Float16Array.from(sky.data).buffer),
    sky.width,
    sky.height,
    THREE.RGBAFormat,
    THREE.HalfFloatType,
  ),
  {
    mapping: THREE.EquirectangularReflectionMapping,
    magFilter: THREE.LinearFilter,
    minFilter: THREE.LinearFilter,
    needsUpdate: true,
  },
);

/** For each time, or for three if the model moves: both pictures, and their mean difference on it. */
export async function compareWithThree(file) {
  const folder = dirname(file), warnings = [];
  using _listener = onNotify((level, message) => level === "WARN" && warnings.push(message));
  const model = await T.readNodeFile(file);
  assert.deepEqual(warnings, []);
  const { min, max } = computeBoundingBox(model);
  const center = scale(add(min, max), 0.5), radius = length(subtract(max, min)) / 2;
  const eye = add(center, scale([0.8, -3.4, 0.8], radius));
  using studio = new Studio([T.createEnvironmentBackground(sky)], { size: SIZE });
  studio.root.getOrCreateStateSet().setAttribute(new T.EnvironmentLight({ texture }));
  studio.viewMatrix = T.lookAt(eye, center, [0, 0, 1]);
  const empty = await studio.shoot();
  studio.root.addChild(model);

  const gltf = await new GLTFLoader().register((parser) => imageLoader(folder, parser))
    .parseAsync(Deno.readTextFileSync(file), `${pathToFileURL(folder)}/`);
  const scene = Object.assign(new THREE.Scene(), { environment, background: environment });
  const mixer = new THREE.AnimationMixer(gltf.scene);
  if (gltf.animations.length > 0) mixer.clipAction(gltf.animations[0]).play();
  const camera = new THREE.PerspectiveCamera(FIELD_OF_VIEW, 1, radius / 2, 10 * radius);
  camera.position.set(eye[0], eye[2], -eye[1]);
  camera.lookAt(center[0], center[2], -center[1]);
  scene.add(gltf.scene);

  const results = [];
  for (const time of gltf.animations.length > 0 ? [0, 0.4, 0.9] : [0]) {
    const frameNumber = results.length;
    studio.root.update({ frameNumber, referenceTime: time, simulationTime: time, calendarTime: 0 });
    const ours = await studio.shoot();
    mixer.setTime(time);
    // The first frame makes the environment's maps.
    for (let i = 0; i < 2; i++) {
      renderer._nodes.nodeFrame.update();
      renderer.render(scene, camera);
    }
    const data = await renderer.readRenderTargetPixelsAsync(target, 0, 0, SIZE, SIZE);
    let sum = 0, drawn = 0;
    for (let at = 0; at < data.length; at += 4) {
      if ([0, 1, 2].every((i) => ours.data[at + i] === empty.data[at + i])) continue;
      drawn++;
      for (let i = at; i < at + 3; i++) sum += Math.abs(ours.data[i] - data[i]) / 3;
    }
    results.push({ ours, theirs: { ...ours, data }, mean: sum / drawn, drawn: drawn / SIZE ** 2 });
  }
  // Slow steps report their progress.
  studio.warnings.length = 0;
  assert.deepEqual(warnings, []);
  return results;
}
