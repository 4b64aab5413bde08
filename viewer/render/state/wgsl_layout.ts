/** The memory layout of WGSL types in the storage address space. */

interface TypeLayout {
  readonly size: number;
  readonly align: number;
}

const DEEPEST = 32;
const SCALAR = String.raw`(?:[fiu]|<[fiu]32,?>)`;

/**
 * The bytes from one element of an `array<type>` to the next. `code`, without comments, declares the
 * structs, aliases and constants. Throws a RangeError on a type that a buffer cannot hold.
 */
export function strideOf(type: string, code: string): number {
  const named = new Map<string, TypeLayout>();

  const numberOf = (text: string): number => {
    const constant = /^\w+$/.test(text) &&
      code.match(new RegExp(String.raw`\bconst\s+${text}\s*(?::\s*\w+\s*)?=\s*(\w+)\s*;`))?.[1];
    const value = Number((constant || text).replace(/[iu]$/, ""));
    if (Number.isInteger(value) && value > 0) return value;
    throw new RangeError(`expected a number, or a constant that is one, got "${text}"`);
  };

  const structOf = (members: string, depth: number): TypeLayout => {
    let end = 0, align = 4;
    for (const member of split(members)) {
      const own = layoutOf(member.slice(member.indexOf(":") + 1), depth);
      const [size, alignment] = (["size", "align"] as const).map((name) => {
        const given = member.match(new RegExp(String.raw`@${name}\((\w+),?\)`))?.[1];
        return given ? numberOf(given) : own[name];
      });
      end = roundUp(end, alignment) + size;
      align = Math.max(align, alignment);
    }
    return { size: roundUp(Math.max(end, 4), align), align };
  };

  const layoutOf = (spaced: string, depth: number): TypeLayout => {
    const text = spaced.replace(/\s/g, "");
    if (/^[fiu]32$/.test(text)) return { size: 4, align: 4 };
    const shape = text.match(new RegExp(`^(?:vec|mat([234])x)([234])${SCALAR}$`));
    if (shape) {
      const rows = Number(shape[2]), align = rows === 2 ? 8 : 16;
      return { size: shape[1] ? Number(shape[1]) * align : 4 * rows, align };
    }
    const [element, count, more] = split(text.match(/^array<(.*)>$/)?.[1] ?? "");
    if (count && !more && depth < DEEPEST) {
      const { size, align } = layoutOf(element, depth + 1);
      return { size: numberOf(count) * roundUp(size, align), align };
    }
    const declared = /^\p{XID_Continue}+$/u.test(text) && depth < DEEPEST && code.match(
      new RegExp(String.raw`\bstruct\s+${text}\s*\{([^}]*)\}|\balias\s+${text}\s*=([^;]*);`),
    );
    if (declared) {
      return named.getOrInsertComputed(
        text,
        () => declared[2] ? layoutOf(declared[2], depth + 1) : structOf(declared[1], depth + 1),
      );
    }
    throw new RangeError(
      "expected a number, vector, matrix, fixed array, or a struct that the shader declares, " +
        `got "${text.slice(0, 40)}"`,
    );
  };

  const { size, align } = layoutOf(type, 0);
  return roundUp(size, align);
}

/** The parts of a list, without spaces. Commas inside brackets do not divide it. */
function split(list: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const character of list.replace(/\s/g, "")) {
    if ("<(".includes(character)) depth++;
    else if (">)".includes(character)) depth--;
    if (character === "," && depth === 0) parts.push("");
    else parts[parts.length - 1] += character;
  }
  return parts.filter(Boolean);
}

function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}
