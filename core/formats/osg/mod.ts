import { narrowText } from "../../base/text.ts";
import type { Node } from "../../scene/node.ts";
import type { ReadContext, ReaderWriter } from "../reader_writer.ts";
import { BinaryInput, isBinaryFile } from "./binary_input.ts";
import { CLASSES } from "./classes/mod.ts";
import { withAddedClasses } from "./application_classes.ts";
import { loadAllKitFiles, readWithKits } from "./kit_files.ts";
import { SceneReader } from "./scene_reader.ts";
import { SceneWriter } from "./scene_writer.ts";
import { TextInput } from "./text_input.ts";

/** Reads any of the three formats. They are told apart by their contents, as files get renamed. */
async function readScene(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  const classes = await withAddedClasses(CLASSES);
  if (isBinaryFile(bytes)) {
    const input = new BinaryInput(bytes, context);
    await input.readHeader();
    return await new SceneReader(input, context, classes).scene();
  }
  const input = new TextInput(narrowText(bytes), context);
  if (input.readHeader()) return await new SceneReader(input, context, classes).scene();
  const { LegacyReader } = await import("./legacy/reader.ts");
  return await new LegacyReader(input, context, classes).scene();
}

function readNode(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  return readWithKits(() => readScene(bytes, context));
}

/** OpenSceneGraph's own formats. */
export const readerWriters: readonly ReaderWriter[] = [
  {
    name: "OpenSceneGraph text",
    extensions: ["osgt"],
    keepsNoBytes: true,
    readNode,
    async writeNode(node, context): Promise<Uint8Array> {
      await loadAllKitFiles();
      return await new SceneWriter(node, context, await withAddedClasses(CLASSES)).scene();
    },
  },
  { name: "OpenSceneGraph binary", extensions: ["osgb"], keepsNoBytes: true, readNode },
  { name: "OpenSceneGraph 2 text", extensions: ["osg"], keepsNoBytes: true, readNode },
  {
    name: "OpenSceneGraph archive",
    extensions: ["osga"],
    openArchive: async (file, context) => (await import("./archive.ts")).openArchive(file, context),
  },
];
