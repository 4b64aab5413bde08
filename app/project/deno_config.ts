/**
 * The Deno config under which applications run: Tessera's and their projects' together. It lies in
 * the cache with a lockfile of its own, so nothing is written to the installation or the project.
 */
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { parse, type ParseError, printParseErrorCode } from "jsonc-parser";
import { cacheHome } from "../../core/base/disk_cache.ts";
import { InputError } from "../../core/base/errors.ts";
import { readInputFile, writeFileAtomically } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import { decodeText } from "../../core/base/text.ts";
import tessera from "../../deno.json" with { type: "json" };

/** The folder that Tessera is installed in. */
export const INSTALLATION: string = resolve(import.meta.dirname ?? ".", "../..");

type Specifiers = Record<string, string>;

/** What is read of a deno.json, package.json, import map or lockfile. */
interface ProjectFile {
  name?: string;
  imports?: Specifiers;
  scopes?: Record<string, Specifiers>;
  importMap?: string;
  links?: string[];
  unstable?: string[];
  compilerOptions?: Record<string, unknown>;
  lock?: boolean | string | { path?: string };
  dependencies?: Specifiers;
  devDependencies?: Specifiers;
  version?: string;
  workspace?: { dependencies?: string[] };
}

interface Project {
  readonly folder: string;
  readonly imports: Specifiers;
  readonly scopes: Record<string, Specifiers>;
  readonly links: string[];
  readonly unstable: string[];
  readonly jsx: Record<string, unknown>;
  readonly lock: ProjectFile;
}

const CONFIG_NAMES = ["deno.json", "deno.jsonc"];
const LOCK_SECTIONS = ["specifiers", "jsr", "npm", "redirects", "remote"];

async function readProjectFile(source: string): Promise<ProjectFile> {
  const text = decodeText(await readInputFile(source, { maxBytes: 1 << 26 }));
  const errors: ParseError[] = [];
  const value = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  if (errors.length > 0) {
    throw new InputError(`not valid JSON: ${printParseErrorCode(errors[0].error)}`, {
      source,
      place: `line ${text.slice(0, errors[0].offset).split("\n").length}`,
    });
  }
  for (const key of ["links", "unstable"]) {
    const list = value[key] ?? [];
    if (!Array.isArray(list) || list.some((item) => typeof item !== "string")) {
      throw new InputError("expected a list of strings", { source, place: key });
    }
  }
  return value;
}

/** The first of these files that the folder has, or nothing. */
async function readFirst(folder: string, names: readonly string[]): Promise<ProjectFile> {
  const file = names.map((name) => resolve(folder, name)).find((file) => existsSync(file));
  return file ? await readProjectFile(file) : {};
}

function folderUrl(folder: string): string {
  return pathToFileURL(join(folder, sep)).href;
}

function absolute(specifier: string, folder: string): string {
  return /^\.{0,2}\//.test(specifier) ? new URL(specifier, folderUrl(folder)).href : specifier;
}

/** An import map that means the same from any folder, and leaves "tessera" to this installation. */
function rebase(imports: Specifiers | undefined, folder: string): Specifiers {
  return Object.fromEntries(
    Object.entries(imports ?? {}).filter(([name]) => name !== "tessera")
      .map(([name, target]) => [absolute(name, folder), absolute(target, folder)]),
  );
}

/** The nearest folder, from an application's upwards, that has a deno.json or package.json. */
function projectFolder(application: string): string | undefined {
  for (let folder = dirname(application);; folder = dirname(folder)) {
    if ([...CONFIG_NAMES, "package.json"].some((name) => existsSync(join(folder, name)))) {
      return folder;
    }
    if (folder === dirname(folder)) return undefined;
  }
}

async function readProject(folder: string): Promise<Project> {
  const config = await readFirst(folder, CONFIG_NAMES);
  const { dependencies, devDependencies } = await readFirst(folder, ["package.json"]);
  const packages = Object.entries({ ...devDependencies, ...dependencies })
    .filter(([, range]) => /^(npm:|jsr:|[^:/ ]+$)/.test(range))
    .map(([name, range]) => [name, range.includes(":") ? range : `npm:${name}@${range}`]);
  const mapFile = config.importMap && resolve(folder, config.importMap);
  const [map, base] = mapFile
    ? [await readProjectFile(mapFile), dirname(mapFile)]
    : [config, folder];
  const links: string[] = [];
  for (const link of (config.links ?? []).map((link) => resolve(folder, link))) {
    // The link to Tessera is for the editor, and may have been written on another machine.
    if (!existsSync(link)) continue;
    if ((await readFirst(link, CONFIG_NAMES)).name !== tessera.name) links.push(link);
  }
  const options = Object.entries(config.compilerOptions ?? {});
  if (config.compilerOptions?.experimentalDecorators) {
    notify("WARN", `${folder}: experimentalDecorators has no effect: Tessera needs standard ones`);
  }
  const lockName = typeof config.lock === "object" ? config.lock?.path : config.lock;
  return {
    folder,
    imports: { ...rebase(Object.fromEntries(packages), folder), ...rebase(map.imports, base) },
    scopes: Object.fromEntries(
      Object.entries(map.scopes ?? {}).map((
        [scope, imports],
      ) => [absolute(scope, base), rebase(imports, base)]),
    ),
    links,
    unstable: config.unstable ?? [],
    jsx: Object.fromEntries(options.filter(([name]) => name.startsWith("jsx"))),
    lock: lockName === false
      ? {}
      : await readFirst(folder, [typeof lockName === "string" ? lockName : "deno.lock"]),
  };
}

/** Where lockfiles of one version disagree, the last holds. */
function mergeLocks(locks: readonly ProjectFile[]): object {
  const { version = "5", workspace } = locks.at(-1)!;
  const usable = locks.filter((lock) => lock.version === version) as Record<string, object>[];
  const sections = LOCK_SECTIONS.map((
    name,
  ) => [name, Object.assign({}, ...usable.map((lock) => lock[name]))]);
  // Deno takes the installation for a linked package. Were that news, it would ask the registry again.
  const name = `${tessera.name}@${tessera.version}`;
  const links = { [`jsr:${name}`]: workspace ?? {}, [`npm:${name}`]: {} };
  return { version, ...Object.fromEntries(sections), workspace: { ...workspace, links } };
}

/** Writes the config for these applications, unless it is there already, and returns its path. */
export async function writeDenoConfig(applications: readonly string[]): Promise<string> {
  const folders = new Set(applications.map(projectFolder));
  const projects = await Promise.all(
    [...folders].filter((folder) => folder && folder !== INSTALLATION)
      .map((folder) => readProject(folder!)),
  );
  const own = {
    ...rebase(tessera.imports, INSTALLATION),
    tessera: absolute(tessera.exports, INSTALLATION),
  };
  const scopes = projects.map(({ folder, imports, scopes }) => ({
    [folderUrl(folder)]: imports,
    ...scopes,
  }));
  const config = JSON.stringify({
    nodeModulesDir: "none",
    allowScripts: tessera.allowScripts,
    unstable: [...new Set([tessera, ...projects].flatMap(({ unstable }) => unstable))],
    compilerOptions: Object.assign({}, ...projects.map(({ jsx }) => jsx)),
    links: projects.flatMap(({ links }) => links),
    imports: { ...own, ...projects[0]?.imports },
    scopes: Object.assign({}, ...scopes, { [folderUrl(INSTALLATION)]: own }),
  });
  const ownLock = await readFirst(INSTALLATION, ["deno.lock"]);
  const lock = JSON.stringify(mergeLocks([...projects.map(({ lock }) => lock), ownLock]));
  const name = createHash("sha256").update(config).update(lock).digest("hex").slice(0, 20);
  const write = async (folder: string): Promise<string> => {
    const file = join(folder, "deno.json");
    if (existsSync(file)) return file;
    await writeFileAtomically(join(folder, "deno.lock"), lock);
    await writeFileAtomically(file, config);
    return file;
  };
  const cache = cacheHome(Deno.env.toObject());
  return cache && await write(join(cache, "projects", name)).catch(() => undefined) ||
    await write(await Deno.makeTempDir({ prefix: "tessera-" }));
}
