import { InputError } from "../base/errors.ts";
import { readInputFile, writeFileAtomically } from "../base/files.ts";
import { decodeText, quote, splitLines } from "../base/text.ts";
import { AnimationPath, type ControlPointOptions } from "../scene/animation_path.ts";

const MAX_PATH_BYTES = 256 << 20;
const COLUMNS = "time x y z qx qy qz qw";
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The path in osgviewer's lines of `time x y z qx qy qz qw`. `#` starts a comment. */
export function parseCameraPath(text: string, source: string): AnimationPath {
  const points: ControlPointOptions[] = [];
  splitLines(text).forEach((line, index) => {
    // Programs that follow the system's locale write a decimal comma.
    const words = line.replace(/#.*/, "").trim().split(/\s+/)
      .map((word) => word.replace(/^([+-]?\d+),(\d+(e[+-]?\d+)?)$/i, "$1.$2"));
    if (words[0] === "") return;
    const fault = (reason: string): InputError =>
      new InputError(reason, { source, place: `line ${index + 1}` });
    const bad = words.find((word) => !DECIMAL.test(word) || !Number.isFinite(Number(word)));
    if (bad) throw fault(`expected a number such as 1.5, found ${quote(bad)}`);
    if (words.length !== 8) throw fault(`expected 8 numbers (${COLUMNS}), found ${words.length}`);
    const [time, x, y, z, qx, qy, qz, qw] = words.map(Number);
    const size = Math.hypot(qx, qy, qz, qw);
    if (size === 0) throw fault("the rotation is all zeros; 0 0 0 1 means no turn");
    points.push({
      time,
      position: [x, y, z],
      rotation: [qx / size, qy / size, qz / size, qw / size],
    });
  });
  if (points.length === 0) {
    throw new InputError(`the camera path is empty; expected lines of ${COLUMNS}`, { source });
  }
  return new AnimationPath({ points: points.sort((a, b) => a.time - b.time) });
}

/** The text that `parseCameraPath` and osgviewer read. */
export function formatCameraPath(path: AnimationPath): string {
  return path.points.map(({ time, position, rotation }) =>
    `${[time, ...position, ...rotation].join(" ")}\n`
  ).join("");
}

/** Reads a camera path: each point is the camera's pose in the world, looking along its −z. */
export async function readCameraPath(file: string): Promise<AnimationPath> {
  return parseCameraPath(decodeText(await readInputFile(file, { maxBytes: MAX_PATH_BYTES })), file);
}

/** Writes a camera path. */
export function writeCameraPath(path: AnimationPath, file: string): Promise<void> {
  return writeFileAtomically(file, formatCameraPath(path));
}
