import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync, zipSync } from "fflate";
import {
  parseCameraPath,
  readCameraPath,
  writeCameraPath,
} from "../../../core/formats/camera_path.ts";
import { encodePng } from "../../../core/formats/images/mod.ts";
import type { ReaderWriter } from "../../../core/formats/reader_writer.ts";
import { Registry, splitSearchPath } from "../../../core/formats/registry.ts";
import { Group } from "../../../core/scene/group.ts";
import { measure } from "../../../core/util/optimizer/statistics.ts";
import { paint } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { assertClose, loadFiles, TRIANGLE_OBJ } from "./support.ts";

const MODEL = {
  "models/a b.obj": Buffer.from(`mtllib a.mtl\nusemtl m\n${TRIANGLE_OBJ}`),
  "models/a.mtl": Buffer.from("newmtl m\nmap_Kd ..\\maps\\no#1.png"),
  "maps/no#1.png": encodePng(paint(1, 1, () => [1, 2, 3])),
};

/** A format whose lines name other models. */
const LIST: ReaderWriter = {
  name: "List",
  extensions: ["list"],
  async readNode(bytes, context) {
    const names = new TextDecoder().decode(bytes).split("\n");
    const children = await Promise.all(names.map((name) => context.readNode(name)));
    return new Group({
      name: context.option("name") ?? "",
      children: children.filter((each) => !!each),
    });
  },
  writeNode: (node) => node.name,
};

function extended(): Registry {
  const registry = new Registry();
  registry.addReaderWriter(LIST);
  return registry;
}

function serve(handler: (url: URL) => Response | Promise<Response>) {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => handler(new URL(request.url)),
  );
  const { port } = server.addr;
  return { port, url: `http://127.0.0.1:${port}`, [Symbol.asyncDispose]: () => server.shutdown() };
}

function serveFiles(files: Record<string, Uint8Array | string>, seen: string[] = []) {
  return serve((url) => {
    seen.push(url.href);
    const file = files[decodeURIComponent(url.pathname.slice(1))];
    return new Response(file as BodyInit, { status: file ? 200 : 404 });
  });
}

Deno.test("an application adds formats, aliases and options", async () => {
  using dir = new TempFolder();
  const registry = extended();
  registry.addFileExtensionAlias(".MESH", "obj");
  dir.write("a.mesh", TRIANGLE_OBJ);
  const file = dir.write("b.list", "a.mesh\ngone.obj\na.mesh");
  const warnings: string[] = [];
  const node = await registry.readNode(file, {
    optionString: "other name=city",
    onWarning: (text) => warnings.push(text),
  });
  assert.deepEqual([node.name, measure(node).triangles], ["city", 2]);
  assert.deepEqual(warnings, [`${file}: left out the model "gone.obj": no such file`]);
  await registry.writeNode(node, dir.file("c.list"));
  assert.equal(Deno.readTextFileSync(dir.file("c.list")), "city");
  registry.removeReaderWriter(LIST);
  await assert.rejects(registry.readNode(file), /cannot read a model from a ".list" file; .*\.obj/);
});

Deno.test("files that include each other, or nest too deeply, are refused", async () => {
  using dir = new TempFolder();
  dir.write("b.list", "c.list");
  dir.write("c.list", "./B.list");
  await assert.rejects(
    extended().readNode(dir.write("a.list", "b.list\nc.list")),
    /includes itself: (\w)\.list → \w\.list → \1\.list/,
  );
  for (let i = 0; i < 70; i++) dir.write(`${i}.list`, `${i + 1}.list`);
  await assert.rejects(extended().readNode(dir.file("0.list")), /more than 64 deep/);
});

Deno.test("the search path is searched, and named when a file is missing", async () => {
  using dir = new TempFolder();
  dir.write("data/tessera-sample.obj", TRIANGLE_OBJ);
  const registry = new Registry({ filePath: [dir.file("none"), dir.file("data")] });
  assert.equal(measure(await registry.readNode("tessera-sample.obj")).triangles, 1);
  await assert.rejects(registry.readNode("gone.obj"), /gone\.obj: no such file in .*data$/);
  await assert.rejects(registry.readNode(dir.path), /found a folder/);
  assert.deepEqual(splitSearchPath("/a::http://127.0.0.1:81/b:c"), [
    "/a",
    "http://127.0.0.1:81/b",
    "c",
  ]);
});

Deno.test("the object cache shares a model until its file or options change", async () => {
  using dir = new TempFolder();
  const file = dir.write("a.obj", TRIANGLE_OBJ);
  const registry = new Registry({ options: { cache: true } });
  const first = await registry.readNode(file);
  assert.equal(await registry.readNode(file), first);
  assert.notEqual(await registry.readNode(file, { cache: false }), first);
  assert.notEqual(await registry.readNode(file, { optionString: "noRotation" }), first);
  registry.clearObjectCache();
  assert.notEqual(await registry.readNode(file), first);
  dir.write("a.obj", `${TRIANGLE_OBJ}f 3 2 1`);
  assert.equal(measure(await registry.readNode(file)).triangles, 2);
});

Deno.test("archives act as folders, gzip is undone, and sizes are limited", async () => {
  using dir = new TempFolder();
  const zip = dir.write("m.zip", zipSync({ "__MACOSX/._a.obj": new Uint8Array(9), ...MODEL }));
  for (const name of [zip, `${zip}/MODELS/a b.obj`]) {
    assert.equal(measure(await new Registry().readNode(name)).images, 1);
  }
  await assert.rejects(new Registry().readNode(`${zip}/b.obj`), /no such file/);
  await assert.rejects(loadFiles({ "a.zip": zipSync(MODEL).subarray(0, 200) }), /damaged/);
  const padded = Buffer.from(TRIANGLE_OBJ + " ".repeat(100000));
  for (
    const file of [
      dir.write("a.obj.gz", gzipSync(padded)),
      dir.write("b.zip", zipSync({ "a.obj": padded })),
    ]
  ) {
    assert.equal(measure(await new Registry().readNode(file)).triangles, 1);
    await assert.rejects(new Registry({ maxBytes: 2048 }).readNode(file), /limit of 2 KB/);
  }
});

Deno.test("a model on a web server brings its companions, also from an archive", async () => {
  await using server = serveFiles({ ...MODEL, "m.zip": zipSync(MODEL) });
  for (const name of ["models/a%20b.obj?v=2", "m.zip"]) {
    assert.equal(measure(await new Registry().readNode(`${server.url}/${name}`)).images, 1);
  }
  const searching = new Registry({ filePath: [`${server.url}/models`] });
  assert.equal(measure(await searching.readNode("a b.obj")).images, 1);
  await assert.rejects(new Registry().readNode(`${server.url}/b.obj`), /b\.obj: no such file/);
});

Deno.test("a model on a web server cannot name files of this machine", async () => {
  using dir = new TempFolder();
  const local = dir.write("own.obj", TRIANGLE_OBJ);
  await using server = serveFiles({ "a.list": `${local}\nfile://${local}\nown.obj` });
  const options = { databasePaths: [dir.path], onWarning() {} };
  assert.equal(measure(await extended().readNode(`${server.url}/a.list`, options)).triangles, 0);
});

Deno.test("requests go through the proxy", async () => {
  const [direct, relayed]: string[][] = [[], []];
  await using origin = serveFiles({}, direct);
  await using proxy = serveFiles({ "a.obj": TRIANGLE_OBJ }, relayed);
  const registry = new Registry({ proxyHost: "127.0.0.1", proxyPort: proxy.port });
  assert.equal(measure(await registry.readNode(`${origin.url}/a.obj`)).triangles, 1);
  assert.deepEqual([direct, relayed], [[], [`${origin.url}/a.obj`]]);
});

Deno.test("a failing, silent or endless server gives a clear error", async () => {
  const release = Promise.withResolvers<Response>();
  await using server = serve(({ pathname }) => {
    if (pathname === "/silent.obj") return release.promise;
    if (pathname === "/broken.obj") return new Response("", { status: 503 });
    return new Response(new ReadableStream({ pull: (out) => out.enqueue(new Uint8Array(4096)) }));
  });
  const read = (name: string, options = {}) =>
    new Registry(options).readNode(`${server.url}/${name}`);
  await assert.rejects(read("broken.obj"), /InputError: .*answered 503/);
  await assert.rejects(read("endless.obj", { maxBytes: 1 << 16 }), /limit of 64 KB/);
  await assert.rejects(read("silent.obj", { httpTimeout: 0.1 }), /silent for 0.1 s/);
  release.resolve(new Response(""));
});

Deno.test("camera paths are read, written and checked", async () => {
  using dir = new TempFolder();
  const path = parseCameraPath("# flight\n2 4 0 0 0 0 0 2\n\n0\t0 0 0 0 0 0 1 # start\n", "p");
  await writeCameraPath(path, dir.file("a.path"));
  const { position, rotation } = (await readCameraPath(dir.file("a.path"))).sample(0.5);
  assertClose([...position, ...rotation], [1, 0, 0, 0, 0, 0, 1]);
  assert.throws(() => parseCameraPath("0 1 2 3", "p"), /p: line 1: expected 8 numbers .*found 4/);
  assert.throws(() => parseCameraPath("\n0 1m 2 3 0 0 0 1", "p"), /line 2: .*found "1m"/);
  assert.throws(() => parseCameraPath("0 0 0 0 0 0 0 0", "p"), /rotation is all zeros/);
  assert.throws(() => parseCameraPath("# none", "p"), /is empty/);
});
