/** Lists what this version offers, as its users see it. No internal file is named here. */
import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as api from "../../mod.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const sorted = (names) => [...new Set(names)].sort();

/** Runs Deno without the caller's display settings. */
export function deno(args, variables = {}) {
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) =>
    !/^(OSG|TESSERA_)/.test(name)
  );
  return new Deno.Command(Deno.execPath(), {
    args,
    cwd: ROOT,
    clearEnv: true,
    env: { ...Object.fromEntries(inherited), INIT_CWD: ROOT, NO_COLOR: "1", ...variables },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  });
}

async function outputOf(args) {
  const { success, stdout, stderr } = await deno(args).output();
  assert(success, `deno ${args.join(" ")}: ${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout);
}

export const MAIN = ["run", "-A", "--quiet", "main.ts"];
export const tessera = (...args) => outputOf([...MAIN, ...args]);

/** The names in `file`, with their declarations. Re-exports are followed. */
const documents = new Map();
function symbolsOf(file, ...flags) {
  return documents.getOrInsertComputed(`${file} ${flags}`, async () => {
    const { nodes } = JSON.parse(await outputOf(["doc", "--json", ...flags, file]));
    return Object.values(nodes)[0];
  });
}

/** The declaration of a class's base, which mod.ts need not export. */
async function baseOf({ def, location }, exported) {
  const name = def.extends;
  if (!name || name in globalThis && !exported.has(name)) return undefined;
  if (exported.has(name)) return exported.get(name);
  const find = ({ symbols }, name) =>
    symbols.find((each) => each.name === name)?.declarations.find(({ kind }) => kind === "class");
  const module = await symbolsOf(location.filename, "--private");
  const imported = module.imports?.find(({ importedName }) => importedName === name);
  return imported
    ? find(await symbolsOf(imported.src), imported.originalName ?? name)
    : find(module, name);
}

const BUILT_IN = [Object.prototype, Function.prototype, Error, Error.prototype];

/** Public members, with inherited ones. Declarations show fields without making an instance. */
async function membersOf(declaration, exported, type) {
  const members = new Map();
  for (let each = declaration; each; each = await baseOf(each, exported)) {
    const { constructors = [], properties = [], methods = [] } = each.def;
    const fields = constructors.flatMap(({ params = [] }) => params)
      .filter((param) => param.accessibility || param.readonly)
      .map((param) => ({ ...param, name: param.name ?? param.left.name }));
    for (const member of [...fields, ...properties, ...methods]) {
      const { name, isStatic, accessibility = "public", kind, readonly } = member;
      const key = `${isStatic ? "." : "#"}${name}`;
      const isPublic = accessibility === "public" && !name.startsWith("#");
      members.getOrInsert(key, isPublic);
      const isWritable = kind === "setter" || !member.functionDef && !readonly;
      if (isWritable) members.getOrInsert(`${key} (writable)`, isPublic);
    }
  }
  // Declarations leave out `accessor` fields, which only the class itself shows.
  for (const [mark, start] of [["#", type?.prototype], [".", type]]) {
    for (let at = start; at && !BUILT_IN.includes(at); at = Object.getPrototypeOf(at)) {
      for (const [name, { set }] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
        if (
          start === type ? ["length", "name", "prototype"].includes(name) : name === "constructor"
        ) continue;
        const isPublic = members.getOrInsert(mark + name, true);
        if (set) members.getOrInsert(`${mark}${name} (writable)`, isPublic);
      }
    }
  }
  return [...members].filter(([, isPublic]) => isPublic).map(([key]) => key);
}

/** Values, types, `Class#member` and `Class.static`. */
export async function exports() {
  const { symbols } = await symbolsOf("mod.ts");
  const classes = new Map(
    symbols.flatMap(({ name, declarations }) =>
      declarations.filter(({ kind }) => kind === "class").map((each) => [name, each])
    ),
  );
  const names = Object.entries(api).map(([name, value]) => `${name} (${typeof value})`);
  for (const { name } of symbols) names.push(name);
  for (const [name, value] of Object.entries(api)) {
    if (typeof value === "object") names.push(...Object.keys(value).map((key) => `${name}.${key}`));
    for (const [base, type] of Object.entries(api)) {
      if (classes.has(base) && value.prototype instanceof type) {
        names.push(`${name} extends ${base}`);
      }
    }
  }
  for (const [name, declaration] of classes) {
    names.push(
      ...(await membersOf(declaration, classes, api[name])).map((member) => name + member),
    );
  }
  return sorted(names);
}

/** `COMMAND` and `COMMAND FLAG`, from the help. */
export async function commands() {
  const names = [...(await tessera("--help")).matchAll(/^ {2}([a-z][\w-]*) /gm)].map((m) => m[1]);
  const lists = await Promise.all(names.map(async (name) => {
    const lines = (await tessera(name, "--help")).matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)*)/gm);
    return [name, ...[...lines].flatMap((m) => m[1].split(", ")).map((flag) => `${name} ${flag}`)];
  }));
  return sorted(lists.flat());
}

/** Those that `--help-env` explains, and those in the product's code, where the rest are found. */
export async function variables() {
  const [working, inert = ""] = (await tessera("view", "--help-env")).split("Without effect:");
  const namesIn = (text) => text.match(/\b(OSG_|TESSERA_)\w+|\bOSG[A-Z]\w+/g) ?? [];
  const exclude = ["tests", "docs", "examples", "node_modules"];
  const code = ["tessera", ...globSync("**/*.ts", { cwd: ROOT, exclude })]
    .map((file) => readFileSync(join(ROOT, file), "utf8").replace(/^\s*(\/\/|\/?\*|# ).*/gm, ""));
  return sorted([
    ...namesIn(working).map((name) => `${name} (has an effect)`),
    ...namesIn(working + inert),
    ...namesIn(code.join("\n")).filter((name) => name.startsWith("TESSERA_")),
  ]);
}

/** `path.to[].key` and `path = value`, from the JSON schema. */
export function configKeys() {
  const [file] = globSync("**/tessera.schema.json", { cwd: ROOT, exclude: ["node_modules"] });
  const root = JSON.parse(readFileSync(join(ROOT, file), "utf8"));
  const keys = [];
  (function walk(schema, path, above) {
    if (typeof schema !== "object" || above.includes(schema)) return;
    const into = (child, childPath = path) => walk(child, childPath, [...above, schema]);
    if (schema.$ref) into(schema.$ref.split("/").slice(1).reduce((at, key) => at[key], root));
    for (const value of schema.enum ?? ("const" in schema ? [schema.const] : [])) {
      keys.push(`${path} = ${value}`);
    }
    for (const [name, child] of Object.entries(schema.properties ?? {})) {
      const key = path ? `${path}.${name}` : name;
      keys.push(key);
      into(child, key);
    }
    into(schema.additionalProperties, `${path}.*`);
    for (const item of [schema.items, schema.prefixItems].flat()) into(item, `${path}[]`);
    for (const option of [schema.anyOf, schema.oneOf, schema.allOf].flat()) into(option);
  })(root, "", []);
  return sorted(keys);
}
