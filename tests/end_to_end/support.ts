import { readPng } from "../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../support/process.ts";

/** A wall whose pixels are 5 mm square. */
export function wallConfig(columns, rows, pixels, bezelPixels = 0) {
  const metres = (count) => count * 0.005;
  const bezel = [metres(bezelPixels), metres(bezelPixels)];
  return {
    version: 1,
    wall: { columns, rows, pixels, size: pixels.map(metres), bezel, distance: 2 },
  };
}

/** The pictures of the named windows in the third frame, half a second apart. */
export async function captured(config, names, ...args) {
  using folder = new TempFolder();
  const flags = ["--headless", "--frames", "3", "--fixed-step", "0.5", "--capture", folder.path];
  await runOk(tessera("view", folder.write("config.json", config), ...args, ...flags));
  return names.map((name) => readPng(folder.file(`${name}.png`)));
}

/** The events that a trace file has so far. */
export function readTrace(file) {
  try {
    return Deno.readTextFileSync(file).split("\n").slice(0, -1).map((line) => JSON.parse(line));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}

export const TILES = ["r0c0", "r0c1", "r1c0", "r1c1"];
