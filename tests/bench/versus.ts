/** Runs Tessera and osgviewer in turn, on the same files and camera path, in the same Xvfb window. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeNodeFile } from "../../mod.ts";
import { readTrace } from "../end_to_end/support.ts";
import { stillCameraPath } from "../support/osgviewer.ts";
import { assertSimilar, writePng } from "../support/pictures.ts";
import { ROOT, Running, runOk } from "../support/process.ts";
import { XDisplay } from "../support/xvfb.ts";
import { quantile } from "./cluster/figures.ts";
import { SCENES } from "./scenes.ts";
import { ALLOCATOR, peakMegabytes } from "./support.ts";

const [WIDTH, HEIGHT] = [1280, 720];
/** Seconds that the camera path takes. Frame rates are averages over one loop of it. */
const PERIOD = 2;
const LOOPS = 3;
/** How often the programs take turns. A shared machine changes speed from one minute to the next. */
const ROUNDS = 4;
const MODELS = [
  "SingleThreaded",
  "CullDrawThreadPerContext",
  "DrawThreadPerContext",
  "CullThreadPerCameraDrawThreadPerContext",
];
const median = (values) => quantile(values, 0.5);

/** An Xvfb whose screen is a file, so that the first picture can be noticed at once. */
export class Arena {
  static async open(folder) {
    const flags = [
      "-displayfd",
      "1",
      "-noreset",
      "-nolisten",
      "tcp",
      "-fbdir",
      folder,
      "-screen",
      "0",
      `${WIDTH}x${HEIGHT}x24`,
    ];
    const server = new Running(["Xvfb", ...flags], { timeout: 7_200_000 });
    const display = new XDisplay(`:${(await server.output(/^(\d+)\n/))[1]}`);
    return Object.assign(new Arena(), { folder, server, display });
  }

  [Symbol.asyncDispose]() {
    return this.server[Symbol.asyncDispose]();
  }

  /** The scene as an `.osgb` that osgconv wrote. Its optimizer is off there, and on in osgviewer. */
  async file(name) {
    const [text, binary] = ["osgt", "osgb"].map((extension) =>
      join(this.folder, `${name}.${extension}`)
    );
    if (existsSync(binary)) return binary;
    await writeNodeFile(SCENES[name].build(), text);
    await runOk(["osgconv", text, binary], { env: { OSG_OPTIMIZER: "OFF" } });
    return binary;
  }

  /** Starts either viewer. `phases` are the camera's places along one loop. */
  async start(program, name, phases, ...args) {
    const pose = (phase) => {
      const { eye, center } = SCENES[name].camera(phase);
      return stillCameraPath(eye, center).split("\n")[0].slice(2);
    };
    const path = join(this.folder, "camera.path");
    const lines = phases.map((phase, index) =>
      `${PERIOD * index / (phases.length - 1)} ${pose(phase)}\n`
    );
    Deno.writeTextFileSync(path, lines.join(""));
    const command = program === "tessera"
      ? [join(ROOT, "tessera"), "view", "--vsync", "off"]
      : ["stdbuf", "-oL", "osgviewer"];
    const env = {
      ...this.display.env,
      ...ALLOCATOR,
      OSG_WINDOW: `0 0 ${WIDTH} ${HEIGHT}`,
      OSG_SYNC_TO_VBLANK: "OFF",
    };
    return new Running([...command, await this.file(name), "-p", path, ...args], { env });
  }

  /** Whether the middle row of the screen has more than one colour. */
  showsPicture() {
    using screen = Deno.openSync(join(this.folder, "Xvfb_screen0"));
    const row = new Uint32Array(WIDTH);
    screen.seekSync(-4 * WIDTH * HEIGHT / 2, Deno.SeekMode.End);
    screen.readSync(new Uint8Array(row.buffer));
    return row.some((pixel) => pixel !== row[0]);
  }

  /** Milliseconds a frame in each loop of the path after the first. */
  async frameTimes(program, name, ...args) {
    const trace = join(this.folder, "trace.jsonl");
    Deno.writeTextFileSync(trace, "");
    const phases = Array.from({ length: 25 }, (_, step) => step / 24);
    await using viewer = await this.start(
      program,
      name,
      phases,
      ...args,
      ...program === "tessera" ? ["--trace", trace] : [],
    );
    const loops = () =>
      program === "tessera" ? loopsOfTrace(trace) : loopsOfLog(viewer.stdout + viewer.stderr);
    await viewer.until("enough frames", () => loops().length > LOOPS, {
      interval: 1000,
      timeout: 280_000,
    });
    return loops().slice(1, 1 + LOOPS);
  }

  /** Both frame times, osgviewer's in the best of its threading models. */
  async frameRates(name) {
    const tried = [];
    for (const model of MODELS) {
      tried.push({ model, time: median(await this.frameTimes("osgviewer", name, `--${model}`)) });
    }
    const { model } = tried.sort((a, b) => a.time - b.time)[0];
    const times = { tessera: [], osgviewer: [] };
    for (let round = 0; round < ROUNDS; round++) {
      times.tessera.push(...await this.frameTimes("tessera", name));
      times.osgviewer.push(...await this.frameTimes("osgviewer", name, `--${model}`));
    }
    return { model, tessera: median(times.tessera), osgviewer: median(times.osgviewer) };
  }

  /**
   * The share of drawn pixels that differ from one place on the path; fails above 3%. Animation cannot
   * be held in osgviewer, so a moving scene is compared with its paths cut to their first point.
   */
  async compare(name) {
    const pictures = [];
    const still = `${name}Still`;
    SCENES[still] = { camera: SCENES[name].camera, build: () => frozen(SCENES[name].build()) };
    for (const program of ["tessera", "osgviewer"]) {
      await using viewer = await this.start(program, /moving/i.test(name) ? still : name, [
        0.1,
        0.1,
      ]);
      pictures.push(await this.display.stillPicture(viewer));
      writePng(join(this.folder, `${name}-${program}.png`), pictures.at(-1));
    }
    return assertSimilar(...pictures, { maxShare: 0.03, minDrawn: 0.1 });
  }

  /** Milliseconds from starting the program to its first picture, and its peak memory two seconds on. */
  async startUp(program, name) {
    await this.file(name);
    const start = performance.now();
    await using viewer = await this.start(program, name, [0, 0.25, 0]);
    await viewer.until("a picture", () => this.showsPicture(), { interval: 5 });
    const milliseconds = performance.now() - start;
    await viewer.until("two seconds", () => performance.now() - start - milliseconds > 2000);
    return { milliseconds, megabytes: peakMegabytes(viewer.pid) };
  }
}

function frozen(root) {
  for (const { updateCallback: callback } of root.children) {
    const [first, ...rest] = callback.path.points;
    for (const { time } of rest) callback.path.insert({ ...first, time });
  }
  return root;
}

/** osgviewer reports each loop of a camera path by itself. */
function loopsOfLog(log) {
  return [...log.matchAll(/completed in ([\d.]+) seconds, completing (\d+) frames/g)]
    .map(([, seconds, frames]) => 1000 * seconds / frames);
}

function loopsOfTrace(file) {
  const times = readTrace(file).filter(({ event }) => event === "swap").map(({ time }) => time);
  const loops = [];
  for (let first = 0, last = 1; last < times.length; last++) {
    if (times[last] - times[first] < 1000 * PERIOD) continue;
    loops.push((times[last] - times[first]) / (last - first));
    first = last;
  }
  return loops;
}
