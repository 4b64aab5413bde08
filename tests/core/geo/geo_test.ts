import assert from "node:assert/strict";
import * as fc from "fast-check";
import { transformPoint } from "../../../core/base/math.ts";
import { CoordinateSystemNode } from "../../../core/geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../../../core/geo/ellipsoid_model.ts";

const earth = new EllipsoidModel();

function assertNear(actual, expected, tolerance) {
  const off = Math.hypot(...expected.map((part, axis) => part - actual[axis]));
  assert.ok(off <= tolerance, `${actual} is ${off} from ${expected}`);
}

Deno.test("the equator, the pole and 45° north are where WGS 84 puts them", () => {
  assertNear(earth.convertLatLongHeightToXYZ(0, Math.PI / 2, 10), [0, 6378147, 0], 1e-6);
  assertNear(earth.convertLatLongHeightToXYZ(Math.PI / 2, 0), [0, 0, 6356752.3142], 1e-6);
  assertNear(earth.convertLatLongHeightToXYZ(Math.PI / 4, 0), [4517590.879, 0, 4487348.409], 1e-2);
  assertNear([earth.convertXYZToLatLongHeight([0, 0, -6356852.3142]).height], [100], 1e-6);
});

Deno.test("places convert there and back, from the sea floor to geostationary orbit", async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  await fc.assert(
    fc.property(between(-1.57, 1.57), between(-3.14, 3.14), between(-11e3, 36e6), (...place) => {
      const back = earth.convertXYZToLatLongHeight(earth.convertLatLongHeightToXYZ(...place));
      assertNear([back.latitude, back.longitude], place.slice(0, 2), 1e-12);
      assertNear([back.height], [place[2]], 1e-6);
    }),
    { seed: 1 },
  );
});

Deno.test("the local frame points east, north and up from the ground", () => {
  const globe = new CoordinateSystemNode({ ellipsoidModel: earth });
  const frame = globe.computeLocalCoordinateFrame([7e6, 0, 0]);
  assertNear(transformPoint(frame, [1, 2, 3]), [6378140, 1, 2], 1e-6);
  assertNear(globe.computeLocalUpVector([0, -7e6, 0]), [0, -1, 0], 1e-12);
  const map = new CoordinateSystemNode();
  assertNear(transformPoint(map.computeLocalCoordinateFrame([5, 6, 7]), [0, 0, 1]), [5, 6, 1], 0);
});
