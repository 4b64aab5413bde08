import assert from "node:assert/strict";
import * as T from "tessera";
import { SHADER_LIMITS } from "../../../viewer/render/state/read_program.ts";
import { waitFor } from "../../support/wait.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  imageOf,
  litPixels,
  placed,
  quad,
  RED,
  shape,
  shoot,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

const fragment = (body) =>
  new T.Shader("FRAGMENT", `fn fragment(in: Varyings) -> vec4f { ${body} }`);
const vertex = (body) => new T.Shader("VERTEX", `fn vertex(in: Vertex) -> Varyings { ${body} }`);
const program = (...shaders) => new T.Program({ shaders });

Deno.test("a fragment shader alone follows the fixed vertex stage, from the first frame", async () => {
  const swap = program(fragment("return fixedFragment(in).gbra;"));
  assertColor(await shoot([styled(quad(RED), swap)], { samples: 4 }), [0, 0], [0, 0, 0.9]);
});

Deno.test("a vertex shader alone precedes the fixed fragment stage", async () => {
  const shift = program(
    vertex("var moved = in; moved.position.x += 1; return fixedVertex(moved);"),
  );
  const picture = await shoot([
    unlit(quad(WHITE), shift, new T.Texture2D({ image: imageOf(1, [BLUE]) })),
  ]);
  assertColor(picture, [0.5, 0], BLUE);
  assertColor(picture, [-0.5, 0], BLACK);
});

Deno.test("the standard matrices place and turn, and attributes reach the fragments", async () => {
  const sheet = quad(WHITE, [-0.25, -0.25, 0.25, 0.25]);
  sheet.vertexAttribs = [undefined, { size: 1, data: new Float32Array(4).fill(0.4) }];
  styled(
    sheet,
    program(
      vertex(`var out: Varyings;
        out.position = osg_ModelViewProjectionMatrix * in.position;
        let world = osg_ViewMatrixInverse * osg_ModelViewMatrix * vec4f(0, 0, 0, 1);
        out.custom2 = vec4f(world.x, (osg_NormalMatrix * in.normal).x, in.attrib1.x, 1);
        return out;`),
      fragment("return in.custom2;"),
    ),
  );
  const matrix = T.multiply(T.translation([0.6, 0, 0]), T.rotation(Math.PI / 6, [0, 1, 0]));
  const picture = await shoot([placed(matrix, sheet)]);
  assertColor(picture, [0.6, 0], [0.6, 0.5, 0.4]);
  assertColor(picture, [0, 0], BLACK);
});

Deno.test("the clock and the canvas are the same on every tile", async () => {
  using studio = new Studio([styled(
    quad(),
    program(fragment(`if (osg_CanvasCoord.x > 0.75 * osg_CanvasSize.x) {
        return vec4f(osg_FrameTime, osg_DeltaFrameTime, 0, 1);
      }
      return vec4f(osg_SimulationTime, osg_DeltaSimulationTime, f32(osg_FrameNumber) / 10, 1);`)),
  )]);
  await studio.shoot();
  const picture = await studio.shootWall();
  assertColor(picture, [0.45, -0.5], [0.25, 0.25, 0.1]);
  assertColor(picture, [0.55, 0.5], [0.5, 0.5, 0]);
});

Deno.test("uniforms of every shape arrive, and follow edits", async () => {
  const sheet = styled(
    quad(),
    program(fragment(`let u = uniforms;
      return vec4f(u.tint.z * u.gain, u.turn[2].y + u.weights[2], u.points[1].x + f32(u.steps.y) / -10, 1);`)),
  );
  const gain = new T.Uniform("gain", 0.5);
  for (
    const uniform of [
      new T.Uniform("tint", [0, 0, 0.8]),
      gain,
      new T.Uniform("turn", [0, 0, 0, 0, 0, 0, 0, 0.5, 0]),
      new T.Uniform("weights", [0, 0, 0.1], "f32"),
      new T.Uniform("points", [0, 0, 0, 0.3, 0, 0], "vec3f"),
      new T.Uniform("steps", [1, -2], "vec2i"),
      new T.Uniform("not a name; }", 1),
    ]
  ) sheet.stateSet.addUniform(uniform);
  using studio = new Studio([sheet]);
  assertColor(await studio.shoot(), [0, 0], [0.4, 0.6, 0.5]);
  gain.value = 1;
  assertColor(await studio.shoot(), [0, 0], [0.8, 0.6, 0.5]);
});

Deno.test("a Program reads textures whose mode is off, and is subject to the alpha test", async () => {
  const read = program(fragment("return textureSample(texture3, sampler3, in.texCoord0.xy);"));
  const sheet = styled(quad(), read, new T.AlphaFunc({ function: "GREATER", referenceValue: 0.5 }));
  const image = imageOf(2, [GREEN, [1, 0, 0, 0]]);
  sheet.stateSet.setTextureAttribute(3, new T.Texture2D({ image, magFilter: "NEAREST" }));
  const picture = await shoot([sheet]);
  assertColor(picture, [-0.5, 0], GREEN);
  assertColor(picture, [0.5, 0], BLACK);
});

Deno.test("a vertex shader sets the size of points", async () => {
  const sized = program(vertex("var out = fixedVertex(in); out.pointSize = 6; return out;"));
  assert.equal(litPixels(await shoot([unlit(shape("POINTS", [[0, 0]], RED), sized)])), 36);
});

Deno.test("a faulty Program is reported once, and the rest of each frame is drawn", async () => {
  const helper = new T.Shader("FRAGMENT", "fn one() -> f32 {\n  return 1;\n}");
  const deep = "1.0" + " + in.color.r".repeat(5000);
  for (
    const [shaders, message] of [
      [
        [helper, fragment("\r\n\r\nreturn vec4f(on());")],
        /FRAGMENT shader 2, line 3: .*`on`[^]*vec4f\(on/,
      ],
      [
        [vertex("var out: Varyings;\nout.position = in.normal;\nreturn out;")],
        /VERTEX shader, line 2: /,
      ],
      [
        [new T.Shader("VERTEX", "fn vertex(in: Vertex) -> Varyings { float x; }")],
        /VERTEX shader, line 1: /,
      ],
      [[helper], /must declare fn fragment\(in: Varyings\)/],
      [[fragment("return vec4f(); /*")], /FRAGMENT shader/],
      [
        [fragment("return vec4f(x); } @group(3) @binding(9) var<uniform> x: f32; fn y() {")],
        /not drawn/,
      ],
      [[fragment(`return vec4f(${deep});`)], /over \d+ operators/],
      [[fragment(`return vec4f(${"(".repeat(9000)}1${")".repeat(9000)});`)], /over \d+ brackets/],
      [[fragment("if true {} else ".repeat(5000))], /over \d+ else branches/],
      [[fragment(" ".repeat(300_000))], /over \d+ characters/],
    ]
  ) {
    const [before, after] = [unlit(quad(GREEN, [-1, -1, 0, 0])), unlit(quad(BLUE, [0, 0, 1, 1]))];
    after.stateSet.setRenderBinDetails({ number: 5 });
    using studio = new Studio(
      [before, styled(quad(RED, undefined, 1), program(...shaders)), after],
      {
        samples: 4,
      },
    );
    for (let frame = 0; frame < 2; frame++) {
      const picture = await studio.shootWall();
      assertColor(picture, [-0.5, -0.5], GREEN);
      assertColor(picture, [0.5, 0.5], BLUE);
      assert.equal(litPixels(picture), 2 * 32 * 32);
    }
    await waitFor("a warning", () => studio.warnings.length > 0);
    assert.equal(studio.warnings.length, 1);
    assert.match(studio.warnings.pop(), message);
  }
});

Deno.test("a statement just inside the limit compiles", async () => {
  const count = SHADER_LIMITS["operators in one statement"];
  const depth = SHADER_LIMITS["brackets inside each other"] - 2;
  const sum = `${"abs(".repeat(depth)}x${" + x".repeat(count - 1)}${")".repeat(depth)}`;
  const long = program(fragment(`let x = in.color.r / ${count}; return vec4f(${sum}, 0, 0, 1);`));
  assertColor(await shoot([unlit(quad(RED), long)]), [0, 0], RED);
});

Deno.test("the manual's examples compile and draw", async () => {
  const page = await Deno.readTextFile(new URL("../../../docs/shaders.md", import.meta.url));
  const examples = [...page.matchAll(/```ts\n([^]*?)```/g)];
  assert(examples.length >= 3);
  for (const [, text] of examples) {
    const code = text.replace("tessera", import.meta.resolve("tessera"));
    const { default: node } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
    const { data } = await shoot([node]);
    assert(data.some((red, i) => i % 4 === 0 && red > data[i + 2] + 150), `no orange in ${text}`);
  }
});

Deno.test("a fragment shader knows the lights, the head and which side it is on", async () => {
  const facts = program(fragment(
    "return vec4f(osg_Lights[0].diffuse.r, osg_HeadPosition.x, f32(osg_FrontFacing), 1);",
  ));
  using studio = new Studio([
    styled(quad(WHITE, [0, -1, 1, 1]), facts),
    styled(quad(WHITE, [0, -1, -1, 1]), facts),
  ]);
  studio.head = [0.2, 0, 0];
  const picture = await studio.shoot();
  assertColor(picture, [0.5, 0], [0.8, 0.2, 1]);
  assertColor(picture, [-0.5, 0], [0.8, 0.2, 0]);
});
