import { mentions, PROGRAM_STAGES, sourcesOf } from "../state/read_program.ts";
import type { ProgramShading } from "../state/shading.ts";

const SIGNATURES = {
  vertex: "fn vertex(in: Vertex) -> Varyings",
  fragment: "fn fragment(in: Varyings) -> vec4f",
};
const LONGEST_QUOTE = 240;

/** Says why a Program failed, by the lines of the user's own text. `modules` are by stage. */
export async function describeFault(
  program: ProgramShading,
  modules: readonly GPUShaderModule[],
  error: GPUError,
): Promise<string> {
  const lead = program.vertex.length + program.fragment.length > 0
    ? "A Program is not drawn"
    : `What has ${program.extensions.map(({ slot }) => slot).join(" and ")} is not drawn`;
  for (const [index, stage] of PROGRAM_STAGES.entries()) {
    const own = program[stage].length, name = `${stage.toUpperCase()} shader`;
    const slots = program.extensions.flatMap((each) => each[stage] === undefined ? [] : each.slot);
    const fault = await moduleFault(
      modules[index],
      name,
      sourcesOf(program, stage),
      own > 0 ? SIGNATURES[stage] : undefined,
      (at) => at >= own ? `${name} of ${slots[at - own]}` : own > 1 ? `${name} ${at + 1}` : name,
    );
    if (fault) return `${lead}: ${fault}`;
  }
  return `${lead}: ${reasonOf(error.message)}`;
}

/** The error, if any, of a module that begins with `sources`. They must declare `signature`. */
export async function moduleFault(
  module: GPUShaderModule,
  name: string,
  sources: readonly string[],
  signature: string | undefined,
  nameOf: (source: number) => string = () => name,
): Promise<string | undefined> {
  const { messages } = await module.getCompilationInfo();
  const fault = messages.find(({ type }) => type === "error");
  if (!fault) return undefined;
  const reason = reasonOf(fault.message);
  // Each place that the message points at; a fault of types leads with the whole function.
  const shown = [...fault.message.matchAll(/^\s*(\d+) │.*\n\s*│[ │]*\^/gm)];
  for (let line of [...shown.map((match) => Number(match[1])).reverse(), fault.lineNum]) {
    for (const [place, source] of sources.entries()) {
      const lines = source.split("\n");
      if (line >= 1 && line <= lines.length) {
        return `${nameOf(place)}, line ${line}: ${reason}\n    ${printable(lines[line - 1])}`;
      }
      line -= lines.length;
    }
  }
  if (!signature) return `${name}: ${reason}`;
  const hint = mentions(sources, signature.split(/[ (]/)[1])
    ? `Close each bracket and comment, and declare ${signature}`
    : `It must declare ${signature}`;
  return `${name}: ${reason}. ${hint}`;
}

/** The compiler's words, without its drawing of the source. */
export function reasonOf(message: string): string {
  return message.split("\n")
    .filter((line) => !/[┌│·]/.test(line))
    .map((line) => printable(line.replace(/^Shader (?:'[^']*' )?\w+ error:|^\s*=|\\n.*/g, "")))
    .filter(Boolean)
    .join("; ");
}

function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ").trim().slice(0, LONGEST_QUOTE);
}
