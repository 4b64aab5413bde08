/** Opens MPCDI files: an XML description with PFM warps and PNG masks, zipped or in a folder. */
import { dirname } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { findFile, foldName } from "../../core/base/files.ts";
import { decodeText, quote } from "../../core/base/text.ts";
import type { FileContext } from "../../core/formats/reader_writer.ts";
import { readerWriters } from "../../core/formats/zip.ts";
import { type Element, parseXml } from "../values/element.ts";
import { LIMITS } from "../values/limits.ts";

const PROFILES = ["2d", "3d", "a3", "sl"] as const;

type MpcdiFile = { bytes: Uint8Array; source: string };
type ReadFile = (path: string) => Promise<Uint8Array>;

/** The description, and the files that it may name. */
interface MpcdiFolder {
  readonly description: MpcdiFile;
  find(name: string): Promise<MpcdiFile | undefined>;
}

/** One projector. */
export interface MpcdiRegion {
  readonly id: string;
  readonly element: Element;
  readonly buffer: Element;
  /** Its warp and masks. */
  readonly fileset?: Element;
}

/** An open MPCDI file. */
export interface MpcdiArchive {
  readonly source: string;
  readonly profile: typeof PROFILES[number];
  readonly regions: readonly MpcdiRegion[];
  /** The member that an element's `path` names. */
  read(element: Element): Promise<MpcdiFile>;
}

async function zipMembers(bytes: Uint8Array, source: string): Promise<MpcdiFolder> {
  const zip = await readerWriters[0].openArchive!(
    { size: bytes.length, maxBytes: LIMITS.calibrationBytes, read: () => Promise.resolve(bytes) },
    { source } as FileContext,
  );
  const read = async (name?: string) =>
    name ? { bytes: await zip.read(name), source: `${source}/${name}` } : undefined;
  const find = (name: string) =>
    read(
      zip.fileNames.find((other) =>
        `/${foldName(other)}`.endsWith(`/${foldName(name).replace(/^\.?\//, "")}`)
      ),
    );
  const description = await find("mpcdi.xml") ??
    await read(zip.fileNames.find((name) => /\.xml$/i.test(name)));
  if (description) return { description, find };
  throw new InputError("expected an archive that holds mpcdi.xml", { source });
}

function folderMembers(description: MpcdiFile, read: ReadFile): MpcdiFolder {
  return {
    description,
    async find(name) {
      const source = findFile(name, [dirname(description.source)]);
      return source ? { bytes: await read(source), source } : undefined;
    },
  };
}

/** Christie's extension describes fisheye and anamorphic lenses. Others hold no geometry that is known. */
function refuseLenses(root: Element): void {
  for (const extension of root.all("extensionSet").flatMap((set) => set.all("extension"))) {
    if (extension.text("name") !== "BufferExtension") continue;
    for (const buffer of extension.all("buffer")) {
      for (const region of buffer.all("region")) region.only("id");
    }
  }
}

/** Reads the description. Warps and masks are read when they are asked for, loose ones by `readFile`. */
export async function openMpcdi(
  bytes: Uint8Array,
  source: string,
  readFile: ReadFile,
): Promise<MpcdiArchive> {
  const isBare = decodeText(bytes.subarray(0, 256)).trimStart().startsWith("<");
  const { description, find } = isBare
    ? folderMembers({ bytes, source }, readFile)
    : await zipMembers(bytes, source);
  const document = parseXml(decodeText(description.bytes), description.source);
  const root = document.child("MPCDI");
  if (!root) throw document.fault("expected an MPCDI element");
  const typed = root.text("profile") ?? "";
  const profile = PROFILES.find((name) => name === typed.toLowerCase());
  if (!profile) throw root.fault(`expected the profile 2d, 3d, a3 or sl, got ${quote(typed)}`);
  refuseLenses(root);
  const filesets = root.all("files").flatMap((files) => files.all("fileset"));
  const regions = root.all("display").flatMap((display) => display.all("buffer")).flatMap((
    buffer,
  ) => buffer.all("region").map((element) => ({ id: element.text("id") ?? "", element, buffer })));
  if (regions.length === 0 || regions.length > LIMITS.windows) {
    throw root.fault(
      `expected 1 to ${LIMITS.windows} of display/buffer/region, got ${regions.length}`,
    );
  }
  const ids = new Set<string>();
  for (const { id, element } of regions) {
    if (!id || ids.has(id)) {
      throw element.fault(`expected an id that no other region has, got ${quote(id)}`);
    }
    ids.add(id);
  }
  const filesetOf = new Map(filesets.map((fileset) => [fileset.text("region"), fileset]));
  return {
    source,
    profile,
    regions: regions.map((region) => ({ ...region, fileset: filesetOf.get(region.id) })),
    async read(element) {
      const path = element.text("path") ?? "";
      const member = path && await find(path);
      if (member) return member;
      const where = isBare ? "beside this one" : "in the archive";
      throw element.fault(`expected the path of a file ${where}, got ${quote(path)}`);
    },
  };
}

/** The element that names one of a region's files. One without a path names none. */
export function fileOf({ fileset }: MpcdiRegion, name: string): Element | undefined {
  const element = fileset?.child(name);
  return element?.text("path") ? element : undefined;
}
