import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ByteRanges } from "../../../core/base/byte_ranges.ts";
import { ChangeLog } from "../../../core/flat/recording/change_log.ts";
import { LiveBlob } from "../../../core/flat/recording/live_blob.ts";
import { RenderScene } from "../../../core/flat/render_scene.ts";
import { clone } from "../../../core/scene/copy.ts";
import { Group } from "../../../core/scene/group.ts";
import { ON, OVERRIDE, StateSet } from "../../../core/state/state_set.ts";
import { StorageBuffer } from "../../../core/state/storage_buffer.ts";
import { parse } from "../formats/osg/support.ts";
import { large, Rig, SlowPrefetcher, tagged } from "./support.ts";

const editable = (options) =>
  Object.assign(large(1), { vertices: large(1).vertices.slice(), ...options });
const newBlobs = (changes) => changes?.blobs?.filter(([, blob]) => blob) ?? [];
const withBuffer = (buffer, value) => new StateSet().addBuffer(buffer, value);

Deno.test("a reader that copies only the damaged ranges keeps up, whatever frames it skips", () => {
  const step = fc.record({
    length: fc.option(fc.nat(600), { freq: 2 }),
    writes: fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 }),
    isHinted: fc.boolean(),
    isRead: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(step, { minLength: 10, maxLength: 30 }), (steps) => {
      const log = new ChangeLog(), blob = new LiveBlob(log), scene = new RenderScene();
      const damage = scene.track();
      let source = new Uint8Array(0), copy;
      for (const { length, writes, isHinted, isRead } of steps) {
        const before = source, hint = new ByteRanges();
        // It starts at an odd address, and need not be whole words.
        if (length !== null) source = new Uint8Array(length + 1).subarray(1).fill(7, length / 2);
        for (const [at, value] of source.length > 0 ? writes : []) {
          source[at % source.length] = value;
          hint.add(at % source.length, at % source.length + 1);
        }
        blob.update(source, isHinted && source === before ? hint : undefined);
        scene.apply(log.take() ?? {});
        if (!isRead) continue;
        const bytes = scene.records.blobs.get(blob.id);
        if (damage.blobs.has(blob.id)) copy = bytes.slice();
        for (
          const [start, end] of damage.blobs.has(blob.id) ? [] : damage.ranges.get(blob.id) ?? []
        ) {
          copy.set(bytes.subarray(start, end), start);
        }
        for (const set of Object.values(damage)) set.clear();
        assert.deepEqual([...copy], [...source, ...new Uint8Array(-source.length & 3)]);
      }
    }),
    { seed: 3, numRuns: 200 },
  );
});

Deno.test("very many ranges become fewer that still cover them", () => {
  const starts = Array.from({ length: 20_000 }, (_, i) => i * 7919 % 20_011 * 8);
  const ranges = new ByteRanges(), covered = new Uint8Array(200_000);
  for (const start of starts) ranges.add(start, start + 4);
  for (const [start, end] of ranges) covered.fill(1, start, end);
  assert.ok([...ranges].length <= 4096 && starts.every((at) => covered[at] && covered[at + 3]));
});

Deno.test("a snapshot has live data apart from its blobs, and later edits leave it alone", () => {
  const buffer = new StorageBuffer("values", Uint32Array.of(1, 2));
  const rig = new Rig([tagged(1, { stateSet: withBuffer(buffer) })]);
  const first = rig.commit(), snapshot = rig.scene.snapshot();
  buffer.set([3, 4]);
  rig.commit();
  for (const { liveBytes, blobs } of [first, snapshot]) {
    assert.deepEqual(new Uint32Array(liveBytes.buffer), Uint32Array.of(1, 2));
    assert.equal(blobs.length, 1);
  }
});

Deno.test("malformed live ranges are refused", () => {
  const rows = [[0, 8, 8, 4], [0, 8, 0, 8], [0, 6, 0, 4], [-1, 4, 0, 4], [0, 2 ** 31 - 4, 0, 4], [
    0,
    4,
  ]];
  for (const row of rows) {
    const changes = { liveRanges: Int32Array.from(row), liveBytes: new Uint8Array(4) };
    assert.throws(() => new RenderScene().apply(changes), RangeError, `${row}`);
  }
});

Deno.test("a buffer sends only what changed, however the edit is announced", () => {
  const buffer = new StorageBuffer("values", new Float32Array(1e6), "vec4f");
  const prefetcher = new SlowPrefetcher();
  const rig = new Rig([tagged(1, { stateSet: withBuffer(buffer) })], prefetcher);
  assert.deepEqual([rig.drawn(), prefetcher.underway.size], [[1], 0]);
  buffer.set([1, 2, 3, 4], 400);
  assert.deepEqual(rig.commit(), {
    liveRanges: Int32Array.of(1, 4e6, 1600, 16),
    liveBytes: new Uint8Array(Float32Array.of(1, 2, 3, 4).buffer),
  });
  buffer.data[7] = buffer.data[900_000] = 1;
  buffer.dirty();
  assert.ok(rig.recorder.isDirty);
  assert.equal(rig.commit().liveBytes.length, 8);
  buffer.dirty();
  assert.equal(rig.commit(), undefined);
});

Deno.test("buffers are inherited and overridden by name", () => {
  const [above, below] = ["u32", "vec2u"].map((type) =>
    new StorageBuffer("values", new Uint32Array(2), type)
  );
  const group = new Group({
    stateSet: withBuffer(above),
    children: [tagged(1), tagged(2, { stateSet: withBuffer(below) })],
  });
  const rig = new Rig([group]);
  const types = () => {
    rig.commit();
    return [...rig.cull().items].map((id) => rig.item(id).state.buffers[0].type).sort();
  };
  assert.deepEqual(types(), ["u32", "vec2u"]);
  group.stateSet.addBuffer(above, ON | OVERRIDE);
  assert.deepEqual(types(), ["u32", "u32"]);
  assert.equal(rig.scene.records.buffers.size, 1);
  const copy = clone(group, { deep: true }).stateSet.getBuffer("values");
  assert.ok(copy !== above && copy.data !== above.data && copy.type === "u32");
});

Deno.test("mistakes with buffers are named", () => {
  const floats = new Float32Array(4);
  assert.throws(() => new StorageBuffer("my values", floats), /"my values": expected a WGSL name/);
  assert.throws(
    () => new StorageBuffer("a", [1, 2]),
    /buffer "a": expected a Float32Array.*got Array/,
  );
  assert.throws(() => new StorageBuffer("a", floats, "f32>; fn"), /buffer "a" the type/);
  assert.throws(() => new StorageBuffer("a", floats).set([1, 2], 3), /2 numbers from 3 on.*has 4/);
});

Deno.test("geometry turns live at its second edit, waits for nothing, and settles when left alone", () => {
  const geometry = editable(),
    prefetcher = new SlowPrefetcher(),
    rig = new Rig([geometry], prefetcher);
  const edit = (x) => {
    geometry.vertices[0] = x;
    geometry.dirty();
    return rig.commit();
  };
  rig.commit();
  prefetcher.underway.clear();
  rig.commit();
  edit(0.1);
  assert.equal(prefetcher.underway.size, 1);
  edit(0.25);
  assert.deepEqual([prefetcher.underway.size, rig.scene.mesh(0).vertices[5]], [0, 0.25]);
  rig.root.addChild(large(2));
  const changes = edit(0.5);
  assert.deepEqual([newBlobs(changes), changes.liveBytes.length], [[], 4]);
  assert.ok(rig.recorder.pending);
  assert.equal(rig.scene.mesh(0).vertices[5], 0.5);
  for (let frame = 0; frame < 2000; frame++, prefetcher.underway.clear()) rig.commit();
  assert.deepEqual([rig.scene.live.size, rig.scene.mesh(0).vertices[5]], [0, 0.5]);
});

Deno.test("DYNAMIC or a callback makes geometry live at once, unless it is a file that says DYNAMIC", async () => {
  const isLive = (geometry) => {
    const rig = new Rig([geometry]);
    rig.commit();
    return rig.scene.live.size > 0;
  };
  const updateCallback = () => {};
  const { root } = await parse("Geode { Geometry { DataVariance DYNAMIC } }", "old.osg");
  const { vertices, primitiveSets } = large(1);
  const loaded = Object.assign(root.children[0], { vertices, primitiveSets });
  assert.equal(loaded.dataVariance, "DYNAMIC");
  const options = [{ dataVariance: "DYNAMIC" }, { updateCallback }, {
    updateCallback,
    dataVariance: "STATIC",
  }, {}];
  assert.deepEqual([...options.map(editable), loaded].map(isLive), [
    true,
    true,
    false,
    false,
    false,
  ]);
});

Deno.test("a live mesh that grows sends little more than its new part, and follows edited indices", () => {
  const geometry = editable({ dataVariance: "DYNAMIC" }), rig = new Rig([geometry]);
  const sent = Array.from({ length: 50 }, (_, frame) => {
    geometry.primitiveSets = [{ mode: "TRIANGLES", first: 0, count: 3000 + 3 * frame }];
    return rig.commit().liveBytes.length;
  });
  assert.ok(Math.max(...sent.slice(2)) < 200, `${sent}`);
  const indices = Uint16Array.of(0, 1, 2);
  geometry.primitiveSets = [{ mode: "TRIANGLES", indices }];
  rig.commit();
  indices[2] = 9;
  geometry.dirty();
  rig.commit();
  assert.equal(rig.scene.mesh(0).vertices[0], geometry.vertices[27]);
});
