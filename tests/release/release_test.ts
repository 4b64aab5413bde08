/**
 * Holds later versions to release 758019a: they may add to it, but take nothing away. The files in
 * its folder are that release's, and are not to be regenerated.
 */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as api from "../../mod.ts";
import * as surface from "./surface.ts";

const file = (name) => join(surface.ROOT, "tests/release/758019a", name);
const lines = (name) => readFileSync(file(name), "utf8").trimEnd().split("\n");
const json = (name) => JSON.parse(readFileSync(file(name), "utf8"));

function assertNone(faults) {
  assert(faults.length === 0, `Gone or changed since release 758019a:\n  ${faults.join("\n  ")}`);
}

/** Where `actual` departs from `expected`. An object may have gained keys. */
function differences(actual, expected, path) {
  const fault = (was, is) => [`${path}: was ${was}, is ${is}`];
  if (typeof expected !== "object" || expected === null) {
    const isNear = typeof expected === "number" && typeof actual === "number" &&
      Math.abs(actual - expected) <= 1e-5 * Math.min(Math.max(1, Math.abs(expected)), 1e4);
    return isNear || actual === expected ? [] : fault(expected, actual);
  }
  if (typeof actual !== "object" || actual === null) return fault("an object", actual);
  if (Array.isArray(expected) && actual.length !== expected.length) {
    return fault(`${expected.length} long`, actual.length);
  }
  const { $class, ...values } = expected;
  if ($class && !(actual instanceof api[$class])) return fault($class, actual.constructor.name);
  return Object.entries(values).flatMap(([key, value]) =>
    differences(actual[key], value, `${path}.${key}`)
  );
}

for (
  const [name, list] of Object.entries({
    exports: surface.exports,
    commands: surface.commands,
    variables: surface.variables,
    config_keys: surface.configKeys,
  })
) {
  Deno.test(`release 758019a: its ${name.replace("_", " ")} remain`, async () => {
    const present = new Set(await list());
    assertNone(lines(`${name}.txt`).filter((entry) => !present.has(entry)));
  });
}

Deno.test("release 758019a: its console routes answer", async () => {
  const token = "the-token-of-the-release-test";
  const flags = ["--headless", "--no-launch", "--console", "127.0.0.1:0"];
  await using master = surface.deno(
    [...surface.MAIN, "view", file("examples/wall-2x2.json"), ...flags],
    { TESSERA_CONSOLE_TOKEN: token },
  ).spawn();
  const signal = AbortSignal.timeout(60_000);
  let printed = "";
  const collect = () =>
    new WritableStream({ write: (bytes) => void (printed += new TextDecoder().decode(bytes)) });
  for (const stream of [master.stdout, master.stderr]) stream.pipeTo(collect());
  let hasEnded = false;
  master.status.then(() => hasEnded = true);
  async function until(look) {
    for (;;) {
      assert(!hasEnded && !signal.aborted, `the console did not start: ${printed}`);
      const found = await look();
      if (found) return found;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }
  const origin = await until(() => /(http:\/\/127\.0\.0\.1:\d+)\//.exec(printed)?.[1]);
  async function statusOf(route) {
    const [method, path] = route.replace("TOKEN", token).split(" ");
    // Every action refuses this body, which shows that it is there without carrying it out.
    const body = method === "POST" ? "[]" : undefined;
    const headers = { Authorization: `Bearer ${token}` };
    const response = await fetch(origin + path, { method, headers, body, signal });
    await response.arrayBuffer();
    return response.status;
  }
  await until(async () => await statusOf("GET /api/state") !== 503);
  assert.equal(await statusOf("POST /api/no-such-route"), 404);
  const faults = [];
  for (const route of lines("routes.txt")) {
    const status = await statusOf(route);
    if (status !== (route.startsWith("GET") ? 200 : 400)) faults.push(`${route}: ${status}`);
  }
  assertNone(faults);
});

Deno.test("release 758019a: its example configs give the same layouts", async () => {
  const faults = await Promise.all(
    Object.entries(json("layouts.json")).map(async ([name, expected]) => {
      const layout = await surface.tessera("check", file(`examples/${name}`), "--json");
      return differences(JSON.parse(layout), expected, name);
    }),
  );
  assertNone(faults.flat());
});

for (const name of ["scene.osgt", "scene.glb"]) {
  Deno.test(`release 758019a: its ${name} holds the same scene`, async () => {
    assertNone(differences(await api.readNodeFile(file(name)), json(`${name}.json`), name));
  });
}

Deno.test("release 758019a: its recorded camera path moves the camera as before", async () => {
  const flags = ["--headless", "--window", "0", "0", "16", "16", "--fixed-step", "0.25"];
  const viewer = await api.createViewer([...flags, "-p", file("camera.path")]);
  try {
    viewer.scene = new api.Group();
    const poses = [];
    for (let frame = 0; frame < 4; frame++) {
      await viewer.frame();
      poses.push(api.invert(viewer.camera.viewMatrix));
    }
    // It was recorded from these places, a quarter of a second apart.
    const expected = [0, 1, 2, 3].map((i) => [
      ...api.invert(api.lookAt([i, -10, 2 * i], [0, 0, 0], [0, 0, 1])),
    ]);
    assertNone(differences(poses, expected, "camera.path"));
  } finally {
    await viewer.close();
  }
});
