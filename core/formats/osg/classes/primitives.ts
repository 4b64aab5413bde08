import { quote } from "../../../base/text.ts";
import type { DrawElements, PrimitiveMode, PrimitiveSet } from "../../../scene/geometry.ts";
import { enumeration, INT } from "../codecs.ts";
import { type AnyClass, counted, type Field, osgClass, value } from "../fields.ts";
import type { NumberArray, NumberArrayType } from "../input.ts";
import type { SceneReader } from "../scene_reader.ts";
import { Described, type SceneWriter } from "../scene_writer.ts";
import { BUFFER_DATA } from "./arrays.ts";
import { IGNORED_OBJECT } from "./object.ts";

export const PRIMITIVE_MODE = enumeration<PrimitiveMode | "OTHER">(
  [
    "POINTS",
    "LINES",
    "LINE_LOOP",
    "LINE_STRIP",
    "TRIANGLES",
    "TRIANGLE_STRIP",
    "TRIANGLE_FAN",
    "QUADS",
    "QUAD_STRIP",
    "POLYGON",
  ],
  Object.fromEntries(
    ["LINES", "LINE_STRIP", "TRIANGLES", "TRIANGLE_STRIP"].map((name) => `${name}_ADJACENCY`)
      .concat("PATCHES", "10", "11", "12", "13", "14").map((name) => [name, "OTHER"]),
  ),
);

type PrimitiveStorage = "arrays" | "lengths" | "elements" | "runs";

const NOTHING = new Uint8Array(0);

/** Any of OSG's primitive sets. */
export class Primitives {
  mode: PrimitiveMode | "OTHER" = "POINTS";
  first = 0;
  count = 0;
  /** 0 is not instanced. */
  numInstances = 0;
  /** The indices, or the length of each run. */
  numbers: NumberArray = NOTHING;
  /** Where each run starts, if they do not follow each other. */
  firsts: NumberArray = NOTHING;
  #lengths: number[] | undefined = undefined;

  constructor(readonly kind: PrimitiveStorage) {}

  /** Appends the same primitives to `sets`. */
  addTo(sets: PrimitiveSet[], reader: SceneReader): void {
    const { mode, first, count, numbers } = this;
    if (mode === "OTHER") {
      reader.context.warn("patches and primitives with adjacency are skipped: they need GLSL");
    } else if (this.kind === "elements") {
      sets.push({ mode, indices: numbers as DrawElements["indices"] });
    } else if (this.kind === "arrays") sets.push({ mode, first, count });
    else if (this.kind === "lengths") {
      sets.push({
        mode,
        first,
        lengths: this.#lengths ??= Array.from(numbers, (n) => Math.max(0, n)),
      });
    } else {
      reader.countInstances(numbers.length);
      this.firsts.forEach((first, run) => sets.push({ mode, first, count: numbers[run] ?? 0 }));
    }
  }
}

/** The kinds of primitive set, by every name and number that files give them. */
const FORMS = new Map<string | number, readonly [PrimitiveStorage, NumberArrayType?]>();
for (
  const [form, ...symbols] of [
    [["arrays"], "DrawArrays", 50],
    [["lengths", Int32Array], "DrawArrayLengths", "DrawArraysLength", 51],
    [["elements", Uint8Array], "DrawElementsUByte", "UByteDrawElements", 52],
    [["elements", Uint16Array], "DrawElementsUShort", "UShortDrawElements", 53],
    [["elements", Uint32Array], "DrawElementsUInt", "UIntDrawElements", 54],
  ] as const
) for (const symbol of symbols) FORMS.set(symbol, form);

/** Reads a primitive set in the form from before they were objects. */
export function readBarePrimitives(reader: SceneReader): Primitives {
  const { input } = reader;
  const symbol = input.symbol();
  const form = FORMS.get(symbol);
  if (!form) return input.fail(`expected a kind of primitive set, found ${quote(String(symbol))}`);
  const [kind, type] = form;
  const set = new Primitives(kind);
  set.mode = PRIMITIVE_MODE.read(input) ?? "OTHER";
  if (input.version > 96) set.numInstances = input.int();
  if (kind !== "elements") set.first = input.int();
  if (type) set.numbers = input.array(type, 1, "always");
  else set.count = input.int();
  return set;
}

function numbersField(
  name: string,
  type: NumberArrayType,
  property: "numbers" | "firsts",
): Field<Primitives> {
  return counted(
    name,
    ({ input }, set) => {
      if (property === "firsts") set.firsts = input.array(type, 1, "never");
      else set.numbers = input.array(type, 1, "never");
    },
    (writer, set) => {
      if (set[property].length > 0) writer.numbers(name, set[property], 1);
    },
  );
}

function primitiveClass(
  name: string,
  kind: PrimitiveStorage,
  ...fields: Field<Primitives>[]
): AnyClass {
  return osgClass(`osg::${name}`, () => new Primitives(kind), [
    ...IGNORED_OBJECT,
    ...BUFFER_DATA,
    value("NumInstances", INT, "numInstances", 0),
    value("Mode", PRIMITIVE_MODE, "mode"),
    ...fields,
  ]);
}

const FIRST = value<Primitives, "first">("First", INT, "first", 0);
const ARRAYS = primitiveClass("DrawArrays", "arrays", FIRST, value("Count", INT, "count", 0));
const LENGTHS = primitiveClass(
  "DrawArrayLengths",
  "lengths",
  FIRST,
  numbersField("vector", Int32Array, "numbers"),
);
const ELEMENTS = new Map(
  ([["UByte", Uint8Array], ["UShort", Uint16Array], ["UInt", Uint32Array]] as const).map((
    [suffix, type],
  ) => [
    type.BYTES_PER_ELEMENT,
    primitiveClass(`DrawElements${suffix}`, "elements", numbersField("vector", type, "numbers")),
  ]),
);

/** A primitive set to write. */
export function describePrimitives(
  writer: SceneWriter,
  set: PrimitiveSet,
  numInstances = 0,
): Described {
  if ("indices" in set) {
    const { mode, indices } = set;
    const description = ELEMENTS.get(indices.BYTES_PER_ELEMENT)!;
    return writer.standIn(
      indices,
      `${mode} ${numInstances}`,
      () => new Described(description, { mode, numInstances, numbers: indices }),
    );
  }
  return "lengths" in set
    ? new Described(LENGTHS, { ...set, numInstances, numbers: set.lengths })
    : new Described(ARRAYS, { ...set, numInstances });
}

export const PRIMITIVE_CLASSES: readonly AnyClass[] = [
  ARRAYS,
  LENGTHS,
  ...ELEMENTS.values(),
  primitiveClass(
    "MultiDrawArrays",
    "runs",
    numbersField("Firsts", Int32Array, "firsts"),
    numbersField("Counts", Int32Array, "numbers"),
  ),
];
