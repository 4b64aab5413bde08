/** Reads SGCT's XML configs. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { InputError, messageOf } from "../../core/base/errors.ts";
import type { CalibrationFiles } from "../calibration/files.ts";
import { ConfigDocument } from "../file/document.ts";
import type { Config } from "../file/schema.ts";
import { LIMITS } from "../values/limits.ts";
import { sgctToConfig } from "./sgct.ts";
import type { SgctEntry } from "./sgct_entries.ts";

/** An element as the parser gives it: its children under its name, and its attributes under ":@". */
type ParsedElement = Record<string | symbol, unknown>;

/** Like SGCT's parser, this minds neither what comments hold nor where the declaration is. */
function withoutRemarks(text: string): string {
  return text
    .replace(/<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)/g, (remark) => remark.replace(/[^\n]/g, ""))
    .replace(/^[ \t\u00a0]+/gm, "")
    .replace(/(\s[\w-]+="[^"<]*")(?=[a-z])/gi, "$1 ");
}

function parse(text: string, source: string): ParsedElement[] {
  if (/<!(DOCTYPE[^>]{0,999}\[|ENTITY)/i.test(text)) {
    throw new InputError("expected XML that declares no entities", { source });
  }
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const { msg, line } = verdict.err;
    throw new InputError(`expected XML: ${msg.slice(0, 200)}`, { source, place: `line ${line}` });
  }
  try {
    return new XMLParser({
      preserveOrder: true,
      captureMetaData: true,
      ignoreAttributes: false,
      attributeNamePrefix: "",
      removeNSPrefix: true,
      maxNestedTags: LIMITS.nesting,
    }).parse(text);
  } catch (error) {
    throw new InputError(`expected XML: ${messageOf(error)}`, { source });
  }
}

function readEntries(text: string, source: string): SgctEntry[] {
  const metadata = XMLParser.getMetaDataSymbol() as symbol;
  let [lineCount, counted] = [1, 0];
  const entriesOf = (elements: ParsedElement[]): SgctEntry[] =>
    elements.flatMap((element) => {
      const name = Object.keys(element).find((key) => key !== ":@")!;
      if (name === "#text") return [];
      const { startIndex } = element[metadata] as { startIndex: number };
      while (counted < startIndex) if (text[counted++] === "\n") lineCount++;
      const line = lineCount;
      const attributes = Object.entries(element[":@"] ?? {}).map(([key, value]) => (
        { key: key.toLowerCase(), path: [name, key], line, value }
      ));
      const children = [...attributes, ...entriesOf(element[name] as ParsedElement[])];
      return { key: name.toLowerCase(), path: [name], line, children };
    });
  return entriesOf(parse(text, source));
}

/** The same display as a config of ours. */
export function sgctXmlToConfig(
  text: string,
  { source, folder, files, warn }: {
    source: string;
    folder: string;
    files: CalibrationFiles;
    warn: (message: string) => void;
  },
): Promise<Config> {
  const roots = readEntries(withoutRemarks(text), source);
  if (roots.length !== 1) {
    throw new InputError(`expected one Cluster element, got ${roots.length}`, { source });
  }
  return sgctToConfig(new ConfigDocument(source, folder, undefined), files, warn, roots[0]);
}
