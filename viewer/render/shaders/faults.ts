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
    const { messages } = await modules[index].getCompilationInfo();
    const fault = messages.find(({ type }) => type === "error");
    if (!fault) continue;
    const sources = sourcesOf(program, stage), own = program[stage].length;
    const slots = program.extensions.flatMap((each) => each[stage] === undefined ? [] : each.slot);
    const name = `${stage.toUpperCase()} shader`;
    // Each place that the message points at; a fault of types leads with the whole function.
    const shown = [...fault.message.matchAll(/^\s*(\d+) │.*\n\s*│[ │]*\^/gm)];
    for (let line of [...shown.map((match) => Number(match[1])).reverse(), fault.lineNum]) {
      for (const [place, source] of sources.entries()) {
        const lines = source.split("\n");
        if (line >= 1 && line <= lines.length) {
          const numbered = own > 1 ? `${name} ${place + 1}` : name;
          const which = place < own ? numbered : `${name} of ${slots[place - own]}`;
          return `${lead}: ${which}, line ${line}: ${reasonOf(fault.message)}\n    ${
            printable(lines[line - 1])
          }`;
        }
        line -= lines.length;
      }
    }
    if (own === 0) return `${lead}: ${name}: ${reasonOf(fault.message)}`;
    const hint = mentions(sources, stage)
      ? `Close each bracket and comment, and declare ${SIGNATURES[stage]}`
      : `It must declare ${SIGNATURES[stage]}`;
    return `${lead}: ${name}: ${reasonOf(fault.message)}. ${hint}`;
  }
  return `${lead}: ${reasonOf(error.message)}`;
}

/** The compiler's words, without its drawing of the source. */
function reasonOf(message: string): string {
  return message.split("\n")
    .filter((line) => !/[┌│·]/.test(line))
    .map((line) => printable(line.replace(/^Shader (?:'[^']*' )?\w+ error:|^\s*=|\\n.*/g, "")))
    .filter(Boolean)
    .join("; ");
}

function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ").trim().slice(0, LONGEST_QUOTE);
}
