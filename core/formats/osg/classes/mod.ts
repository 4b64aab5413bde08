import type { AnyClass } from "../fields.ts";
import { ARRAY_CLASSES } from "./arrays.ts";
import { ATTRIBUTE_CLASSES } from "./attributes.ts";
import { CLUSTER_CULLING_CLASS } from "./cluster_culling.ts";
import { GEOMETRY_CLASS } from "./geometry.ts";
import { GROUP_CLASSES } from "./groups.ts";
import { DIVISOR_CLASS } from "./instancing.ts";
import { KIT_CLASSES } from "./kits.ts";
import { LEVEL_CLASSES } from "./levels.ts";
import { LIGHTING_CLASSES } from "./lighting.ts";
import { OBJECT_CLASSES } from "./object.ts";
import { PRIMITIVE_CLASSES } from "./primitives.ts";
import { PROGRAM_CLASSES } from "./programs.ts";
import { SHAPE_CLASSES } from "./shapes.ts";
import { STATE_SET_CLASS } from "./state_set.ts";
import { TEXT_CLASSES } from "./text.ts";
import { TEXTURE_CLASSES } from "./textures.ts";
import { TRANSFORM_CLASSES } from "./transforms.ts";

/** Every class that can be read, by its name in files. */
export const CLASSES: ReadonlyMap<string, AnyClass> = new Map([
  ...OBJECT_CLASSES,
  ...GROUP_CLASSES,
  ...TRANSFORM_CLASSES,
  ...LEVEL_CLASSES,
  CLUSTER_CULLING_CLASS,
  GEOMETRY_CLASS,
  ...ARRAY_CLASSES,
  ...PRIMITIVE_CLASSES,
  ...SHAPE_CLASSES,
  ...TEXT_CLASSES,
  STATE_SET_CLASS,
  ...ATTRIBUTE_CLASSES,
  DIVISOR_CLASS,
  ...LIGHTING_CLASSES,
  ...TEXTURE_CLASSES,
  ...PROGRAM_CLASSES,
  ...KIT_CLASSES,
].map((description) => [description.name, description]));
