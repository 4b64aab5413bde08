/**
 * `deno task pictures [NAME...]` draws the manual's pictures into docs/images: one for every
 * application in examples/, the tutorial's, and those of the rooms.
 */
import { globSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import sharp from "sharp";
import type { Picture } from "../../mod.ts";
import { isBlank, paint, pixelAt, readPng } from "../support/pictures.ts";
import { ROOT, runOk, TempFolder, tessera } from "../support/process.ts";
import { openApplication, tutorialSteps } from "./support.ts";

const GAP = 8;
const MOST_BYTES = 60_000;
/** Two seconds, so that what moves has got going. */
const FRAMES = 21;

async function drawApplication(file: string, ...flags: string[]): Promise<Picture> {
  await using viewer = await openApplication(file, 400, 225, "--samples", "4", ...flags);
  for (let frame = 0; frame < FRAMES; frame++) await viewer.frame();
  return (await viewer.capture())[0];
}

/** Runs a real cluster, and sets the named windows out in rows. */
async function drawRoom(args: string[], rows: string[][]): Promise<Picture> {
  using out = new TempFolder();
  const flags = ["--headless", "--frames", "2", "--fixed-step", "2", "--capture", out.path];
  await runOk(tessera("view", ...args, ...flags));
  return arrange(rows.map((row) => row.map((name) => readPng(out.file(`${name}.png`)))));
}

async function drawStereo(): Promise<Picture> {
  // Stereo takes its shape from the screen.
  const screen = Object.entries({ OSG_SCREEN_WIDTH: "0.48", OSG_SCREEN_HEIGHT: "0.27" });
  for (const [name, metres] of screen) Deno.env.set(name, metres);
  const draw = (mode: string) => drawApplication(example("attractor.ts"), "--stereo", mode);
  const row = [await draw("ANAGLYPHIC"), await draw("HORIZONTAL_SPLIT")];
  for (const [name] of screen) Deno.env.delete(name);
  return arrange([row]);
}

/** Rows of equal pictures, with white between them. */
function arrange(rows: Picture[][]): Picture {
  const [across, down] = [rows[0][0].width + GAP, rows[0][0].height + GAP];
  return paint(across * rows[0].length - GAP, down * rows.length - GAP, (x, y) => {
    if (x % across >= across - GAP || y % down >= down - GAP) return [255, 255, 255];
    return pixelAt(rows[Math.floor(y / down)][Math.floor(x / across)], x % across, y % down);
  });
}

async function save(name: string, picture: Picture): Promise<void> {
  if (isBlank(picture)) throw new Error(`${name} is blank`);
  const { width, height, data } = picture;
  for (const colours of [256, 16]) {
    const png = await sharp(data, { raw: { width, height, channels: 4 } }).removeAlpha()
      .resize(800, 400, { fit: "inside", withoutEnlargement: true })
      .png({ colours, palette: true, dither: 0 }).toBuffer();
    if (png.length >= MOST_BYTES) continue;
    const file = join(ROOT, "docs/images", `${name}.png`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, png);
    return console.log(`${name}.png: ${png.length} bytes`);
  }
  throw new Error(`${name} does not fit in ${MOST_BYTES} bytes`);
}

using folder = new TempFolder();
const steps = tutorialSteps(folder);
const example = (name: string) => join(ROOT, "examples", name);
const pictures = new Map<string, () => Promise<Picture>>();
for (
  const [group, files] of Object.entries({
    gallery: globSync(example("*.ts")).sort(),
    tutorial: steps,
  })
) {
  for (const file of files) {
    pictures.set(`${group}/${basename(file, ".ts")}`, () => drawApplication(file));
  }
}
pictures.set(
  "tutorial/wall",
  () => drawRoom([example("wall-2x2.json"), steps.at(-1)!], [["r0c0", "r0c1"], ["r1c0", "r1c1"]]),
);
pictures.set("stereo", drawStereo);
pictures.set(
  "dome",
  () => drawRoom([example("fisheye-dome.json"), "--pattern", "grid"], [["dome"]]),
);
pictures.set(
  "blend",
  () =>
    drawRoom([example("curved-screen.json"), example("hills.ts")], [["left", "middle", "right"]]),
);

const unknown = Deno.args.filter((word) =>
  !pictures.keys().some((name) => basename(name) === word)
);
if (unknown.length > 0) {
  const names = [...pictures.keys()].map((name) => basename(name));
  console.error(`error: no picture is named ${unknown.join(", ")}; there are ${names.join(", ")}`);
  Deno.exitCode = 2;
} else {
  for (const [name, draw] of pictures) {
    if (Deno.args.length === 0 || Deno.args.includes(basename(name))) {
      await save(name, await draw());
    }
  }
}
