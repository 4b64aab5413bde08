/** Reads configs. Importing this loads zod, so it is imported only when there is one. */
import { InputError } from "../../core/base/errors.ts";
import type { ConfigParts } from "../file/parts.ts";
import { buildConfig } from "../file/build.ts";
import { ConfigDocument, isSgct } from "../file/document.ts";
import { validate } from "../file/fields.ts";
import { type Config, configSchema } from "../file/schema.ts";
import { findFormat, type LoadContext } from "./formats.ts";

function build(document: ConfigDocument, { files }: LoadContext): Promise<ConfigParts> {
  return buildConfig(validate(configSchema, document), document, files);
}

async function buildConverted(converted: Config, context: LoadContext): Promise<ConfigParts> {
  const document = new ConfigDocument(`${context.source} (converted)`, context.folder, converted);
  return { ...await build(document, context), converted };
}

/** Reads a config in any format, from its text or from the value that a program made. */
export async function loadConfig(config: unknown, context: LoadContext): Promise<ConfigParts> {
  const { source, folder, files, warn } = context;
  if (typeof config === "string") {
    const format = findFormat(config, source);
    if (format) return await buildConverted(await format.convert(config, context), context);
    if (config.trimStart().startsWith("<")) {
      throw new InputError("expected JSON, found XML whose root is not Cluster, MPCDI or pvx", {
        source,
      });
    }
  }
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
  return await buildConverted(
    await mpcdiToConfig(await context.files.mpcdi(context.source), context.warn),
    context,
  );
}
