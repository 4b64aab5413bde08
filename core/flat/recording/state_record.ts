import { TEXTURE_UNITS } from "../../scene/geometry.ts";
import { AlphaFunc } from "../../state/fragment.ts";
import { ENVIRONMENT_UNIT, EnvironmentLight, PbrMaterial } from "../../state/pbr.ts";
import type { SortMode, StateEntry } from "../../state/state_set.ts";
import type { StorageBuffer } from "../../state/storage_buffer.ts";
import { Texture } from "../../state/texture.ts";
import type { StateRecord, UnitRecord } from "../records.ts";
import { withoutGlsl } from "./glsl_state.ts";

/** The render bin that a point of the graph draws in. */
export interface InheritedBin {
  readonly numbers: readonly number[];
  readonly sortMode?: SortMode;
}

const SKIP_INVISIBLE = new AlphaFunc({ function: "GREATER", referenceValue: 0 }).values();

/** The plain record of the settings in force. Equal settings give records with equal JSON. */
export function stateRecord(
  entries: ReadonlyMap<string, StateEntry>,
  bin: InheritedBin,
  idOf: (texture: Texture) => number,
  idOfBuffer: (buffer: StorageBuffer) => number,
): StateRecord {
  const modes: Record<string, boolean> = {};
  const attributes: Record<string, unknown> = {};
  const units: (Record<string, unknown> & { modes: Record<string, boolean> })[] = [];
  const uniforms: StateRecord["uniforms"][number][] = [];
  const buffers: NonNullable<StateRecord["buffers"]>[number][] = [];
  if (bin.sortMode === "SORT_BACK_TO_FRONT") {
    // As in OSG's depth-sorted bin: what is wholly transparent writes no depth.
    modes.ALPHA_TEST = true;
    attributes.AlphaFunc = SKIP_INVISIBLE;
  }
  let environment: Texture | undefined, isPbr = false;
  for (const key of [...entries.keys()].sort()) {
    const entry = entries.get(key)!;
    const { unit } = entry;
    if (unit !== undefined && !(unit >= 0 && unit < TEXTURE_UNITS)) continue;
    const ofUnit = unit === undefined ? undefined : units[unit] ??= { unit, modes: {} };
    if (entry.kind === "mode") (ofUnit?.modes ?? modes)[entry.mode] = (entry.value & 1) === 1;
    else if (entry.kind === "attribute") {
      const { attribute } = entry;
      const values = attribute instanceof Texture ? idOf(attribute) : copied(attribute.values());
      (ofUnit ?? attributes)[attribute.slot] = values;
      if (attribute instanceof EnvironmentLight) environment = attribute.texture;
      isPbr ||= attribute instanceof PbrMaterial;
    } else if (entry.kind === "uniform") {
      const { name, type, value } = entry.uniform;
      uniforms.push({ name, type, value: typeof value === "number" ? [value] : Array.from(value) });
    } else if (entry.kind === "buffer") {
      const { name, type } = entry.buffer;
      buffers.push({ name, type, buffer: idOfBuffer(entry.buffer) });
    }
  }
  if (environment && isPbr) {
    units.push({ unit: ENVIRONMENT_UNIT, modes: {}, Texture: idOf(environment) });
  }
  return withoutGlsl({
    modes,
    attributes: attributes as StateRecord["attributes"],
    units: units.filter(Boolean) as unknown as UnitRecord[],
    uniforms,
    ...buffers.length > 0 && { buffers },
    bins: bin.numbers,
    ...bin.sortMode && { sortMode: bin.sortMode },
  }, entries);
}

/** A deep, plain copy, so that a record never changes after it is made. */
export function copied<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copied) as T;
  if (ArrayBuffer.isView(value)) return Float64Array.from(value as unknown as number[]) as T;
  const copy: Record<string, unknown> = {};
  for (const key in value) if (value[key] !== undefined) copy[key] = copied(value[key]);
  return copy as T;
}
