import assert from "node:assert/strict";
import { MeshIndexer } from "../../../core/flat/recording/mesh_indexer.ts";
import { Geometry } from "../../../core/scene/geometry.ts";

/** The geometry's vertices at the corners of the triangles that go to the GPU. */
function trianglesOf(mode, indices) {
  const primitiveSets = [{ mode, indices: Uint16Array.from(indices) }];
  const indexer = new MeshIndexer();
  indexer.index(new Geometry({ vertices: new Float32Array(24), primitiveSets }), 3, 0);
  return [...indexer.indices.subarray(0, indexer.indexCount)].map((i) => indexer.sources[3 * i]);
}

Deno.test("the triangles that join strips are left out, and the rest keep their winding", () => {
  assert.deepEqual(
    trianglesOf("TRIANGLE_STRIP", [0, 1, 2, 3, 3, 4, 4, 5, 6, 7]),
    [2, 0, 1, 3, 2, 1, 6, 4, 5, 7, 6, 5],
  );
  assert.deepEqual(trianglesOf("TRIANGLE_STRIP", [0, 0, 1, 1]), []);
});

Deno.test("a list keeps its empty triangles, which hold places for later edits", () => {
  assert.deepEqual(trianglesOf("TRIANGLES", [0, 0, 0, 1, 2, 3]), [0, 0, 0, 3, 1, 2]);
});
