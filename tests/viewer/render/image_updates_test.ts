import assert from "node:assert/strict";
import * as T from "tessera";
import { pack } from "../../../cluster/protocol/codec.ts";
import { Rig } from "../../core/flat/support.ts";
import { assertSimilar, differingShare } from "../../support/pictures.ts";
import { BLACK, quad, Studio, unlit, WHITE } from "./studio.ts";
import { noise, randomNumbers, SHARP, watchedGpu } from "./test_images.ts";

const EXACT = { levels: 0, maxShare: 0, background: BLACK };
const sheetOf = (image) => unlit(quad(WHITE), new T.Texture2D({ image }));

Deno.test("a partial update sends and uploads only what changed", async () => {
  const image = noise("RGBA uint8", [512, 512], { dataVariance: "DYNAMIC" });
  const gpu = watchedGpu();
  using studio = new Studio([sheetOf(image)], { gpu });
  const before = await studio.shoot();
  let sent = 0;
  studio.tamper = (changes) => (sent += pack(changes).length, changes);
  gpu.written = 0;
  for (const place of [8, 400]) {
    image.copySubImage(place, 100, 0, noise("RGBA uint8", [32, 32], {}, 7));
  }
  assert(differingShare(await studio.shoot(), before, EXACT) > 0.005);
  console.log(`8192 bytes changed: ${sent} sent, ${gpu.written} uploaded`);
  assert(sent > 8192 && sent < 1.2 * 8192);
  assert.equal(gpu.written, 8192);
});

Deno.test("after partial updates, the picture is that of a fresh upload and of a late replica", async (t) => {
  const slice = new T.TexMat({ matrix: T.translation([0, 0, 0.4]) });
  for (
    const [Kind, format, size, settings = {}, options = {}] of [
      [T.Texture2D, "RGBA uint8", [128, 128]],
      [T.Texture2D, "RGB uint16", [150, 91]],
      [T.Texture2D, "LUMINANCE uint8", [101, 77], SHARP, { maxTextureSize: 40 }],
      [T.Texture2D, "BC7", [32, 32], SHARP],
      [T.Texture2D, "BC1", [130, 70]],
      [T.Texture2DArray, "RG float16", [33, 20]],
      [T.Texture3D, "LUMINANCE uint16", [90, 75, 5]],
      [T.Texture3D, "BC4", [16, 16, 2], SHARP],
    ]
  ) {
    await t.step(`${Kind.name} of ${format}`, async () => {
      const image = noise(format, size, { name: format });
      const sheet = unlit(quad(WHITE), new Kind({ image, ...settings }), slice);
      using studio = new Studio([sheet], { size: 32, ...options });
      const first = await studio.shoot();
      const random = randomNumbers(3);
      for (let edit = 0; edit < 8; edit++) {
        const step = (axis) => image.compression && axis < 2 ? 4 : 1;
        const below = (most, axis) => step(axis) * Math.floor(random() * most / step(axis));
        const whole = [image.width, image.height, image.depth];
        const part = whole.map((side, axis) => step(axis) + below(side / 2, axis));
        const origin = whole.map((side, axis) => below(side - part[axis] + 1, axis));
        image.copySubImage(...origin, noise(format, part, {}, 10 + edit));
        if (edit % 3 !== 1) studio.draw()[0].destroy();
      }
      const edited = await studio.shoot();
      assert(differingShare(edited, first, EXACT) > 0.05);
      assertSimilar(await studio.shootWall(), edited, { ...EXACT, levels: 2 });
      using fresh = new Studio([sheet], { size: 32, ...options });
      assertSimilar(edited, await fresh.shoot(), EXACT);
      using late = new Studio([], { size: 32, ...options });
      late.tamper = () => structuredClone(studio.scene.snapshot());
      assertSimilar(edited, await late.shoot(), EXACT);
      if (options.maxTextureSize) assert.match(studio.warnings.pop(), /shrunk/);
    });
  }
});

Deno.test("an image that changes again and again travels in its frame, at any size", () => {
  const shipped = [];
  const prefetcher = {
    ship: (bytes) => bytes.length > 1e6 && shipped.push(bytes),
    hasArrived: () => false,
    cancel() {},
  };
  const filled = (level) =>
    new T.Image({ width: 1024, height: 1024, data: new Uint8Array(4 << 20).fill(level) });
  const shown = ({ scene: { records } }) => records.blobs.get(records.images.get(0)?.blob)?.at(-1);

  const film = new Rig(
    [sheetOf(new T.ImageStream({ frames: [1, 2].map(filled), frameRate: 1 }))],
    prefetcher,
  );
  assert.deepEqual([0, 1, 2].map((time) => (film.commit(time), shown(film))), [1, 2, 1]);
  assert.equal(shipped.length, 0);

  // Even while its first state is still on its way.
  const image = filled(0);
  const rig = new Rig([sheetOf(image)], prefetcher);
  for (let level = 1; level < 6; level++) {
    image.data.fill(level);
    image.dirty();
    const changes = rig.commit();
    if (level < 3) continue;
    assert.equal(shown(rig), level);
    assert(!changes.blobs?.some(([, bytes]) => bytes));
  }
  assert.equal(shipped.length, 1);
  image.dirty();
  assert.equal(rig.commit(), undefined);
});

Deno.test("a region outside the image, or pixels of another kind, are refused by name", () => {
  const image = noise("BC1", [8, 8], { name: "map" });
  assert.throws(
    () => image.dirtyRegion({ x: 4, width: 5 }),
    /"map": .* 8 × 8 × 1, got 5 × 8 × 1 at 4, 0, 0/,
  );
  assert.throws(() => image.copySubImage(0, 0, 0, noise("RG uint8", [4, 4])), /BC1, got 2 × uint8/);
  assert.throws(() => image.copySubImage(2, 0, 0, noise("BC1", [4, 4])), /whole blocks/);
});
