import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { measure } from "../../../core/util/optimizer/statistics.ts";
import { assimpModel } from "../../support/data.ts";
import { areaOf, assertClose, load, loadFiles } from "./support.ts";

const XYZ = "property float x\nproperty float y\nproperty float z\n";
const SQUARE = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";
const asciiPly = (header: string, rows: string) => ({
  "a.ply": `ply\nformat ascii 1.0\nelement vertex 4\n${XYZ}${header}end_header\n${SQUARE}${rows}`,
});
const FACES = "element face 1\nproperty list uchar int vertex_indices\n";

Deno.test("every ordinary OBJ, PLY and STL file of assimp-testmodels loads", async () => {
  const counts = new Map<string, number>();
  for (const folder of ["OBJ", "PLY", "STL"]) {
    for (const { name } of Deno.readDirSync(assimpModel(folder))) {
      if (/\.(mtl|jpg)$/.test(name)) continue;
      const { node } = await load(assimpModel(`${folder}/${name}`));
      const { triangles, lines, points } = measure(node);
      assert(triangles + lines + points > 0 && node.bound.radius > 0, name);
      counts.set(name, triangles);
    }
  }
  assert(counts.size >= 39);
  for (const name of ["WusonOBJ.obj", "Wuson.ply", "Wuson.stl"]) {
    assert.equal(counts.get(name), 3732);
  }
  for (const name of ["spider.obj", "Spider_ascii.stl", "Spider_binary.stl"]) {
    assert.equal(counts.get(name), 1368);
  }
});

Deno.test("binary PLY reads in both byte orders, with colours and unknown columns", async () => {
  for (const order of ["little", "big"]) {
    const rows = Buffer.alloc(2 * 29);
    const view = new DataView(rows.buffer, rows.byteOffset);
    [[1, 2, 3], [4, 5, 6]].forEach((xyz, row) => {
      xyz.forEach((value, axis) => view.setFloat64(29 * row + 8 * axis, value, order === "little"));
      rows.set([7, 7, 255, 51, 26], 29 * row + 24);
    });
    const header = `ply\r\nformat binary_${order}_endian 1.0\r\nelement vertex 2\r\n` +
      XYZ.replaceAll("float", "double") + "property short other\nproperty uchar red\n" +
      "property uchar green\nproperty uchar blue\nend_header\n";
    const { node, geometry } = await loadFiles({
      "a.ply": Buffer.concat([Buffer.from(header), rows]),
    });
    assert.equal(measure(node).points, 2);
    assertClose(geometry.vertices, [1, 2, 3, 4, 5, 6]);
    assertClose(geometry.colors!.slice(4), [1, 0.2, 26 / 255, 1]);
  }
});

Deno.test("PLY faces, strips, edges and values per face", async () => {
  assert.equal(areaOf((await loadFiles(asciiPly(FACES, "4 0 1 2 3"))).geometry), 1);
  const strips = "element tristrips 1\nproperty list int int vertex_indices\n";
  assert.equal(areaOf((await loadFiles(asciiPly(strips, "8 3 0 2 1 -1 0 1 2"))).geometry), 1.5);
  const edges = "element edge 2\nproperty int vertex1\nproperty int vertex2\n";
  assert.equal(measure((await loadFiles(asciiPly(edges, "0 1\n1 2"))).node).lines, 2);
  const extra =
    "property list uchar float texcoord\nproperty uchar r\nproperty uchar g\nproperty uchar b\n";
  const { geometry } = await loadFiles(asciiPly(FACES + extra, "3 0 1 2 6 0 0 .5 0 .5 1 0 255 0"));
  assertClose(geometry.texCoords[0]!.data, [0, 0, 0.5, 0, 0.5, 1]);
  assertClose(geometry.colors!.slice(0, 4), [0, 1, 0, 1]);
});

Deno.test("a point cloud damaged in a text-mode transfer keeps its sound points", async () => {
  const { node, geometry, warnings } = await load(assimpModel("PLY/pond.0.ply"));
  assert.match(warnings.join(), /conversion of line ends/);
  assert(measure(node).points > 69500);
  const normals = geometry.normals!;
  let astray = 0;
  for (let i = 0; i < normals.length; i += 3) {
    if (!(Math.abs(Math.hypot(...normals.subarray(i, i + 3)) - 1) < 0.01)) astray++;
  }
  assert(astray < 20, `${astray} points are not what was scanned`);
  const cut = Deno.readFileSync(assimpModel("PLY/pond.0.ply")).subarray(0, -10);
  await assert.rejects(loadFiles({ "a.ply": cut }), /cut short/);
});

function binaryStl(header: string, word: number, count = 1): Uint8Array {
  const bytes = Buffer.alloc(134);
  bytes.write(header, "latin1");
  bytes.writeUInt32LE(count, 80);
  [0, 0, -1, 0, 0, 0, 1, 0, 0, 0, 1, 0].forEach((value, i) =>
    bytes.writeFloatLE(value, 84 + 4 * i)
  );
  bytes.writeUInt16LE(word, 132);
  return bytes;
}

Deno.test("binary STL may begin with solid, takes normals from its winding, and has colours", async () => {
  const read = async (header: string, word: number) =>
    (await loadFiles({ "a.stl": binaryStl(header, word) })).geometry;
  const plain = await read("solid part", 0);
  assertClose(plain.normals!.slice(0, 3), [0, 0, 1]);
  assert.equal(plain.colors, undefined);
  assertClose((await read("", 0x801f)).colors!.slice(0, 4), [0, 0, 1, 1]);
  assertClose((await read("COLOR=\0\xff\0\xff", 0x1f)).colors!.slice(0, 4), [1, 0, 0, 1]);
  assertClose((await read("COLOR=\0\xff\0\xff", 0x8000)).colors!.slice(0, 4), [0, 1, 0, 1]);
});

Deno.test("broken and oversized PLY and STL files are refused with the place", async () => {
  const huge =
    `ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\n${XYZ}end_header\n`;
  for (
    const [files, message] of [
      [asciiPly(FACES, "3 0 1 7"), /line 14: expected a vertex from 0 to 3, found 7/],
      [asciiPly(FACES, "3 0 1"), /the file is cut short/],
      [asciiPly(FACES, "4000000000 0"), /expected the length of a list/],
      [asciiPly("property quad w\n", ""), /line 7: expected a type .* found "quad"/],
      [{ "a.ply": huge }, /4000000000 "vertex" rows do not fit/],
      [{ "a.stl": binaryStl("solid", 0, 4e9) }, /promises 4000000000 facets and holds 1/],
      [
        { "a.stl": "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n" },
        /line 4: .*cut short/,
      ],
    ] as const
  ) await assert.rejects(loadFiles(files), { name: "InputError", message });
});
