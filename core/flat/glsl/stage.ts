/**
 * One stage of a GLSL program, rewritten as GLSL 4.50 without any interface and compiled by naga.
 * Its inputs, outputs and uniforms become plain globals, which a new `main` fills and empties.
 */
import { NagaError, translate } from "naga-wasm";
import { BUILT_INS, samplerLibrary } from "./built_ins.ts";
import { GlslDeclarations, type GlslVariable } from "./declarations.ts";
import { type NativeFunction, nativeGlsl, NATIVES } from "./natives.ts";
import { closing, GlslError, type GlslLine, type GlslToken, nesting, tokenize } from "./tokens.ts";

/** Words that later versions of GLSL took, and old shaders may use as names. */
const LATER_KEYWORDS =
  /^(sample|sampler|samplerShadow|buffer|shared|patch|precise|coherent|restrict|readonly|writeonly|[iu]?(texture|image)(\d|Cube|Buffer)\w*)$/;
const MAX_STATEMENT = 4000;

/**
 * A WGSL call whose pointers to parts of variables go by way of copies. Deno's own compiler ends the
 * process on such a pointer. `id` is unique to the statement.
 */
function withWholePointers(call: string, id: number): string {
  let before = "", after = "";
  for (let at = call.indexOf("(&"); at >= 0; at = call.indexOf("(&", at + 1)) {
    let end = at + 1;
    for (let depth = 1; depth > 0 && end < call.length; end++) {
      depth += nesting({ text: call[end] });
    }
    const part = call.slice(at + 2, end - 1), copy = `osg_copy${id}_${at}`;
    if (!/[.[]/.test(part)) continue;
    before += `var ${copy} = ${part}; `;
    after += ` ${part} = ${copy};`;
    call = call.slice(0, at + 2) + copy + call.slice(end - 1);
  }
  return before + call + after;
}

/** A stage's declarations, and the part of them that `main` reaches. */
export class GlslStage extends GlslDeclarations {
  readonly natives = new Map<string, NativeFunction>();
  /** Every word that is reached, each after those that it needs. */
  readonly used = new Set<string>();
  readonly #entered = new Set<string>();

  constructor(readonly type: "VERTEX" | "FRAGMENT", shaders: readonly (readonly GlslToken[])[]) {
    super();
    const own = new GlslDeclarations();
    for (const tokens of shaders) own.read(tokens);
    const words = new Set(shaders.flat().map(({ text }) => text));
    this.read(tokenize(BUILT_INS[type] + [...words].map(samplerLibrary).join("")));
    for (const [name, members] of own.structs) this.structs.set(name, members);
    for (const [name, overloads] of own.functions) this.functions.set(name, overloads);
    for (const [name, variable] of own.variables) {
      const given = name.startsWith("osg_") && this.variables.has(name);
      const initializer = tokenize(`${variable.type}(${name}_given)`);
      if (given) {
        this.variables.set(`${name}_given`, {
          ...this.variables.get(name)!,
          name: `${name}_given`,
        });
      }
      this.variables.set(name, given ? { ...variable, qualifiers: [], initializer } : variable);
    }
    if (!this.functions.has("main")) throw new GlslError(`no ${type} shader has a main function`);
    this.use([{ text: "main" }]);
  }

  /** Notes that the tokens, and all that they name, are needed. */
  use(tokens: readonly GlslToken[]): void {
    tokens.forEach(({ text, line }, index) => {
      if (this.#entered.has(text) || tokens[index - 1]?.text === ".") return;
      this.#entered.add(text);
      const variable = this.variables.get(text);
      if (
        !variable && /^(gl_(?!.*(Parameters|Products)$)|[iu]sampler(\d|Cube|Buffer))/.test(text)
      ) {
        throw new GlslError(`${text} is not available in a ${this.type} shader`, line);
      }
      const types = [variable ?? [], this.structs.get(text) ?? []].flat();
      this.use(types.map(({ type, line }) => ({ text: type, line })));
      this.use(variable?.initializer ?? []);
      for (const overload of this.functions.get(text) ?? []) this.use(overload);
      if (Object.hasOwn(NATIVES, text)) this.natives.set(text, NATIVES[text]);
      this.used.add(text);
    });
  }

  /** The variables that are reached and have one of these qualifiers. */
  usedWith(...qualifiers: string[]): GlslVariable[] {
    return [...this.used].flatMap((name) => this.variables.get(name) ?? [])
      .filter((variable) => variable.qualifiers.some((each) => qualifiers.includes(each)));
  }

  /** Adds a function that is written in WGSL, and returns its name. */
  addNative(name: string, native: NativeFunction): string {
    this.natives.set(`osg_gl${name}_of`, native);
    return `osg_gl${name}_of`;
  }

  /**
   * Has each `name[i]` call a function with that body, so that the array need not be copied. False
   * if the array is also used whole.
   */
  indexBy({ name, type }: GlslVariable, body: string): boolean {
    const lists = [...this.functions.values()].flat();
    const isUse = (tokens: readonly GlslToken[], at: number): boolean =>
      tokens[at].text === name && tokens[at - 1]?.text !== ".";
    const isOnlyIndexed = lists.every((tokens) =>
      tokens.every((_, at) =>
        !isUse(tokens, at) || tokens[at + 1].text === "[" && tokens[at - 1]?.text !== type
      )
    );
    const isInInitializer = [...this.used].some((each) =>
      this.variables.get(each)?.initializer?.some(({ text }) => text === name)
    );
    if (!isOnlyIndexed || isInInitializer) return false;
    for (const tokens of lists) {
      for (let at = 0; at < tokens.length; at++) {
        if (!isUse(tokens, at)) continue;
        tokens.splice(closing(tokens, at + 1), 1, ...tokenize("))", tokens[at].line));
        tokens.splice(at + 1, 1, ...tokenize("(int(", tokens[at].line));
      }
    }
    this.variables.delete(name);
    this.functions.set(name, [tokenize(`${type} ${name}(int osg_i) { ${body} }`)]);
    return true;
  }

  /**
   * The stage in WGSL, with `osg_glMain` to run it and without the natives. `fills` has statements
   * that set variables, and `after` runs last.
   */
  compile(fills: ReadonlyMap<string, string>, after: string): string {
    this.use(tokenize(after));
    const types: GlslToken[][] = [], functions: GlslToken[][] = [], start: GlslToken[][] = [];
    const declare = ({ type, name, length, line }: GlslVariable, mark = ""): GlslToken[] =>
      tokenize(`${type} ${mark}${name}${length ? `[${length}]` : ""}`, line);
    for (const name of this.used) {
      const members = this.structs.get(name), variable = this.variables.get(name);
      if (members) {
        const body = members.flatMap((member) => [...declare(member, "@"), { text: ";" }]);
        types.push([...tokenize(`struct ${name} {`), ...body, ...tokenize("};")]);
      }
      functions.push(...this.functions.get(name) ?? []);
      if (!variable) continue;
      const { initializer, qualifiers, type, length, line } = variable;
      const value = initializer ? [{ text: "=", line }, ...initializer, { text: ";", line }] : [];
      // The compiler folds few functions, so only what may size an array stays a constant.
      if (initializer && qualifiers.includes("const") && /^u?int$/.test(type) && !length) {
        types.push([{ text: "const", line }, ...declare(variable), ...value]);
        continue;
      }
      types.push([...declare(variable), { text: ";", line }]);
      if (initializer) start.push([{ text: name, line }, ...value]);
      start.push(tokenize(fills.get(name) ?? "", line));
    }
    const tokens = [
      ...types,
      ...functions,
      tokenize("void osg_glMain() {"),
      ...start,
      tokenize(`main(); ${after} }`),
    ].flat();
    const natives = [...this.natives].map(([name, native]) => nativeGlsl(name, native));
    const rows = ["#version 450", natives.join(" ")];
    const lines: (GlslLine | undefined)[] = [undefined, undefined];
    let run = 0;
    tokens.forEach(({ text, line }, at) => {
      if (text === "@") return;
      if ((run = text === ";" ? 0 : run + 1) > MAX_STATEMENT) {
        throw new GlslError(`a statement has over ${MAX_STATEMENT} words and signs`, line);
      }
      if (line !== lines.at(-1)) {
        lines.push(line);
        rows.push("");
      }
      rows[rows.length - 1] += this.#rename(text, tokens[at - 1]?.text, tokens[at + 1]?.text) + " ";
    });
    return this.#toWgsl(`${rows.join("\n")} void main() { osg_glMain(); }`, lines);
  }

  /** Globals are renamed, to keep them apart from the names of GLSL 4.50, WGSL and Tessera. */
  #rename(text: string, before = "", next = ""): string {
    if (/^\.?\d/.test(text)) return text;
    const isMember = before === "." || before === "@";
    const isGlobal = this.structs.has(text) ||
      (next === "(" ? this.functions : this.variables).has(text);
    const isTaken = next !== "(" && LATER_KEYWORDS.test(text);
    return isTaken || isGlobal && !isMember ? `glsl_${text}` : text;
  }

  #toWgsl(source: string, lines: readonly (GlslLine | undefined)[]): string {
    try {
      // With no interface either stage passes for a fragment shader, which needs no position.
      return translate({ from: "glsl", to: "wgsl", source, parse: { stage: "fragment" } })
        .replace(/^@fragment[^]*?^}/m, "")
        .replace(/^fn (osg_gl\w+)\([^]*?^}/gm, (whole, name) => this.natives.has(name) ? "" : whole)
        .replace(/^\s+/gm, "")
        .replace(/^.*\(&.*;$/gm, withWholePointers);
    } catch (error) {
      if (!(error instanceof NagaError)) {
        throw new GlslError(`the compiler failed on the ${this.type} shader: ${error}`);
      }
      const report = error.formatted.split(/^error: /m).find(Boolean) ?? "";
      const marked = [...report.matchAll(/^\s*(\d+) │.*\n\s*│[ │]*\^/gm)].map((match) => match[1]);
      const line = [...marked.reverse(), /glsl:(\d+)/.exec(report)?.[1]]
        .map((row) => lines[Number(row) - 1]).find(Boolean);
      const cause = [...report.matchAll(/^\s*= (.*)/gm)].at(-1)?.[1] ?? error.message;
      const reason = cause.replaceAll("glsl_", "").slice(0, 200);
      throw new GlslError(line ? reason : `${this.type} shader: ${reason}`, line);
    }
  }
}
