import { InputError } from "../base/errors.ts";
import { decodeText } from "../base/text.ts";
import { Shader } from "../state/program.ts";
import type { FoundFile } from "./file_store.ts";
import { baseNameOf } from "./locations.ts";

/** The shader in a file. Without `type`, its extension tells the stage. */
export async function shaderOfFile(file: FoundFile, type?: Shader["type"]): Promise<Shader> {
  const name = baseNameOf(file.location);
  if (/\.(vert|vsh?|vp)(\.[gw][lg]sl)?$/i.test(name)) type ??= "VERTEX";
  if (/\.(frag|fsh?|fp)(\.[gw][lg]sl)?$/i.test(name)) type ??= "FRAGMENT";
  if (type) return new Shader(type, decodeText(await file.read()), name);
  throw new InputError("expected a .vert or .frag file, or the stage: VERTEX or FRAGMENT", {
    source: file.location,
  });
}
