import assert from "node:assert/strict";
import * as T from "tessera";
import { onNotify } from "../../../core/base/notify.ts";
import { assertSimilar, crop, differingShare, paint, pixelAt } from "../../support/pictures.ts";
import { ballsAllRound, BLACK, caveLayout, curved, layoutOf, plane, Rig, SCREEN } from "./rig.ts";

const STEREO = { stereo: true, stereoMode: "HORIZONTAL_SPLIT", eyeSeparation: 0.4 };
const SWAP = "textureSample(texture0, sampler0, in.texCoord0.xy).gbra";
const texture = () => new T.Texture2D({ width: 320, height: 240, minFilter: "LINEAR" });

/** A HUD that a quad fills, which shows `expression`. */
function shown(picture, expression, options = {}, side = 1) {
  const quad = new T.Geometry({
    vertices: new Float32Array([0, 0, 0, side, 0, 0, side, side, 0, 0, side, 0]),
    texCoords: [{ size: 2, data: new Float32Array([0, 0, 1, 0, 1, 1, 0, 1]) }],
    primitiveSets: [{ mode: "TRIANGLE_FAN", first: 0, count: 4 }],
  });
  const source = `fn fragment(in: Varyings) -> vec4f { return ${expression}; }`;
  quad.getOrCreateStateSet().setTextureAttributeAndModes(0, picture)
    .setAttribute(new T.Program({ shaders: [new T.Shader("FRAGMENT", source)] }));
  const projectionMatrix = T.ortho(0, 1, 0, 1);
  const settings = { referenceFrame: "ABSOLUTE_RF", projectionMatrix, clearMask: ["DEPTH"] };
  return new T.Camera({ ...settings, children: [quad], ...options });
}

function viewInto(colorTexture, options = {}) {
  const settings = { renderOrder: "PRE_RENDER", clearColor: [0, 0, 0, 1] };
  return new T.Camera({ ...settings, colorTexture, children: [ballsAllRound()], ...options });
}

async function picturesOf(layout, ...children) {
  const warnings = [];
  using _ = onNotify((_, message) => warnings.push(message));
  using rig = new Rig(new T.Group({ children }));
  const surround = layout.nodes[0].windows.some(({ viewports }) => viewports[0].projection.fov);
  const settings = { surround, canvasPixels: layout.canvas.pixels };
  return { pictures: await rig.draw(layout, { settings }), warnings };
}

function swapped(picture) {
  return paint(picture.width, picture.height, (x, y) => {
    const [r, g, b] = pixelAt(picture, x, y);
    return [g, b, r];
  });
}

const LAYOUTS = {
  "for each eye": layoutOf({ main: { projection: SCREEN } }, [320, 120], STEREO),
  "on a wall": layoutOf({
    left: { projection: plane([-2, -0.75, -2], [0, -0.75, -2], [-2, 0.75, -2]) },
    right: { projection: plane([0, -0.75, -2], [2, -0.75, -2], [0, 0.75, -2]) },
  }),
  "in a CAVE": caveLayout(100),
  "for each eye on a dome": layoutOf(
    { main: { projection: curved("fisheye") } },
    [320, 160],
    STEREO,
  ),
};

for (const [name, layout] of Object.entries(LAYOUTS)) {
  Deno.test(`OSG's post-processing runs ${name}`, async () => {
    const picture = texture();
    const plain = await picturesOf(layout, ballsAllRound());
    const { pictures, warnings } = await picturesOf(
      layout,
      viewInto(picture),
      shown(picture, SWAP),
    );
    assert.deepEqual(warnings, []);
    // The texture is resampled, which softens the balls' edges.
    const options = { background: BLACK, levels: 48, maxShare: 0.06 };
    pictures.forEach((each, i) => assertSimilar(each, swapped(plain.pictures[i]), options));
    if (!name.includes("eye")) return;
    const [left, right] = [0, 160].map((x) =>
      crop(pictures[0], { x, y: 0, width: 160, height: pictures[0].height })
    );
    assert(differingShare(left, right, options) > 0.2);
  });
}

Deno.test("a second texture between the view and the quad is drawn for each eye too", async () => {
  const [first, second] = [texture(), texture()], layout = LAYOUTS["for each eye"];
  const between = { colorTexture: second, renderOrder: "PRE_RENDER", renderOrderNum: 1 };
  const { pictures: [plain] } = await picturesOf(layout, ballsAllRound());
  const nodes = [viewInto(first), shown(first, SWAP, between), shown(second, SWAP)];
  const { pictures: [actual] } = await picturesOf(layout, ...nodes);
  assertSimilar(actual, swapped(swapped(plain)), { background: BLACK, levels: 48, maxShare: 0.06 });
});

Deno.test("the variants that cannot follow each eye or face name the EffectChain", async () => {
  const picture = texture(), projectionMatrix = T.perspective(40, 4 / 3, 0.1, 100);
  const fixed = [viewInto(picture, { projectionMatrix }), shown(picture, SWAP)];
  assert.deepEqual((await picturesOf(LAYOUTS["on a wall"], ...fixed)).warnings, []);
  const { warnings } = await picturesOf(LAYOUTS["for each eye"], ...fixed);
  assert.match(warnings.join(), /its own projection.*EffectChain/);

  const dome = LAYOUTS["for each eye on a dome"];
  const blurred = await picturesOf(dome, viewInto(picture), shown(picture, `${SWAP} + ${SWAP}`));
  assert.match(blurred.warnings.join(), /a wide blur.*EffectChain/);
});

Deno.test("an inset of the view stays one inset on a dome", async () => {
  const picture = texture(), dome = layoutOf({ main: { projection: curved("fisheye") } });
  const inset = shown(picture, `vec4f(1) + ${SWAP}`, {}, 0.3);
  const alone = await picturesOf(dome, shown(texture(), "vec4f(1)", {}, 0.3), ballsAllRound());
  const { pictures, warnings } = await picturesOf(dome, viewInto(picture), inset, ballsAllRound());
  assert.deepEqual(warnings, []);
  assertSimilar(pictures[0], alone.pictures[0], { background: BLACK, maxShare: 0 });
});
