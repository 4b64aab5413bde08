/** Draws MPCDI archives: those in mpcdi/, and a vendor's. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { perspective } from "../../../core/base/math.ts";
import { assertRefused, resolve, withViewport } from "../../config/support.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { assertSimilar, drawnShare, pixelAt, stitch } from "../../support/pictures.ts";
import { ballsAllRound, BLACK, Rig } from "./rig.ts";

const sample = (name) => join(import.meta.dirname!, "mpcdi", `${name}.mpcdi`);
const open = (name, ...flags) => resolve(undefined, [sample(name), ...flags]);

async function draw({ layout }, shot?) {
  using rig = new Rig(ballsAllRound(200, 8));
  return await rig.draw(layout, shot);
}

Deno.test("MPCDI's alpha and beta maps act in linear light", async () => {
  const [full, linear, encoded, beta] = await draw(await open("alpha", "--pattern", "greyRamp"));
  const brightest = ({ data }) =>
    data.reduce((most, value, at) => at % 4 ? most : Math.max(most, value), 0);
  assert.deepEqual([full, linear, beta].map(brightest), [255, 186, 43]);
  assert(Math.abs(brightest(encoded) - 186) <= 1, `${brightest(encoded)}`);

  // Between black and white, too, the lift adds light, not pixel values.
  const resolution = await open("alpha", "--pattern", "greyRamp");
  delete resolution.layout.nodes[0].windows[3].viewports[0].correction.blendMask;
  const lifted = (await draw(resolution))[3];
  for (const x of [0, 40, 160, 280]) {
    const light = (pixelAt(full, x, 20)[0] / 255) ** 2.2 * (1 - 5 / 255) + 5 / 255;
    assert(Math.abs(pixelAt(lifted, x, 20)[0] - 255 * light ** (1 / 2.2)) < 1.5, `at ${x}`);
  }
});

Deno.test("an empty alphaMap is none", async () => {
  const [picture] = await draw(await open("empty_alpha", "--pattern", "colorBars"));
  assert(drawnShare(picture, BLACK) > 0.8);
});

Deno.test("a3 screens give one picture, whatever their axes, origin and unit", async () => {
  const [expected] = await draw(await open("a3_minus_z"));
  assert(drawnShare(expected, BLACK) > 0.2);
  for (const name of ["a3_plus_z", "a3_unknown_unit"]) {
    assertSimilar((await draw(await open(name)))[0], expected);
  }
  assert.match(String((await open("a3_unknown_unit")).warnings), /taken for metres/);

  for (const [name, head] of [["a3_floor", [0, 1.6, 0]], ["a3_centre_of_mass", [0, 0, 3]]]) {
    const guessed = await open(name);
    assert.match(String(guessed.warnings), /let head give the eye's place/);
    guessed.layout.head.position.forEach((value, axis) =>
      assert(Math.abs(value - head[axis]) < 0.2)
    );
    assert(drawnShare((await draw(guessed))[0], BLACK) > 0.2);
    const config = withViewport({ mpcdi: { file: sample(name) } });
    await assertRefused(() => resolve(config), /head must give the eye's place/);
    const { lowerLeft } =
      (await resolve({ ...config, head })).layout.nodes[0].windows[0].viewports[0].projection;
    [-1.6, -1, -3].forEach((value, axis) =>
      assert(Math.abs(lowerLeft[axis] - head[axis] - value) < 1e-5)
    );
  }
});

Deno.test("nine tiles with absolute 2D warps join", async () => {
  const shot = { settings: { projection: perspective(60, 1.6, 1, 99) } };
  const tiles = await draw(await open("corner"), shot);
  const [whole] = await draw(await resolve(withViewport({}, { width: 960, height: 600 })), shot);
  assert(drawnShare(tiles[0], BLACK) > 0.2);
  assertSimilar(stitch([0, 3, 6].map((first) => tiles.slice(first, first + 3))), whole);
});

Deno.test("keystone interpolation keeps lines straight", async () => {
  const [, picture] = await draw(await open("keystone", "--pattern", "colorBars"));
  // Red ends at a slanted edge between two bars.
  const edges = [70, 85, 100, 115, 130].map((y) => {
    let x = 1;
    while (x < 150 && pixelAt(picture, x, y)[0] > 128) x++;
    return x;
  });
  assert(edges[4] - edges[0] > 10 && edges[4] < 150, `${edges}`);
  edges.forEach((x, index) =>
    assert(Math.abs(x - edges[0] - (edges[4] - edges[0]) * index / 4) <= 1, `${edges}`)
  );
});

testWithSharedData("a vendor's MPCDI archive opens and draws", async () => {
  const resolution = await resolve(undefined, [sharedData("sgct/vendor/correction_mesh.mpcdi")]);
  assert.deepEqual(resolution.warnings, []);
  const [picture] = await draw(resolution);
  assert.deepEqual([picture.width, picture.height], [512, 540]);
  assert(drawnShare(picture, BLACK) > 0.3);
});
