/** The models that the console may open. Each is named by its folder's name and its path in there. */
import { basename, isAbsolute, join, relative, sep } from "node:path";
import { quote } from "../../core/base/text.ts";
import { extensionOf } from "../../core/formats/locations.ts";
import { Registry } from "../../core/formats/registry.ts";
import { isApplication } from "../show/scene_loader.ts";
import type { ModelList } from "./api_types.ts";
import { HttpError } from "./http_error.ts";

/** Where the list ends. A model beyond it can still be opened by name. */
const MOST = { models: 2000, entries: 20_000 } as const;

function byName(folders: readonly string[]): Map<string, string> {
  const named = new Map<string, string>();
  for (const folder of new Set(folders)) {
    const own = basename(folder) || "models";
    let name = own;
    for (let count = 2; named.has(name); count++) name = `${own} (${count})`;
    named.set(name, folder);
  }
  return named;
}

function isModel(path: string): boolean {
  const extension = extensionOf(path.replace(/\.gz$/i, ""));
  return !isApplication(path) &&
    (["readNode", "openArchive"] as const).some((to) => Registry.instance.supports(extension, to));
}

/** The real path of a model, unless links lead it out of the folders or to something else. */
async function confined(path: string, folders: readonly string[]): Promise<string | undefined> {
  const realOf = (each: string) => Deno.realPath(each).catch(() => undefined);
  const real = await realOf(path);
  if (!real || !isModel(real) || !(await Deno.stat(real)).isFile) return undefined;
  const isInside = (await Promise.all(folders.map(realOf))).some((folder) => {
    const way = folder && relative(folder, real);
    return way && !isAbsolute(way) && way.split(sep)[0] !== "..";
  });
  return isInside ? real : undefined;
}

/** The file of a model in the folders. Any other name is refused alike, whether it exists or not. */
export async function findModel(name: string, folders: readonly string[]): Promise<string> {
  const [first, ...rest] = name.split("/");
  const folder = byName(folders).get(first);
  const file = folder && !name.split(/[\\/]/).includes("..") &&
    await confined(join(folder, ...rest), folders);
  if (file) return file;
  throw new HttpError(404, `there is no model ${quote(name, 200)} in the config's modelFolders`);
}

/** The models in the folders and below, but for hidden ones and those in linked folders. */
export async function listModels(folders: readonly string[]): Promise<ModelList> {
  const models: string[] = [];
  const notes = folders.length > 0 ? [] : ['Add "modelFolders" to the config to open models here.'];
  const queue = [...byName(folders)];
  let entries = 0;
  // Level by level, so that the tiles of a paged database do not crowd out the models above them.
  search: for (const [name, folder] of queue) {
    try {
      for await (const entry of Deno.readDir(folder)) {
        if (++entries > MOST.entries || models.length === MOST.models) {
          notes.push("The folders hold more than can be listed.");
          break search;
        }
        if (entry.name.startsWith(".")) continue;
        const [model, path] = [`${name}/${entry.name}`, join(folder, entry.name)];
        if (entry.isDirectory) queue.push([model, path]);
        else if (entry.isFile ? isModel(path) : await confined(path, folders)) models.push(model);
      }
    } catch {
      if (folders.includes(folder)) notes.push(`Cannot read the folder ${folder}.`);
    }
  }
  return { models: models.sort(new Intl.Collator("en", { numeric: true }).compare), notes };
}
