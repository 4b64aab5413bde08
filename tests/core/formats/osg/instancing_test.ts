import assert from "node:assert/strict";
import { Box, Group, ShapeDrawable, StorageBuffer, writeNodeFile } from "../../../../mod.ts";
import { TempFolder } from "../../../support/process.ts";
import { tagged } from "../../flat/support.ts";
import { load, osgconv, osgt, parse } from "./support.ts";

Deno.test("instance counts and divisors survive OSG's own reading and writing", async () => {
  using folder = new TempFolder();
  const vertexAttribs = [
    { size: 3, data: Float32Array.of(0, 0, 0, 5, 0, 0), divisor: 2 },
    { size: 1, data: Float32Array.of(1, 2, 3) },
    { size: 4, data: Float32Array.of(1, 0, 0, 1), divisor: 4 },
  ];
  const primitiveSets = [{ mode: "TRIANGLES", indices: Uint16Array.of(0, 1, 2) }];
  const children = [
    tagged(1, { instanceCount: 4, vertexAttribs, primitiveSets }),
    tagged(2, { primitiveSets }),
  ];
  await writeNodeFile(new Group({ children }), folder.file("ours.osgt"));
  for (const name of ["theirs.osgt", "theirs.osgb"]) {
    await osgconv(folder, "ours.osgt", name);
    const { root: { children: [instanced, plain] }, warnings } = await load(folder.file(name));
    assert.deepEqual([instanced.instanceCount, plain.instanceCount, warnings], [4, undefined, []]);
    assert.deepEqual(instanced.vertexAttribs, vertexAttribs);
    assert.deepEqual(instanced.stateSet.entries, []);
  }
});

Deno.test("an instanced shape is written as the geometry that it draws", async () => {
  using folder = new TempFolder();
  const vertexAttribs = [{ size: 1, data: Float32Array.of(0, 5), divisor: 1 }];
  const boxes = new ShapeDrawable({ shape: new Box({ size: 1 }), instanceCount: 2, vertexAttribs });
  await writeNodeFile(boxes, folder.file("boxes.osgt"));
  const { root } = await load(folder.file("boxes.osgt"));
  assert.deepEqual([root.instanceCount, root.boundingBox.max], [2, [5.5, 0.5, 0.5]]);
});

const file = (...counts) =>
  osgt(`osg::Group {
    StateSet TRUE { osg::StateSet { AttributeList 1 {
      osg::VertexAttribDivisor { Divisor 3 } Value ON
    } } }
    Children 1 { osg::Geometry {
      PrimitiveSetList ${counts.length} {
        ${counts.map((n) => `osg::DrawArrays { NumInstances ${n} Mode POINTS Count 1 }`).join("\n")}
      }
      VertexAttribArrayList 1 { osg::FloatArray { Binding BIND_PER_VERTEX vector 2 { 1 2 } } }
    } }
  }`);

Deno.test("a divisor is inherited, and counts that Tessera cannot keep are named", async () => {
  const { root: { children: [geometry] }, warnings } = await parse(file(6, 2));
  assert.deepEqual([geometry.instanceCount, geometry.vertexAttribs[0].divisor], [6, 3]);
  assert.match(warnings.join(), /differ in NumInstances/);
  await assert.rejects(parse(file(2e9)), /at most 16777216 instances, found 2000000000/);
});

Deno.test("writing says what OSG's files cannot hold", async () => {
  using folder = new TempFolder();
  const geometry = tagged(1, { instanceCount: 0 }), warnings = [];
  geometry.getOrCreateStateSet().addBuffer(new StorageBuffer("values", new Float32Array(1)));
  await writeNodeFile(geometry, folder.file("a.osgt"), {
    onWarning: (text) => warnings.push(text),
  });
  assert.match(warnings.join(), /"values" is not written.*without its primitives/);
});
