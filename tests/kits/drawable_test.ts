/** What a kit's own draws get from the scene around them. */
import assert from "node:assert/strict";
import { installKits, kitListUrl, listedKits, loadKit } from "../../core/base/kits.ts";
import { onNotify } from "../../core/base/notify.ts";
import { KitDrawable } from "../../core/scene/kit_drawable.ts";
import * as t from "../../mod.ts";
import { NeededKits } from "../../viewer/threading/needed_kits.ts";
import { assertSimilar } from "../support/pictures.ts";
import { assertColor, BLUE, GREEN, RED, Studio } from "../viewer/render/studio.ts";

const shader = (color) => `
struct Corner { @builtin(position) position: vec4f, @location(0) eye: vec3f }
@vertex fn vertex(@location(0) transform: u32, @location(1) corner: vec2f) -> Corner {
  osg_beginVertex(transform);
  let eye = osg_ModelViewMatrix * vec4f(corner, 0, 1);
  return Corner(osg_ProjectionMatrix * eye, eye.xyz);
}
@fragment fn fragment(in: Corner) -> @location(0) vec4f {
  osg_beginFragment(in.position);
  return osg_endFragment(in.position, in.eye, ${color});
}`;

const calls = { prepared: [], released: 0 };

function createRenderer(context) {
  const attributes = [{ shaderLocation: 1, offset: 0, format: "float32x2" }];
  const buffers = [{ arrayStride: 8, attributes }];
  const pipeline = context.pipeline({ topology: "triangle-strip", buffers });
  return {
    prepare: (items, { stamp }) => calls.prepared.push([items.length, stamp.frameNumber]),
    release: () => calls.released++,
    draw(run) {
      const pass = run.begin(pipeline);
      for (const item of run.items) {
        if (item.data.throws) throw new Error("it was asked to");
        run.place(item);
        pass?.setVertexBuffer(1, item.buffer(0));
        pass?.draw(4);
      }
    },
  };
}

const COLORS = {
  tinted: "uniforms.tint",
  reading: "textureSample(texture0, sampler0, vec2f()) + colors[1]",
  misspelt: "tnt",
};
installKits(kitListUrl(), {
  ...Object.fromEntries(listedKits()),
  ...Object.fromEntries(
    Object.entries(COLORS).map(([name, color]) => [name, {
      drawing: () => Promise.resolve({ wgsl: shader(color), createRenderer }),
    }]),
  ),
});
for (const name in COLORS) await loadKit(name, "drawing");

const CORNERS = new Float32Array([-0.5, -0.5, 0.5, -0.5, -0.5, 0.5, 0.5, 0.5]);

class Square extends KitDrawable {
  kit = "tinted";
  throws = false;
  boundingBox = { min: [-0.5, -0.5, 0], max: [0.5, 0.5, 0] };
  content = () => ({ data: { throws: this.throws }, blobs: [CORNERS] });
}

function square(tint, options = {}) {
  const node = Object.assign(new Square(), options);
  node.getOrCreateStateSet().addUniform(new t.Uniform("tint", tint));
  return node;
}

const at = (position, node) =>
  new t.MatrixTransform({ matrix: t.translation(position), children: [node] });

function plate(color) {
  const node = new t.ShapeDrawable({ shape: new t.Box({ size: [1, 1, 0.01] }), color });
  node.getOrCreateStateSet().setMode("LIGHTING", t.OFF);
  return node;
}

Deno.test("a kit's items obey transforms, switches and masks, and are culled by their bounds", async () => {
  const red = square(RED), green = square(GREEN);
  const chooser = new t.Switch({ children: [at([-0.5, 0, 0], red), at([0.5, 0, 0], green)] });
  using studio = new Studio([chooser, at([9, 0, 0], square(BLUE))], { samples: 4 });
  Object.assign(calls, { prepared: [], released: 0 });
  const both = await studio.shoot();
  assertColor(both, [-0.5, 0], RED);
  assertColor(both, [0.5, 0], GREEN);
  assert.deepEqual(calls.prepared, [[2, 0]]);
  assert.equal(studio.scene.records.blobs.size, 2, "one for the corners, and one stand-in mesh");
  assertSimilar(await studio.shootWall(), both, { maxShare: 0, background: [0, 0, 0] });
  chooser.setValue(0, false);
  green.nodeMask = 0;
  for (const x of [-0.5, 0.5]) assertColor(await studio.shoot(), [x, 0], [0, 0, 0]);
  studio.root.removeChildren();
  await studio.shoot();
  assert.equal(calls.released, 2);
  assert.equal(studio.scene.records.blobs.size + studio.scene.records.drawables.size, 0);
});

Deno.test("a kit's items sort by depth among meshes, with the inherited blending and clip planes", async () => {
  const layers = new t.Group({
    children: [
      at([0, 0, 0.2], square([0, 0, 1, 0.5])),
      at([0, 0, -0.2], square([1, 0, 0, 0.5])),
      plate([0, 1, 0, 1]),
    ],
  });
  layers.getOrCreateStateSet().setMode("BLEND", t.ON).setRenderingHint("TRANSPARENT_BIN");
  const clipped = new t.ClipNode({ children: [layers] });
  clipped.addClipPlane(new t.ClipPlane({ plane: [1, 0, 0, 0.2] }));
  using studio = new Studio([clipped]);
  const picture = await studio.shoot();
  assertColor(picture, [0, 0], [0, 0.5, 0.5]);
  assertColor(picture, [-0.35, 0], [0, 0, 0]);
});

Deno.test("a kit reads the state's textures and live buffers, whatever Program is above", async () => {
  const node = square(RED, { kit: "reading" });
  const image = new t.Image({ width: 1, height: 1, data: new Uint8Array([255, 0, 0, 255]) });
  const colors = new t.StorageBuffer("colors", new Float32Array(8), "vec4f");
  node.stateSet.setTextureAttributeAndModes(0, new t.Texture2D({ image })).addBuffer(colors);
  const above = new t.Group({ children: [node] });
  above.getOrCreateStateSet()
    .setAttribute(new t.Program({ shaders: [new t.Shader("FRAGMENT", "not WGSL")] }), t.OVERRIDE);
  using studio = new Studio([above]);
  for (const green of [0, 0.25, 0.5, 0.75, 1]) {
    colors.data[5] = green;
    colors.dirty();
    assertColor(await studio.shoot(), [0, 0], [1, green, 0]);
  }
});

Deno.test("a kit draws into a Camera's textures, with or without colours", async () => {
  for (const target of ["colorTexture", "depthTexture"]) {
    const texture = new t.Texture2D({ width: 16, height: 16 });
    const camera = new t.Camera({
      referenceFrame: "ABSOLUTE_RF",
      renderOrder: "PRE_RENDER",
      projectionMatrix: t.ortho(-1, 1, -1, 1, -1, 1),
      clearColor: BLUE,
      [target]: texture,
      children: [square([0.5, 0, 0, 1])],
    });
    const screen = plate([1, 1, 1, 1]);
    const read = "fn fragment(in: Varyings) -> vec4f { " +
      "return vec4f(textureSample(texture0, sampler0, vec2f(0.5)).r, 0, 0, 1); }";
    screen.stateSet.setTextureAttributeAndModes(0, texture)
      .setAttribute(new t.Program({ shaders: [new t.Shader("FRAGMENT", read)] }));
    using studio = new Studio([camera, screen]);
    assertColor(await studio.shoot(), [0, 0], [0.5, 0, 0]);
  }
});

Deno.test("a kit that throws or does not compile is reported once, and the rest is drawn", async () => {
  const faulty = [square(RED, { throws: true }), square(RED, { kit: "misspelt" })];
  using studio = new Studio([...faulty, at([0.5, 0, 0], plate(GREEN))]);
  for (let frame = 0; frame < 3; frame++) {
    const picture = await studio.shoot();
    assertColor(picture, [0.75, 0], GREEN);
    assertColor(picture, [-0.25, 0], [0, 0, 0]);
  }
  const [thrown, refused, ...more] = studio.warnings.splice(0);
  assert.equal(thrown, 'The kit "tinted" is not drawn: it was asked to');
  assert.match(refused, /^The kit "misspelt" is not drawn: .*tnt/s);
  assert.deepEqual(more, []);
});

Deno.test("a frame can name only the kits of the list", () => {
  const warnings = [];
  using _ = onNotify((_, message) => warnings.push(message));
  const kits = new NeededKits();
  const naming = (kit) => ({ views: [{ changes: { drawables: [[0, { kit }]] } }] });
  const names = ["tinted", "tinted", "../../main.ts", "constructor"];
  assert.deepEqual(names.map((name) => kits.note(naming(name))), [true, false, false, false]);
  const states = [[0, { attributes: { Skin: { kit: "reading" } } }], [1, null]];
  const stages = [[1, { pass: { kit: "effects" } }]];
  assert.ok(kits.note({ views: [{}, { changes: { states, stages } }] }));
  assert.deepEqual(kits.names, ["tinted", "effects", "reading"]);
  assert.equal(warnings.length, 2);
});
