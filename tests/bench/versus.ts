/** Runs Tessera and its peers in turn, on the same files and camera path, in the same Xvfb window. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readTrace } from "../end_to_end/support.ts";
import { stillCameraPath } from "../support/osgviewer.ts";
import { writePng } from "../support/pictures.ts";
import { denoCommand, ROOT, Running, runOk } from "../support/process.ts";
import { XDisplay } from "../support/xvfb.ts";
import { fileOf, SCENES } from "./scenes.ts";
import {
  ALLOCATOR,
  cpuMilliseconds,
  HEIGHT,
  peakMegabytes,
  PERIOD,
  WIDTH,
  workerMilliseconds,
} from "./support.ts";

/** How many loops of the path a run measures, after the first. */
const LOOPS = 2;
/** Work passes to and from a Worker between frames, so one that is idle for fewer may not be done. */
const QUIET_FRAMES = 12;
const PHASES = Array.from({ length: 25 }, (_, step) => step / 24);
const PATIENCE = 1_800_000;
const TESSERA = [join(ROOT, "tessera"), "view"];

/** An Xvfb whose screen is a file, so that the first picture can be noticed at once. */
export class Arena {
  /** Tessera's cache starts empty, and lasts for as long as the arena. `pictures` is a folder. */
  static async open(folder, pictures = folder) {
    const flags = `-displayfd 1 -noreset -nolisten tcp -screen 0 ${WIDTH}x${HEIGHT}x24`.split(" ");
    const options = { env: ALLOCATOR, timeout: 7_200_000 };
    const server = new Running(["Xvfb", ...flags, "-fbdir", folder], options);
    const display = new XDisplay(`:${(await server.output(/^(\d+)\n/))[1]}`);
    const trace = join(folder, "trace.jsonl");
    const hasDetail = (await runOk([...TESSERA, "--help"])).stdout.includes("--detail");
    return Object.assign(new Arena(), { folder, pictures, server, display, trace, hasDetail });
  }

  [Symbol.asyncDispose]() {
    return this.server[Symbol.asyncDispose]();
  }

  /** The flags with which Tessera draws every triangle and point. */
  get exact() {
    return this.hasDetail ? ["--detail", "0"] : [];
  }

  /** Starts `tessera`, `osgviewer` or `three`. `phases` are the camera's places along one loop. */
  async start(program, name, phases, args = []) {
    const file = await fileOf(name), path = join(this.folder, "camera.path");
    const places = phases.map((phase) => SCENES[name].camera(phase));
    const lines = places.map(({ eye, center }, index) =>
      PERIOD / 1000 * index / (phases.length - 1) +
      stillCameraPath(eye, center).split("\n")[0].slice(1)
    );
    Deno.writeTextFileSync(path, `${lines.join("\n")}\n`);
    Deno.writeTextFileSync(this.trace, "");
    const command = {
      tessera: [...TESSERA, file, "-p", path, "--vsync", "off", "--trace", this.trace],
      osgviewer: ["stdbuf", "-oL", "osgviewer", file, "-p", path],
      three: denoCommand("tests/bench/three_viewer.ts", file, this.trace, JSON.stringify(places)),
    }[program];
    const env = {
      ...this.display.env,
      ...ALLOCATOR,
      XDG_CACHE_HOME: join(this.folder, "cache"),
      OSG_WINDOW: `0 0 ${WIDTH} ${HEIGHT}`,
      OSG_SYNC_TO_VBLANK: "OFF",
    };
    const viewer = new Running([...command, ...args], { env, timeout: PATIENCE });
    return Object.assign(viewer, {
      program,
      isExact: args.includes("--detail"),
      started: performance.now(),
    });
  }

  /**
   * One run along the path. `times` has the milliseconds a frame of each loop, and `cpu` the processor
   * time a frame of the viewer and Xvfb. `early` has the time of every frame before those loops,
   * and `preparing` of those among them that were drawn while the model was being prepared.
   */
  async run(program, name, args) {
    await using viewer = await this.start(program, name, PHASES, args);
    const { first, prepared, preparing } = await this.#warmUp(viewer);
    const early = gaps(this.#frames());
    const spent = () => cpuMilliseconds(viewer.pid) + cpuMilliseconds(this.server.pid);
    const before = spent(), loops = await this.#measureLoops(viewer);
    const frames = loops.reduce((sum, { frames }) => sum + frames, 0);
    return {
      times: loops.map(({ milliseconds, frames }) => milliseconds / frames),
      cpu: (spent() - before) / frames,
      triangles: this.#frames().at(-1)?.triangles ?? 0,
      megabytes: peakMegabytes(viewer.pid),
      first,
      prepared,
      early,
      preparing: early.slice(0, preparing),
    };
  }

  /** The picture from one place on the path, which is also written as `label`. */
  async picture(program, name, label, args) {
    await using viewer = await this.start(program, SCENES[name].still ?? name, [0.1, 0.1], args);
    await this.#warmUp(viewer);
    const picture = await this.display.stillPicture(viewer);
    writePng(join(this.pictures, `${name}-${label}.png`), picture);
    return picture;
  }

  /** Milliseconds from starting the program to its first picture, and its peak memory a second on. */
  async startUp(program, name) {
    await using viewer = await this.start(program, name, [0, 0.25, 0]);
    await viewer.until("a picture", () => this.#showsPicture(), { interval: 5, timeout: 120_000 });
    const milliseconds = performance.now() - viewer.started;
    await sleep(1000);
    return { milliseconds, megabytes: peakMegabytes(viewer.pid) };
  }

  /** Whether the middle row of the screen has more colours than a model without its texture. */
  #showsPicture() {
    using screen = Deno.openSync(join(this.folder, "Xvfb_screen0"));
    const row = new Uint32Array(WIDTH);
    screen.seekSync(-4 * WIDTH * HEIGHT / 2, Deno.SeekMode.End);
    screen.readSync(new Uint8Array(row.buffer));
    return new Set(row).size > 16;
  }

  #frames() {
    return readTrace(this.trace).filter(({ event }) => event === "ready");
  }

  /** Waits for a frame, then until Workers are idle and the triangles sent have stopped falling. */
  async #warmUp(viewer) {
    if (viewer.program === "osgviewer") {
      await this.#until(viewer, () => loopsOfLog(viewer).length > 0);
      return {};
    }
    await this.#until(viewer, () => this.#frames().length > 0);
    const first = performance.now() - viewer.started;
    let prepared = first, preparing;
    for (let quiet = 0; quiet < (viewer.isExact ? 1 : QUIET_FRAMES);) {
      const before = workerMilliseconds(viewer.pid), frames = this.#frames();
      const { triangles } = frames.at(-1);
      quiet += (await this.#tracedLoop(viewer)).frames;
      const isBusy = Math.abs(workerMilliseconds(viewer.pid) - before) >= PERIOD / 20;
      if (isBusy || this.#frames().at(-1).triangles < triangles / 2) {
        quiet = 0;
        preparing = Math.max(1, frames.length - 1);
        prepared = performance.now() - viewer.started;
      }
    }
    return { first, prepared, preparing };
  }

  async #measureLoops(viewer) {
    if (viewer.program !== "osgviewer") {
      return await Array.fromAsync(Array(LOOPS), () => this.#tracedLoop(viewer));
    }
    const { length } = loopsOfLog(viewer);
    await this.#until(viewer, () => loopsOfLog(viewer).length >= length + LOOPS);
    return loopsOfLog(viewer).slice(length);
  }

  async #tracedLoop(viewer) {
    const before = this.#frames();
    await sleep(PERIOD);
    const { size } = Deno.statSync(this.trace);
    await this.#until(viewer, () => Deno.statSync(this.trace).size > size);
    const after = this.#frames();
    const milliseconds = after.at(-1).time - before.at(-1).time;
    return { milliseconds, frames: after.length - before.length };
  }

  #until(viewer, probe) {
    return viewer.until("frames", probe, { interval: 10, timeout: PATIENCE });
  }
}

/** osgviewer reports each loop of a camera path by itself. */
function loopsOfLog({ stdout, stderr }) {
  return [...(stdout + stderr).matchAll(/completed in ([\d.]+) seconds, completing (\d+) frames/g)]
    .map(([, seconds, frames]) => ({ milliseconds: 1000 * seconds, frames: Number(frames) }));
}

function gaps(frames) {
  return frames.slice(1).map(({ time }, index) => time - frames[index].time);
}
