import assert from "node:assert/strict";
import * as T from "tessera";
import { InputError } from "../../../core/base/errors.ts";
import { PagedWall, wallConfig } from "../../cluster/support/paged_wall.ts";
import { load, osgconv, parse } from "../../core/formats/osg/support.ts";
import { assertSimilar, differingShare, stitch } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";

const sample = (extension) => `${import.meta.dirname}/sample.${extension}`;

async function openWall(side, scene) {
  const wall = await PagedWall.open(wallConfig(side), scene, { lockstep: true, drawEvery: 1 });
  for (const slave of wall.slaves.values()) slave.onDraw = () => {};
  wall.look([0, -7, 2], 0, 0);
  const shoot = async (frames) => {
    for (let i = 0; i < frames; i++) await wall.viewer.frame();
    const tiles = await wall.viewer.capture();
    return side === 1 ? tiles[0] : stitch([tiles.slice(0, 2), tiles.slice(2)]);
  };
  return Object.assign(wall, { shoot });
}

Deno.test("particles of a moving emitter have no seam, also after a rejoin", async () => {
  const scene = async (copy) => (await import(`../../../examples/particles.ts?${copy}`)).default;
  await using one = await openWall(1, await scene(1));
  await using four = await openWall(2, await scene(2));
  const early = await one.shoot(6);
  assertSimilar(await four.shoot(6), early, { maxShare: 0.001 });
  await four.slaves.get("r0c1").stop();
  await four.viewer.frame();
  four.addSlave("r0c1").onDraw = () => {};
  await four.showUntil("the rejoin", () => four.stateOf("r0c1") === "running");
  const tiled = await four.shoot(1);
  const late = await one.shoot(
    four.viewer.frameStamp.frameNumber - one.viewer.frameStamp.frameNumber,
  );
  assertSimilar(tiled, late, { maxShare: 0.001 });
  assert(differingShare(late, early) > 0.1);
  assert.deepEqual(four.log.filter((line) => /kit|GPU|Particle/.test(line)), []);
});

Deno.test("100,000 particles of a moving effect take under 2 KB a frame", async () => {
  const fire = new T.FireEffect({ intensity: 8000 });
  fire.updateCallback = (_, { simulationTime }) => void (fire.position = [simulationTime, 0, 0]);
  await using wall = await PagedWall.open(wallConfig(1), fire, { lockstep: true });
  const [[name, slave]] = wall.slaves;
  slave.onDraw = () => {};
  const sent = () => wall.master.status.find(({ node }) => node === name).bytesSent;
  await wall.show(10);
  const before = sent();
  await wall.show(20);
  const perFrame = (sent() - before) / 20;
  const { batches, quads } = fire.particleSystem.drawables[0].content().data;
  console.log(`${perFrame} bytes a frame`);
  assert(batches * quads > 100_000 && perFrame > 0 && perFrame <= 2048, `${perFrame}`);
});

function assertSample({ root, warnings }, hasSnow = true) {
  assert.deepEqual(warnings, []);
  const [emitter, program, geode, fire, snow] = root.children;
  assert.equal(emitter.particleSystem, geode.children[0]);
  assert.equal(emitter.particleSystem.defaultParticleTemplate.lifeTime, 3);
  assert.equal(emitter.counter.numberOfParticlesPerSecondToCreate, 70);
  assert.deepEqual(emitter.placer.vertexB, [4, 5, 6]);
  assert.deepEqual(program.operators[0].angularAcceleration, [0, 0, 2]);
  assert.equal(program.operators.length, 3);
  assert.deepEqual([fire.position, fire.scale, fire.intensity], [[1, 2, 3], 2, 5]);
  if (hasSnow) assert.equal(snow.particleSpeed, -1);
}

for (const extension of ["osg", "osgt", "osgb"]) {
  Deno.test(`particles in an .${extension} file that OSG wrote are read`, async () => {
    // OSG leaves precipitation out of `.osg` files.
    assertSample(await load(sample(extension)), extension !== "osg");
  });
}

Deno.test("OSG reads the particles that are written", async () => {
  using folder = new TempFolder();
  await T.writeNodeFile((await load(sample("osgt"))).root, folder.file("out.osgt"));
  assertSample(await load(folder.file("out.osgt")));
  // OSG can crash while it writes precipitation in the newer formats.
  await osgconv(folder, "out.osgt", "back.osg");
  assertSample(await load(folder.file("back.osg")), false);
});

Deno.test("mutated particle files are read or refused", async () => {
  let seed = 1, refused = 0;
  const random = (below) => (seed = seed * 48271 % 2147483647) % below;
  for (const extension of ["osg", "osgt", "osgb"]) {
    const original = Deno.readFileSync(sample(extension));
    for (let round = 0; round < 100; round++) {
      const bytes = original.slice();
      for (let i = 0; i < 3; i++) bytes[random(bytes.length)] = random(256);
      await parse(bytes, `mutated.${extension}`).catch((error) => {
        assert(error instanceof InputError, error.stack);
        refused++;
      });
    }
  }
  assert(refused > 0 && refused < 300);
});
