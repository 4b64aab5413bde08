/** The LightSources of a recording, for kits that must know on the master where light comes from. */
import type { NodePlace } from "./node_place.ts";
import type { Recording } from "./recording.ts";

const places = new WeakMap<Recording, Set<NodePlace>>();

/** The places of the LightSources, in the order in which they were recorded. */
export function lightPlaces(recording: Recording): Set<NodePlace> {
  return places.getOrInsertComputed(recording, () => new Set());
}
