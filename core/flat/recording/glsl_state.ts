import { createRequire } from "node:module";
import { isGlsl, ShaderDefine } from "../../state/glsl.ts";
import type { StateEntry } from "../../state/state_set.ts";
import { Texture } from "../../state/texture.ts";
import type { StateRecord } from "../records.ts";

let translator: typeof import("../glsl/translate.ts") | undefined;

/** The record, with any GLSL Program translated. `entries` are the settings that it was made from. */
export function withoutGlsl(
  record: StateRecord,
  entries: ReadonlyMap<string, StateEntry>,
): StateRecord {
  const shaders = record.attributes.Program?.shaders;
  if (!shaders || !isGlsl(shaders)) return record;
  const textures: string[] = [], defines = new Map<string, string>();
  for (const entry of entries.values()) {
    if (entry.kind !== "attribute") continue;
    const { attribute, unit = 0 } = entry;
    if (attribute instanceof Texture) textures[unit] = attribute.type;
    if (attribute instanceof ShaderDefine && attribute.enabled) {
      defines.set(attribute.macro, attribute.value);
    }
  }
  // Loaded without waiting, so that the frame that first has GLSL draws it.
  translator ??= createRequire(import.meta.url)("../glsl/translate.ts");
  return translator!.translateState(record, textures, defines);
}
