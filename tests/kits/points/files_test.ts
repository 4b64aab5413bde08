import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as T from "tessera";
import { InputError } from "../../../core/base/errors.ts";
import { identity, lookAt } from "../../../core/base/math.ts";
import { onNotify } from "../../../core/base/notify.ts";
import { Piece } from "../../../core/flat/piece.ts";
import { openRangeFile } from "../../../core/formats/range_file.ts";
import { floatsOf } from "../../../core/octree/grid_sampler.ts";
import { occupiedOctants } from "../../../core/octree/octants.ts";
import { OctreeCut } from "../../../core/octree/octree_cut.ts";
import { BlockFile } from "../../../kits/points/block_file.ts";
import { copcSource } from "../../../kits/points/copc_source.ts";
import { chunksOf } from "../../../kits/points/las_chunks.ts";
import { readLasHeader } from "../../../kits/points/las_header.ts";
import { prepare } from "../../../kits/points/las_job.ts";
import { lasSource } from "../../../kits/points/las_source.ts";
import { summarizeLas } from "../../../kits/points/las_summary.ts";
import { makeRoom } from "../../../core/base/file_cache.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { TempFolder } from "../../support/process.ts";
import { landscapeFile, ORIGIN } from "./las.ts";

const SETTINGS = { proxyPort: 0, httpTimeout: 5, maxBytes: 1 << 30 };

async function openLas(location, whole?) {
  const file = await openRangeFile(location, SETTINGS, whole), header = await readLasHeader(file);
  const chunks = await chunksOf(file, header);
  return { file, header, chunks, summary: await summarizeLas(file, header, chunks, () => {}) };
}

/** The points that show when all is seen and every point is wanted, sorted, and the warnings. */
async function finestCut(source) {
  const warnings = [], abort = new AbortController(), loading = [];
  using _ = onNotify((level, message) => level === "WARN" && warnings.push(message));
  using cut = new OctreeCut(await source.open(abort.signal), {
    loss: "coarser",
    load: (node, parent) => node.load(parent?.points),
    record: ({ box }, points) => {
      const octants = occupiedOctants(points.starts);
      return { piece: new Piece(), box, octants, points, [Symbol.dispose]() {} };
    },
  });
  const yes = () => true, waitFor = (each) => loading.push(each);
  const requests = { request: yes, isReady: yes, isSeen: yes, show: yes, waitFor };
  const settings = defaultViewSettings({ detail: 0 });
  const viewpoint = {
    viewMatrix: lookAt([0, 0, 1], [0, 0, 0], [0, 1, 0]),
    head: [0, 0, 0],
    settings,
  };
  let shown;
  do shown = cut.select(requests, viewpoint, { toRoom: identity(), isBounded: true }); while (
    (await Promise.all(loading.splice(0))).length > 0
  );
  abort.abort();
  const rows = [];
  for (const [{ points: { words, starts, origin } }, { octants }] of shown) {
    const floats = floatsOf(words);
    for (let i = 0; i < starts.at(-1); i++) {
      if (!(octants >> starts.findLastIndex((start) => start <= i) & 1)) continue;
      const place = origin.map((part, k) => Math.round(100 * (part + floats[5 * i + k])));
      rows.push(`${place} ${words[5 * i + 3]} ${floats[5 * i + 4]}`);
    }
  }
  return { rows: rows.sort(), warnings };
}

/** Serves bytes on loopback, by range unless `server.sendsParts` is turned off. */
function serve(bytes) {
  const state = { sendsParts: true, sent: 0, stallsAt: -1 }, stop = Promise.withResolvers();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    if (request.url.includes("missing")) return new Response(null, { status: 404 });
    const [, from, to] = /(\d+)-(\d+)/.exec(request.headers.get("range")).map(Number);
    if (from === state.stallsAt) await stop.promise;
    const body = state.sendsParts ? bytes.subarray(from, to + 1) : bytes;
    state.sent += body.length;
    const headers = { "content-range": `bytes ${from}-${to}/${bytes.length}` };
    return new Response(body, state.sendsParts ? { status: 206, headers } : {});
  });
  const url = `http://127.0.0.1:${server.addr.port}`;
  return Object.assign(state, {
    url,
    [Symbol.asyncDispose]: () => (stop.resolve(), server.shutdown()),
  });
}

function cacheIn(folder) {
  Deno.env.set("TESSERA_POINT_CACHE_DIR", folder.file("cache"));
  return { [Symbol.dispose]: () => Deno.env.delete("TESSERA_POINT_CACHE_DIR") };
}

Deno.test("a build through buckets on disk keeps every point, each within its node's box", async () => {
  using folder = new TempFolder();
  const las = await openLas("scan.las", landscapeFile(400, 100, 7)), path = folder.file("tree");
  const cache = { folder: folder.path, maxBytes: 1e9 };
  await prepare([las.file.whole], { ...las, cache, path, mostInMemory: 1500 });
  assert.deepEqual([...Deno.readDirSync(folder.path)].map(({ name }) => name), ["tree"]);
  using file = new BlockFile(path, "read");
  const { root, blocks } = await file.readIndex(), places = new Set();
  const visit = ({ block, box: { min, max }, children, cell }) => {
    const floats = new Float32Array(file.readNow(blocks[block]).buffer);
    for (let at = 0; at < floats.length; at += 5) {
      assert(min.every((low, k) => low <= floats[at + k] && floats[at + k] <= max[k]));
      if (cell === 0) places.add(`${floats[at]} ${floats[at + 1]}`);
    }
    children.forEach(visit);
  };
  visit(root);
  assert.equal(places.size, 400 ** 2);
  assert(root.count < 500);
});

Deno.test("an octree is cached, and a damaged node warns once and leaves the coarser one", async () => {
  using folder = new TempFolder(), _ = cacheIn(folder);
  const source = lasSource(await openLas(folder.write("scan.las", landscapeFile(280, 100))));
  const whole = await finestCut(source);
  assert.deepEqual([whole.rows.length, whole.warnings], [280 ** 2, []]);
  const [{ name }] = Deno.readDirSync(folder.file("cache")), path = folder.file("cache", name);
  const bytes = Deno.readFileSync(path);
  bytes[100]++;
  Deno.writeFileSync(path, bytes);
  const { rows, warnings } = await finestCut(source);
  assert(rows.length > 0.8 * 280 ** 2 && rows.length < 280 ** 2, `${rows.length}`);
  assert.match(warnings.join("\n"), /^\S+scan\.las: its cached octree is damaged.*; coarser$/);
  assert.deepEqual(await finestCut(source), whole);
});

Deno.test("the cache drops its oldest octrees, and nothing else", () => {
  using folder = new TempFolder();
  const names = ["a", "b", "c"].map((digit) => `${digit.repeat(64)}.octree`);
  [...names, "notes.txt"].forEach((name, i) => {
    Deno.utimeSync(folder.write(name, new Uint8Array(100)), 1, [2, 1, 3, 0][i]);
  });
  makeRoom({ folder: folder.path, maxBytes: 300 }, 100);
  const left = [...Deno.readDirSync(folder.path)].map(({ name }) => name).sort();
  assert.deepEqual(left, [names[0], names[2], "notes.txt"]);
});

Deno.test("a LAS file opens from a server without being downloaded, or whole if it must", async () => {
  const bytes = landscapeFile(300, 100);
  await using server = serve(bytes);
  assert.equal((await T.readNodeFile(`${server.url}/SCAN.LAS?key=1`)).pointCount, 90_000);
  assert(server.sent < bytes.length / 10);
  await assert.rejects(T.readNodeFile(`${server.url}/missing.las`), /missing.las: no such file/);
  server.sendsParts = false;
  assert.equal((await T.readNodeFile(`${server.url}/scan.las`)).pointCount, 90_000);
});

Deno.test("a cut-off file and a wrong box warn; options are checked", async () => {
  using folder = new TempFolder();
  const bytes = landscapeFile(40, 100), warnings = [];
  const read = (bytes, optionString?) =>
    T.readNodeFile(folder.write("a.las", bytes), {
      optionString,
      onWarning: (m) => warnings.push(m),
    });
  assert.equal((await read(bytes.subarray(0, 227 + 26 * 100 + 5))).pointCount, 100);
  const { boundingBox: { max } } = await read(bytes.slice().fill(0, 179, 227));
  assert(Math.abs(max[0] - ORIGIN[0] - 100) < 1);
  assert.match(warnings.join("\n"), /holds 100 of its 1600 points\n.*box in the header is wrong/);
  const { colorBy, eyeDome } = await read(bytes, "colorBy=Class eyeDome=0");
  assert.deepEqual([colorBy, eyeDome], ["class", 0]);
  await assert.rejects(
    read(bytes, "colorBy=age"),
    /the option colorBy: expected rgb, .* got "age"/,
  );
  await assert.rejects(read(bytes, "pointScale"), /pointScale: expected a number from 0 to 16/);
  await assert.rejects(
    read(bytes.subarray(0, 100)),
    /byte 100: the file is cut short in its header/,
  );
});

/** A file with a few bytes changed must be read or refused, never crash. */
async function assertSurvivesMutations(bytes, span, numRuns, read) {
  const edits = fc.array(fc.tuple(fc.nat(span - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
  const cut = fc.option(fc.nat(bytes.length), { freq: 2, nil: undefined });
  const outcomes = new Set();
  const property = fc.asyncProperty(edits, cut, async (edits, end) => {
    const mutant = bytes.slice();
    for (const [at, value] of edits) mutant[at] = value;
    const error = await read(mutant.subarray(0, end)).then(() => undefined, (error) => error);
    if (error && !(error instanceof InputError)) throw error;
    outcomes.add(!error);
  });
  await fc.assert(property, { seed: 17, numRuns, endOnFailure: true });
  assert.equal(outcomes.size, 2);
}

async function buildFrom(folder, bytes) {
  const cache = { folder: folder.path, maxBytes: 1e9 };
  await prepare([bytes], {
    ...await openLas("a.las", bytes),
    cache,
    path: folder.file(crypto.randomUUID()),
  });
}

Deno.test("mutated LAS, XYZ and PTS files are read or refused", async () => {
  using folder = new TempFolder();
  for (const format of [2, 7]) {
    const bytes = landscapeFile(10, 100, format);
    await assertSurvivesMutations(bytes, 420, 60, (mutant) => buildFrom(folder, mutant));
  }
  const text = new TextEncoder().encode("3\n1 2 3 -5 10 20 30\n4 5 6 7 1 2 3\n7 8 9 9 4 5 6\n");
  const read = (mutant) => T.readNodeFile(folder.write("a.pts", mutant), { onWarning() {} });
  await assertSurvivesMutations(text, text.length, 200, read);
});

testWithSharedData("mutated LAZ and COPC files are read or refused", async () => {
  using folder = new TempFolder();
  const bytes = Deno.readFileSync(sharedData("points/1.2-with-color.copc.laz"));
  await assertSurvivesMutations(bytes, bytes.length, 12, (mutant) => buildFrom(folder, mutant));
  const read = (mutant) => T.readNodeFile(folder.write("a.laz", mutant), { onWarning() {} });
  await assertSurvivesMutations(bytes, 2000, 30, read);
});

testWithSharedData("PDAL's COPC file has its LAS file's points, and outlasts a stall", async () => {
  using folder = new TempFolder(), _ = cacheIn(folder);
  const expected = await finestCut(
    lasSource(await openLas(sharedData("points/1.2-with-color.las"))),
  );
  assert.equal(expected.rows.length, 1065);
  await using server = serve(Deno.readFileSync(sharedData("points/1.2-with-color.copc.laz")));
  const las = await openLas(`${server.url}/a.copc.laz`), { file, header, chunks } = las;
  assert.deepEqual(await finestCut(lasSource(las)), expected, "through its table of chunks");
  const source = await copcSource(file, header, header.copc, assert.fail);
  assert.deepEqual(await finestCut(source), expected, "through its hierarchy");
  server.stallsAt = chunks[0].offset;
  file.settings.httpTimeout = 1.5;
  const { rows, warnings } = await finestCut(source);
  assert(rows.length > 500 && rows.length < 1065, `${rows.length}`);
  assert.match(warnings.join("\n"), /^http\S+ cannot download: the server was silent.*; coarser$/);
});

testWithSharedData("a LAZ file of several chunks gives all its points", async () => {
  using folder = new TempFolder(), _ = cacheIn(folder);
  const { rows, warnings } = await finestCut(
    lasSource(await openLas(sharedData("points/autzen_trim.laz"))),
  );
  assert.deepEqual([rows.length, warnings], [110_000, []]);
});

Deno.test("XYZ and PTS files are read as scanners and spreadsheets write them", async () => {
  using folder = new TempFolder();
  const read = async (text, onWarning = assert.fail) => {
    const { children: [{ vertices, colors, normals }] } = await T.readNodeFile(
      folder.write("a.xyz", text),
      { onWarning },
    );
    const bytes = colors && [...colors].map((part) => Math.round(255 * part));
    return { vertices: [...vertices], colors: bytes, normals: normals && [...normals] };
  };
  const vertices = [1.5, 2, 3, 4, 5, -6], colors = [255, 0, 10, 255, 0, 128, 20, 255];
  for (
    const text of [
      "1.5 2 3 255 0 10\n4 5 -6 0 128 20",
      "\ufeffScan of the yard\r\n\r\n1.5,2,3,255,0,10\r\n4,5,-6,0,128,20\r\n",
      "1,5;2;3;255;0;10\n4;5;-6;0;128;20\n",
      "//X Y Z Time B G R\n1.5 2 3 9 10 0 255\n4 5 -6 9 20 128 0\n",
      '"id","X (m)","Y (m)","Z (m)","Red","Green","Blue"\n1,1.5,2,3,255,0,10\n2,4,5,-6,0,128,20\n',
      "1\n1.5 2 3 -900 255 0 10\n1\n4 5 -6 1200 0 128 20\n",
    ]
  ) assert.deepEqual(await read(text), { vertices, colors, normals: undefined }, text);
  assert.deepEqual((await read("1 2 3 0 0 -1\n4 5 6 0 1 0")).normals, [0, 0, -1, 0, 1, 0]);
  assert.deepEqual((await read("1 2 3 -9\n4 5 6 7")).colors, [38, 38, 38, 255, 255, 255, 255, 255]);
  await assert.rejects(read("1 2 3\n4 5\n7 8 9\n"), /a\.xyz: line 2: expected 3 numbers/);
  await assert.rejects(read("3\nwater\nO 0 0 0\nH 1 0 0\nH 0 1 0\n"), /holds no points/);
  const warnings = [];
  await read("5\n1 2 3\n", (message) => warnings.push(message));
  assert.match(warnings[0], /cut short: it holds 1 of 5 points/);
});
