/** The benchmark's scenes and cameras, and their files, which are made once and kept. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { writeFileAtomically } from "../../core/base/files.ts";
import { Group, OFF, ON, ProxyNode, StateSet, writeNodeFile } from "../../mod.ts";
import { crowd } from "./crowd.ts";
import { sharedData } from "../support/data.ts";
import { runOk, TempFolder } from "../support/process.ts";
import { city, citySide, frozen, parts, PLOT, ring } from "./generated.ts";
import { fountain } from "./particles.ts";
import { bearings, engines, largeJpeg, plyMesh, pointCloud, scans } from "./real_models.ts";

/** Raise the number when a scene changes. */
const FOLDER = join(Deno.env.get("XDG_CACHE_HOME") ?? join(homedir(), ".cache"), "tessera-bench/2");

/** The path of a kept file. If it is missing, `write` makes it at the path that it is given. */
async function kept(name, write) {
  const path = join(FOLDER, name), partial = join(FOLDER, `${Deno.pid}-${name}`);
  if (existsSync(path)) return path;
  console.error(`Making ${path}`);
  Deno.mkdirSync(FOLDER, { recursive: true });
  await write(partial);
  Deno.renameSync(partial, path);
  return path;
}

function streamed(name, chunks) {
  return kept(name, (path) => Deno.writeFile(path, ReadableStream.from(chunks())));
}

/** An `.osgb` that osgconv wrote. Its optimizer is off there, and on in osgviewer. */
function converted(name, build) {
  return kept(`${name}.osgb`, async (path) => {
    using scratch = new TempFolder();
    const text = scratch.file("scene.osgt");
    await writeNodeFile(await build(), text);
    await runOk(["osgconv", text, path], { env: { OSG_OPTIMIZER: "REMOVE_LOADED_PROXY_NODES" } });
  });
}

/** A scene's file. Each scene has either `file()` or `build(scale)`. */
export function fileOf(name) {
  return SCENES[name].file?.() ?? converted(name, SCENES[name].build);
}

/** A slow sway in front of a scene at the origin. */
function sway(phase) {
  const angle = 0.12 * Math.sin(2 * Math.PI * phase);
  return { eye: [125 * Math.sin(angle), -125 * Math.cos(angle), 6], center: [0, 0, 0] };
}

function withMode(mode, value, child) {
  return new Group({ children: [child], stateSet: new StateSet().setMode(mode, value) });
}

const culled = (scene) => withMode("CULL_FACE", ON, scene);

function plyRing(millions) {
  return {
    title: `${millions} million triangles`,
    file: () => streamed(`mesh${millions}.ply`, () => plyMesh(ring(millions * 1e6).children[0])),
    camera: sway,
  };
}

function plyCloud(millions) {
  return {
    title: `${millions} million points`,
    file: () => streamed(`points${millions}.ply`, () => pointCloud(millions * 1e6)),
    camera: sway,
  };
}

/** `camera(phase, scale)` loops as `phase` goes from 0 to 1. `still` names a scene's unmoving twin. */
export const SCENES = {
  cad: { title: "24 CAD parts in strips, 593,000 triangles", build: bearings, camera: sway },
  scans: { title: "Eight scans with holes, 526,000 triangles", build: scans, camera: sway },
  points: {
    title: "Five million coloured points on those scans",
    async build() {
      const cloud = new ProxyNode({ fileNames: [await plyCloud(5).file()] });
      return withMode("LIGHTING", OFF, cloud);
    },
    camera: sway,
  },
  lz: {
    title: "`lz.osg` filling the window",
    file: () => sharedData("osg/lz.osg"),
    camera: (phase) => ({
      eye: [25 * Math.sin(2 * Math.PI * phase), -250, 370],
      center: [0, -40, 120],
    }),
  },
  mesh: {
    title: "One closed mesh of 500,000 triangles",
    build: (scale = 1) => culled(ring(500_000 * scale)),
    camera: sway,
  },
  parts: {
    title: "20,000 still boxes",
    build: (scale = 1) => culled(parts(20_000 * scale, () => false)),
    camera: sway,
  },
  moving: {
    title: "10,000 boxes, each on its own path",
    build: (scale = 1) => culled(parts(10_000 * scale, () => true)),
    camera: sway,
    still: "stopped",
  },
  particles: { title: "A fountain of 100,000 particles", build: fountain, camera: sway },
  stopped: { build: () => culled(frozen(parts(10_000, () => true))), camera: sway },
  skinned: {
    title: "200 skinned characters; osgviewer skins them but plays no animation",
    build: () => crowd(true),
    camera: sway,
    still: "resting",
  },
  resting: { build: () => crowd(false), camera: sway },
  city: {
    title: "Walk through a city of 200,000 boxes",
    build: (scale = 1) => culled(city(200_000 * scale)),
    // Down a street and back, as far from the edge of the city as leaves 2% of it ahead.
    camera(phase, scale = 1) {
      const y = 0.792 * PLOT * citySide(200_000 * scale) + 6 * Math.sin(2 * Math.PI * phase);
      return { eye: [0, y, 1.8], center: [0.05 * Math.cos(2 * Math.PI * phase), y + 1, 1.85] };
    },
  },
  engines: {
    title: "Six engines in glTF, 729,000 triangles",
    file: () => streamed("engines.glb", engines),
    camera: sway,
  },
  jpeg: {
    title: "A 16,384×8,192 JPEG texture",
    async file() {
      await streamed("large.jpg", () => largeJpeg(16_384, 8192));
      await writeFileAtomically(
        join(FOLDER, "large.mtl"),
        "newmtl a\nKd 1 1 1\nmap_Kd large.jpg\n",
      );
      const quad = "mtllib large.mtl\nusemtl a\nv -56 -28 0\nv 56 -28 0\nv 56 28 0\nv -56 28 0\n" +
        "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nvn 0 0 1\nf 1/1/1 2/2/1 3/3/1 4/4/1\n";
      return kept("large.obj", (path) => Deno.writeTextFile(path, quad));
    },
    camera: sway,
  },
  "mesh0.5M": plyRing(0.5),
  mesh5M: plyRing(5),
  mesh50M: plyRing(50),
  points2M: plyCloud(2),
  points20M: plyCloud(20),
  points100M: plyCloud(100),
  fewMoving: {
    title: "100,000 boxes, 1% moving",
    build: () => parts(100_000, (index) => index % 100 === 0),
    camera: sway,
  },
  allMoving: {
    title: "100,000 boxes, all moving",
    build: () => parts(100_000, () => true),
    camera: sway,
  },
};
