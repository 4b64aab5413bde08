import { type Check, joined, oneOf } from "../base/checks.ts";
import { type Properties, setterNames } from "../base/scene_object.ts";
import { StateObject } from "./state_object.ts";

/** A switch of OpenGL's fixed pipeline, named without `GL_`. */
export type Mode =
  | "ALPHA_TEST"
  | "BLEND"
  | `CLIP_PLANE${0 | 1 | 2 | 3 | 4 | 5}`
  | "CULL_FACE"
  | "DEPTH_TEST"
  | "FOG"
  | `LIGHT${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7}`
  | "LIGHTING"
  | "NORMALIZE"
  | "POINT_SMOOTH"
  | "POINT_SPRITE"
  | `POLYGON_OFFSET_${"FILL" | "LINE" | "POINT"}`
  | "RESCALE_NORMAL"
  | "SCISSOR_TEST"
  | "STENCIL_TEST"
  | TextureMode;

/** A switch that each texture unit has. A texture draws while the mode of its own kind is on. */
export type TextureMode =
  | `TEXTURE_${"1D" | "2D" | "2D_ARRAY" | "3D" | "CUBE_MAP" | "RECTANGLE"}`
  | `TEXTURE_GEN_${"S" | "T" | "R" | "Q"}`;

/** A test that compares a new value with a reference or a stored one. */
export type CompareFunction =
  | "NEVER"
  | "LESS"
  | "EQUAL"
  | "LEQUAL"
  | "GREATER"
  | "NOTEQUAL"
  | "GEQUAL"
  | "ALWAYS";

/** The check of a CompareFunction. */
export const COMPARE_FUNCTION: Check<CompareFunction> = oneOf(
  "NEVER",
  "LESS",
  "EQUAL",
  "LEQUAL",
  "GREATER",
  "NOTEQUAL",
  "GEQUAL",
  "ALWAYS",
);

/** The check of a Mode. */
export const MODE: Check<Mode> = oneOf(
  "ALPHA_TEST",
  "BLEND",
  ...joined(["CLIP_PLANE"], [0, 1, 2, 3, 4, 5]),
  "CULL_FACE",
  "DEPTH_TEST",
  "FOG",
  ...joined(["LIGHT"], [0, 1, 2, 3, 4, 5, 6, 7]),
  "LIGHTING",
  "NORMALIZE",
  "POINT_SMOOTH",
  "POINT_SPRITE",
  ...joined(["POLYGON_OFFSET_"], ["FILL", "LINE", "POINT"]),
  "RESCALE_NORMAL",
  "SCISSOR_TEST",
  "STENCIL_TEST",
  ...joined(["TEXTURE_"], ["1D", "2D", "2D_ARRAY", "3D", "CUBE_MAP", "RECTANGLE"]),
  ...joined(["TEXTURE_GEN_"], ["S", "T", "R", "Q"]),
);

/** An attribute as plain data: its `type` and the values of its tracked properties. */
export type AttributeValues<T extends StateAttribute> = T extends unknown
  ? Readonly<Omit<Properties<T>, keyof StateObject>> & Pick<T, "type">
  : never;

/** One piece of rendering state. A StateSet holds one attribute for each `slot`. */
export abstract class StateAttribute extends StateObject {
  /** The class's name. */
  abstract readonly type: string;

  /** Attributes with the same slot replace each other. */
  get slot(): string {
    return this.type;
  }

  /** The modes that `setAttributeAndModes` switches along with the attribute. */
  get modes(): readonly Mode[] {
    return [];
  }

  /** The attribute as plain data, which is what slaves get. */
  values(): AttributeValues<this> {
    const values: Record<string, unknown> = { type: this.type };
    for (const name of setterNames(this)) {
      if (name !== "updateCallback") values[name] = this[name as keyof this];
    }
    return values as AttributeValues<this>;
  }
}
