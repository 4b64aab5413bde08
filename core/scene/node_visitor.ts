import { checked } from "../base/properties.ts";
import { Group } from "./group.ts";
import { ALL_BITS, type Node } from "./node.ts";

/** Which way a visitor goes on from a node. */
export type TraversalMode =
  | "TRAVERSE_NONE"
  | "TRAVERSE_PARENTS"
  | "TRAVERSE_ALL_CHILDREN"
  | "TRAVERSE_ACTIVE_CHILDREN";

/** Walks a graph. Override `apply`, tell classes apart with `instanceof`, and call `traverse`. */
export class NodeVisitor {
  /** Nodes whose mask shares no bit with this one are passed over. */
  @checked()
  accessor traversalMask = ALL_BITS;
  /** Bits counted as set in every node's mask, to reach hidden nodes. */
  @checked()
  accessor nodeMaskOverride = 0;
  /** The nodes from where the walk began to the one being visited. */
  readonly nodePath: Node[] = [];

  constructor(public traversalMode: TraversalMode = "TRAVERSE_ALL_CHILDREN") {}

  /** Visits `node` if the masks allow; `node.accept(visitor)` does the same. */
  visit(node: Node): void {
    if (((node.nodeMask | this.nodeMaskOverride) & this.traversalMask) === 0) return;
    this.nodePath.push(node);
    try {
      this.apply(node);
    } finally {
      this.nodePath.pop();
    }
  }

  /** What to do at each node. */
  apply(node: Node): void {
    this.traverse(node);
  }

  /** Goes on to the node's children or parents. */
  traverse(node: Node): void {
    if (this.traversalMode === "TRAVERSE_PARENTS") {
      for (const parent of [...node.parents]) this.visit(parent);
    } else if (this.traversalMode !== "TRAVERSE_NONE" && node instanceof Group) {
      const all = this.traversalMode === "TRAVERSE_ALL_CHILDREN";
      for (const child of node.children.filter((_, index) => all || node.isChildActive(index))) {
        this.visit(child);
      }
    }
  }
}

/** Every node from `root` down, parents first, each once however often it is shared or masked. */
export function* descendants(root: Node): Generator<Node> {
  const seen = new Set<Node>();
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (seen.has(node)) continue;
    seen.add(node);
    yield node;
    if (node instanceof Group) {
      for (let index = node.children.length; index-- > 0;) stack.push(node.children[index]);
    }
  }
}
