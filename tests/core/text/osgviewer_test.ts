/** Text beside osgviewer's, from files that OSG itself wrote. */
import assert from "node:assert/strict";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import { onNotify } from "../../../core/base/notify.ts";
import * as T from "../../../mod.ts";
import { osgviewerScreenshot, stillCameraPath } from "../../support/osgviewer.ts";
import { assertSimilar } from "../../support/pictures.ts";

const [WIDTH, HEIGHT] = [800, 600];

const label = (x, z, more) =>
  `osgText::Text {
    font DejaVuSans.ttf
    fontResolution 128 128
    characterSize 1.5 1
    position ${x} 0 ${z}
    rotation 0.707107 0 0 0.707107
    ${more.replaceAll("; ", "\n")}
  }`;

const LABELS = [
  label(-6, 4.8, 'alignment LEFT_TOP; text "Top"; backdropType OUTLINE'),
  // osgText misplaces a wrapped and centred line that has kerned pairs, so this has none.
  label(0, 3, 'alignment CENTER_CENTER; text "One hall"; maximumWidth 4; color 1 1 0 1'),
  label(6, 3, 'alignment RIGHT_BOTTOM; text "Big"; colorGradientMode PER_CHARACTER'),
  label(-6, 0.5, 'text "Hall 3"; colorGradientMode OVERALL; colorGradientTopLeft 1 0 1 1'),
  label(6, 0, 'alignment RIGHT_BASE_LINE; text "Drop"; backdropType DROP_SHADOW_BOTTOM_RIGHT'),
  label(-5.5, -2, 'text "Box"; drawMode 5; BoundingBoxMargin 0.2; BoundingBoxColor 0 0.5 0 1'),
  label(-6, -4, 'text "abc"; layout RIGHT_TO_LEFT; alignment LEFT_BOTTOM'),
  label(
    -1,
    -2,
    'text "Px"; characterSizeMode SCREEN_COORDS; characterSize 90 1; autoRotateToScreen TRUE; rotation 0 0 0 1',
  ),
  label(-1, -4.2, 'text "Thin"; characterSize 1.5 1.5'),
  label(4.5, -1, 'text "HE"; layout VERTICAL; alignment CENTER_TOP'),
];

Deno.test("alignments, layouts, backdrops, gradients and sizes match osgviewer", async () => {
  const folder = Deno.makeTempDirSync();
  using stack = new DisposableStack();
  stack.defer(() => Deno.removeSync(folder, { recursive: true }));
  const warnings = [];
  stack.use(onNotify((_, message) => warnings.push(message)));
  const at = (name) => `${folder}/${name}`;
  Deno.writeTextFileSync(at("typed.osg"), `Geode {\n${LABELS.join("\n")}\n}`);
  Deno.writeTextFileSync(at("still.path"), stillCameraPath([0, -20, 0]));
  const files = ["osg.osg", "osg.osgt", "osg.osgb"].map(at);
  for (const file of files) {
    assert((await new Deno.Command("osgconv", { args: [at("typed.osg"), file] }).output()).success);
  }
  await T.writeNodeFile(await T.readNodeFile(at("typed.osg")), at("ours.osgt"));
  const size = { width: WIDTH, height: HEIGHT };
  const expected = await osgviewerScreenshot([at("ours.osgt"), "-p", at("still.path")], size);
  await using viewer = new T.Viewer({ layout: oneWindowLayout(size), headless: true });
  for (const file of [...files, at("ours.osgt")]) {
    viewer.scene = await T.readNodeFile(file);
    viewer.camera.viewMatrix = T.lookAt([0, -20, 0], [0, 0, 0], [0, 0, 1]);
    await viewer.frame();
    const [picture] = await viewer.capture();
    assertSimilar(picture, expected, { levels: 24, maxShare: 0.1 });
  }
  assert.deepEqual(warnings, []);
});
