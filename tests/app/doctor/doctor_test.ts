import assert from "node:assert/strict";
import { checkDeno } from "../../../app/doctor/machine.ts";
import { run, TempFolder, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";
import { Site, testWithSite } from "../../cluster/support/site.ts";

const ROW = { columns: 3, rows: 1, pixels: [80, 60], size: [0.4, 0.3], distance: 2 };
const plane = { lowerLeft: [-1, -1, -1], lowerRight: [1, -1, -1], upperLeft: [-1, 1, -1] };
const node = (name, rest = {}, window = {}) => ({
  name,
  windows: [{ name, x: 0, y: 0, width: 100, height: 100, viewports: [{ plane }], ...window }],
  ...rest,
});

function assertLines({ stdout, stderr }, patterns) {
  for (const pattern of patterns) assert.match(stdout, pattern);
  assert.doesNotMatch(stderr, /^\s+at /m);
}

Deno.test("doctor describes this machine and each X display of a config", async () => {
  await using display = await Xvfb.start({ width: 320, height: 200 });
  using folder = new TempFolder();
  const { env } = display;
  const nodes = [node("a", {}, { x: 300 }), node("b", { xDisplay: env.DISPLAY }, { screen: 2 })];
  const result = await run(tessera("doctor", folder.write("c.json", { version: 1, nodes })), {
    env,
  });
  assertLines(result, [
    new RegExp(`ok +Deno +${Deno.version.deno}`),
    /ok +GPU +\w|warning +GPU .* is a software GPU.*install its Vulkan driver/,
    /ok +SDL2 +2\./,
    /ok +Screens +0: 320×200/,
    /warning +Windows +"a" reaches beyond screen 0/,
    /display :\d+ \(b\)[^]*FAILED +Windows +"b" is on screen 2.*Connect/,
  ]);
  assert.deepEqual([result.code, result.stderr], [1, "error: 1 check failed\n"]);
});

Deno.test("doctor names the fix for a missing driver and SDL2, and passes without a display", async () => {
  const env = { VK_ICD_FILENAMES: "/absent.json", TESSERA_SDL2: "/absent.so", DISPLAY: ":0" };
  const broken = await run(tessera("doctor"), { env });
  assertLines(broken, [/FAILED +GPU .*mesa-vulkan-drivers/, /FAILED +SDL2 .*TESSERA_SDL2/]);
  assert.equal(broken.code, 1);
  const { code, stdout } = await run(tessera("doctor", "--json"));
  assert.equal(code, 0);
  assert.equal(
    JSON.parse(stdout).findings.find(({ subject }) => subject === "Screens").status,
    "warning",
  );
  assert.equal((await run(tessera("doctor", "absent.json"))).code, 2);
});

Deno.test("Deno's versions are compared by number", () => {
  const statuses = ["2.9.2", "2.9.3", "2.10.0", "3.0.0"].map((version) =>
    checkDeno(version).status
  );
  assert.deepEqual(statuses, ["failed", "ok", "ok", "warning"]);
});

testWithSite("doctor tells apart what is wrong with each host", async () => {
  await using site = await Site.start(2);
  const { launch, cluster } = site.config(ROW);
  const [good, walled] = site.slaves;
  const firewall =
    "table inet t { chain out { type filter hook output priority 0; tcp dport 7400 reject; }; }";
  await walled.run("nft -f -", `${firewall}\n`);
  const on = (name, changes, { address } = good) =>
    node(name, { host: address, launch: { ...launch, ...changes } });
  const old = JSON.stringify({
    version: "0.0.1",
    protocol: 0,
    screens: [],
    findings: [{ subject: "Tessera", status: "ok", text: "" }],
  });
  const nodes = [
    on("good", {}),
    on("walled", {}, walled),
    on("closed", { port: 2222 }),
    on("stranger", { user: "nobody" }),
    on("bare", { command: ["no-tessera"] }),
    on("old", { command: ["sh", "-c", 'echo Welcome; echo "$0"', old] }),
  ];
  const config = site.folder.write("site.json", { version: 1, cluster, nodes });
  const result = await run(site.master.command(tessera("doctor", config, "--headless")));
  const section = (name, pattern) => new RegExp(`\\(${name}\\)\\n(.+\\n)*? +${pattern}`);
  assertLines(result, [
    /ok +Listen +0\.0\.0\.0:7400 is free/,
    section("good", `ok +Network +reaches the master at ${site.master.address}:7400`),
    section("walled", "FAILED +Network .*firewall"),
    section("closed", "FAILED +ssh .*Start sshd"),
    section("stranger", `FAILED +ssh .*ssh-copy-id nobody@${good.address}`),
    section("bare", "FAILED +Tessera .*not found.*Install Tessera there"),
    section("old", "FAILED +Tessera +0.0.1, protocol 0.*Install"),
  ]);
  assert.deepEqual([result.code, result.stderr], [1, "error: 5 checks failed\n"]);
});
