/** Reads JSON configs. Importing this loads zod, so it is imported only when there is one. */
import { userPath } from "../../core/base/files.ts";
import type { CalibrationFiles } from "../calibration/files.ts";
import type { ConfigParts } from "../parts.ts";
import { buildConfig } from "./build.ts";
import { ConfigDocument } from "./document.ts";
import { validate } from "./fields.ts";
import { configSchema } from "./schema.ts";

/** Reads a config's text, or the value that a program made. */
export async function loadConfig(
  config: unknown,
  source: string,
  folder: string = userPath("."),
  files: CalibrationFiles,
): Promise<ConfigParts> {
  const document = typeof config === "string"
    ? ConfigDocument.parse(config, source, folder)
    : new ConfigDocument(source, folder, config);
  return await buildConfig(validate(configSchema, document), document, files);
}
