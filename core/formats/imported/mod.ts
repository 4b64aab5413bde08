/** Formats that large WebAssembly libraries read, each on a thread of its own. */
import type { ReaderWriter } from "../reader_writer.ts";
import { inspect } from "./inspection.ts";

const CAD = { step: "STEP", iges: "IGES", ifc: "IFC" };
const ASSIMP = {
  fbx: "FBX",
  dae: "Collada",
  zae: "zipped Collada",
  "3ds": "3DS",
  lwo: "LightWave",
  lws: "LightWave scene",
  ac: "AC3D",
  dxf: "DXF",
  x: "DirectX",
  md2: "MD2",
  "3mf": "3MF",
};

/** One for each format. */
export const readerWriters: readonly ReaderWriter[] = Object.entries({ ...ASSIMP, ...CAD }).map((
  [extension, name],
) => ({
  name,
  extensions: [extension],
  async readNode(bytes, context) {
    const whole = inspect(bytes, name, context);
    return extension in CAD
      ? await (await import("./cad.ts")).readCad(whole, name, context)
      : await (await import("./assimp.ts")).readWithAssimp(whole, name, context);
  },
}));
