/** The items of an instance: one for each mesh that it draws. */
import type { Geometry } from "../../scene/geometry.ts";
import type { Corners } from "../../scene/primitives.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../records.ts";
import type { Instance } from "./instance.ts";
import { primitiveKinds, type RecordedMesh } from "./mesh_recorder.ts";

/** One of a geometry's meshes at one place. A geometry with lines and triangles has two. */
export interface Item {
  readonly id: number;
  readonly mesh: RecordedMesh;
  readonly next: Item | undefined;
  /** Set if the mesh is large enough for levels of detail. */
  readonly detail: ItemDetail | undefined;
}

/** What an item draws in place of its own mesh. */
export interface ItemDetail {
  /** The ids of meshes; unset while it draws its own. */
  meshes: readonly number[] | undefined;
  /** The rows that draw all but the first of them. */
  readonly ids: number[];
  /** The commit in which its rows were last written. */
  writtenIn: number;
}

/** A geometry with fewer coordinates costs more as an item than as triangles. */
const FEWEST_DETAILED = 3 * 48;

const row = new Int32Array(1 + ITEM_COLUMNS);

export function addItems(instance: Instance, geometry: Geometry): void {
  const { log, meshes, states, detailed } = instance.scope.recording;
  const kinds = primitiveKinds(geometry);
  for (let corners = 3; corners > 0; corners--) {
    if (!(kinds & 1 << corners)) continue;
    const mesh = meshes.acquire(geometry, corners as Corners);
    const detail = geometry === instance.node && geometry.vertices.length >= FEWEST_DETAILED
      ? { meshes: undefined, ids: [], writtenIn: NONE }
      : undefined;
    instance.item = { id: log.allocate("items"), mesh, next: instance.item, detail };
    if (detail) detailed.set(instance.item, instance);
    writeItem(instance, instance.item);
  }
  states.enlist(instance.state, instance);
}

export function writeItem(instance: Instance, { id, mesh, detail }: Item): void {
  const { recording: { log, states }, stage, itemFlags } = instance.scope;
  row[0] = id;
  row[1 + ITEM.mesh] = detail?.meshes ? detail.meshes[0] ?? NONE : mesh.id;
  row[1 + ITEM.transform] = instance.transform;
  row[1 + ITEM.state] = states.idOf(instance.state);
  row[1 + ITEM.condition] = instance.condition;
  row[1 + ITEM.stage] = stage;
  row[1 + ITEM.flags] = itemFlags;
  row[1 + ITEM.order] = instance.order;
  log.setRow("items", row);
  if (!detail) return;
  detail.writtenIn = log.commits;
  for (let i = 0; i < detail.ids.length; i++) {
    row[0] = detail.ids[i];
    row[1 + ITEM.mesh] = detail.meshes![i + 1];
    log.setRow("items", row);
  }
}

/**
 * Has one of `Recording.detailed` draw these meshes, which may be none, or else its own again. They
 * must have been recorded. Returns false, and does nothing, while an earlier edit of it is waiting.
 */
export function drawInstead(
  instance: Instance,
  item: Item,
  meshes: readonly number[] | undefined,
): boolean {
  const { log } = instance.scope.recording, detail = item.detail!;
  if (log.isWaiting("items", item.id)) return false;
  const write = (): void => {
    const count = Math.max(0, (meshes?.length ?? 0) - 1);
    for (const id of detail.ids.splice(count)) log.remove("items", id);
    while (detail.ids.length < count) detail.ids.push(log.allocate("items"));
    detail.meshes = meshes;
    writeItem(instance, item);
  };
  // A bulk edit in the same commit would overwrite an immediate one.
  if (detail.writtenIn === log.commits) log.bulk(write);
  else write();
  return true;
}

/** Has the meshes that come from the instance's own node written again. */
export function invalidateMeshes({ item, node, scope }: Instance): void {
  for (; item; item = item.next) {
    if (item.mesh.geometry === node) scope.recording.meshes.invalidate(item.mesh);
  }
}

export function removeItems(instance: Instance): void {
  const { log, meshes, states, detailed } = instance.scope.recording;
  for (let { item } = instance; item; item = item.next) {
    log.remove("items", item.id);
    if (item.detail) {
      for (const id of item.detail.ids) log.remove("items", id);
      detailed.delete(item);
    }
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
