/** GLSL's preprocessor, with OSG's pragmas. It runs first, as declarations must be rewritten. */
import {
  closing,
  evaluate,
  GlslError,
  type GlslLine,
  type GlslToken,
  nesting,
  spell,
  splitAtCommas,
  tokenize,
} from "./tokens.ts";

const MAX_TOKENS = 500_000;
const EXTENSIONS = "ARB_texture_rectangle EXT_texture_array ARB_draw_instanced";

interface GlslMacro {
  readonly parameters?: readonly string[];
  readonly body: readonly GlslToken[];
}

/** The shader's tokens: none if it has a `#pragma requires` that `defines` do not meet. */
export function preprocess(
  source: string,
  shader: string,
  defines: ReadonlyMap<string, string>,
): GlslToken[] {
  const macros = new Map<string, GlslMacro>();
  const define = (text: string, line?: GlslLine): void => {
    const [, name, list, body] = /^\s*(\w+)(?:\(([^)]*)\))?(.*)/s.exec(text) ?? [];
    if (!name) throw new GlslError("expected the name of a macro", line);
    const parameters = list === undefined ? undefined : list.match(/\w+/g) ?? [];
    macros.set(name, { parameters, body: tokenize(body) });
  };
  define("__VERSION__ 110");
  define("__FILE__ 0");
  for (const name of EXTENSIONS.split(" ")) define(`GL_${name} 1`);

  let budget = MAX_TOKENS;
  const expand = (tokens: readonly GlslToken[], active: readonly string[] = []): GlslToken[] => {
    const out: GlslToken[] = [];
    for (let at = 0; at < tokens.length; at++) {
      const { text, line } = tokens[at];
      if (--budget < 0 || active.length > 64) throw new GlslError("macros expand too far", line);
      const macro = active.includes(text) ? undefined : macros.get(text);
      if (!macro || macro.parameters && tokens[at + 1]?.text !== "(") {
        out.push(text === "__LINE__" ? { text: String(line?.number), line } : tokens[at]);
        continue;
      }
      const { parameters = [], body } = macro;
      const given = macro.parameters
        ? splitAtCommas(tokens.slice(at + 2, at = closing(tokens, at + 1)))
        : [];
      if (macro.parameters && given.length !== Math.max(parameters.length, 1)) {
        throw new GlslError(`${text} takes ${parameters.length} arguments`, line);
      }
      const replaced: GlslToken[] = [];
      body.forEach(({ text }, index) => {
        if (text === "##") return;
        const argument = given[parameters.indexOf(text)];
        const joins = body[index - 1]?.text === "##",
          isRaw = joins || body[index + 1]?.text === "##";
        const parts = !argument ? [{ text, line }] : isRaw ? argument : expand(argument, active);
        parts.forEach((part, i) =>
          replaced.push(
            joins && i === 0 ? { text: (replaced.pop()?.text ?? "") + part.text, line } : part,
          )
        );
      });
      // A macro may stand for the name of another, whose arguments follow.
      if (macros.get(replaced.at(-1)?.text ?? "")?.parameters && tokens[at + 1]?.text === "(") {
        replaced.push(...tokens.slice(at + 1, (at = closing(tokens, at + 1)) + 1));
      }
      for (const token of expand(replaced, [...active, text])) out.push(token);
    }
    return out;
  };
  const holds = (condition: string, line: GlslLine): boolean => {
    const known = condition.replace(
      /\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))/g,
      (_, a, b) => macros.has(a ?? b) ? " 1 " : " 0 ",
    );
    const value = evaluate(expand(tokenize(known, line)), () => 0);
    if (Number.isNaN(value)) throw new GlslError("expected a whole-number condition", line);
    return value !== 0;
  };

  const written = source.replace(/^\uFEFF/, "").replaceAll("\0", "").split(/\r\n?|\n/);
  const code = written.join("\n").replace(
    /\/\/.*|\/\*[^]*?(?:\*\/|$)/g,
    (comment) => " " + comment.replace(/[^\n]/g, ""),
  ).split("\n");
  const out: GlslToken[][] = [];
  const open: { isOn: boolean; isDone: boolean; line: GlslLine }[] = [];
  let pending: GlslToken[] = [], depth = 0;
  for (let index = 0; index < code.length; index++) {
    const line = { shader, number: index + 1, text: written[index] };
    let text = code[index];
    while (text.endsWith("\\")) text = text.slice(0, -1) + (code[++index] ?? "");
    // OSG fills in these words by the version of OpenGL.
    text = text.replace(/\$OSG_(GLSL_VERSION|PRECISION_FLOAT)/g, "")
      .replace(/\$OSG_VARYING_(IN|OUT)/g, "varying");
    const [, directive, rest] = /^\s*#\s*(\w*)(.*)/.exec(text) ?? [];
    const top = open.at(-1), isOn = top?.isOn ?? true;
    if (directive === undefined) {
      for (const token of isOn ? tokenize(text, line) : []) {
        pending.push(token);
        if ("()".includes(token.text)) depth += nesting(token);
      }
      continue;
    }
    if (depth === 0) {
      out.push(expand(pending));
      pending = [];
    }
    if (/^if(n?def)?$/.test(directive)) {
      const condition = directive === "if"
        ? rest
        : `${directive === "ifdef" ? "" : "!"}defined ${rest}`;
      const taken = isOn && holds(condition, line);
      open.push({ isOn: taken, isDone: taken || !isOn, line });
    } else if (/^(elif|else|endif)$/.test(directive)) {
      if (!top) throw new GlslError(`#${directive} has no #if`, line);
      if (directive === "endif") open.pop();
      top.isOn = !top.isDone && (directive !== "elif" || holds(rest, line));
      top.isDone ||= top.isOn;
    } else if (!isOn) continue;
    else if (directive === "define") define(rest, line);
    else if (directive === "undef") macros.delete(rest.trim());
    else if (directive === "version") define(`__VERSION__ ${parseInt(rest)}`);
    else if (directive === "error") throw new GlslError(spell(tokenize(rest)), line);
    else if (directive === "pragma") {
      const [pragma, ...names] = rest.match(/\w+/g) ?? [];
      if (pragma === "requires" && !names.every((name) => defines.has(name))) return [];
      for (const name of pragma === "import_defines" ? names : []) {
        const value = defines.get(name);
        if (value !== undefined) {
          define(name + (/^\([\w\s,]*\)\s*\S/.test(value) ? "" : " ") + value);
        }
      }
    } else if (!/^(extension|line|)$/.test(directive)) {
      throw new GlslError(`#${directive} is not a directive of GLSL`, line);
    }
  }
  if (open.length > 0) throw new GlslError("this #if has no #endif", open.at(-1)!.line);
  return [...out, expand(pending)].flat();
}
