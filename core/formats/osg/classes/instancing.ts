/** OSG keeps an attribute's divisor in the state, and Tessera with the array. */
import { clone } from "../../../scene/copy.ts";
import type { Geometry } from "../../../scene/geometry.ts";
import type { Node } from "../../../scene/node.ts";
import { StateAttribute } from "../../../state/state_attribute.ts";
import { StateSet } from "../../../state/state_set.ts";
import { INT } from "../codecs.ts";
import { value } from "../fields.ts";
import { attributeClass } from "./attributes.ts";

/** It exists only while a file is read or written. */
export class VertexAttribDivisor extends StateAttribute {
  readonly type = "VertexAttribDivisor";
  index = 0;
  divisor = 0;

  override get slot(): string {
    return `${this.type}${this.index}`;
  }
}

export const DIVISOR_CLASS = attributeClass(VertexAttribDivisor, [
  value("Index", INT, "index", 0),
  value("Divisor", INT, "divisor", 0),
]);

const divisors = new WeakMap<StateSet, Map<number, number>>();

/** Keeps a divisor that was read for the geometries at and below a StateSet. */
export function noteDivisor(stateSet: StateSet, { index, divisor }: VertexAttribDivisor): void {
  divisors.getOrInsertComputed(stateSet, () => new Map()).set(index, Math.max(0, divisor));
}

/** Gives a geometry's arrays the nearest divisors above it. The whole scene must have been read. */
export function applyDivisors(geometry: Geometry): void {
  geometry.vertexAttribs = geometry.vertexAttribs.map((array, index) => {
    for (let node: Node = geometry; array && node; node = node.parents[0]) {
      const divisor = node.stateSet && divisors.get(node.stateSet)?.get(index);
      if (divisor !== undefined) return divisor > 0 ? { ...array, divisor } : array;
    }
    return array;
  });
}

/** The same geometry with its divisors in its StateSet. */
export function withDivisorState(geometry: Geometry): Geometry {
  if (!geometry.vertexAttribs.some((array) => array?.divisor)) return geometry;
  const stateSet = geometry.stateSet ? clone(geometry.stateSet) : new StateSet();
  geometry.vertexAttribs.forEach((array, index) => {
    const divisor = array?.divisor;
    if (divisor) {
      stateSet.setAttribute(Object.assign(new VertexAttribDivisor(), { index, divisor }));
    }
  });
  return Object.assign(clone(geometry), { stateSet });
}
