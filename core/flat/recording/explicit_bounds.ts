/** Bounds that are given, where a mesh's own say too little about where it draws. */
import { type BoundingBox, boxOfSphere } from "../../base/bounds.ts";
import type { NodePlace } from "./node_place.ts";
import { copied } from "./state_record.ts";

/** Passes a group's `initialBound` down. Call it before the group's own transform is added. */
export function inheritBound(place: NodePlace): void {
  const { node, instance: { transform } } = place;
  place.isBounded = true;
  place.dependOn(() => node.givenBound);
  place.narrow({ groupBound: { ...boxOfSphere(node.givenBound), transform } });
}

/** Keeps the bounds of a place's items: the node's `initialBound`, its group's, and `ownBox`. */
export function boundItems(place: NodePlace, ownBox?: () => BoundingBox): void {
  const { node, instance, recording: { log } } = place;
  place.isBounded = true;
  let written = "";
  place.keepWritten(() => {
    const { groupBound } = instance.scope;
    const boxes = [ownBox?.(), boxOfSphere(node.givenBound)]
      .filter((box) => box !== undefined && box.min[0] <= box.max[0]) as BoundingBox[];
    const record = copied({ boxes, group: groupBound });
    const key = JSON.stringify(record);
    if (key === written) return;
    written = key;
    for (let { item } = instance; item; item = item.next) log.set("bounds", item.id, record);
  });
  place.onLeave(() => {
    for (let { item } = instance; item; item = item.next) log.discard("bounds", item.id);
  });
}
