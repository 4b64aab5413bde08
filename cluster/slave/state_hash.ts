import { createHash } from "node:crypto";
import type { Replica } from "../../viewer/frame/replica.ts";
import { pack } from "../protocol/codec.ts";

/**
 * A hash of all that decides a node's picture. Two replicas agree on it exactly when they would
 * draw the same for that node. It costs as much as a snapshot of the scene.
 */
export function stateHash(replica: Replica, node: string): string {
  const { stamp, head, eye, layout, views } = replica.snapshot();
  const state = [
    [stamp.frameNumber, stamp.referenceTime, stamp.simulationTime, stamp.calendarTime],
    [...head.position, ...head.orientation],
    eye,
    { ...layout, nodes: layout?.nodes.filter(({ name }) => name === node) },
    // As numbers, which do not tell 0 from −0 any more than the wire does.
    views.map((view) => ({ ...view, viewMatrix: [...view.viewMatrix] })),
  ];
  return createHash("sha256").update(pack(state)).digest("hex");
}
