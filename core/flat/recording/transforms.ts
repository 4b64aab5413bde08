/** The rows and matrices of transforms. */
import type { Mat4 } from "../../base/math.ts";
import { AFFINE } from "../matrix_codec.ts";
import type { ChangeLog } from "./change_log.ts";
import type { Extent } from "./extent.ts";

const row = new Int32Array(2);
const affine = new Float64Array(AFFINE);

/** Adds a transform below `parent`, and returns its id. */
export function addTransform(log: ChangeLog, parent: number): number {
  const id = row[0] = log.allocate("transforms");
  row[1] = parent;
  log.setRow("transforms", row);
  return id;
}

/** Writes a transform's matrix, as coarsely as `extent` allows. */
export function writeMatrix(log: ChangeLog, id: number, matrix: Mat4, extent: Extent): void {
  for (let i = 0; i < 3; i++) {
    affine[i] = matrix[i];
    affine[3 + i] = matrix[4 + i];
    affine[6 + i] = matrix[8 + i];
    affine[9 + i] = matrix[12 + i];
  }
  log.matrices.write(id, affine, 0, extent.reach, extent.size);
}
