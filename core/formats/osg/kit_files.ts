/** The wrappers that kits add to OSG's formats. A kit's are loaded when a file first names one. */
import { listedKits, loadedKit, loadKit } from "../../base/kits.ts";
import type { AnyClass } from "./fields.ts";

/** The exports of a kit's `files.ts`. */
export interface KitFiles<Spelling = unknown> {
  /** They take the place of built-in ones of the same names. */
  readonly classes: readonly AnyClass[];
  /** Where `.osg` files spell them differently. */
  readonly dialects?: readonly Spelling[];
}

/** Stops a reader, which cannot wait, until a kit has been loaded. */
class KitNeeded extends Error {
  constructor(readonly kit: string) {
    super(`the kit "${kit}" is not loaded`);
  }
}

/** The wrappers that are loaded. */
export function loadedKitFiles<Spelling>(): KitFiles<Spelling>[] {
  return [...listedKits().keys()].flatMap((name) =>
    loadedKit<KitFiles<Spelling>>(name, "files") ?? []
  );
}

/** `classes`, with those of the kits that are loaded. */
export function withKitClasses(
  classes: ReadonlyMap<string, AnyClass>,
): ReadonlyMap<string, AnyClass> {
  const added = loadedKitFiles().flatMap((files) => files.classes);
  if (added.length === 0) return classes;
  const byName = new Map<string, AnyClass>();
  for (const each of added) {
    if (byName.has(each.name)) throw new Error(`Cannot give ${each.name} two wrappers in kits`);
    byName.set(each.name, each);
  }
  return new Map([...classes, ...byName]);
}

/** Has `readWithKits` load the kit of a class and start again, unless `known` has all of that kit. */
export function requireKitOf(className: string, known: ReadonlyMap<string, AnyClass>): void {
  for (const [name, { libraries = [] }] of listedKits()) {
    if (!libraries.some((library) => className.startsWith(`${library}::`))) continue;
    // Another file may have had it loaded since this reader took its classes.
    const files = loadedKit<KitFiles>(name, "files");
    if (!files?.classes.every((each) => known.get(each.name) === each)) throw new KitNeeded(name);
  }
}

/** Calls `read` again for each kit that it finds it needs. That happens once in a thread's life. */
export async function readWithKits<T>(read: () => Promise<T>): Promise<T> {
  while (true) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof KitNeeded)) throw error;
      await loadKit(error.kit, "files");
    }
  }
}

/** Loads the wrappers of all kits, as a scene to be written may have nodes of any. */
export async function loadAllKitFiles(): Promise<void> {
  const kits = [...listedKits()].filter(([, { files }]) => files);
  await Promise.all(kits.map(([name]) => loadKit(name, "files")));
}
