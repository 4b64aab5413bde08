// A canvas that gets a dot in each of its first frames, and more once the file `MORE` names exists,
// beside a compressed texture and a large film.
import { existsSync } from "node:fs";
import * as T from "../../mod.ts";

const DOTS = 6;

function sheet(image, left, right) {
  const geometry = new T.Geometry({
    vertices: new Float32Array([left, 0, -1, right, 0, -1, right, 0, 1, left, 0, 1]),
    texCoords: [{ size: 2, data: new Float32Array([0, 0, 1, 0, 1, 1, 0, 1]) }],
    primitiveSets: [{ mode: "QUADS", first: 0, count: 4 }],
  });
  const state = geometry.getOrCreateStateSet();
  state.setTextureAttributeAndModes(0, new T.Texture2D({ image }));
  state.setMode("LIGHTING", T.OFF);
  return geometry;
}

export default function painted(viewer) {
  const grey = (side, level, more) =>
    new T.Image({
      width: side,
      height: side,
      pixelFormat: "LUMINANCE",
      data: new Uint16Array(side * side).fill(level),
      ...more,
    });
  const canvas = grey(512, 8000, { dataVariance: "DYNAMIC" });
  const film = new T.ImageStream({
    frames: [grey(800, 20000), grey(800, 50000)],
    frameRate: 1,
    playing: false,
  });
  const blocks = Uint8Array.from({ length: 32 }, (_, i) => i * i * 37);
  const compressed = new T.Image({ width: 8, height: 8, compression: "BC1", data: blocks });
  const root = new T.Group({
    children: [sheet(compressed, -1.6, -1), sheet(canvas, -1, 1), sheet(film, 1, 1.6)],
  });
  let count = 0;
  root.updateCallback = () => {
    if (count === (existsSync(Deno.env.get("MORE")) ? 2 * DOTS : DOTS)) return;
    canvas.copySubImage(count * 37, count * 170 % 440, 0, grey(70, 65535 - 3000 * count));
    film.currentTime = count++;
    if (count % DOTS === 0) console.error(`painted ${count}`);
  };
  viewer.view.homePosition = { eye: [0, -7, 0], center: [0, 0, 0], up: [0, 0, 1] };
  return root;
}
