import type { BoundingBox } from "../base/bounds.ts";
import { AFFINE } from "../flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS, type StateRecord } from "../flat/records.ts";
import type { RenderScene, SceneDamage } from "../flat/render_scene.ts";

/** Adds the bounds that were given for items to those of their meshes. */
export class ExplicitBounds {
  /** The states whose shaders may put vertices anywhere. A group's bound counts for those, and instances. */
  readonly #movesVertices = new Set<number>();

  constructor(private readonly scene: RenderScene) {}

  /** Takes note of edits, and gives the items whose boxes they change. */
  changed(damage: SceneDamage): Iterable<number> {
    const { states, bounds } = this.scene.records;
    let isAnyNew = false;
    for (const id of damage.states.ids) {
      if (mayMoveVertices(states.get(id)) === this.#movesVertices.has(id)) continue;
      isAnyNew = true;
      if (!this.#movesVertices.delete(id)) this.#movesVertices.add(id);
    }
    return isAnyNew ? [...damage.bounds.ids, ...bounds.keys()] : damage.bounds.ids;
  }

  /** Whether an item has been given any bounds. */
  has(item: number): boolean {
    const record = this.scene.records.bounds.get(item);
    return record !== undefined && (record.boxes.length > 0 || record.group !== undefined);
  }

  /** Widens an item's box in the world, at `boxes[at]`, and returns whether it has bounds to add. */
  widen(item: number, boxes: Float64Array, at: number): boolean {
    const { items, records } = this.scene;
    const record = records.bounds.get(item);
    if (!record) return false;
    // A mesh that has no place of its own leaves a box that is not a number.
    if (!(boxes[at] <= boxes[at + 3])) {
      boxes.fill(Infinity, at, at + 3).fill(-Infinity, at + 3, at + 6);
    }
    const row = item * ITEM_COLUMNS;
    for (const box of record.boxes) this.#include(box, items[row + ITEM.transform], boxes, at);
    const strays = this.#movesVertices.has(items[row + ITEM.state]) ||
      records.instancing.has(items[row + ITEM.mesh]);
    if (record.group && strays) this.#include(record.group, record.group.transform, boxes, at);
    return true;
  }

  #include({ min, max }: BoundingBox, transform: number, boxes: Float64Array, at: number): void {
    const { world } = this.scene.transforms;
    for (let axis = 0, m = transform * AFFINE; axis < 3; axis++, m++) {
      let low = world[m + 9], high = low;
      for (let i = 0; i < 3; i++) {
        const factor = world[m + 3 * i];
        if (factor === 0) continue;
        low += factor * (factor > 0 ? min[i] : max[i]);
        high += factor * (factor > 0 ? max[i] : min[i]);
      }
      boxes[at + axis] = Math.min(boxes[at + axis], low);
      boxes[at + 3 + axis] = Math.max(boxes[at + 3 + axis], high);
    }
  }
}

function mayMoveVertices(state: StateRecord | undefined): boolean {
  const attributes = state?.attributes ?? {};
  const shaders = attributes.Program?.shaders;
  return Array.isArray(shaders) && shaders.some((shader) => shader?.type === "VERTEX") ||
    Object.values(attributes).some((values) => Object.hasOwn(values ?? {}, "kit"));
}
