import assert from "node:assert/strict";
import { assimpModel } from "../support/data.ts";
import { drawnShare, readPng } from "../support/pictures.ts";
import { runOk, tessera } from "../support/process.ts";
import { Site, testWithSite } from "./support/site.ts";

testWithSite("slaves launched over IPv6 and IPv4 both reach a master on 0.0.0.0", async () => {
  await using site = await Site.start(2);
  await site.master.run("ip address add fd77::1/64 dev eth0 nodad");
  await site.slaves[0].run("ip address add fd77::2/64 dev eth0 nodad");
  const config = site.config({ columns: 2, rows: 1, pixels: [48, 48], size: [1, 1], distance: 2 });
  config.wall.hosts[0] = "fd77::2";
  const flags = ["--headless", "--frames", "2", "--fixed-step", "1", "--capture", site.folder.path];
  const view = tessera(
    "view",
    site.folder.write("wall.json", config),
    assimpModel("OBJ/box.obj"),
    ...flags,
  );
  await runOk(site.master.command(view), { timeout: 120_000 });
  for (const tile of ["r0c0", "r0c1"]) {
    assert(drawnShare(readPng(site.folder.file(`${tile}.png`))) > 0.02);
  }
});
