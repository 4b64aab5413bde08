import { CELLS, sortedByKey, zBits } from "../../../core/cull/z_order.ts";
import { AFFINE } from "../../../core/flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";

/**
 * The items in the Z-order of their centres; those with one centre stay in order. The grid has a
 * million cells a side and halves at the origin, so two items come in the same order whichever
 * others a tile sees.
 */
export function inSpatialOrder(scene: RenderScene, items: Int32Array): Int32Array {
  const centres = centresOf(scene, items);
  const reach = 2 ** Math.floor(Math.log2(greatest(centres)) + 1);
  const [fine, coarse] = [CELLS ** 2, CELLS].map((cells) => keysOf(centres, reach, cells));
  const roughly = sortedByKey(counting(items.length), fine);
  return picked(items, sortedByKey(roughly, picked(coarse, roughly)));
}

function centresOf(
  { items: rows, meshBoxes, transforms }: RenderScene,
  items: Int32Array,
): Float64Array {
  const m = transforms.world, centres = new Float64Array(3 * items.length);
  for (let i = 0; i < items.length; i++) {
    const at = rows[items[i] * ITEM_COLUMNS + ITEM.transform] * AFFINE;
    const box = rows[items[i] * ITEM_COLUMNS + ITEM.mesh] * 6;
    const x = meshBoxes[box] + meshBoxes[box + 3], y = meshBoxes[box + 1] + meshBoxes[box + 4];
    const z = meshBoxes[box + 2] + meshBoxes[box + 5];
    for (let axis = 0, k = at; axis < 3; axis++, k++) {
      centres[3 * i + axis] = (m[k] * x + m[k + 3] * y + m[k + 6] * z) / 2 + m[k + 9];
    }
  }
  return centres;
}

function greatest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(values[i]) > most) most = Math.abs(values[i]);
  }
  return most;
}

function keysOf(centres: Float64Array, reach: number, cells: number): Int32Array {
  const keys = new Int32Array(centres.length / 3), scale = cells / (2 * reach);
  for (let i = 0; i < keys.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      keys[i] |= zBits(Math.floor(centres[3 * i + axis] * scale) + cells / 2, axis);
    }
  }
  return keys;
}

function counting(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

function picked(values: Int32Array, places: Int32Array): Int32Array {
  const out = new Int32Array(places.length);
  for (let i = 0; i < places.length; i++) out[i] = values[places[i]];
  return out;
}
