import assert from "node:assert/strict";
import * as T from "tessera";
import { loadKit } from "../../../core/base/kits.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { load, osgconv, parse } from "../../core/formats/osg/support.ts";
import { assertSimilar, crop, differingShare, pixelAt, stitch } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { unrolled } from "../../support/unrolled.ts";
import { curved, groupOf, layoutOf, Rig, SCREEN } from "../../viewer/output/rig.ts";
import { BLACK, Studio } from "../../viewer/render/studio.ts";

await loadKit("particles", "drawing");

const EXACT = { background: BLACK, maxShare: 0.001 };

/** White particles that live a second, and leave the origin along +x at a speed of 0.8. */
function jet(operators = [], options = {}, size = 0.03) {
  const particleSystem = new T.ParticleSystem({
    defaultParticleTemplate: new T.Particle({
      lifeTime: 1,
      sizeRange: [size, size],
      alphaRange: [1, 1],
    }),
  });
  const emitter = new T.ModularEmitter({
    particleSystem,
    currentTime: 2,
    counter: new T.RandomRateCounter({ rateRange: [200, 200] }),
    shooter: new T.RadialShooter({
      thetaRange: [Math.PI / 2, Math.PI / 2],
      phiRange: [0, 0],
      initialSpeedRange: [0.8, 0.8],
    }),
    ...options,
  });
  return groupOf(emitter, new T.ModularProgram({ particleSystem, operators }), particleSystem);
}

/** The scene with its particles as they are at the start. Studio and Rig do not move them on. */
function started(scene) {
  using recorder = new SceneRecorder(scene);
  const stamp = { frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 };
  recorder.commit(stamp);
  recorder.step(stamp);
  return scene;
}

/** Checks the left, right, bottom and top of where the centres of particles are drawn. */
async function assertReach(scene, expected, what) {
  using studio = new Studio([started(scene)], { size: 100 });
  const picture = await studio.shoot(), xs = [], ys = [];
  for (let y = 0; y < 100; y++) {
    for (let x = 0; x < 100; x++) {
      if (pixelAt(picture, x, y)[0] < 128) continue;
      xs.push((x + 0.5) / 50 - 1);
      ys.push(1 - (y + 0.5) / 50);
    }
  }
  const reach = [xs, ys].flatMap((all) => [Math.min(...all) + 0.02, Math.max(...all) - 0.02]);
  assert(reach.every((each, i) => Math.abs(each - expected[i]) < 0.04), `${what}: ${reach}`);
}

/** Each faces the origin or surrounds a part of the jet, from x = 0.25. */
const DOMAINS = [
  { type: "PLANE", plane: [1, 0, 0, -0.25] },
  { type: "RECTANGLE", corner: [0.25, -1, -1], width: [0, 0, 2], height: [0, 2, 0] },
  { type: "TRIANGLE", a: [0.25, -1, -1], b: [0.25, -1, 4], c: [0.25, 4, -1] },
  { type: "DISK", center: [0.25, 0, 0], normal: [-1, 0, 0], radius: 1, innerRadius: 0 },
  { type: "SPHERE", center: [0.5, 0, 0], radius: 0.25 },
  { type: "BOX", min: [0.25, -1, -1], max: [0.5, 1, 1] },
];

Deno.test("particles bounce off each kind of domain, and end in it", async () => {
  await assertReach(jet(), [0, 0.8, 0, 0], "free");
  for (const domain of DOMAINS) {
    const domains = [domain];
    const bounce = new T.BounceOperator({ domains, resilience: 1 });
    await assertReach(jet([bounce]), [-0.3, 0.25, 0, 0], `bounce ${domain.type}`);
    await assertReach(jet([new T.SinkOperator({ domains })]), [0, 0.25, 0, 0], domain.type);
  }
  const ring = new T.BounceOperator({ domains: [{ ...DOMAINS[3], innerRadius: 0.5 }] });
  await assertReach(jet([ring]), [0, 0.8, 0, 0], "through a ring");
});

Deno.test("orbits are round, explosions push, and a CompositePlacer uses each placer", async () => {
  // A circle of radius 0.25 at a speed of 0.8, of which a life covers half.
  const orbit = new T.OrbitOperator({ center: [0, 0.25, 0], magnitude: 0.16, epsilon: 0 });
  await assertReach(jet([orbit]), [0, 0.25, 0, 0.5], "orbit");
  // From so far away, it is a steady push of 1.
  const magnitude = 1e4 * 100 * Math.sqrt(2 * Math.PI);
  const blast = new T.ExplosionOperator({
    center: [0, -100, 0],
    radius: 100,
    sigma: 100,
    magnitude,
  });
  await assertReach(jet([blast]), [0, 0.8, 0, 0.5], "explosion");
  const placers = [[-0.8, -0.5, 0], [-0.8, 0.7, 0]].map((center) => new T.PointPlacer({ center }));
  const placer = new T.CompositePlacer({ placers });
  await assertReach(jet([], { placer }), [-0.8, 0, -0.5, 0.7], "composite");
});

Deno.test("OSG reads these operators, and what it writes of them is read", async () => {
  using folder = new TempFolder();
  const operators = [
    new T.BounceOperator({ domains: DOMAINS, friction: 0.5, resilience: 0.25, cutoff: 2 }),
    new T.SinkOperator({
      domains: DOMAINS,
      sinkTarget: "SINK_VELOCITY",
      sinkStrategy: "SINK_OUTSIDE",
    }),
    new T.OrbitOperator({ center: [1, 2, 3], magnitude: 4, epsilon: 0.5, maxRadius: 6 }),
    new T.ExplosionOperator({ center: [1, 2, 3], radius: 4, magnitude: 5, epsilon: 6, sigma: 7 }),
    new T.DampingOperator({ damping: [0.5, 0.5, 0.5] }),
  ];
  const placer = new T.CompositePlacer({ placers: [new T.BoxPlacer(), new T.SectorPlacer()] });
  await T.writeNodeFile(jet(operators, { placer }), folder.file("ours.osgt"));
  const keys = ("domains friction resilience cutoff sinkTarget sinkStrategy center magnitude " +
    "epsilon maxRadius radius sigma").split(" ");
  const valuesOf = (list) => JSON.stringify(list.map((each) => keys.map((key) => each[key])));
  for (const name of ["theirs.osgt", "theirs.osgb"]) {
    await osgconv(folder, "ours.osgt", name);
    const { root: { children: [emitter, program] }, warnings } = await load(folder.file(name));
    assert.deepEqual(warnings, []);
    assert.equal(valuesOf(program.operators), valuesOf(operators));
    assert.equal(emitter.placer.placers.length, 2);
  }
  const text = Deno.readTextFileSync(folder.file("ours.osgt"));
  const { root, warnings } = await parse(text.replace(/Damping 0.5.*/, "$&\nCutoffLow 2"));
  assert.match(warnings.join(), /cut-offs are ignored/);
  const tilesOf = (scene) => scene.children[2].defaultParticleTemplate.textureTile;
  assert.deepEqual(tilesOf(root), [1, 1, 1]);
  assert.deepEqual(tilesOf((await parse(text.replace("Tile 1 1 0", "Tile 2 2 3"))).root), [
    2,
    2,
    4,
  ]);

  let seed = 7;
  const random = (below) => (seed = seed * 48271 % 2147483647) % below;
  const original = Deno.readFileSync(folder.file("theirs.osgb"));
  for (let round = 0; round < 100; round++) {
    const bytes = original.with(random(original.length), random(256));
    await parse(bytes, "a.osgb").catch((error) =>
      assert(error instanceof T.InputError, error.stack)
    );
  }
});

/** Particles all round the viewer, which bounce inside a sphere. */
function swarm() {
  const domains = [{ type: "SPHERE", center: [0, 0, 0], radius: 4 }];
  const scene = jet([new T.BounceOperator({ domains, resilience: 0.1 })], {
    shooter: new T.RadialShooter({ thetaRange: [0, Math.PI], initialSpeedRange: [40, 50] }),
  }, 0.3);
  const [, , system] = scene.children;
  system.setDefaultAttributes().defaultParticleTemplate.alphaRange = [0, 2];
  return started(scene);
}

Deno.test("the eyes see particles from two places, together as each does alone", async () => {
  using rig = new Rig(swarm());
  const display = { stereo: true, stereoMode: "HORIZONTAL_SPLIT", eyeSeparation: 0.4 };
  const both = await rig.one({ projection: SCREEN }, [240, 90], display);
  const eyes = [0, 120].map((x) => crop(both, { x, y: 0, width: 120, height: 90 }));
  assert(differingShare(eyes[0], eyes[1], EXACT) > 0.2);
  for (const [index, stereoMode] of ["LEFT_EYE", "RIGHT_EYE"].entries()) {
    const alone = await rig.one({ projection: SCREEN }, [120, 90], { ...display, stereoMode });
    assertSimilar(eyes[index], alone, EXACT);
  }
});

Deno.test("particles do not show where a dome's cube faces meet", async () => {
  using rig = new Rig(swarm());
  const shot = { settings: { surround: true } };
  const dome = (options) => ({ projection: curved("fisheye", { resolution: 256, ...options }) });
  const whole = await rig.one(dome(), [160, 160], {}, shot);
  // Turning the lens about its axis turns the cube, and its edges cross other particles.
  const turned = await rig.one(dome({ orientation: [45, 0, 0] }), [160, 160], {}, shot);
  assertSimilar(unrolled(turned, 45), unrolled(whole, 0), { ...EXACT, minDrawn: 0.3 });
  const halves = {
    left: dome({ region: [0, 0, 0.5, 1] }),
    right: dome({ region: [0.5, 0, 0.5, 1] }),
  };
  assertSimilar(stitch([await rig.draw(layoutOf(halves, [80, 160]), shot)]), whole, EXACT);
});
