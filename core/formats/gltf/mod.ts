import type { ReaderWriter } from "../reader_writer.ts";
import { readGltf } from "./read.ts";

/** glTF 2.0, as JSON or binary. */
export const readerWriters: readonly ReaderWriter[] = [
  { name: "glTF", extensions: ["gltf"], readNode: readGltf },
  {
    name: "binary glTF",
    extensions: ["glb"],
    readNode: readGltf,
    writeNode: async (node, context) => (await import("./write.ts")).writeGlb(node, context),
  },
];
