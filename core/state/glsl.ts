import { BOOLEAN, TEXT } from "../base/checks.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import type { Shader } from "./program.ts";
import { StateAttribute } from "./state_attribute.ts";

/** Whether shaders are GLSL: one has a `void main(`, and none has a stage of WGSL. */
export function isGlsl(shaders: readonly Shader[]): boolean {
  const has = (pattern: RegExp): boolean => shaders.some(({ source }) => pattern.test(source));
  return has(/\bvoid\s+main\s*\(/) && !has(/\bfn\s+(vertex|fragment|effect)\s*\(/);
}

/** A macro for the GLSL shaders below that name it in `#pragma import_defines`. */
export class ShaderDefine extends StateAttribute {
  readonly type = "ShaderDefine";
  /** The macro's name. */
  @tracked(TEXT)
  accessor macro: string = "";
  /** What it stands for, after any parameters in brackets. */
  @tracked(TEXT)
  accessor value: string = "";
  /** False takes away a macro from above. */
  @tracked(BOOLEAN)
  accessor enabled: boolean = true;

  constructor(options?: Options<ShaderDefine>) {
    super();
    assignOptions(this, options);
  }

  override get slot(): string {
    return `ShaderDefine ${this.macro}`;
  }
}
