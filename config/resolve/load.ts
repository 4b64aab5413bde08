/** Reads JSON and MPCDI configs. Importing this loads zod, so it is imported only when there is one. */
import type { CalibrationFiles } from "../calibration/files.ts";
import type { ConfigParts } from "../file/parts.ts";
import { buildConfig } from "../file/build.ts";
import { ConfigDocument, isSgct } from "../file/document.ts";
import { validate } from "../file/fields.ts";
import { type Config, configSchema } from "../file/schema.ts";

/** Where a config comes from, and what reading it needs. */
export interface LoadContext {
  readonly source: string;
  /** Where its relative paths start. */
  readonly folder: string;
  readonly files: CalibrationFiles;
  readonly warn: (message: string) => void;
}

function build(document: ConfigDocument, { files }: LoadContext): Promise<ConfigParts> {
  return buildConfig(validate(configSchema, document), document, files);
}

async function buildConverted(converted: Config, context: LoadContext): Promise<ConfigParts> {
  const document = new ConfigDocument(`${context.source} (converted)`, context.folder, converted);
  return { ...await build(document, context), converted };
}

/** Reads a config of ours or of SGCT's, from its text or from the value that a program made. */
export async function loadConfig(config: unknown, context: LoadContext): Promise<ConfigParts> {
  const { source, folder, files, warn } = context;
  const document = typeof config === "string"
    ? ConfigDocument.parse(config, source, folder)
    : new ConfigDocument(source, folder, config);
  if (!isSgct(document.value)) return await build(document, context);
  const { sgctToConfig } = await import("../importers/sgct.ts");
  return await buildConverted(await sgctToConfig(document, files, warn), context);
}

/** Reads an MPCDI file as a whole config. */
export async function loadMpcdi(context: LoadContext): Promise<ConfigParts> {
  const { mpcdiToConfig } = await import("../importers/mpcdi_config.ts");
  return await buildConverted(mpcdiToConfig(await context.files.mpcdi(context.source)), context);
}
