import assert from "node:assert/strict";
import * as fc from "fast-check";
import { axisAngle, compose, length, subtract, transformPoint } from "../../../core/base/math.ts";
import { AFFINE, MatrixWriter, readMatrices } from "../../../core/flat/matrix_codec.ts";

function roundTrip(matrix, reach, size, id = 5) {
  const writer = new MatrixWriter();
  writer.write(id, matrix.filter((_, i) => i % 4 < 3), 0, reach, size);
  const bytes = writer.take();
  const out = new Float64Array((id + 1) * AFFINE);
  readMatrices(bytes, out, (read) => assert.equal(read, id));
  const result = matrix.map((part, i) => i % 4 < 3 ? out[id * AFFINE + i - (i >> 2)] : part);
  return { bytes, result };
}

const between = (min, max) => fc.integer({ min: min * 997, max: max * 997 }).map((n) => n / 997);
const vector = (limit) =>
  fc.tuple(between(-limit, limit), between(-limit, limit), between(-limit, limit));
const turn = fc.tuple(vector(1).filter((axis) => length(axis) > 0), between(-4, 4)).map((each) =>
  axisAngle(...each)
);

Deno.test("a rigid motion near the origin takes under 32 bytes", async () => {
  await fc.assert(
    fc.property(vector(100), turn, (position, orientation) => {
      assert.ok(roundTrip(compose(position, orientation), 2, 1).bytes.length < 32);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("rounding moves no content by more than a thousandth of a unit, even on the Earth", async () => {
  const reaches = fc.constantFrom(1, 400, 6_378_000);
  const scales = fc.constantFrom([1, 1, 1], [1, 2, 0.5], [-1, 1, 1]);
  await fc.assert(
    fc.property(
      fc.oneof(vector(10), vector(2e6)),
      turn,
      scales,
      reaches,
      (position, orientation, scale, reach) => {
        const matrix = compose(position, orientation, scale);
        const { result } = roundTrip(matrix, reach, 1, 70_000);
        const point = [0.6 * reach, 0, 0.8 * reach];
        assert.ok(
          length(subtract(transformPoint(result, point), transformPoint(matrix, point))) < 1e-3,
        );
        assert.deepEqual(
          roundTrip(matrix, Infinity, 0).result.map((part) => part + 0),
          matrix.map((part) => part + 0),
        );
      },
    ),
    { seed: 2, numRuns: 300 },
  );
});
