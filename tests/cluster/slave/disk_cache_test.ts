import assert from "node:assert/strict";
import { DiskCache, sha256 } from "../../../core/base/disk_cache.ts";

import { onNotify } from "../../../core/base/notify.ts";
import { TempFolder } from "../../support/process.ts";
import { sleep } from "../../support/wait.ts";

const SIZE = 10_000;

async function chunk(fill: number) {
  const bytes = new Uint8Array(SIZE).fill(fill);
  return { bytes, hash: (await sha256(bytes)).toHex() };
}

Deno.test("a damaged chunk is not served, and is mended by the next write", async () => {
  using folder = new TempFolder();
  const cache = new DiskCache({ folder: folder.path, maxBytes: 1e6 });
  const { bytes, hash } = await chunk(1);
  for (const damaged of [bytes.with(77, 2), bytes.slice(1), new Uint8Array(0)]) {
    folder.write(hash, damaged);
    assert.equal(await cache.read(hash, SIZE), undefined);
    await cache.write(hash, bytes);
    assert.deepEqual(await cache.read(hash, SIZE), bytes);
  }
});

Deno.test("it stays within its limit, keeps what is used, and leaves other files alone", async () => {
  using folder = new TempFolder();
  const notes = folder.write("notes.txt", "not a chunk");
  const cache = new DiskCache({ folder: folder.path, maxBytes: 10 * SIZE });
  const chunks = await Promise.all(Array.from({ length: 30 }, (_, i) => chunk(i)));
  for (const { hash, bytes } of chunks) {
    await cache.write(hash, bytes);
    await sleep(5);
    assert(await cache.read(chunks[0].hash, SIZE), "the one in use was dropped");
    assert([...Deno.readDirSync(folder.path)].length <= 10 + 1);
  }
  assert.equal(await cache.read(chunks[1].hash, SIZE), undefined);
  assert(await cache.read(chunks[29].hash, SIZE));
  assert.equal(Deno.readTextFileSync(notes), "not a chunk");
});

Deno.test("a cache that cannot be written warns once", async () => {
  using folder = new TempFolder();
  const warnings: string[] = [];
  using _ = onNotify((_, message) => warnings.push(message));
  const cache = new DiskCache({ folder: `${folder.write("file", "")}/cache`, maxBytes: 1e6 });
  for (const { hash, bytes } of [await chunk(1), await chunk(2)]) await cache.write(hash, bytes);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /Cannot write the cache in .*file\/cache/);
});
