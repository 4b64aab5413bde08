import { type EditKind, Watcher } from "../base/scene_object.ts";
import { Group } from "../scene/group.ts";
import { PagedLOD, ProxyNode } from "../scene/lod.ts";
import type { Node } from "../scene/node.ts";

/** A node whose children the pager may load. */
export type PagedNode = PagedLOD | ProxyNode;

/** Whether the pager may have children to load for a node. */
export function isPaged(node: Node): node is PagedNode {
  return node instanceof PagedLOD || node instanceof ProxyNode;
}

/** Which of a group's children lead to a paged node, kept until something below changes. */
class Routes extends Watcher {
  indices: readonly number[] | undefined = undefined;

  constructor(readonly group: Group) {
    super();
    group.watch(this);
  }

  edited(kind: EditKind): void {
    if (kind !== "children" || !this.indices) return;
    this.indices = undefined;
    for (const parent of this.group.parents) known.get(parent)?.edited(kind);
  }
}

const known = new WeakMap<Group, Routes>();

/** The indices of the children with a paged node at or below them, so that the rest costs no time. */
export function routesOf(group: Group): readonly number[] {
  let routes = known.get(group);
  if (!routes) known.set(group, routes = new Routes(group));
  return routes.indices ??= [...group.children.keys()].filter((index) => {
    const child = group.children[index];
    return child instanceof Group && (routesOf(child).length > 0 || isPaged(child));
  });
}
