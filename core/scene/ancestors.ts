import type { Node } from "./node.ts";

/** The nodes from a root down to `node`, by first parents. */
export function pathTo(node: Node): Node[] {
  const path: Node[] = [];
  for (let each: Node | undefined = node; each; each = each.parents[0]) path.push(each);
  return path.reverse();
}

/** The nearest node of a class on that path, `node` included. */
export function ancestorOf<T extends Node>(node: Node, type: new () => T): T | undefined {
  return pathTo(node).findLast((each) => each instanceof type) as T | undefined;
}
