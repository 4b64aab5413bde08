/** Leaves out the meshlets of a cluster that are out of view or turned away. */
import { cross, dot, length, type Mat4, type Vec3 } from "../../../core/base/math.ts";
import { MESHLET_WORDS } from "../../../core/flat/mesh.ts";

/** Which triangles the pipeline drops, by the order of their corners on the screen. */
export type Winding = "cw" | "ccw";

/** One picture's frustum and eye in a mesh's own coordinates. */
export class MeshletCuller {
  readonly #planes = new Float64Array(16);
  readonly #eye: number[];
  /** The winding of what faces away from the eye. A parallel projection has no eye. */
  readonly #away: Winding | undefined;

  constructor(toClip: Mat4) {
    const [rx, ry, rw] = [0, 1, 3].map((i): Vec3 => [toClip[i], toClip[4 + i], toClip[8 + i]]);
    for (let plane = 0; plane < 4; plane++) {
      const [row, sign] = [plane >> 1, plane & 1 ? 1 : -1];
      const [x, y, z, w] = [0, 4, 8, 12].map((i) => toClip[i + 3] + sign * toClip[i + row]);
      const size = length([x, y, z]);
      this.#planes.set([x / size, y / size, z / size, w / size], 4 * plane);
    }
    // The eye is where clip x, y and w are all zero.
    const determinant = dot(rx, cross(ry, rw));
    const [a, c, d] = [cross(ry, rw), cross(rw, rx), cross(rx, ry)];
    this.#eye = [0, 1, 2].map((i) =>
      -(a[i] * toClip[12] + c[i] * toClip[13] + d[i] * toClip[15]) / determinant
    );
    this.#away = determinant === 0 ? undefined : determinant < 0 ? "cw" : "ccw";
  }

  /** Calls `draw` for each range of indices that may show. `meshlets` is as `readMeshlets` gives it. */
  visibleRanges(
    meshlets: Float32Array,
    dropped: Winding | undefined,
    draw: (first: number, count: number) => void,
  ): void {
    const b = meshlets, planes = this.#planes, [ex, ey, ez] = this.#eye;
    const side = !dropped || !this.#away ? 0 : dropped === this.#away ? 1 : -1;
    let first = 0, end = 0;
    for (let at = 0; at < b.length; at += MESHLET_WORDS) {
      const x = b[at], y = b[at + 1], z = b[at + 2], radius = b[at + 3];
      let isHidden = false;
      for (let p = 0; p < 16 && !isHidden; p += 4) {
        isHidden = planes[p] * x + planes[p + 1] * y + planes[p + 2] * z + planes[p + 3] < -radius;
      }
      if (!isHidden && side !== 0) {
        const dx = x - ex, dy = y - ey, dz = z - ez;
        const along = side * (dx * b[at + 4] + dy * b[at + 5] + dz * b[at + 6]);
        isHidden = along > b[at + 7] * Math.sqrt(dx * dx + dy * dy + dz * dz) + radius;
      }
      if (isHidden && end > first) draw(first, end - first);
      end = b[at + 8];
      if (isHidden) first = end;
    }
    if (end > first) draw(first, end - first);
  }
}
