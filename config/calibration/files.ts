import { findFile, readInputFile } from "../../core/base/files.ts";
import type { Picture } from "../../core/base/picture.ts";
import { LIMITS } from "../limits.ts";

/** Reads the meshes and masks of one config. */
export class CalibrationFiles {
  readonly paths = new Set<string>();
  find(name: string, folder: string): string | undefined {
    return findFile(name, [folder]);
  }
  async picture(path: string): Promise<Picture> {
    this.paths.add(path);
    const { decodeImage, pictureOf } = await import("../../core/formats/images/mod.ts");
    return pictureOf(
      await decodeImage(await readInputFile(path, { maxBytes: LIMITS.calibrationBytes }), path),
    );
  }
}
