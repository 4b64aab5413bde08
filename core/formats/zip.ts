import { type UnzipFileInfo, unzipSync } from "fflate";
import { InputError, messageOf } from "../base/errors.ts";
import { tooLarge } from "../base/files.ts";
import type { Archive, ByteSource, FileContext, ReaderWriter } from "./reader_writer.ts";

/** Deflate cannot shrink data by more than this, so a member that claims more is damaged. */
const BEST_RATIO = 1040;

async function openArchive(file: ByteSource, { source }: FileContext): Promise<Archive> {
  const bytes = await file.read(0, file.size);
  const { maxBytes = Infinity } = file;
  const unzip = (filter: (entry: UnzipFileInfo) => boolean): Record<string, Uint8Array> => {
    try {
      return unzipSync(bytes, { filter });
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`damaged or encrypted zip archive: ${messageOf(error)}`, { source });
    }
  };
  const fileNames: string[] = [];
  unzip(({ name, originalSize }) => {
    if (fileNames.length > bytes.length || originalSize > BEST_RATIO * bytes.length) {
      throw new RangeError("its index promises more than it can hold");
    }
    fileNames.push(name);
    return false;
  });
  return {
    // macOS packs a hidden companion for every file, with the same extension.
    fileNames: fileNames.filter((name) => !/\/$|(^|\/)\._/.test(name)),
    read: (wanted) =>
      Promise.try(() =>
        unzip(({ name, originalSize }) => {
          if (name !== wanted) return false;
          if (originalSize > maxBytes) throw tooLarge(`${source}/${name}`, maxBytes);
          return true;
        })[wanted]
      ),
  };
}

/** Zip archives, as models are handed round with their textures. */
export const readerWriters: readonly ReaderWriter[] = [
  { name: "Zip", extensions: ["zip"], openArchive },
];
