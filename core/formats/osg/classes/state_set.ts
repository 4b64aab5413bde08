import { TEXTURE_UNITS } from "../../../scene/geometry.ts";
import { ShaderDefine } from "../../../state/glsl.ts";
import { Uniform } from "../../../state/program.ts";
import { type Mode, StateAttribute, type TextureMode } from "../../../state/state_attribute.ts";
import {
  ON,
  OVERRIDE,
  PROTECTED,
  type SortMode,
  type StateEntry,
  StateSet,
} from "../../../state/state_set.ts";
import {
  BOOL,
  type Codec,
  enumeration,
  INT,
  labelled,
  listOf,
  numbered,
  STRING,
  SYMBOL,
  tuple,
} from "../codecs.ts";
import { computed, custom, type Field, sceneClass, versions } from "../fields.ts";
import { withoutPbr } from "../fixed_pipeline.ts";
import type { Brackets } from "../input.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import { ATTRIBUTE_CALLBACKS } from "./attributes.ts";
import { noteDivisor, VertexAttribDivisor } from "./instancing.ts";
import { copyNamed, OBJECT } from "./object.ts";

/** The most settings in one StateSet. */
const MAX_ENTRIES = 1024;
const INHERIT = 8;
const TEXTURE_2D_ARRAY = 0x8c1a;

const MODE = enumeration({
  ALPHA_TEST: 0xbc0,
  BLEND: 0xbe2,
  CULL_FACE: 0xb44,
  DEPTH_TEST: 0xb71,
  FOG: 0xb60,
  LIGHTING: 0xb50,
  NORMALIZE: 0xba1,
  POINT_SMOOTH: 0xb10,
  POINT_SPRITE: 0x8861,
  POLYGON_OFFSET_FILL: 0x8037,
  RESCALE_NORMAL: 0x803a,
  SCISSOR_TEST: 0xc11,
  STENCIL_TEST: 0xb90,
  TEXTURE_2D_ARRAY,
  TEXTURE_3D: 0x806f,
  TEXTURE_CUBE_MAP: 0x8513,
  TEXTURE_RECTANGLE: 0x84f5,
  ...numbered(0x2a01, "POLYGON_OFFSET_POINT", "POLYGON_OFFSET_LINE"),
  ...numbered(0xde0, "TEXTURE_1D", "TEXTURE_2D"),
  ...numbered(0xc60, "TEXTURE_GEN_S", "TEXTURE_GEN_T", "TEXTURE_GEN_R", "TEXTURE_GEN_Q"),
  ...numbered(0x3000, ...([0, 1, 2, 3, 4, 5] as const).map((n) => `CLIP_PLANE${n}` as const)),
  ...numbered(0x4000, ...([0, 1, 2, 3, 4, 5, 6, 7] as const).map((n) => `LIGHT${n}` as const)),
}, { POINT_SPRITE_ARB: "POINT_SPRITE" });

function formatMode(mode: Mode): string {
  if (mode === "TEXTURE_2D_ARRAY") return String(TEXTURE_2D_ARRAY);
  return mode === "POINT_SPRITE" ? "GL_POINT_SPRITE_ARB" : `GL_${mode}`;
}

const VALUE_FLAGS = Object.entries({ ON, OVERRIDE, PROTECTED, INHERIT });

/** ON or OFF, with OVERRIDE, PROTECTED and INHERIT. */
export const STATE_VALUE: Codec<number> = {
  read(input): number {
    const symbol = input.symbol();
    if (typeof symbol === "number") return symbol & 15;
    return VALUE_FLAGS.reduce(
      (value, [name, bit]) => symbol.includes(name) ? value | bit : value,
      0,
    );
  },
  format: (value) =>
    VALUE_FLAGS.filter(([, bit]) => value & bit).map(([name]) => name).join("|") || "OFF",
};

const LABELLED_VALUE = labelled("Value", STATE_VALUE);

function hasRoom({ input, context }: SceneReader, { entries }: StateSet, unit = 0): boolean {
  if (entries.length >= MAX_ENTRIES) input.fail(`a StateSet has more than ${MAX_ENTRIES} settings`);
  if (unit >= 0 && unit < TEXTURE_UNITS) return true;
  context.warn(`texture units past ${TEXTURE_UNITS - 1} are skipped`);
  return false;
}

/** Reads the value of a mode and sets it. Tessera's pipeline has no use for the other modes. */
export function readMode(
  reader: SceneReader,
  stateSet: StateSet,
  symbol: string | number,
  unit?: number,
): void {
  const mode = MODE.find(symbol);
  const value = STATE_VALUE.read(reader.input)!;
  if (!mode || value & INHERIT || !hasRoom(reader, stateSet, unit)) return;
  if (unit && mode.startsWith("TEXTURE_")) {
    stateSet.setTextureMode(unit, mode as TextureMode, value);
  } else stateSet.setMode(mode, value);
}

/** Sets an attribute or uniform, in a texture unit if one is given. */
export function setObject(
  reader: SceneReader,
  stateSet: StateSet,
  object: unknown,
  value: number,
  unit?: number,
): void {
  if (value & INHERIT || !hasRoom(reader, stateSet, unit)) return;
  if (object instanceof Uniform) stateSet.addUniform(object, value | ON);
  else if (object instanceof VertexAttribDivisor) noteDivisor(stateSet, object);
  else if (object instanceof StateAttribute) {
    if (unit) stateSet.setTextureAttribute(unit, object, value | ON);
    else stateSet.setAttribute(object, value | ON);
  }
}

type StateEntryKind = "mode" | "attribute" | "uniform";

function readEntries(
  reader: SceneReader,
  stateSet: StateSet,
  kind: StateEntryKind,
  unit?: number,
): void {
  const { input } = reader;
  const brackets: Brackets = kind === "uniform" ? "always" : "unlessEmpty";
  for (let left = input.openList(brackets); input.more(left--);) {
    if (kind === "mode") readMode(reader, stateSet, input.symbol(), unit);
    else setObject(reader, stateSet, reader.object(), LABELLED_VALUE.read(input)!, unit);
  }
}

function writeEntry(writer: SceneWriter, entry: StateEntry): void {
  const value = STATE_VALUE.format(entry.value);
  if (entry.kind === "mode") return writer.line(`${formatMode(entry.mode)} ${value}`);
  if (entry.kind === "uniform") writer.object(entry.uniform);
  else if (entry.kind === "attribute") writer.object(entry.attribute);
  writer.line(`Value ${value}`);
}

function defineOf(entry: StateEntry): ShaderDefine | undefined {
  if (entry.kind === "attribute" && entry.attribute instanceof ShaderDefine) return entry.attribute;
}

const DEFINE = tuple(STRING, STRING, LABELLED_VALUE);

function readDefines(reader: SceneReader, stateSet: StateSet): void {
  for (const [macro, value, flags] of listOf(DEFINE).read(reader.input)!) {
    setObject(reader, stateSet, new ShaderDefine({ macro, value, enabled: !!(flags & ON) }), flags);
  }
}

function writeDefines(writer: SceneWriter, { entries }: StateSet): void {
  writer.list("DefineList", entries.filter(defineOf), (entry) => {
    const { macro, value, enabled } = defineOf(entry)!;
    writer.line(
      DEFINE.format([macro, value, (entry as { value: number }).value & ~ON | Number(enabled)]),
    );
  });
}

function entryList(name: string, kind: StateEntryKind): Field<StateSet> {
  return custom(
    name,
    (reader, stateSet) => readEntries(reader, stateSet, kind),
    (writer, { entries }) => {
      const listed = entries.filter((entry) =>
        entry.kind === kind && entry.unit === undefined && !defineOf(entry)
      );
      writer.list(name, listed, (entry) => writeEntry(writer, entry));
    },
  );
}

function unitList(name: string, kind: StateEntryKind): Field<StateSet> {
  return custom(name, (reader, stateSet) => {
    reader.input.list("always", (unit) => {
      reader.input.label("Data");
      readEntries(reader, stateSet, kind, unit);
    });
  }, (writer, { entries }) => {
    const units: StateEntry[][] = [];
    for (const entry of entries) {
      if (entry.kind === kind && entry.unit !== undefined) (units[entry.unit] ??= []).push(entry);
    }
    writer.list(name, Array.from(units), (listed) => {
      if (listed) writer.list("Data", listed, (entry) => writeEntry(writer, entry));
      else writer.line("Data 0");
    });
  });
}

/** The render bin as a file gives it, piece by piece. */
interface BinNotes {
  /** USE, OVERRIDE and PROTECTED have the bits of a state value; 0 inherits. */
  mode: number;
  number: number;
  name: string;
  nest: boolean;
}

const BIN_NAMES: readonly (readonly [string, SortMode?])[] = [
  ["RenderBin"],
  ["StateSortedBin", "SORT_BY_STATE"],
  ["DepthSortedBin", "SORT_BACK_TO_FRONT"],
  ["SORT_BACK_TO_FRONT", "SORT_BACK_TO_FRONT"],
  ["SORT_FRONT_TO_BACK", "SORT_FRONT_TO_BACK"],
  ["TraversalOrderBin", "TRAVERSAL_ORDER"],
  ["StateSortedBin", "SORT_BY_STATE_THEN_FRONT_TO_BACK"],
];

const HINTS = new Map<string | number, Partial<BinNotes>>();
for (const key of [1, "OPAQUE_BIN"]) HINTS.set(key, { mode: ON, number: 0, name: "RenderBin" });
for (const key of [2, "TRANSPARENT_BIN"]) {
  HINTS.set(key, { mode: ON, number: 10, name: "DepthSortedBin" });
}

const BIN_MODE: Codec<number> = {
  read(input): number {
    const symbol = input.symbol();
    if (typeof symbol === "number") return symbol & 7;
    return symbol.startsWith("INHERIT") ? 0 : VALUE_FLAGS.reduce(
      (value, [name, bit]) => symbol.includes(name) ? value | bit : value,
      ON,
    );
  },
  format(value): string {
    const flags = STATE_VALUE.format(value & ~ON).replace("|", "_");
    return `${flags === "OFF" ? "USE" : flags}_RENDERBIN_DETAILS`;
  },
};

function binField<K extends keyof BinNotes>(
  name: string,
  codec: Codec<BinNotes[K]>,
  property: K,
  get: (entry: StateEntry & { kind: "bin" }) => BinNotes[K] | undefined,
  usual?: BinNotes[K],
): Field<StateSet> {
  return computed(
    name,
    codec,
    (stateSet, read, reader) => reader.notes<BinNotes>(stateSet)[property] = read,
    ({ entries }) => {
      const entry = entries.find((each) => each.kind === "bin");
      return entry && get(entry);
    },
    usual,
  );
}

function finishStateSet(stateSet: StateSet, reader: SceneReader): StateSet {
  const { mode, number = 0, name, nest } = reader.takeNotes<BinNotes>(stateSet) ?? {};
  if (!mode || !name) return stateSet;
  const sortMode = BIN_NAMES.find(([known]) => known === name)?.[1];
  const bin = { number, ...(sortMode && { sortMode }), ...(nest === false && { nest }) };
  return stateSet.setRenderBinDetails(bin, mode | ON);
}

/** The same settings without those that OSG has no class for. */
function draftStateSet(stateSet: StateSet, writer: SceneWriter): StateSet {
  const entries = withoutPbr(stateSet, writer).entries.filter((entry) => {
    if (entry.kind === "buffer") {
      return writer.context.warn(`the StorageBuffer "${entry.buffer.name}" is not written`);
    }
    if (entry.kind !== "attribute" || defineOf(entry) || writer.knows(entry.attribute)) return true;
    writer.context.warn(`${entry.attribute.type} is not written: OSG has no such attribute`);
  });
  return copyNamed(stateSet, new StateSet({ entries }));
}

export const STATE_SET_CLASS = sceneClass("StateSet", StateSet, [
  ...OBJECT,
  entryList("ModeList", "mode"),
  entryList("AttributeList", "attribute"),
  unitList("TextureModeList", "mode"),
  unitList("TextureAttributeList", "attribute"),
  entryList("UniformList", "uniform"),
  computed("RenderingHint", SYMBOL, (stateSet, hint, reader) => {
    if (HINTS.has(hint)) Object.assign(reader.notes(stateSet), HINTS.get(hint));
  }),
  binField("RenderBinMode", BIN_MODE, "mode", ({ value }) => value),
  binField("BinNumber", INT, "number", ({ bin }) => bin.number),
  binField(
    "BinName",
    STRING,
    "name",
    ({ bin }) => BIN_NAMES.find((each) => each[1] === bin.sortMode)![0],
    "",
  ),
  binField("NestRenderBins", BOOL, "nest", ({ bin }) => bin.nest, true),
  ...ATTRIBUTE_CALLBACKS,
  ...versions(
    151,
    Infinity,
    custom("DefineList", readDefines, writeDefines),
  ),
], { finish: finishStateSet, draft: draftStateSet });
