/**
 * The fixed list of kits, and the loading of their parts. The layers below `kits/` may not import it,
 * so `kits/list.ts` hands it in. A name from a frame or a file is only ever looked up in this list.
 */
import { messageOf, RunError } from "./errors.ts";
import { quote } from "./text.ts";

/** A kit's modules that load on demand. Its nodes need none: they come with the code that makes them. */
export interface KitEntry {
  /** Its GPU code, which whatever draws loads before the first frame that names the kit. */
  drawing?(): Promise<object>;
  /** Its wrappers for OSG's files, loaded when a file names a class of one of its `libraries`. */
  files?(): Promise<object>;
  /** Such as `osgParticle`. */
  readonly libraries?: readonly string[];
  /** Its `KitReader`, loaded when a file with one of its `extensions` is read as a model. */
  reader?(): Promise<object>;
  /** In lower case, without the dot. */
  readonly extensions?: readonly string[];
}

/** A module of a kit. */
export type KitPart = "drawing" | "files" | "reader";

let list: ReadonlyMap<string, KitEntry> = new Map();
let listUrl: string | undefined;
const loaded: Record<KitPart, Map<string, object>> = {
  drawing: new Map(),
  files: new Map(),
  reader: new Map(),
};

/** Hands in the list. `url` is that of the module that calls this, for other threads to import. */
export function installKits(url: string, kits: Readonly<Record<string, KitEntry>>): void {
  list = new Map(Object.entries(kits));
  listUrl = url;
}

/** What a new thread must import to have this one's kits. */
export function kitListUrl(): string | undefined {
  return listUrl;
}

/** The kits, by name. */
export function listedKits(): ReadonlyMap<string, KitEntry> {
  return list;
}

/** The name of the kit that reads files with an extension. */
export function kitReading(extension: string): string | undefined {
  return list.entries().find(([, kit]) => kit.extensions?.includes(extension))?.[0];
}

/** A kit's module, if it has been loaded. */
export function loadedKit<Module>(name: string, part: KitPart): Module | undefined {
  return loaded[part].get(name) as Module | undefined;
}

/** Loads a kit's module. Throws a RunError if the list lacks it, or it fails to load. */
export async function loadKit<Module>(name: string, part: KitPart): Promise<Module> {
  const load = list.get(name)?.[part];
  if (!load) {
    throw new RunError(`Cannot load the kit ${quote(name)}: kits/list.ts gives it no ${part}`);
  }
  try {
    const module = loaded[part].get(name) ?? await load();
    loaded[part].set(name, module);
    return module as Module;
  } catch (error) {
    throw new RunError(`Cannot load the kit ${quote(name)}: ${messageOf(error)}`);
  }
}
