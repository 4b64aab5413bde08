import {
  arrayOf,
  BOOLEAN,
  type Check,
  expected,
  fields,
  indexBelow,
  instanceOf,
  NUMBER,
  oneOf,
  optional,
  satisfying,
} from "../base/checks.ts";
import { accept, assignOptions } from "../base/properties.ts";
import type { Options } from "../base/scene_object.ts";
import { hasCallback } from "./state_callbacks.ts";
import { StateObject } from "./state_object.ts";
import { Uniform } from "./program.ts";
import { MODE, type Mode, StateAttribute, type TextureMode } from "./state_attribute.ts";
import { StorageBuffer } from "./storage_buffer.ts";

/** Turns a mode off. Combine values with `|`. */
export const OFF = 0;
/** Turns a mode on. */
export const ON = 1;
/** Wins over StateSets further down the graph. */
export const OVERRIDE = 2;
/** Withstands an `OVERRIDE` from above. */
export const PROTECTED = 4;

/** The order of drawing inside a render bin. */
export type SortMode =
  | "SORT_BY_STATE"
  | "SORT_BY_STATE_THEN_FRONT_TO_BACK"
  | "SORT_FRONT_TO_BACK"
  | "SORT_BACK_TO_FRONT"
  | "TRAVERSAL_ORDER";

/** A render bin. Bins draw in order of number, inside the bin of the StateSets above. */
export interface RenderBinDetails {
  readonly number: number;
  /** Unset, the default sort mode applies. */
  readonly sortMode?: SortMode;
  /** False numbers the bin among the camera's own, not inside the bin above. */
  readonly nest?: boolean;
}

/** One setting of a StateSet. `value` combines ON, OVERRIDE and PROTECTED; `unit` is a texture unit. */
export type StateEntry =
  & { readonly value: number; readonly unit?: number }
  & (
    | { readonly kind: "mode"; readonly mode: Mode }
    | { readonly kind: "attribute"; readonly attribute: StateAttribute }
    | { readonly kind: "uniform"; readonly uniform: Uniform }
    | { readonly kind: "buffer"; readonly buffer: StorageBuffer }
    | { readonly kind: "bin"; readonly bin: RenderBinDetails }
  );

/** Entries with the same key replace each other, in one StateSet and down the graph. */
export function keyOf(entry: StateEntry): string {
  switch (entry.kind) {
    case "mode":
      return key("mode", entry.mode, entry.unit);
    case "attribute":
      return key("attribute", entry.attribute.slot, entry.unit);
    case "uniform":
      return key("uniform", entry.uniform.name);
    case "buffer":
      return key("buffer", entry.buffer.name);
    case "bin":
      return "bin";
  }
}

function key(kind: StateEntry["kind"], name: string, unit?: number): string {
  return `${kind}${unit ?? ""} ${name}`;
}

const ATTRIBUTE = instanceOf(StateAttribute);
const UNIT = indexBelow(8);
const HINT = oneOf("DEFAULT_BIN", "OPAQUE_BIN", "TRANSPARENT_BIN");
const BIN = fields<RenderBinDetails>({
  number: NUMBER,
  sortMode: optional(
    oneOf(
      "SORT_BY_STATE",
      "SORT_BY_STATE_THEN_FRONT_TO_BACK",
      "SORT_FRONT_TO_BACK",
      "SORT_BACK_TO_FRONT",
      "TRAVERSAL_ORDER",
    ),
  ),
  nest: optional(BOOLEAN),
});
const ENTRIES = arrayOf(satisfying<StateEntry>("an entry of a StateSet", (value) => {
  const entry = value as Record<string, unknown> | undefined;
  return typeof entry?.kind === "string" && entry[entry.kind] !== undefined;
}));
const SETTING: Check<number> = (value) => {
  const word = String(value).toUpperCase();
  const number = word === "ON" || word === "TRUE"
    ? ON
    : word === "OFF" || word === "FALSE"
    ? OFF
    : NUMBER(value);
  return isSetting(number)
    ? number as number
    : expected("ON or OFF, which | may join with OVERRIDE and PROTECTED", value);
};

/** OSG's fourth bit, INHERIT, passes too. */
function isSetting(value: unknown): boolean {
  return typeof value === "number" && (value & 15) === value;
}

function plainMode(mode: Mode): Mode {
  const name = MODE(mode);
  return typeof name === "string" ? name : mode;
}

const TRANSPARENT_BIN: RenderBinDetails = { number: 10, sortMode: "SORT_BACK_TO_FRONT" };

/** Modes, attributes, uniforms and buffers, inherited by everything below the node that has the set. */
export class StateSet extends StateObject {
  #entries: readonly StateEntry[] = [];

  constructor(options?: Options<StateSet>) {
    super();
    assignOptions(this, options);
  }

  /** Everything that is set. */
  get entries(): readonly StateEntry[] {
    return this.#entries;
  }
  set entries(value: readonly StateEntry[]) {
    this.#store(accept(this, "entries", ENTRIES, value, this.#entries));
  }

  #store(entries: readonly StateEntry[]): void {
    if (entries.some(hasCallback) !== this.#entries.some(hasCallback)) StateObject.callbackEdits++;
    this.#entries = entries;
    this.dirty();
  }

  /** The bin that everything below is drawn in; unset to inherit. */
  get renderBin(): RenderBinDetails | undefined {
    return this.#find("bin", "bin")?.bin;
  }

  /** Chooses the render bin, or with `undefined` inherits it. */
  setRenderBinDetails(bin: RenderBinDetails | undefined, value: number = ON): this {
    if (!bin) return this.#remove("bin");
    const given = typeof bin === "number" ? { number: bin } : bin;
    const details = accept(this, "setRenderBinDetails", optional(BIN), given, undefined);
    return details ? this.#put({ kind: "bin", bin: details, value }) : this;
  }

  /** `TRANSPARENT_BIN` is bin 10, drawn back to front; `OPAQUE_BIN` is bin 0. */
  setRenderingHint(hint: "DEFAULT_BIN" | "OPAQUE_BIN" | "TRANSPARENT_BIN"): this {
    hint = accept(this, "setRenderingHint", HINT, hint, "TRANSPARENT_BIN");
    if (hint === "DEFAULT_BIN") return this.setRenderBinDetails(undefined);
    return this.setRenderBinDetails(hint === "OPAQUE_BIN" ? { number: 0 } : TRANSPARENT_BIN);
  }

  /** Sets a mode, for example `setMode("LIGHTING", OFF | OVERRIDE)`. Texture modes go to unit 0. */
  setMode(mode: Mode, value: number): this {
    mode = accept(this, "setMode", MODE, mode, mode);
    return this.#put({ kind: "mode", mode, value, unit: unitOfMode(mode) });
  }

  /** A mode's value; `undefined` when it is inherited. */
  getMode(mode: Mode, unit: number | undefined = unitOfMode(mode)): number | undefined {
    return this.#find("mode", key("mode", plainMode(mode), unit))?.value;
  }

  /** Inherits a mode again. */
  removeMode(mode: Mode, unit: number | undefined = unitOfMode(mode)): this {
    return this.#remove(key("mode", accept(this, "removeMode", MODE, mode, mode), unit));
  }

  /** Sets an attribute and leaves its modes alone. Texture attributes go to unit 0. */
  setAttribute(attribute: StateAttribute, value: number = ON): this {
    accept(this, "setAttribute", ATTRIBUTE, attribute, attribute);
    return this.#put({ kind: "attribute", attribute, value, unit: unitOfSlot(attribute.slot) });
  }

  /** Sets an attribute and switches its modes. */
  setAttributeAndModes(attribute: StateAttribute, value: number = ON): this {
    accept(this, "setAttributeAndModes", ATTRIBUTE, attribute, attribute);
    for (const mode of attribute.modes) this.setMode(mode, value);
    return this.setAttribute(attribute, value);
  }

  /** The attribute of a class, in a texture unit if it is a texture attribute (by default 0). */
  getAttribute<T extends StateAttribute>(
    type: abstract new (...args: never[]) => T,
    unit = 0,
  ): T | undefined {
    for (const entry of this.#entries) {
      if (entry.kind !== "attribute" || (entry.unit ?? 0) !== unit) continue;
      if (entry.attribute instanceof type) return entry.attribute;
    }
  }

  /** Inherits the attribute's slot, and its modes, again. */
  removeAttribute(
    attribute: StateAttribute,
    unit: number | undefined = unitOfSlot(attribute.slot),
  ): this {
    for (const mode of attribute.modes) this.removeMode(mode, unit);
    return this.#remove(key("attribute", attribute.slot, unit));
  }

  /** Sets a mode of one texture unit. */
  setTextureMode(unit: number, mode: TextureMode, value: number): this {
    const name = accept(this, "setTextureMode", MODE, mode, mode);
    return this.#put({ kind: "mode", mode: name, value, unit });
  }

  /** Sets an attribute of one texture unit and leaves its modes alone. */
  setTextureAttribute(unit: number, attribute: StateAttribute, value: number = ON): this {
    accept(this, "setTextureAttribute", ATTRIBUTE, attribute, attribute);
    return this.#put({ kind: "attribute", attribute, value, unit });
  }

  /** Sets an attribute of one texture unit and switches its modes. */
  setTextureAttributeAndModes(unit: number, attribute: StateAttribute, value: number = ON): this {
    accept(this, "setTextureAttributeAndModes", ATTRIBUTE, attribute, attribute);
    for (const mode of attribute.modes) {
      this.#put({ kind: "mode", mode, value, unit: unitOfMode(mode) === 0 ? unit : undefined });
    }
    return this.setTextureAttribute(unit, attribute, value);
  }

  /** Sets a uniform, replacing any of the same name. */
  addUniform(uniform: Uniform, value: number = ON): this {
    accept(this, "addUniform", instanceOf(Uniform), uniform, uniform);
    return this.#put({ kind: "uniform", uniform, value });
  }

  /** The uniform of that name. */
  getUniform(name: string): Uniform | undefined {
    return this.#find("uniform", key("uniform", name))?.uniform;
  }

  /** Inherits a uniform again. */
  removeUniform(name: string): this {
    return this.#remove(key("uniform", name));
  }

  /** Lets Programs read a buffer, replacing any of the same name. */
  addBuffer(buffer: StorageBuffer, value: number = ON): this {
    accept(this, "addBuffer", instanceOf<StorageBuffer>(StorageBuffer), buffer, buffer);
    return this.#put({ kind: "buffer", buffer, value });
  }

  /** The buffer of that name. */
  getBuffer(name: string): StorageBuffer | undefined {
    return this.#find("buffer", key("buffer", name))?.buffer;
  }

  /** Inherits a buffer again. */
  removeBuffer(name: string): this {
    return this.#remove(key("buffer", name));
  }

  /** Takes over the settings of `other`, as if it stood below this set in a graph. */
  merge(other: StateSet): this {
    const merged = inherit(new Map(this.#entries.map((each) => [keyOf(each), each])), other);
    this.entries = [...merged.values()];
    return this;
  }

  #find<Kind extends StateEntry["kind"]>(
    _kind: Kind,
    key: string,
  ): (StateEntry & { kind: Kind }) | undefined {
    return this.#entries.find((entry) => keyOf(entry) === key) as StateEntry & { kind: Kind };
  }

  #put(entry: StateEntry): this {
    if (!isSetting(entry.value) || entry.unit !== undefined) entry = this.#checked(entry);
    const key = keyOf(entry);
    const index = this.#entries.findIndex((each) =>
      each.kind === entry.kind && keyOf(each) === key
    );
    this.#store(index < 0 ? [...this.#entries, entry] : this.#entries.with(index, entry));
    return this;
  }

  #checked(entry: StateEntry): StateEntry {
    const name = entry.kind === "mode" ? entry.mode : keyOf(entry).split(" ").at(-1)!;
    const value = accept(this, name, SETTING, entry.value, entry.value);
    if (entry.unit === undefined) return { ...entry, value };
    return { ...entry, value, unit: accept(this, `${name}'s unit`, UNIT, entry.unit, entry.unit) };
  }

  #remove(key: string): this {
    this.entries = this.#entries.filter((entry) => keyOf(entry) !== key);
    return this;
  }
}

/** Whether a setting from above stands against one further down. */
export function overrides(above: StateEntry | undefined, below: StateEntry): boolean {
  return above !== undefined && (above.value & OVERRIDE) !== 0 && (below.value & PROTECTED) === 0;
}

/** The settings in force below `stateSet`, by `keyOf`, given those in force above it. */
export function inherit(
  above: ReadonlyMap<string, StateEntry>,
  stateSet: StateSet,
): Map<string, StateEntry> {
  const below = new Map(above);
  for (const entry of stateSet.entries) {
    const key = keyOf(entry);
    if (!overrides(below.get(key), entry)) below.set(key, entry);
  }
  return below;
}

const UNIT_SLOTS = new Set(["Texture", "TexEnv", "TexGen", "TexMat", "PointSprite"]);

function unitOfMode(mode: Mode): number | undefined {
  return plainMode(mode).startsWith("TEXTURE_") ? 0 : undefined;
}

function unitOfSlot(slot: string): number | undefined {
  return UNIT_SLOTS.has(slot) ? 0 : undefined;
}
