import type { Instance } from "../flat/recording/instance.ts";
import { primitiveKinds } from "../flat/recording/mesh_recorder.ts";
import { Geometry } from "../scene/geometry.ts";
import { Group } from "../scene/group.ts";
import type { Node } from "../scene/node.ts";
import { Transform } from "../scene/transform.ts";

/** The positions of the other triangles below an instance's transform, which `members` may meet. */
export function neighboursOf(instance: Instance, members: ReadonlySet<Geometry>): Float32Array[] {
  let top = instance;
  while (top.above?.transform === instance.transform) top = top.above;
  const found = new Set<Float32Array>();
  const visit = (node: Node): void => {
    if (node instanceof Geometry) {
      if (!members.has(node) && primitiveKinds(node) & 1 << 3) found.add(node.vertices);
    } else if (node instanceof Group && (node === top.node || !(node instanceof Transform))) {
      for (const child of node.children) visit(child);
    }
  };
  visit(top.node);
  return [...found];
}
