/** All that the recorder knows of the classes of node, beyond grouping, placing and geometry. */
import type { Mat4 } from "../../base/math.ts";
import type { Node } from "../../scene/node.ts";
import type { ConditionRecord } from "../records.ts";
import type { NodePlace } from "./node_place.ts";

/**
 * What a class of node puts into a flat scene. Each function is called for each place at which such a
 * node stands. A subclass keeps what its base classes do: `enter` and `draw` run from the base down,
 * and of the other functions the most derived counts.
 */
export interface NodeKind<N extends Node = Node> {
  /** Adds its rows, and changes what its children inherit. Its own StateSet applies afterwards. */
  enter?(node: N, place: NodePlace): void;
  /** Adds items, which draw with its StateSet. */
  draw?(node: N, place: NodePlace): void;
  /** The nodes to record below it, in place of any children. It is read again after a `children` edit. */
  below?(node: N): readonly Node[];
  /** The condition through which it shows a child. It is read again after a `selection` edit. */
  childCondition?(node: N, index: number, parent: number, transform: number): ConditionRecord;
  /** Adds what stands between it and a child, at the child's place. Edited children are all entered anew. */
  enterChild?(node: N, index: number, child: NodePlace): void;
  /** For a Transform: the matrix to record in place of `computeMatrix`. It is never rounded. */
  matrix?(node: N, out: Mat4): void;
}

const defined = new Map<unknown, NodeKind>();
/** By class, with what it inherits; `null` for a class that needs nothing. */
let resolved = new WeakMap<object, NodeKind | null>();

/** Says how a class and its subclasses are recorded. Call it in the module that declares the class. */
export function defineNodeKind<N extends Node>(
  type: abstract new (...args: never[]) => N,
  kind: NodeKind<NoInfer<N>>,
): void {
  if (defined.has(type)) throw new Error(`Cannot define the kind of ${type.name} twice`);
  defined.set(type, kind);
  resolved = new WeakMap();
}

/** The kind of a node, unless it only groups, places or is a geometry. */
export function kindOf(node: Node): NodeKind | undefined {
  return kindOfClass(node.constructor) ?? undefined;
}

function kindOfClass(type: object): NodeKind | null {
  let kind = resolved.get(type);
  if (kind !== undefined) return kind;
  const parent = Object.getPrototypeOf(type);
  const base = parent && kindOfClass(parent), own = defined.get(type);
  kind = base && own
    ? { ...base, ...own, enter: both(base.enter, own.enter), draw: both(base.draw, own.draw) }
    : own ?? base;
  resolved.set(type, kind!);
  return kind!;
}

function both(first: NodeKind["enter"], second: NodeKind["enter"]): NodeKind["enter"] {
  if (!first || !second) return first ?? second;
  return (node, place) => {
    first(node, place);
    second(node, place);
  };
}
