import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { encodePng } from "../../../core/formats/images/mod.ts";
import { TextScanner } from "../../../core/formats/text_scanner.ts";
import { Material } from "../../../core/state/lighting.ts";
import { OFF, ON } from "../../../core/state/state_set.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { TexMat } from "../../../core/state/texturing.ts";
import { measure, vertexBounds } from "../../../core/util/optimizer/statistics.ts";
import { paint } from "../../support/pictures.ts";
import { areaOf, assertClose, loadFiles, TRIANGLE_OBJ } from "./support.ts";

const withMaterial = (mtl: string, more = {}) =>
  loadFiles({
    "a.obj": `mtllib a.mtl\nusemtl m\n${TRIANGLE_OBJ}`,
    "a.mtl": `newmtl m\n${mtl}`,
    ...more,
  });

Deno.test("the scanner reads numbers as JavaScript does", async () => {
  const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
  await fc.assert(
    fc.property(doubles, fc.nat(12), (value, digits) => {
      for (const text of [String(value), value.toFixed(digits), value.toExponential(digits)]) {
        const read = new TextScanner(Buffer.from(text), "x").number();
        assert(read === Number(text) || Math.abs(read / Number(text) - 1) < 1e-14, text);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("OBJ is turned from Y-up, and gets normals", async () => {
  const { geometry } = await loadFiles({ "a.obj": TRIANGLE_OBJ });
  assertClose(geometry.vertices, [0, 0, 0, 1, 0, 0, 0, 0, 1]);
  assertClose(geometry.normals!.slice(0, 3), [0, -1, 0]);
  const unturned = await loadFiles({ "a.obj": TRIANGLE_OBJ }, "noRotation");
  assertClose(unturned.geometry.normals!.slice(0, 3), [0, 0, 1]);
});

Deno.test("OBJ reads the same with continued lines, relative indices and decimal commas", async () => {
  const odd =
    "\ufeff  V\t0 0 0 # origin\r\nv 2,0 0 \\\r\n 0 2\rv 0 1e0 .0\nvt 0\nf -3/1 -2/1/ -1/1";
  const { geometry, warnings } = await loadFiles({ "A.OBJ": odd });
  assertClose(geometry.vertices, [0, 0, 0, 1, 0, 0, 0, 0, 1]);
  assert.deepEqual(warnings, []);
});

Deno.test("faces may come before their vertices", async () => {
  const obj = "f 1 2 3\nv 0 0 0\nv 2 0 0\nv 0 1 0\nf -3 -2 -1\nv 9 9 9\n";
  assert.equal(areaOf((await loadFiles({ "a.obj": obj }, "noRotation")).geometry), 2);
});

Deno.test("concave faces are filled exactly, and faces follow their normals", async () => {
  const corners = (xy: string) => xy.split(",").map((each) => `v ${each} 0\n`).join("");
  for (
    const [obj, area] of [
      [`${corners("0 0,2 0,2 1,1 1,1 2,0 2")}f 3 4 5 6 1 2`, 3],
      [`${corners("4 0,1 1,0 4,0 0")}f 1 2 3 4`, 4],
      [`${corners("0 0,0 1,1 0")}vn 0 0 1\nf 1//1 2//1 3//1`, 0.5],
    ] as const
  ) assert.equal(areaOf((await loadFiles({ "a.obj": obj }, "noRotation")).geometry), area);
});

Deno.test("normals are smooth within a smoothing group only", async () => {
  const normalOf = async (between: string, options = "") => {
    const obj = `${TRIANGLE_OBJ}v 0 0 1\n${between}\nf 1 4 2\n`;
    return (await loadFiles({ "a.obj": obj }, options)).geometry.normals!.slice(0, 3);
  };
  assertClose(await normalOf(""), [0, -Math.SQRT1_2, Math.SQRT1_2]);
  assertClose(await normalOf("s 2"), [0, -1, 0]);
  assertClose(await normalOf("", "generateFacetNormals"), [0, -1, 0]);
});

Deno.test("vertices alone are an unlit point cloud with their colours", async () => {
  const { node, geometry } = await loadFiles({ "a.obj": "v 0 0 0\nv 1 0 0 255 0 51\n" });
  assert.equal(measure(node).points, 2);
  assertClose(geometry.colors, [1, 1, 1, 1, 1, 0, 0.2, 1]);
  assert.equal(geometry.parents[0].stateSet!.getMode("LIGHTING"), OFF);
});

Deno.test("a survey far from the origin keeps its millimetres", async () => {
  const obj =
    "v 500000.001 5400000.002 10\nv 500001.003 5400000 10\nv 500000.5 5400001.004 10\nf 1 2 3";
  const { min, max } = vertexBounds((await loadFiles({ "a.obj": obj }, "noRotation")).node);
  assertClose([...min, ...max], [500000.001, 5400000, 10, 500001.003, 5400001.004, 10]);
});

Deno.test("MTL gives the material that OSG makes of it", async () => {
  const { stateSet } = (await withMaterial("d 0.5\nTr 0.1\nKd 1 0 0\nKs 0.5\nNs 100")).geometry;
  const { ambient, diffuse, specular, shininess } = stateSet!.getAttribute(Material)!;
  assertClose([...ambient, ...diffuse, ...specular, shininess], [
    ...[0.2, 0.2, 0.2, 0.5, 1, 0, 0, 0.5, 0.5, 0.5, 0.5, 0.5, 12.8],
  ]);
  assert.equal(stateSet!.getMode("BLEND"), ON);
  const matte = (await withMaterial("illum 1\nKs 1 1 1\nTr 0\nKa 0 0 0\nKd 0 0 0")).geometry
    .stateSet!;
  assertClose(matte.getAttribute(Material)!.specular, [0, 0, 0, 1]);
  assertClose(matte.getAttribute(Material)!.diffuse, [1, 1, 1, 1]);
});

Deno.test("maps are found by the end of a Windows path, with their options and opacity", async () => {
  const { geometry: { stateSet }, warnings } = await withMaterial(
    "map_Kd -s 2 3 1 -clamp on C:\\Users\\x\\Maps\\Old Wood.PNG\nmap_d mask.png",
    {
      "maps/old wood.png": encodePng(paint(2, 1, () => [9, 8, 7])),
      "mask.png": encodePng(paint(4, 1, (x) => x < 2 ? [0, 0, 0] : [200, 200, 200])),
    },
  );
  assert.deepEqual(warnings, []);
  const texture = stateSet!.getAttribute(Texture2D)!;
  assertClose(texture.images[0]!.data, [9, 8, 7, 0, 9, 8, 7, 200]);
  assert.equal(texture.wrapS, "CLAMP_TO_BORDER");
  assert.equal(stateSet!.getAttribute(TexMat)!.matrix[5], 3);
});

Deno.test("missing or broken companions warn, and the model loads", async () => {
  for (
    const [result, warning] of [
      [
        await withMaterial("map_Kd gone.png"),
        /a\.mtl: left out the image "gone.png": no such file/,
      ],
      [await withMaterial("map_Kd b.png", { "b.png": "text" }), /b\.png: not an image/],
      [await loadFiles({ "a.obj": `mtllib gone.mtl\n${TRIANGLE_OBJ}` }), /materials "gone.mtl"/],
      [await loadFiles({ "a.obj": `${TRIANGLE_OBJ}zork 1` }), /line 5: unknown statement "zork"/],
    ] as const
  ) {
    assert.equal(measure(result.node).triangles, 1);
    assert.equal(result.warnings.length, 1);
    assert.match(result.warnings[0], warning);
  }
});

Deno.test("a broken OBJ is refused with its line", async () => {
  for (
    const [obj, message] of [
      [`${TRIANGLE_OBJ}f 1 2 9\n`, /a\.obj: line 5: expected .* 3 vertices, found "9"/],
      [`${TRIANGLE_OBJ}f 1 2`, /line 5: the file is cut short/],
      ["v 0 0 0\r\nv 1 x 0\r\n", /line 2: expected a number, found "x"/],
      ["v 0 0", /line 1: the file is cut short/],
      ["<html>\n", /found no vertices \(line 1: unknown statement "<html>"\)/],
      ["", /the file is empty/],
      ["version https://git-lfs.github.com/spec/v1\n", /git lfs pull/],
      [`${TRIANGLE_OBJ}f ${"1 2 3 ".repeat(30000)}`, /90000 corners; the limit is 65536/],
    ] as const
  ) await assert.rejects(loadFiles({ "a.obj": obj }), { name: "InputError", message });
});
