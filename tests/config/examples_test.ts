import assert from "node:assert/strict";
import { findMistakes } from "../../config/resolve/mistakes.ts";
import { isBlank, readPng } from "../support/pictures.ts";
import { ROOT, runOk, TempFolder, tessera } from "../support/process.ts";
import { resolve, windowsOf } from "./support.ts";

const NAMES = [...Deno.readDirSync(`${ROOT}/examples`)].map(({ name }) => name).filter((name) =>
  name.endsWith(".json")
);

for (const name of NAMES) {
  Deno.test(`examples/${name} has no warnings, and draws in every window`, async () => {
    using dir = new TempFolder();
    let configFile = `${ROOT}/examples/${name}`;
    const resolution = await resolve(undefined, [configFile]);
    assert.deepEqual([...resolution.warnings, ...findMistakes(resolution.layout)], []);

    // A silent server of the test's own stands in for the tracker.
    using tracker = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    if (resolution.layout.tracker) {
      configFile = dir.write(
        name,
        Deno.readTextFileSync(configFile).replace(
          '"tracker": {',
          `$& "port": ${tracker.addr.port},`,
        ),
      );
    }
    await runOk(
      tessera(
        "view",
        configFile,
        "--preview",
        "--headless",
        "--frames",
        "1",
        "--fixed-step",
        "1",
        "--capture",
        dir.path,
      ),
    );
    for (const window of windowsOf(resolution)) {
      assert(!isBlank(readPng(dir.file(`${window.name}.png`))), window.name);
    }
  });
}
