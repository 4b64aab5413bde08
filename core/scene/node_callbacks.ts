/** The callbacks that few nodes have, and the search for those that want events. */
import type { BoundingSphere } from "../base/bounds.ts";
import type { ClusterCullingCallback } from "./cluster_culling.ts";
import type { Group } from "./group.ts";
import type { Node } from "./node.ts";

/** The viewer adds the types `event` and `view`, which the scene graph cannot import. */
// deno-lint-ignore no-empty-interface
export interface EventTypes {}

/** Hears a view's input after its handlers and before its manipulator. True keeps the event. */
export type EventCallback = (
  node: Node,
  event: EventTypes extends { event: infer Event } ? Event : unknown,
  view: EventTypes extends { view: infer View } ? View : unknown,
) => boolean | void;

/** Gives a node's bound, in its parent's coordinates. `computed` is what it would otherwise be. */
export type ComputeBoundCallback = (node: Node, computed: BoundingSphere) => BoundingSphere;

/** Kept apart from the node, so that the many without any pay for one field. */
export interface NodeCallbacks {
  event?: EventCallback;
  cull?: ClusterCullingCallback;
  computeBound?: ComputeBoundCallback;
  /** What `computeBound` gave last. */
  bound?: BoundingSphere;
}

const listeners = new Set<WeakRef<Node>>();
const listed = new WeakSet<Node>();

/** Notes that a node has been given an event callback. */
export function addListener(node: Node): void {
  if (!listed.has(node)) listeners.add(new WeakRef(node));
  listed.add(node);
}

/** The nodes from `root` down that have event callbacks and are not hidden: parents first, each once. */
export function listenersBelow(root: Node): Node[] {
  const onTheWay = new Set<Node>();
  for (const reference of listeners) {
    const node = reference.deref();
    if (!node) listeners.delete(reference);
    else if (node.eventCallback) onTheWay.add(node);
  }
  for (const node of onTheWay) for (const parent of node.parents) onTheWay.add(parent);
  const found: Node[] = [];
  const visit = (node: Node): void => {
    if (!onTheWay.delete(node) || node.nodeMask === 0) return;
    if (node.eventCallback) found.push(node);
    const group = node as Group;
    group.children?.forEach((child, index) => group.isChildActive(index) && visit(child));
  };
  visit(root);
  return found;
}

/** Asks the callback. An unchanged bound stays the same object, so that nothing is recorded again. */
export function boundBy(
  callbacks: NodeCallbacks,
  node: Node,
  computed: BoundingSphere,
): BoundingSphere {
  const { center, radius } = callbacks.computeBound!(node, computed) ?? {};
  if (center?.length !== 3 || ![...center, radius].every(Number.isFinite)) {
    throw new TypeError(
      `${node.constructor.name}.computeBoundCallback: expected { center: [x, y, z], radius }`,
    );
  }
  const last = callbacks.bound;
  if (last?.radius === radius && last.center.every((part, i) => part === center[i])) return last;
  return callbacks.bound = { center: [...center], radius };
}
