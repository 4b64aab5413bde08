/** The up axes and units that Assimp leaves as the file has them. */
import type { Buffer } from "node:buffer";
import { unzipSync } from "fflate";
import { identity, type Mat4, multiply, scaling } from "../../base/math.ts";
import { Y_UP_TO_Z_UP } from "../gltf/conventions.ts";
import type { FileContext } from "../reader_writer.ts";
import { bufferOf } from "./inspection.ts";

/** Metres in each of 3MF's units. */
const UNITS_3MF = new Map(
  Object.entries({ micron: 1e-6, centimeter: 0.01, inch: 0.0254, foot: 0.3048, meter: 1 }),
);
/** Metres in each value of DXF's $INSUNITS, where 0 is "no unit". */
const UNITS_DXF = [
  1,
  0.0254,
  0.3048,
  1609.344,
  1e-3,
  0.01,
  1,
  1e3,
  2.54e-8,
  2.54e-5,
  0.9144,
  1e-10,
  1e-9,
  1e-6,
  0.1,
  10,
  100,
];

/** A number among the GlobalSettings of a text or binary FBX file. */
function fbxSetting(file: Buffer, name: string): number | undefined {
  const quoted = file.indexOf(`"${name}"`);
  if (quoted >= 0) {
    const line = file.toString("latin1", quoted, quoted + 200).split("\n")[0];
    return Number(line.split(",").at(-1));
  }
  // The name and its types are strings: an S, a length and the letters. The value follows them.
  let at = file.indexOf(`S${String.fromCharCode(name.length)}\0\0\0${name}`);
  while (at >= 0 && at + 9 <= file.length) {
    const type = String.fromCharCode(file[at]);
    if (type === "I") return file.readInt32LE(at + 1);
    if (type !== "S") return type === "D" ? file.readDoubleLE(at + 1) : undefined;
    at += 5 + file.readUInt32LE(at + 1);
  }
}

/** Turns the file's right, front and up to the world's X, -Y and Z. */
function fbxAxes(file: Buffer): Mat4 {
  const matrix = scaling([0, 0, 0]);
  const axes = new Set<number>();
  const rows = [["CoordAxis", 0, 1], ["FrontAxis", 2, -1], ["UpAxis", 1, 1]] as const;
  for (const [row, [name, usual, sign]] of rows.entries()) {
    const axis = fbxSetting(file, name) ?? usual;
    if (![0, 1, 2].includes(axis) || axes.has(axis)) return Y_UP_TO_Z_UP;
    axes.add(axis);
    matrix[4 * axis + row] = fbxSetting(file, `${name}Sign`) === -1 ? -sign : sign;
  }
  return matrix;
}

function metresPerUnit(file: Buffer, extension: string): number {
  if (extension === "fbx") return (fbxSetting(file, "UnitScaleFactor") || 1) / 100;
  if (extension === "dxf") {
    const at = file.indexOf("$INSUNITS");
    const code = at < 0 ? "0" : file.toString("latin1", at, at + 80).split(/\s+/)[2];
    return UNITS_DXF[Number(code)] ?? 1;
  }
  if (extension !== "3mf") return 1;
  const models = unzipSync(file, { filter: ({ name }) => /^\/?3D\/[^/]*\.model$/i.test(name) });
  const head = new TextDecoder().decode(Object.values(models)[0]?.subarray(0, 8192));
  return UNITS_3MF.get(/<model\s[^>]*?\bunit\s*=\s*["'](\w+)/.exec(head)?.[1] ?? "") ?? 1e-3;
}

/** The matrix from Assimp's scene to the world: Z-up, and in metres where the file has a unit. */
export function placementOf(bytes: Uint8Array, { extension, option }: FileContext): Mat4 {
  const file = bufferOf(bytes);
  // Assimp has turned 3DS, DXF and MD2 from Z-up, so those are always turned back.
  const isKept = extension === "3mf" ||
    (option("noRotation") !== undefined && !["3ds", "dxf", "md2"].includes(extension));
  const axes = isKept ? identity() : extension === "fbx" ? fbxAxes(file) : Y_UP_TO_Z_UP;
  const size = Math.abs(metresPerUnit(file, extension));
  return multiply(axes, scaling([size, size, size]));
}
