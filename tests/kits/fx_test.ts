import assert from "node:assert/strict";
import * as T from "tessera";
import { loadKit } from "../../core/base/kits.ts";
import { load } from "../core/formats/osg/support.ts";
import { assertSimilar, crop, pixelAt, readPng, stitch } from "../support/pictures.ts";
import { BLACK, layoutOf, plane } from "../viewer/output/rig.ts";
import {
  assertColor,
  imageOf,
  placed,
  quad,
  shoot,
  Studio,
  WHITE,
} from "../viewer/render/studio.ts";
import { assertSurvivesMutations, FORMATS, rewritten, written } from "./osg_written/support.ts";
import { SteppedRig } from "./stepped_rig.ts";

await loadKit("fx", "drawing");

/** The view of `spheres.png`, osgviewer's picture of `spheres.osgb` from 12 units above. */
const Y = 3.12, X = Y * 4 / 3;
const screen = (x0, x1) => ({ projection: plane([x0, -Y, -12], [x1, -Y, -12], [x0, Y, -12]) });
const WHOLE = layoutOf({ main: screen(-X, X) }, [400, 300]);
const HALVES = layoutOf({ left: screen(-X, 0), right: screen(0, X) }, [200, 300]);
const SAME = { background: BLACK, levels: 2, maxShare: 0.005 };

Deno.test("the effects match osgviewer, cross tiles, and are there for a late slave", async () => {
  const { root } = await load(written("spheres.osgb"));
  const settings = { clearColor: [0.2, 0.2, 0.4, 1], light: new T.Light().values() };
  using rig = new SteppedRig(placed(T.translation([0, 0, -12]), root), settings);
  const [whole] = await rig.draw(WHOLE), reference = readPng(written("spheres.png"));
  // On a software GPU osgviewer draws no Outline, and Cartoon and BumpMapping without light.
  for (const [x, y] of [[144, 36], [28, 152], [260, 152]]) {
    const [ours, theirs] = [whole, reference].map((each) =>
      crop(each, { x, y, width: 112, height: 112 })
    );
    assertSimilar(ours, theirs, { levels: 24, maxShare: 0.1 });
  }
  const row = (x0, x1) =>
    Array.from({ length: x1 - x0 }, (_, x) => pixelAt(whole, x0 + x, 92).join());
  assert.match(row(20, 144).join(" "), /102( 255,255,0){2,5}( (\d+),\3,\3)+( 255,255,0){2,5} 51/);
  const tones = new Set(row(260, 380).map((color) => color.replaceAll("127", "128")));
  const greys = [64, 128, 191, 255].map((grey) => `${grey},${grey},${grey}`);
  assert.deepEqual([...tones], ["51,51,102", "0,0,255", ...greys]);
  assertSimilar(stitch([await rig.draw(HALVES)]), whole, SAME);

  root.children[0].enabled = false;
  root.children[5].textureWeights = [1, 0];
  const [edited] = await rig.draw(WHOLE);
  assert.deepEqual(pixelAt(edited, 316, 208).map((part) => part > 100), [true, false, false]);
  assertSimilar(stitch([await rig.drawJoined(HALVES)]), edited, SAME);
});

Deno.test("a normal map turns the surface along its texture's axes", async () => {
  const tilts = [[0.8, 0.5, 0.9, 1], [0.2, 0.5, 0.9, 1], [0.5, 0.8, 0.9, 1], [0.5, 0.2, 0.9, 1]];
  const normals = new T.Texture2D({ image: imageOf(4, tilts), magFilter: "NEAREST" });
  const light = new T.Light({ position: [0.48, 0.36, 0.8, 0] });
  const bumps = new T.BumpMapping({ overrideNormalMapTexture: normals, children: [quad(WHITE)] });
  const picture = await shoot([new T.LightSource({ light }), bumps]);
  const [right, left, up, down] = [8, 24, 40, 56].map((x) => pixelAt(picture, x, 32)[0]);
  assert(right > up && up > down + 50 && down > left, `${[right, left, up, down]}`);
});

Deno.test("three textures mix by weight", async () => {
  const mixed = new T.MultiTextureControl({ textureWeights: [1, 2, 5], children: [quad(WHITE)] });
  const state = mixed.getOrCreateStateSet().setMode("LIGHTING", T.OFF);
  [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 1]].forEach((color, unit) =>
    state.setTextureAttributeAndModes(unit, new T.Texture2D({ image: imageOf(1, [color]) }))
  );
  using studio = new Studio([mixed]);
  assertColor(await studio.shoot(), [0, 0], [1 / 8, 2 / 8, 5 / 8]);
});

Deno.test("OSG's files of each effect are read, and OSG reads ours", async () => {
  const check = ({ children: [outline, scribe, cartoon, shine, bumps, mixed] }) => {
    assert.deepEqual([outline.width, outline.color], [6, [1, 1, 0, 1]]);
    assert.deepEqual([scribe.wireframeLineWidth, cartoon.outlineLineWidth], [2, 4]);
    assert.deepEqual([shine.specularExponent, mixed.textureWeights], [8, [0.25, 0.75]]);
    assert(bumps.overrideNormalMapTexture && bumps.children.length === 1);
  };
  for (const format of FORMATS) {
    const { root, warnings } = await load(written(`fx.${format}`));
    assert.deepEqual(warnings, [], format);
    check(root);
    if (format === "osgb") (await rewritten(root)).forEach(check);
  }
});

Deno.test("damaged osgFX files are read or refused", () => assertSurvivesMutations("fx"));
