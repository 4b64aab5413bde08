/** The `tessera` script, on a pretend machine whose package tools only note how they were called. */
import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { OLDEST_DENO } from "../../app/doctor/machine.ts";
import project from "../../deno.json" with { type: "json" };
import npmPackage from "../../package.json" with { type: "json" };
import { ROOT, run, TempFolder } from "../support/process.ts";

const denoOf = (version) =>
  `[ "$1" = --version ] && echo "deno ${version}" && exit
printf '%s\\n' "$0" "$INIT_CWD" "$@"; cat`;

class Machine extends TempFolder {
  constructor(tools = {}) {
    super();
    const note = (name) => `echo "${name} $*" >> '${this.file("log")}'; cat > /dev/null`;
    const fetched = this.tool("fetched", denoOf("2.9.6"));
    const all = {
      deno: denoOf("2.10.0"),
      id: "echo 0",
      sudo: "exit 1",
      ldconfig: "echo libvulkan.so.1",
      "dpkg-query": '[ "$4" = xvfb ] || echo install ok installed',
      "apt-get": note("apt-get"),
      install: note("install"),
      npm: `${
        note("npm")
      }; at=$3/node_modules/@deno/any; mkdir -p "$at"; cp '${fetched}' "$at/deno"`,
      ...tools,
    };
    for (const [name, script] of Object.entries(all)) this.tool(name, script);
    this.write("log", "");
    this.write("my checkout/tests/some_test.ts", "");
    this.write("my checkout/deno.json", readFileSync(join(ROOT, "deno.json")));
    copyFileSync(join(ROOT, "tessera"), this.file("my checkout/tessera"));
    symlinkSync("../my checkout/tessera", this.file("bin/tessera"));
  }

  tool(name, script) {
    const path = this.write(`bin/${name}`, `#!/bin/sh\n${script}\n`);
    Deno.chmodSync(path, 0o755);
    return path;
  }

  get log() {
    return readFileSync(this.file("log"), "utf8");
  }

  tessera(args, env = {}) {
    const PATH = `${this.file("bin")}:/usr/bin:/bin`;
    const all = { PATH, VK_DRIVER_FILES: "vendor.json", INIT_CWD: "/stale", ...env };
    return run([this.file("bin/tessera"), ...args], { cwd: this.path, env: all, input: "the key" });
  }
}

Deno.test("a command gets its task's permissions, its words and its input untouched", async () => {
  using machine = new Machine();
  const { stdout, stderr } = await machine.tessera(["slave", "two words", "$HOME*"]);
  const flags = project.tasks.slave.split(" ").filter((word) => word.startsWith("--"));
  const own = (name) => machine.file("my checkout", name);
  assert.deepEqual(stdout.split("\n"), [
    ...[machine.file("bin/deno"), machine.path, "run", ...flags, "--config", own("deno.json")],
    ...[own("main.ts"), "slave", "two words", "$HOME*", "the key"],
  ]);
  assert(flags.includes("--allow-ffi") && !flags.includes("--allow-run"));
  assert.equal(stderr + machine.log, "");
});

Deno.test("an unsuitable Deno gives way to the pinned one, which is fetched once", async () => {
  for (const version of ["2.9.2", "1.46.3", "3.0.0"]) {
    using machine = new Machine({ deno: denoOf(version) });
    assert.match((await machine.tessera(["check"])).stderr, /installing Deno 2\.9\.\d+ from npm/);
    const { stdout, stderr } = await machine.tessera(["check"]);
    assert(stdout.startsWith(machine.file("my checkout/.tessera/deno-")), stdout);
    assert.equal(stderr, "");
    assert.equal(machine.log.match(/^npm install .* deno@2\.9\.\d+$/gm).length, 1);
  }
  using offline = new Machine({ deno: "exit 1", npm: "exit 1" });
  const { code, stderr } = await offline.tessera(["check"]);
  assert.equal(code, 1);
  assert.match(stderr, /could not fetch deno@/);
  assert(!existsSync(offline.file("my checkout/.tessera/deno-2.9.6/deno")));
});

Deno.test("each command installs only the packages that it lacks, and says which", async () => {
  const display = { DISPLAY: ":0" };
  for (
    const [args, env, expected] of [
      [["view"], display, "libsdl2-2.0-0"],
      [["test"], {}, "xvfb"],
      [["view"], {}],
      [["view", "--headless"], display],
      [["view", "--help"], display],
      [["view"], { ...display, TESSERA_NO_PACKAGES: "1" }],
      [["doctor"], display],
    ]
  ) {
    using machine = new Machine();
    const { stdout, stderr } = await machine.tessera(args, env);
    assert.equal(/--no-install-recommends (.*)/.exec(machine.log)?.[1], expected, args.join(" "));
    assert.equal(stderr, expected ? `tessera: installing system packages: ${expected}\n` : "");
    assert(stdout.endsWith("the key"));
  }
});

Deno.test("sshd is kept from starting before it is installed, and one that is there is left be", async () => {
  using machine = new Machine({
    "dpkg-query": '[ "$4" = openssh-server ] || echo install ok installed',
  });
  await machine.tessera(["test"]);
  assert.match(machine.log, /^install .* \/etc\/ssh\/sshd_not_to_be_run\n[^]* openssh-server\n$/);
  using served = new Machine();
  await served.tessera(["test"]);
  assert.doesNotMatch(served.log, /sshd/);
});

Deno.test("outside a checkout, test and bench refuse before they fetch anything", async () => {
  using machine = new Machine({ deno: "exit 1" });
  Deno.removeSync(machine.file("my checkout/tests"), { recursive: true });
  for (const command of ["test", "bench"]) {
    const { code, stderr } = await machine.tessera([command]);
    assert.deepEqual([code, machine.log], [2, ""]);
    assert.match(stderr, /needs a checkout/);
  }
});

Deno.test("a user who may not install packages is given the exact command", async () => {
  using machine = new Machine({ id: "echo 1000", ldconfig: "" });
  const { code, stdout, stderr } = await machine.tessera(["view"], { DISPLAY: ":0" });
  assert.deepEqual([code, stdout, machine.log], [1, "", ""]);
  assert.match(stderr, /Run: .*sudo apt-get install libvulkan1 libsdl2-2\.0-0\n$/);
});

Deno.test("the script, the doctor and the package agree on versions", () => {
  const script = readFileSync(join(ROOT, "tessera"), "utf8");
  assert.equal(/OLDEST_DENO=(.*)/.exec(script)[1], OLDEST_DENO);
  assert.equal(npmPackage.version, project.version);
});
