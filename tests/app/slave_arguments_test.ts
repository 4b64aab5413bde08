import assert from "node:assert/strict";
import { parseSlaveArguments } from "../../app/commands/slave_arguments.ts";
import { InputError } from "../../core/base/errors.ts";
import { ROOT, runOk } from "../support/process.ts";

const NEEDED = ["--master", "[::1]:7400", "--node", "b"];

Deno.test("flags win over variables, and display settings are let through", () => {
  const env = { HOME: "/home/op", TESSERA_CACHE_SIZE: "2", TESSERA_SLOW_NODE: "a:5, b:50" };
  const parsed = parseSlaveArguments([...NEEDED, "--stereo", "LEFT_EYE"], env);
  assert.deepEqual([parsed.master, parsed.delay], [{ host: "::1", port: 7400 }, 50]);
  assert.deepEqual(parsed.cache, { folder: "/home/op/.cache/tessera/pieces", maxBytes: 2 ** 21 });
  assert.equal(parseSlaveArguments([...NEEDED, "--cache-size", "0"], env).cache, undefined);
});

Deno.test("bad arguments are named", () => {
  const cases = [
    [["--node", "a"], /expected --master HOST:PORT/],
    [["--master", "wall", "--node", "a"], /--master: expected HOST:PORT .* got wall/],
    [["--master", "wall:0", "--node", "a"], /port from 1/],
    [[...NEEDED, "--hedless"], /did you mean --headless/],
    [[...NEEDED, "cow.osg"], /cow.osg: a slave takes no files/],
    [[...NEEDED, "--cache-size", "big"], /--cache-size: expected/],
    [[...NEEDED, "--tls-name", "wall"], /expected --tls-ca too/],
  ] as const;
  for (const [args, pattern] of cases) {
    assert.throws(
      () => parseSlaveArguments(args, {}),
      (error) => error instanceof InputError && pattern.test(error.message),
    );
  }
});

Deno.test("a slave imports no config parser and no file format", async () => {
  const entry = `${ROOT}/app/commands/slave.ts`;
  const { modules } = JSON.parse((await runOk([Deno.execPath(), "info", "--json", entry])).stdout);
  const byName = new Map(modules.map((module) => [module.specifier, module]));
  const loaded = new Set(
    [...byName.keys()].filter((name) => /\/(commands\/slave|local_display)\.ts$/.test(name)),
  );
  assert.equal(loaded.size, 2);
  for (const name of loaded) {
    for (const { code, isDynamic } of byName.get(name)?.dependencies ?? []) {
      if (code && !isDynamic) loaded.add(code.specifier);
    }
  }
  assert.deepEqual(
    [...loaded].filter((name) => /zod|jsonc|config\/file\/|formats\//.test(name)),
    [],
  );
});
