import { quote } from "../../../base/text.ts";
import { Geometry, markDynamicByFile, type PrimitiveSet } from "../../../scene/geometry.ts";
import {
  CompositeShape,
  HeightField,
  Shape,
  ShapeDrawable,
  TessellationHints,
} from "../../../shapes/mod.ts";
import { BINDING, type OsgArray, readArrayOfType } from "../classes/arrays.ts";
import { bound } from "../classes/geometry.ts";
import { readBarePrimitives } from "../classes/primitives.ts";
import {
  setColors,
  setNormals,
  setTexCoords,
  setVertexAttrib,
  setVertices,
} from "../classes/vertex_data.ts";
import { BOOL, INT } from "../codecs.ts";
import { type AnyDialect, dialect, type Handler, into } from "./dialect.ts";
import type { LegacyReader } from "./reader.ts";
import { TEXT_DIALECT } from "./text.ts";

/** Reads an array, or a mention of one. The oldest files leave out the type of x, y, z triples. */
export function readArray(reader: LegacyReader): OsgArray | undefined {
  const { input, arrays } = reader;
  if (input.matches("Use")) {
    const id = input.string();
    if (!arrays.has(id)) reader.context.warn(`skipped "Use" of ${quote(id)}, which is not defined`);
    return arrays.get(id) as OsgArray | undefined;
  }
  const id = input.matches("UniqueID") ? input.string() : undefined;
  const array = readArrayOfType(
    reader,
    input.isAtNumber || input.isAtBlock ? "Vec3Array" : input.word(),
  );
  if (id !== undefined) arrays.set(id, array);
  return array;
}

/** One of a geometry's arrays, whose parts come under several keywords. */
interface Slot extends Partial<Pick<OsgArray, "binding" | "normalize" | "indices">> {
  array?: OsgArray;
  readonly role: Role;
  readonly index: number;
}

interface SlotNotes {
  slots: Map<string, Slot>;
}

const SETTERS = {
  Vertex: (geometry, array, _, reader) => setVertices(geometry, array, reader),
  Normal: setNormals,
  Color: setColors,
  SecondaryColor(): void {},
  FogCoord(): void {},
  TexCoord: setTexCoords,
  VertexAttrib: setVertexAttrib,
} satisfies Record<
  string,
  (geometry: Geometry, array: OsgArray, index: number, reader: LegacyReader) => void
>;

type Role = keyof typeof SETTERS;

const PARTS: Record<string, (reader: LegacyReader, slot: Slot) => void> = {
  Array: (reader, slot) => slot.array = readArray(reader),
  Indices: (reader, slot) => slot.indices = readArray(reader),
  Binding: ({ input }, slot) => slot.binding = BINDING.find(`BIND_${input.word()}`) ?? "BIND_OFF",
  Normalize: ({ input }, slot) => slot.normalize = input.bool(),
};

function slotHandler(role: Role, readPart: typeof PARTS[string]): Handler<Geometry> {
  return (reader, geometry) => {
    const isNumbered = role === "TexCoord" || role === "VertexAttrib";
    const index = isNumbered && reader.input.isAtNumber ? reader.input.int() : 0;
    const slots = reader.notes<SlotNotes>(geometry).slots ??= new Map();
    const key = index === 0 ? role : role + index;
    if (!slots.has(key)) slots.set(key, { role, index });
    readPart(reader, slots.get(key));
  };
}

const readPrimitiveSets: Handler<Geometry> = (reader, geometry) => {
  const { input } = reader;
  reader.countInstances(geometry.primitiveSets.length);
  const sets: PrimitiveSet[] = [...geometry.primitiveSets];
  for (let left = input.openList(); input.more(left--);) {
    readBarePrimitives(reader).addTo(sets, reader);
    // The number of instances.
    if (input.isAtNumber) input.int();
  }
  geometry.primitiveSets = sets.slice();
};

const GEOMETRY = dialect(Geometry, {
  keywords: {
    Primitives: readPrimitiveSets,
    PrimitiveSets: readPrimitiveSets,
    ...Object.fromEntries(
      (Object.keys(SETTERS) as Role[]).flatMap((role) =>
        Object.entries(PARTS).map(([part, read]) => [role + part, slotHandler(role, read)])
      ),
    ),
  },
  end(geometry, reader): void {
    if (geometry.dataVariance === "DYNAMIC") markDynamicByFile(geometry);
    const slots = reader.takeNotes<SlotNotes>(geometry)?.slots?.values() ?? [];
    for (const { role, index, array, binding = "BIND_OFF", normalize = false, indices } of slots) {
      if (!array) continue;
      const used = indices ? bound(array, { binding, normalize, indices }) : array;
      used.binding = binding;
      used.normalize = normalize;
      SETTERS[role](geometry, used, index, reader);
    }
  },
});

export const DRAWABLE_DIALECTS: readonly AnyDialect[] = [
  GEOMETRY,
  dialect(ShapeDrawable, {
    adopt(drawable, object): void {
      if (object instanceof Shape) drawable.shape = object;
      else if (object instanceof TessellationHints) drawable.tessellationHints = object;
    },
  }),
  dialect(TessellationHints, {
    keywords: {
      createFaces: into(BOOL, "createFrontFace", "createBackFace"),
      createParts: into(BOOL, "createTop", "createBody", "createBottom"),
    },
  }),
  dialect(HeightField, {
    keywords: {
      NumColumnsAndRows: into(INT, "columns", "rows"),
      Heights: ({ input }, field) =>
        void (field.heights = input.array(Float32Array, 1) as Float32Array),
    },
  }),
  dialect(CompositeShape, {
    keywords: {
      // The shape around the parts, which is not drawn.
      Shape({ input }): void {
        input.skip();
        input.skip();
      },
    },
    adopt(composite, object): void {
      if (object instanceof Shape) (composite.children as Shape[]).push(object);
    },
  }),
  TEXT_DIALECT,
];
