import type { ClusterCullingCallback } from "../../scene/cluster_culling.ts";
import type { ConditionRecord } from "../records.ts";
import type { NodePlace } from "./node_place.ts";
import { copied } from "./state_record.ts";

/** Shows a place only while its patch faces the head. Replicas decide that, as they do for a LOD. */
export function addClusterCondition(place: NodePlace, callback: ClusterCullingCallback): void {
  const { instance: { condition: parent, transform }, recording: { log } } = place;
  const record = (): ConditionRecord => {
    const { controlPoint, normal, deviation, radius } = callback;
    return copied({ kind: "cluster", parent, transform, controlPoint, normal, deviation, radius });
  };
  const { id } = place.addCondition(record());
  place.keepWritten(() => log.set("conditions", id, record()), callback);
  place.onLeave(() => log.discard("conditions", id));
}
