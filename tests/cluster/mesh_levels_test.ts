import assert from "node:assert/strict";
import { lookAt } from "../../core/base/math.ts";
import { copies, ring } from "../core/lod/models.ts";
import { assertSimilar, differingShare, stitch } from "../support/pictures.ts";
import { TempFolder } from "../support/process.ts";
import { PagedWall, wallConfig } from "./support/paged_wall.ts";

const SEAMLESS = { maxShare: 0.001, levels: 2, minDrawn: 0.1 };
const STEPS = 4;

Deno.test("levels of detail are seamless in motion, while pieces arrive, and after a rejoin", async () => {
  using cache = new TempFolder();
  Deno.env.set("TESSERA_LOD_CACHE_DIR", cache.path);
  Deno.env.delete("TESSERA_LOD_CACHE_SIZE");
  const scene = copies(4, ring(170));
  const open = async (side, lockstep) => {
    const options = { lockstep, drawEvery: 1, args: ["--detail", "0.2"] };
    return await PagedWall.open(wallConfig(side), scene, options);
  };
  const look = ({ viewer }, step) => {
    const distance = 3 / 2 ** step;
    viewer.camera.viewMatrix = lookAt([0.6, -distance / 2, 0.3 + distance], [0.6, 0, 0], [0, 1, 0]);
  };
  const picture = async ({ viewer }) => {
    const tiles = await viewer.capture();
    return tiles.length === 1 ? tiles[0] : stitch([tiles.slice(0, 2), tiles.slice(2)]);
  };
  const fly = async (side) => {
    await using wall = await open(side, true);
    const pictures = [];
    for (let step = 0; step < STEPS; step++) {
      look(wall, step);
      await wall.viewer.frame();
      pictures.push(await picture(wall));
    }
    return { pictures, sent: wall.master.status.map(({ bytesSent }) => bytesSent) };
  };
  const [whole, tiled] = [await fly(1), await fly(2)];
  assert([...Deno.readDirSync(cache.path)].length > 4);
  const shares = whole.pictures.map((each, i) => assertSimilar(tiled.pictures[i], each, SEAMLESS));
  assert(Math.min(...tiled.sent) < 0.95 * whole.sent[0], `${tiled.sent} of ${whole.sent}`);

  await using wall = await open(2, false);
  const isRunning = () => wall.master.status.every(({ state }) => state === "running");
  const settle = async (step) => {
    look(wall, step);
    await wall.showUntil("the slaves", isRunning);
    for (let frame = 0; frame < 400; frame++) {
      await wall.show();
      // Until then it is exact or coarser, but never has a hole.
      const shown = await picture(wall);
      assertSimilar(shown, whole.pictures[step], { maxShare: 0.05 });
      const share = differingShare(shown, whole.pictures[step], SEAMLESS);
      if (share <= SEAMLESS.maxShare) return share;
    }
    assert.fail("The wall did not reach the picture of one view");
  };
  shares.push(await settle(0), await settle(STEPS - 1));
  await wall.slaves.get("r1c0").stop();
  await wall.showUntil("the loss", () => !isRunning());
  wall.addSlave("r1c0");
  shares.push(await settle(STEPS - 1));
  console.log(`${(100 * Math.max(...shares)).toFixed(3)}% of the drawn pixels differ at most`);
  console.log(`slaves were sent ${tiled.sent} bytes of ${whole.sent}`);
});
