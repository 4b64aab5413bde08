import assert from "node:assert/strict";
import { sshCommand } from "../../../cluster/launch/command.ts";
import { makeNode } from "../../../config/layout/defaults.ts";
import { runOk, TempFolder } from "../../support/process.ts";

const AWKWARD = ["two words", "it's", '"$HOME"', "`id`; id", "a\nb", "*", "\\", "~", "a=b", "é"];

Deno.test("the remote shell gets every word as it was written", async () => {
  using home = new TempFolder();
  const folder = "it's $a folder";
  home.write(`${folder}/report`, `printf '%s\\0' "$PWD" "$DISPLAY" "$@"`);
  const launch = { command: ["sh", `~/${folder}/report`], folder: `~/${folder}`, sshOptions: [] };
  const node = makeNode({ host: "wall", xDisplay: ":0 $(id)", launch });
  const line = sshCommand(node, AWKWARD).at(-1)!;
  for (const shell of ["sh", "bash"]) {
    const { stdout } = await runOk([shell, "-c", line], { env: { HOME: home.path } });
    assert.deepEqual(stdout.split("\0").slice(0, -1), [home.file(folder), ":0 $(id)", ...AWKWARD]);
  }
});

Deno.test("the user's ssh options come first, and the host is never taken for one", () => {
  const launch = {
    user: "op",
    port: 2222,
    command: ["tessera"],
    sshOptions: ["-o", "BatchMode=no"],
  };
  const words = sshCommand(makeNode({ host: "wall", launch }), ["slave"]);
  assert.deepEqual(words.slice(0, 3), ["ssh", "-o", "BatchMode=no"]);
  assert.deepEqual(words.slice(-7), ["-l", "op", "-p", "2222", "--", "wall", "exec tessera slave"]);
});
