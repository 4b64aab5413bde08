/** GLSL's tokens, each with the place that the user wrote it in. */

/** One line of a user's shader. */
export interface GlslLine {
  readonly shader: string;
  readonly number: number;
  readonly text: string;
}

/** A word, number or sign. Generated ones have no line. */
export interface GlslToken {
  readonly text: string;
  readonly line?: GlslLine;
}

/** A fault in a user's GLSL. */
export class GlslError extends Error {
  constructor(reason: string, line?: GlslLine) {
    const quoted = line?.text.replace(/\p{Cc}/gu, " ").trim().slice(0, 160);
    super(line ? `${line.shader}, line ${line.number}: ${reason}\n    ${quoted}` : reason);
  }
}

const TOKEN = /\.?\d(?:[eE][-+]\d|[\w.])*|\w+|<<=|>>=|##|([-+<>&|^])\1|[-+*/%<>=!&|^]=|\S/g;

/** Splits text that has no comments. */
export function tokenize(text: string, line?: GlslLine): GlslToken[] {
  return (text.match(TOKEN) ?? []).map((text) => ({ text, line }));
}

/** The tokens with spaces between them. */
export function spell(tokens: readonly GlslToken[]): string {
  return tokens.map(({ text }) => text).join(" ");
}

/** How a token changes the depth of brackets. */
export function nesting({ text }: GlslToken): number {
  return "([{".includes(text) ? 1 : ")]}".includes(text) ? -1 : 0;
}

/** The index of the bracket that closes the one at `start`. */
export function closing(tokens: readonly GlslToken[], start: number): number {
  for (let at = start, depth = 0; at < tokens.length; at++) {
    if ((depth += nesting(tokens[at])) === 0) return at;
    if (depth > 64) throw new GlslError("over 64 brackets inside each other", tokens[at].line);
  }
  throw new GlslError(`this "${tokens[start].text}" is not closed`, tokens[start].line);
}

/** The parts between the commas that are outside brackets. */
export function splitAtCommas(tokens: readonly GlslToken[]): GlslToken[][] {
  const parts: GlslToken[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += nesting(token);
    if (token.text === "," && depth === 0) parts.push([]);
    else parts.at(-1)!.push(token);
  }
  return parts;
}

const OPERATORS: Record<string, (a: number, b: number) => number | boolean>[] = [
  { "||": (a, b) => !!(a || b) },
  { "&&": (a, b) => !!(a && b) },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, ">": (a, b) => a > b, "<=": (a, b) => a <= b, ">=": (a, b) => a >= b },
  { "<<": (a, b) => a << b, ">>": (a, b) => a >> b },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b | 0, "%": (a, b) => a % b },
];

/** The value of a whole-number expression, or NaN. */
export function evaluate(tokens: readonly GlslToken[], valueOf: (name: string) => number): number {
  let at = 0;
  const operand = (): number => {
    const text = tokens[at++]?.text ?? "?";
    if (text === "(") {
      const value = binary(0);
      return tokens[at++]?.text === ")" ? value : NaN;
    }
    if (text === "!") return Number(!operand());
    if (text === "~") return ~operand();
    if (text === "-" || text === "+") return Number(text + 1) * operand();
    if (/^0\d+$/.test(text)) return parseInt(text, 8);
    return /^[a-z_]/i.test(text) ? valueOf(text) : Number(text.replace(/u$/i, ""));
  };
  const binary = (level: number): number => {
    if (level === OPERATORS.length) return operand();
    let value = binary(level + 1);
    while (Object.hasOwn(OPERATORS[level], tokens[at]?.text)) {
      value = Number(OPERATORS[level][tokens[at++].text](value, binary(level + 1)));
    }
    return value;
  };
  const value = tokens.length > 500 ? NaN : binary(0);
  return at === tokens.length ? value : NaN;
}
