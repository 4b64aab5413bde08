/** The items of an instance: one for each mesh that it draws. */
import type { Geometry } from "../../scene/geometry.ts";
import type { Corners } from "../../scene/primitives.ts";
import { ITEM, ITEM_COLUMNS } from "../records.ts";
import type { Instance } from "./instance.ts";
import { primitiveKinds, type RecordedMesh } from "./mesh_recorder.ts";

/** One of a geometry's meshes at one place. A geometry with lines and triangles has two. */
export interface Item {
  readonly id: number;
  readonly mesh: RecordedMesh;
  readonly next: Item | undefined;
}

const row = new Int32Array(1 + ITEM_COLUMNS);

export function addItems(instance: Instance, geometry: Geometry): void {
  const { log, meshes, states } = instance.scope.recording;
  const kinds = primitiveKinds(geometry);
  for (let corners = 3; corners > 0; corners--) {
    if (!(kinds & 1 << corners)) continue;
    const mesh = meshes.acquire(geometry, corners as Corners);
    instance.item = { id: log.allocate("items"), mesh, next: instance.item };
    writeItem(instance, instance.item);
  }
  states.enlist(instance.state, instance);
}

export function writeItem(instance: Instance, { id, mesh }: Item): void {
  const { recording: { log, states }, stage, itemFlags } = instance.scope;
  row[0] = id;
  row[1 + ITEM.mesh] = mesh.id;
  row[1 + ITEM.transform] = instance.transform;
  row[1 + ITEM.state] = states.idOf(instance.state);
  row[1 + ITEM.condition] = instance.condition;
  row[1 + ITEM.stage] = stage;
  row[1 + ITEM.flags] = itemFlags;
  row[1 + ITEM.order] = instance.order;
  log.setRow("items", row);
}

/** Has the meshes that come from the instance's own node written again. */
export function invalidateMeshes({ item, node, scope }: Instance): void {
  for (; item; item = item.next) {
    if (item.mesh.geometry === node) scope.recording.meshes.invalidate(item.mesh);
  }
}

export function removeItems(instance: Instance): void {
  const { log, meshes, states } = instance.scope.recording;
  for (let { item } = instance; item; item = item.next) {
    log.remove("items", item.id);
    meshes.release(item.mesh);
  }
  states.dismiss(instance.state, instance);
}

/** Whether the geometry has gained a kind of primitive that has no item. */
export function lacksItems({ item }: Instance, geometry: Geometry): boolean {
  let kinds = 0;
  for (; item; item = item.next) kinds |= 1 << item.mesh.corners;
  return (primitiveKinds(geometry) & ~kinds) !== 0;
}
