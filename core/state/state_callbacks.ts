/** Finds the update callbacks in a StateSet. */
import type { StateObject } from "./state_object.ts";
import type { StateEntry, StateSet } from "./state_set.ts";

function objectOf(entry: StateEntry): StateObject | undefined {
  if (entry.kind === "attribute") return entry.attribute;
  return entry.kind === "uniform" ? entry.uniform : undefined;
}

/** Whether an entry's attribute or uniform has an update callback. */
export function hasCallback(entry: StateEntry): boolean {
  return objectOf(entry)?.updateCallback !== undefined;
}

/** Whether a set, or anything in it, has an update callback. */
export function isAnimated(stateSet: StateSet | undefined): boolean {
  return stateSet !== undefined &&
    (stateSet.updateCallback !== undefined || stateSet.entries.some(hasCallback));
}

/** The set, and then its attributes and uniforms. */
export function stateObjectsOf(stateSet: StateSet): StateObject[] {
  return [stateSet, ...stateSet.entries.flatMap((entry) => objectOf(entry) ?? [])];
}
