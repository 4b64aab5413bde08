/** Other programs' configs: how each is recognised, and its importer, which is loaded when needed. */
import type { CalibrationFiles } from "../calibration/files.ts";
import type { Config } from "../file/schema.ts";

/** Where a config comes from, and what reading it needs. */
export interface LoadContext {
  readonly source: string;
  /** Where its relative paths start. */
  readonly folder: string;
  readonly files: CalibrationFiles;
  readonly warn: (message: string) => void;
}

/** A format that is converted to our config. */
export interface ConfigFormat {
  /** The extension that marks it, if its content does not. */
  readonly extension?: RegExp;
  /** The name of its XML root element, in lower case. */
  readonly root?: string;
  convert(text: string, context: LoadContext): Promise<Config>;
}

const FORMATS: readonly ConfigFormat[] = [
  {
    root: "cluster",
    convert: async (text, context) =>
      (await import("../importers/sgct_xml.ts")).sgctXmlToConfig(text, context),
  },
  {
    root: "mpcdi",
    convert: async (_, { source, files, warn }) =>
      (await import("../importers/mpcdi_config.ts")).mpcdiToConfig(await files.mpcdi(source), warn),
  },
  {
    root: "pvx",
    extension: /\.pvx$/i,
    convert: async (text, { source, warn }) =>
      (await import("../importers/paraview.ts")).paraviewToConfig(text, source, warn),
  },
  {
    extension: /\.eqc$/i,
    convert: async (text, { source, warn }) =>
      (await import("../importers/equalizer.ts")).equalizerToConfig(text, source, warn),
  },
  {
    extension: /\.ndisplay$/i,
    convert: async (text, { source }) =>
      (await import("../importers/ndisplay.ts")).ndisplayToConfig(text, source),
  },
];

/** The name of the first element of an XML text, in lower case and without its prefix. */
function rootOf(text: string): string | undefined {
  if (!text.trimStart().startsWith("<")) return undefined;
  const tags = text.replace(/<!--[^]*?(?:-->|$)/g, "");
  return /<(?:\w+:)?([a-z_][\w-]*)/i.exec(tags)?.[1].toLowerCase();
}

/** The format of a config's text. There is none for our own JSON and SGCT's. */
export function findFormat(text: string, source: string): ConfigFormat | undefined {
  const root = rootOf(text);
  return FORMATS.find((format) => root && format.root === root) ??
    FORMATS.find(({ extension }) => extension?.test(source));
}
