/** Turns a state with a GLSL Program into one with WGSL, which is all that slaves know. */
import { messageOf } from "../../base/errors.ts";
import { warnOnce } from "../../base/notify.ts";
import type { StateRecord } from "../records.ts";
import { fixedUniform } from "./fixed_state.ts";
import { link, type LinkedGlsl } from "./link.ts";
import { nativeWgsl } from "./natives.ts";

const REMEMBERED_PROGRAMS = 256;
const MAX_LENGTH = 256 * 1024;

const ENTRIES = {
  VERTEX: `var<private> osg_in: Vertex; var<private> osg_out: Varyings;
    fn vertex(in: Vertex) -> Varyings { osg_in = in; osg_glMain(); return osg_out; }`,
  FRAGMENT: `var<private> osg_in: Varyings; var<private> osg_out: vec4f;
    fn fragment(in: Varyings) -> vec4f { osg_in = in; osg_glMain(); return osg_out; }`,
};

const programs = new Map<string, LinkedGlsl | undefined>();

function linked(record: StateRecord, defines: ReadonlyMap<string, string>): LinkedGlsl | undefined {
  const { shaders, attribBindings = {} } = record.attributes.Program!;
  const key = JSON.stringify([shaders, attribBindings, [...defines]]);
  if (programs.size >= REMEMBERED_PROGRAMS && !programs.has(key)) programs.clear();
  return programs.getOrInsertComputed(key, () => {
    try {
      if (shaders.reduce((sum, { source }) => sum + source.length, 0) > MAX_LENGTH) {
        throw new RangeError(`it has over ${MAX_LENGTH} characters`);
      }
      const other = shaders.find(({ type }) => type !== "VERTEX" && type !== "FRAGMENT");
      if (other) throw new RangeError(`Tessera has no ${other.type} shaders`);
      const program = link(shaders, attribBindings, defines);
      for (const warning of program.warnings) warnOnce(warning);
      return program;
    } catch (error) {
      warnOnce(`A GLSL Program is replaced by fixed shading: ${messageOf(error)}`);
    }
  });
}

/** `textures` has the type of each unit's texture. A Program with a fault is reported and left out. */
export function translateState(
  record: StateRecord,
  textures: readonly (string | undefined)[],
  defines: ReadonlyMap<string, string>,
): StateRecord {
  const { Program, ...attributes } = record.attributes;
  const program = linked(record, defines);
  if (!program) return { ...record, attributes };
  const shaders = program.stages.map(({ type, wgsl, natives }) => {
    const bindings = { isVertex: type === "VERTEX", textures, record };
    const functions = [...natives].map(([name, native]) => nativeWgsl(name, native, bindings));
    return { type, source: [wgsl, ...functions, ENTRIES[type]].join("\n") };
  });
  const given = new Map(
    record.uniforms.map(({ name, value }) => [name.replace(/\[0\]$/, ""), value]),
  );
  const uniforms = program.uniforms.map(({ name, scalar, size }, index) => {
    const numbers = name.startsWith("gl_") ? fixedUniform(name, record) : given.get(name);
    const value = Array.from(
      { length: size + 1 },
      (_, i) => i ? numbers?.[i - 1] ?? 0 : Number(!!numbers),
    );
    return { name: `glsl${index}`, type: scalar, value };
  });
  return {
    ...record,
    attributes: { ...attributes, Program: { ...Program!, shaders } },
    uniforms: [...record.uniforms, ...uniforms],
  };
}
