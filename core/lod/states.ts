import type { StateRecord } from "../flat/records.ts";

const verdicts = new WeakMap<StateRecord, boolean>();

/** Whether a state fills triangles where the mesh has them, and looks the same in any order of them. */
export function allowsClusters(state: StateRecord): boolean {
  let allows = verdicts.get(state);
  if (allows === undefined) verdicts.set(state, allows = isPlain(state));
  return allows;
}

function isPlain({ modes, attributes, sortMode }: StateRecord): boolean {
  const { Depth, PolygonMode, Program, ShadeModel } = attributes;
  const isOrdered = modes.BLEND || modes.STENCIL_TEST || modes.DEPTH_TEST === false ||
    Depth?.writeMask === false || !["LESS", "LEQUAL"].includes(Depth?.function ?? "LESS") ||
    sortMode === "TRAVERSAL_ORDER";
  const isFilled = !PolygonMode || PolygonMode.front === "FILL" && PolygonMode.back === "FILL";
  const isMoved = Program?.shaders.some(({ type }) => type === "VERTEX") ||
    // A kit's shading extension may deform, unless its attribute says otherwise.
    Object.values(attributes).some((values) => values?.kit && values.deforms !== false);
  return !isOrdered && isFilled && !isMoved && ShadeModel?.mode !== "FLAT";
}
