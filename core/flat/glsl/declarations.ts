/** Finds what a stage declares at its top level. Function bodies are left to the compiler. */
import {
  closing,
  evaluate,
  GlslError,
  type GlslLine,
  type GlslToken,
  nesting,
  spell,
  splitAtCommas,
} from "./tokens.ts";

/** A global variable, or a member of a struct. */
export interface GlslVariable {
  readonly name: string;
  readonly type: string;
  readonly qualifiers: readonly string[];
  /** Set for an array. */
  readonly length?: number;
  readonly location?: number;
  readonly initializer?: readonly GlslToken[];
  readonly line?: GlslLine;
}

/** What all the shaders of one stage declare. A name that several declare is one thing. */
export class GlslDeclarations {
  readonly variables = new Map<string, GlslVariable>();
  readonly structs = new Map<string, GlslVariable[]>();
  /** The tokens of all overloads of each name. */
  readonly functions = new Map<string, GlslToken[][]>();

  /** Adds a shader's declarations. */
  read(all: readonly GlslToken[]): void {
    const tokens = all.filter(({ text }) => !/^(lowp|mediump|highp)$/.test(text));
    let start = 0;
    for (let at = 0; at < tokens.length; at++) {
      if (tokens[at].text === ";") {
        for (const variable of this.#variablesOf(tokens.slice(start, at))) {
          if (variable.initializer || !this.variables.has(variable.name)) {
            this.variables.set(variable.name, variable);
          }
        }
        start = at + 1;
      } else if (nesting(tokens[at]) > 0) {
        const isBody = tokens[at].text === "{" && tokens[at - 1]?.text === ")";
        at = closing(tokens, at);
        if (!isBody) continue;
        const whole = tokens.slice(start, start = at + 1);
        const name = whole[whole.findIndex(({ text }) => text === "(") - 1];
        if (!name) throw new GlslError("expected the name of a function", whole[0].line);
        this.functions.getOrInsert(name.text, []).push(this.#withArraySizes(whole));
      }
    }
    if (start < tokens.length) throw new GlslError('expected ";"', tokens.at(-1)!.line);
  }

  /** The compiler cannot size a local array by a local constant, or by its initializer. */
  #withArraySizes(tokens: GlslToken[]): GlslToken[] {
    const constants = new Map<string, number>();
    const valueOf = (name: string): number =>
      constants.get(name) ?? this.#valueOf([{ text: name }]);
    for (let at = 2; at < tokens.length; at++) {
      const { text, line } = tokens[at];
      if (text !== "=" && text !== "[") continue;
      if (text === "=" && tokens[at - 3]?.text === "const") {
        let end = at;
        while (end < tokens.length && tokens[end].text !== ";") end++;
        constants.set(tokens[at - 1].text, evaluate(tokens.slice(at + 1, end), valueOf));
      }
      if (!DECLARED_ARRAY.test(spell(tokens.slice(at - 2, at + 2)))) continue;
      const end = closing(tokens, at);
      const list = end === at + 1 && tokens[end + 1]?.text === "="
        ? tokens.findIndex((token, index) => index > end && token.text === "(")
        : -1;
      const size = list < 0
        ? evaluate(tokens.slice(at + 1, end), valueOf)
        : splitAtCommas(tokens.slice(list + 1, closing(tokens, list))).length;
      if (Number.isInteger(size)) tokens.splice(at + 1, end - at - 1, { text: String(size), line });
    }
    return tokens;
  }

  #valueOf(tokens: readonly GlslToken[], depth = 0): number {
    return evaluate(tokens, (name) => {
      const initializer = this.variables.get(name)?.initializer;
      if (name.startsWith("gl_Max")) return 8;
      return initializer && depth < 6 ? this.#valueOf(initializer, depth + 1) : NaN;
    });
  }

  #membersOf(tokens: readonly GlslToken[]): GlslVariable[] {
    const ends = tokens.flatMap(({ text }, index) => text === ";" ? index : []);
    return ends.flatMap((end, i) => this.#variablesOf(tokens.slice((ends[i - 1] ?? -1) + 1, end)));
  }

  #variablesOf(tokens: readonly GlslToken[]): GlslVariable[] {
    const qualifiers: string[] = [];
    let at = 0, location: number | undefined;
    for (; QUALIFIER.test(tokens[at]?.text); at++) {
      qualifiers.push(tokens[at].text);
      if (tokens[at].text !== "layout" || tokens[at + 1]?.text !== "(") continue;
      const given = /location = (\d+)/.exec(spell(tokens.slice(at, at = closing(tokens, at + 1))));
      if (given) location = Number(given[1]);
    }
    if (at + 1 >= tokens.length || tokens[at].text === "precision") return [];
    const isStruct = tokens[at].text === "struct";
    if (isStruct) at++;
    const type = tokens[at].text === "{" ? `unnamed${this.structs.size}` : tokens[at++].text;
    if (tokens[at]?.text === "{") {
      const members = this.#membersOf(tokens.slice(at + 1, at = closing(tokens, at)));
      if (type === "gl_PerVertex") return [];
      if (++at === tokens.length && !isStruct) {
        return members.map((each) => ({
          ...each,
          qualifiers: [...qualifiers, ...each.qualifiers],
        }));
      }
      this.structs.set(type, members);
      if (!isStruct) qualifiers.push("block");
      if (at === tokens.length) return [];
    }
    const shared = tokens[at]?.text === "[" ? tokens.slice(at, at = closing(tokens, at) + 1) : [];
    if (tokens[at + 1]?.text === "(") return [];
    return splitAtCommas(tokens.slice(at)).flatMap(([name, ...after]) => {
      const line = (name ?? tokens[0]).line, rest = [...shared, ...after];
      if (!/^[a-z_]/i.test(name?.text ?? "")) throw new GlslError("expected a name", line);
      const size = rest[0]?.text === "[" ? rest.splice(0, closing(rest, 0) + 1) : undefined;
      if (rest.length > 0 && rest[0].text !== "=") throw new GlslError('expected ";"', line);
      if (name.text.startsWith("gl_") && line) return [];
      const initializer = rest.length > 0 ? rest.slice(1) : undefined;
      const listed = rest.slice(rest.findIndex(({ text }) => text === "(") + 1, -1);
      const length = size &&
        (size.length === 2 && initializer
          ? splitAtCommas(listed).length
          : this.#valueOf(size.slice(1, -1)));
      if (length !== undefined && !(length >= 1 && length <= 65536)) {
        throw new GlslError("expected a constant array size from 1 to 65,536", line);
      }
      return { name: name.text, type, qualifiers, length, location, initializer, line };
    });
  }
}

const DECLARED_ARRAY = /^(?!(return|else|do) )\w+ \w+ \[/;
const QUALIFIER =
  /^(const|uniform|attribute|varying|in|out|flat|smooth|noperspective|centroid|invariant|layout)$/;
