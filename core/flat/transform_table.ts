import { identity, type Mat4 } from "../base/math.ts";
import { IdLists } from "./id_lists.ts";
import { grown, IdSet } from "./id_set.ts";
import { AFFINE, readMatrices } from "./matrix_codec.ts";
import { EYE_ROOT, NONE, type Space, WORLD_ROOT } from "./records.ts";

const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0];

/** The tree of transforms: local matrices as they arrive, and the world matrices that follow. */
export class TransformTable {
  /** Each transform's parent; `NONE` for the two roots and for unused ids. */
  parents: Int32Array = new Int32Array([NONE, NONE]);
  /** `AFFINE` numbers for each transform. */
  local: Float64Array = new Float64Array([...IDENTITY, ...IDENTITY]);
  /** `AFFINE` numbers for each transform, true after `update`. */
  world: Float64Array = this.local.slice();
  readonly #children = new IdLists();
  readonly #stale = new IdSet();

  /** Makes room for the ids below `limit`. */
  reserve(limit: number): void {
    this.parents = grown(this.parents, limit, NONE);
    this.local = grown(this.local, limit * AFFINE);
  }

  /** Gives a transform a parent and the identity matrix, or with `NONE` removes it. */
  place(id: number, parent: number): void {
    for (let above = parent; above !== NONE; above = this.parents[above]) {
      if (above === id) throw new RangeError(`Cannot put transform ${id} below itself`);
    }
    if (this.parents[id] !== NONE) this.#children.unlink(this.parents[id], id);
    this.parents[id] = parent;
    if (parent === NONE) return;
    this.#children.link(parent, id);
    for (let i = 0; i < AFFINE; i++) this.local[id * AFFINE + i] = IDENTITY[i];
    this.#stale.add(id);
  }

  /** Takes local matrices as `MatrixWriter` packs them. Some may be of transforms just removed. */
  setMatrices(bytes: Uint8Array): void {
    readMatrices(bytes, this.local, (id) => {
      if (id <= EYE_ROOT || id * AFFINE >= this.local.length) {
        throw new RangeError(`Cannot move transform ${id}: it is unknown`);
      }
      this.#stale.add(id);
    });
  }

  /** Makes the next `update` compute a transform again. */
  invalidate(id: number): void {
    this.#stale.add(id);
  }

  /** Brings world matrices up to date, parents first, calling `moved` after each that it wrote. */
  update(moved: (id: number) => void): void {
    this.world = grown(this.world, this.local.length);
    const { parents } = this;
    const stale = this.#stale.ids;
    for (let i = 0; i < stale.length; i++) {
      let above = parents[stale[i]] ?? NONE;
      if (above === NONE) continue;
      while (above !== NONE && !this.#stale.has(above)) above = parents[above];
      if (above === NONE) this.#updateBranch(stale[i], moved);
    }
    this.#stale.clear();
  }

  /** Which root a transform hangs from. */
  spaceOf(id: number): Space {
    while (id > EYE_ROOT) id = this.parents[id];
    return id === WORLD_ROOT ? "world" : "eye";
  }

  /** A transform's world matrix in full. */
  worldMatrix(id: number, out: Mat4 = identity()): Mat4 {
    for (let column = 0; column < 4; column++) {
      for (let row = 0; row < 3; row++) {
        out[4 * column + row] = this.world[id * AFFINE + 3 * column + row];
      }
      out[4 * column + 3] = column === 3 ? 1 : 0;
    }
    return out;
  }

  #updateBranch(top: number, moved: (id: number) => void): void {
    const { parents, local, world } = this;
    for (let id = top;;) {
      const at = id * AFFINE;
      const p = parents[id] * AFFINE;
      if (parents[id] <= EYE_ROOT) { for (let i = at; i < at + AFFINE; i++) world[i] = local[i]; }
      else {
        for (let i = at; i < at + AFFINE; i += 3) {
          const x = local[i], y = local[i + 1], z = local[i + 2];
          world[i] = world[p] * x + world[p + 3] * y + world[p + 6] * z;
          world[i + 1] = world[p + 1] * x + world[p + 4] * y + world[p + 7] * z;
          world[i + 2] = world[p + 2] * x + world[p + 5] * y + world[p + 8] * z;
        }
        for (let i = 9; i < AFFINE; i++) world[at + i] += world[p + i];
      }
      moved(id);
      let next = this.#children.firstOf(id);
      for (; next === NONE; id = parents[id]) {
        if (id === top) return;
        next = this.#children.after(id);
      }
      id = next;
    }
  }
}
