import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { meshLookUp } from "../../../viewer/output/warp.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { TempFolder } from "../../support/process.ts";
import { assertClose, assertRefused, resolve, viewportsOf } from "../support.ts";

/** The top half of the picture, in the left half of the viewport. */
const CSV = "x;y;u;v;column;row\n0;0;0;0;0;0\n0.5;0;1;0;1;0\n0;1;0;0.5;0;1\n0.5;1;1;0.5;1;1\n";

/** The same, for a projector that faces right. */
function sgc(version, sizes, indices) {
  const view = [0, -Math.SQRT1_2, 0, Math.SQRT1_2, 0, 1, 0, 45, 0, -45, 45];
  const vertices = [0, 0, 0, 0, 1, 0, .5, 0, 0, 1, 1, 0, 0, 1, 0, 0, .5, 0, .5, 1, 0, 1, .5, 0];
  return Buffer.concat([
    Uint8Array.of(...Buffer.from("SGC"), version, 0, 0, 0, 0),
    Float32Array.from(view),
    Uint32Array.from(sizes),
    Float32Array.from(vertices),
    Uint32Array.of(indices.length, ...indices),
  ].map(({ buffer }) => new Uint8Array(buffer)));
}

async function viewportWith(mesh, projection?) {
  const windows = [{ viewports: [{ mesh, projection }] }];
  return viewportsOf(await resolve({ masteraddress: "a", nodes: [{ address: "a", windows }] }))[0];
}

Deno.test("SCISS and domeprojection warps give the same mesh, and SCISS's gives the frustum too", async () => {
  using dir = new TempFolder();
  for (
    const content of [
      CSV,
      CSV.replaceAll(".", ","),
      CSV.replaceAll(";", ","),
      sgc(1, [2, 2], [0, 2, 1, 3]),
      sgc(2, [5, 4], [0, 2, 1, 3]),
      sgc(2, [4, 4], [0, 2, 1, 1, 2, 3]),
    ]
  ) {
    const { correction: { warp }, projection, head } = await viewportWith(dir.write("a", content));
    assertClose([meshLookUp(warp, [0.1, 0.2]), meshLookUp(warp, [0.4, 0.9])], [[.2, .1], [
      .8,
      .45,
    ]]);
    if (typeof content === "string") continue;
    assertClose([projection.lowerLeft, projection.upperLeft], [[10, 0, -10], [10, 10, -10]]);
    assert.deepEqual(head.position, [0, 1, 0]);
  }
});

Deno.test("a SimCAD warp moves each point right and down by a share of its range", async () => {
  using dir = new TempFolder();
  const file = dir.write(
    "a.xml",
    `<GeometryFile><GeometryDefinition>
    <X-FlatParameters range="200">20 0 0 0</X-FlatParameters>
    <Y-FlatParameters range="100">20 0 0 0</Y-FlatParameters></GeometryDefinition></GeometryFile>`,
  );
  const { warp } = (await viewportWith(file)).correction;
  assertClose([...warp.vertices.subarray(0, 10)], [0.1, 0.2, 0, 0, 1, 1, 0, 1, 0, 1]);
});

Deno.test("damaged vendor warps are refused", async () => {
  using dir = new TempFolder();
  for (
    const [content, message] of [
      [CSV.replace("0.5;0;", "half;0;"), /line 3: expected x;y;u;v;column;row/],
      [CSV.replace("1;1\n", "1;999999\n"), /got 4 for 2 by 1000000/],
      [sgc(1, [2, 2], [0, 2, 1, 4]), /byte 172: expected an index below 4/],
      [sgc(1, [1e5, 1e5], []), /byte 52: expected at most/],
      [sgc(1, [2, 2], [0, 2, 1]).subarray(0, 99), /cut short/],
    ]
  ) await assertRefused(() => viewportWith(dir.write("a", content)), message);
});

testWithSharedData("one projector's SCISS and domeprojection files agree", async () => {
  const vendor = (name) => sharedData(`sgct/vendor/channel1_warp_${name}`);
  const [, , , heading, pitch, bank, left, right, down, up] = Deno
    .readTextFileSync(vendor("frustum.csv")).split("\n")[1].split(";").map(Number);
  const csv = await viewportWith(vendor("mesh.csv"), {
    type: "PlanarProjection",
    fov: { left, right, down, up },
    orientation: { heading, pitch, bank },
  });
  for (const name of ["u2.sgc", "u3.sgc"]) {
    const { projection, correction } = await viewportWith(vendor(name));
    assertClose(projection, csv.projection, 1e-4);
    assertClose([...correction.warp.vertices], [...csv.correction.warp.vertices], 1e-6);
  }
});

testWithSharedData("its PFM, a measured warp, is within 1.1% of their regular grid", async () => {
  const { vertices, indices } =
    (await viewportWith(sharedData("sgct/vendor/channel1_warp.pfm"))).correction.warp;
  assert(indices.length > 1e4);
  for (const index of indices) {
    const [x, y, u, v] = vertices.subarray(5 * index);
    assert(Math.max(Math.abs(x - u), Math.abs(y - v)) < 0.011, `${[u, v]} lands at ${[x, y]}`);
  }
});
