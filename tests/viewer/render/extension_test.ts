/** A kit adds to the built-in shading. */
import assert from "node:assert/strict";
import * as T from "tessera";
import { installKits, kitListUrl, listedKits, loadKit } from "../../../core/base/kits.ts";
import { StateAttribute } from "../../../core/state/state_attribute.ts";
import { assertSimilar } from "../../support/pictures.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  colorAt,
  GREEN,
  quad,
  RED,
  shoot,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

const EXTENSIONS = {
  shift: ({ amount }) => ({
    vertex: `fn shift(in: Vertex) -> Vertex {
      var out = in; out.position.x += uniforms.shiftBy; return out; }`,
    deform: "shift",
    uniforms: [{ name: "shiftBy", type: "f32", value: [amount] }],
  }),
  shadow: () => ({
    fragment: `fn leftInShadow(light: u32, surface: osg_Surface) -> vec3f {
      return vec3f(f32(light != 0 || surface.position.x > 0.3)); }`,
    shadow: "leftInShadow",
  }),
  clear: () => ({
    fragment: "fn noShadow(light: u32, surface: osg_Surface) -> vec3f { return vec3f(1); }",
    shadow: "noShadow",
  }),
  glow: ({ amount }, { device }) => {
    const buffer = device.createBuffer({
      size: 16,
      usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
    });
    device.queue.writeBuffer(buffer, 0, new Float32Array([0, amount, 0, 0]));
    return {
      fragment: `fn glowing(in: Varyings, surface: osg_Surface, sum: vec3f) -> vec3f {
        return glow.rgb * surface.normal.z; }`,
      lighting: "glowing",
      bindings: [{
        declaration: "var<uniform> glow: vec4f",
        layout: { visibility: GPUShaderStage.FRAGMENT, buffer: {} },
        resource: { buffer },
      }],
    };
  },
  swap: () => ({
    fragment: "fn swap(in: Varyings, color: vec4f) -> vec4f { return color.bgra; }",
    color: "swap",
  }),
  faulty: () => ({
    fragment: "fn faulty(in: Varyings, color: vec4f) -> vec4f {\n  return colour; }",
    color: "faulty",
  }),
};

const shade = (attribute, context) => EXTENSIONS[attribute.type](attribute, context);
const [listed, url] = [Object.fromEntries(listedKits()), kitListUrl()];
installKits(url, { ...listed, hooks: { drawing: () => Promise.resolve({ shade }) } });
await loadKit("hooks", "drawing");

class Hook extends StateAttribute {
  constructor(readonly type, readonly amount = 0) {
    super();
  }

  override values() {
    return { type: this.type, kit: "hooks", amount: this.amount };
  }
}

const SAME = { background: BLACK, levels: 2, maxShare: 0.001 };
const pbr = () => new T.PbrMaterial({ metallic: 0, roughness: 1 });

Deno.test("a deformation comes before the fixed stage, a Program and wide lines", async () => {
  const passThrough = new T.Program({
    shaders: [
      new T.Shader("VERTEX", "fn vertex(in: Vertex) -> Varyings { return fixedVertex(in); }"),
    ],
  });
  const outlined = [new T.PolygonMode({ front: "LINE" }), new T.LineWidth({ width: 3 })];
  for (const state of [[], [passThrough], outlined]) {
    const moved = unlit(quad(RED, [-0.75, -0.5, 0, 0.5]), new Hook("shift", 0.5), ...state);
    const expected = await shoot([unlit(quad(RED, [-0.25, -0.5, 0.5, 0.5]), ...state)]);
    assertSimilar(await shoot([moved]), expected, SAME);
  }
});

Deno.test("a shadow falls within a triangle, spares the ambient light, and crosses tiles", async () => {
  for (const state of [[], [pbr()]]) {
    const lit = await shoot([styled(quad(WHITE), ...state)]);
    using studio = new Studio([styled(quad(WHITE), new Hook("shadow"), ...state)]);
    const picture = await studio.shoot();
    assert.deepEqual(colorAt(picture, 0.35), colorAt(lit, 0.35));
    const [dark] = colorAt(picture, 0.25);
    assert(dark > 10 && dark < colorAt(lit, 0.25)[0] - 60, `${dark}`);
    assertSimilar(await studio.shootWall(), picture, SAME);
  }
});

Deno.test("lighting each pixel gives flat faces the colours that lighting each vertex does", async () => {
  const back = { ...new T.Material({ diffuse: GREEN }).values() };
  const state = [
    new T.Material({ diffuse: RED, specular: BLUE, shininess: 2, back }),
    new T.LightModel({ twoSided: true, colorControl: "SEPARATE_SPECULAR_COLOR" }),
  ];
  const scene = (...more) => [
    styled(quad(WHITE, [0, -1, 1, 1]), ...state, ...more),
    styled(
      Object.assign(quad(WHITE, [0, -1, -1, 1]), { normals: new Float32Array([0, 0, -1]) }),
      ...state,
      ...more,
    ),
  ];
  const expected = await shoot(scene());
  assert.notDeepEqual(colorAt(expected, -0.5), colorAt(expected, 0.5));
  assertSimilar(await shoot(scene(new Hook("clear"))), expected, SAME);
});

Deno.test("hooks combine, read a kit's own binding, and leave other states alone", async () => {
  const picture = await shoot([
    styled(quad(WHITE, [-1, 0, 0, 1]), new Hook("glow", 0.5)),
    styled(quad(WHITE, [0, 0, 1, 1]), new Hook("glow", 0.214), pbr()),
    unlit(quad(RED, [-1, -1, -0.5, 0]), new Hook("swap"), new Hook("shift", 0.5)),
    unlit(quad(RED, [0, -1, 1, 0])),
  ]);
  assertColor(picture, [-0.5, 0.5], [0, 0.5, 0]);
  assertColor(picture, [0.5, 0.5], [0, 0.5, 0]);
  assertColor(picture, [-0.75, -0.5], BLACK);
  assertColor(picture, [-0.25, -0.5], BLUE);
  assertColor(picture, [0.5, -0.5], RED);
});

Deno.test("a fault in an extension names it and its line, and spares the frame", async () => {
  using studio = new Studio([
    unlit(quad(RED, [-1, -1, 0, 1]), new Hook("faulty")),
    unlit(quad(GREEN, [0, -1, 1, 1])),
  ]);
  await studio.shoot();
  assertColor(await studio.shoot(), [0.5, 0], GREEN);
  assert.match(studio.warnings.splice(0).join(), /FRAGMENT shader of faulty, line 2: .*colour/);
});
