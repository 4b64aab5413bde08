import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";

/** The Optimizer's operations, in the order in which they run. */
export const OPERATIONS = [
  "STATIC_OBJECT_DETECTION",
  "CHECK_GEOMETRY",
  "TESSELLATE_GEOMETRY",
  "REMOVE_LOADED_PROXY_NODES",
  "COMBINE_ADJACENT_LODS",
  "OPTIMIZE_TEXTURE_SETTINGS",
  "SHARE_DUPLICATE_STATE",
  "TEXTURE_ATLAS_BUILDER",
  "COPY_SHARED_NODES",
  "FLATTEN_STATIC_TRANSFORMS",
  "FLATTEN_BILLBOARDS",
  "REMOVE_REDUNDANT_NODES",
  "MERGE_GEODES",
  "MAKE_FAST_GEOMETRY",
  "MERGE_GEOMETRY",
  "TRISTRIP_GEOMETRY",
  "INDEX_MESH",
  "VERTEX_POSTTRANSFORM",
  "VERTEX_PRETRANSFORM",
  "BUFFER_OBJECT_SETTINGS",
  "SPATIALIZE_GROUPS",
] as const;

/** One thing that the Optimizer can do. */
export type Operation = typeof OPERATIONS[number];

/** The operations that are accepted and do nothing, each with the reason. */
export const WITHOUT_EFFECT = {
  OPTIMIZE_TEXTURE_SETTINGS: "the master keeps its images for slaves that join later",
  TRISTRIP_GEOMETRY:
    "every mesh is drawn as an indexed list, in batches that strips would break up",
  BUFFER_OBJECT_SETTINGS: "every mesh is in a GPU buffer already",
} as const satisfies Partial<Record<Operation, string>>;

/** The words that stand for several operations. */
const SETS = new Map<string, readonly Operation[]>([
  ["OFF", []],
  ["DEFAULT", [
    "FLATTEN_STATIC_TRANSFORMS",
    "REMOVE_REDUNDANT_NODES",
    "REMOVE_LOADED_PROXY_NODES",
    "COMBINE_ADJACENT_LODS",
    "SHARE_DUPLICATE_STATE",
    "MERGE_GEOMETRY",
    "CHECK_GEOMETRY",
    "STATIC_OBJECT_DETECTION",
  ]],
  // An atlas changes the picture of what is far away, so it must be asked for by name.
  [
    "ALL",
    OPERATIONS.filter((each) => !(each in WITHOUT_EFFECT) && each !== "TEXTURE_ATLAS_BUILDER"),
  ],
  ["FLATTEN_STATIC_TRANSFORMS_DUPLICATING_SHARED_SUBGRAPHS", [
    "COPY_SHARED_NODES",
    "FLATTEN_STATIC_TRANSFORMS",
  ]],
]);

/**
 * The operations that a text like OSG_OPTIMIZER's asks for: those that it names, less those named
 * after `~`, wherever they stand. An unknown word is an InputError.
 */
export function parseOperations(text: string, source = "OSG_OPTIMIZER"): Operation[] {
  const [wanted, unwanted] = [new Set<Operation>(), new Set<Operation>()];
  for (const word of text.replace(/~\s*/g, " ~").split(/[\s,;:|+"']+/).filter(Boolean)) {
    const name = word.replace(/^~/, "").toUpperCase().replace(/_OPTIMIZATIONS$/, "");
    const named = SETS.get(name) ?? OPERATIONS.filter((each) => each === name);
    if (named.length === 0 && name !== "OFF") {
      const known = ["OFF", "DEFAULT", "ALL", ...OPERATIONS.toSorted()].join(", ");
      throw new InputError(`unknown operation ${quote(word)}; expected any of ${known}`, {
        source,
      });
    }
    for (const each of named) (word.startsWith("~") ? unwanted : wanted).add(each);
  }
  return OPERATIONS.filter((each) => wanted.has(each) && !unwanted.has(each));
}
