import assert from "node:assert/strict";
import * as T from "tessera";
import { link } from "../../../core/flat/glsl/link.ts";
import { GlslError } from "../../../core/flat/glsl/tokens.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import {
  assertColor,
  BLACK,
  GREEN,
  imageOf,
  quad,
  RED,
  shoot,
  Studio,
  styled,
  unlit,
} from "../../viewer/render/studio.ts";

const vertex = (source) => new T.Shader("VERTEX", source);
const fragment = (source) => new T.Shader("FRAGMENT", source);
const program = (...shaders) => new T.Program({ shaders });

Deno.test("gl_FragCoord spans the wall, and dFdy runs upwards", async () => {
  const ramp = fragment(
    "void main() { gl_FragColor = vec4(gl_FragCoord.xy / 64.0, dFdy(gl_FragCoord.y), 1); }",
  );
  using studio = new Studio([styled(quad(), program(ramp))]);
  const wall = await studio.shootWall();
  assertSimilar(wall, await studio.shoot(), { background: BLACK, levels: 1, maxShare: 0 });
  assertColor(wall, [0.5, -0.5], [0.75, 0.25, 1], 4);
});

Deno.test("a vertex shader alone lights as the fixed stage does", async () => {
  const material = new T.Material({ diffuse: [0.2, 0.7, 0.4, 1], colorMode: "OFF" });
  const ball = () => new T.ShapeDrawable({ shape: new T.Sphere({ radius: 0.8 }) });
  const lighting = vertex(`void main() {
    float facing = max(dot(normalize(gl_NormalMatrix * gl_Normal), gl_LightSource[0].position.xyz), 0.0);
    gl_FrontColor = gl_FrontLightModelProduct.sceneColor + gl_FrontLightProduct[0].ambient +
      facing * gl_FrontMaterial.diffuse * gl_LightSource[0].diffuse;
    gl_Position = ftransform();
  }`);
  assertSimilar(
    await shoot([styled(ball(), material, program(lighting))]),
    await shoot([styled(ball(), material)]),
    { background: BLACK, levels: 3 },
  );
});

const MAIN = `#version 330
#pragma import_defines(GAIN)
#define HALF(x) ((x) * 0.5)
struct Tint { vec3 color; bool on; };
uniform Tint tints[2];
uniform float weights[3], unset = 0.25;
uniform mat2 turn;
uniform sampler2D picture;
in vec2 uv;
out vec4 result;
vec4 look(sampler2D from, vec2 at);
void main() {
#if defined(GAIN) && __VERSION__ > 150
  result = vec4(tints[1].on ? tints[1].color.r * GAIN : 0.0, HALF(look(picture, turn * uv).g), weights[2] + unset, 1);
#endif
}`;
const HELPER = "vec4 look(sampler2D sample, vec2 at) { return texture(sample, at); }";

Deno.test("GLSL 3.30 reads uniforms, samplers and defines, also once OSG has rewritten it", async () => {
  using folder = new TempFolder();
  const shaders = program(
    vertex(`#version 330
      in vec4 corner; uniform mat4 osg_ModelViewProjectionMatrix; out vec2 uv;
      void main() { uv = corner.xy; gl_Position = osg_ModelViewProjectionMatrix * corner; }`),
    await T.readShaderFile(folder.write("main.frag", "\uFEFF" + MAIN.replaceAll("\n", "\r\n"))),
    fragment(HELPER),
  );
  shaders.attribBindings = { corner: 0 };
  const node = styled(quad(), shaders, [
    1,
    new T.Texture2D({ images: [imageOf(1, [GREEN])], wrapS: "REPEAT", wrapT: "REPEAT" }),
  ]);
  node.stateSet.setAttribute(new T.ShaderDefine({ macro: "GAIN", value: "2.0" }))
    .addUniform(new T.Uniform("tints[1].color", [0.5, 0, 0]))
    .addUniform(new T.Uniform("tints[1].on", 1, "i32"))
    .addUniform(new T.Uniform("weights", [0, 0, 0.5], "f32"))
    .addUniform(new T.Uniform("turn", [0, 1, 1, 0], "mat2x2f"))
    .addUniform(new T.Uniform("picture", 1, "i32"));
  await T.writeNodeFile(node, folder.file("a.osgt"));
  const args = [folder.file("a.osgt"), folder.file("b.osgb")];
  assert.ok(new Deno.Command("osgconv", { args }).outputSync().success);
  for (const each of [node, ...await Promise.all(args.map((name) => T.readNodeFile(name)))]) {
    assertColor(await shoot([each]), [0.3, 0.3], [1, 0.5, 0.75]);
  }
});

Deno.test("a fault names the user's line, and the frame goes on", async () => {
  const faulty = fragment("/* one\ntwo */\nvoid main() {\n  gl_FragColor = tnt;\n}");
  using studio = new Studio([unlit(quad(RED), program(faulty))]);
  assertColor(await studio.shoot(), [0, 0], RED);
  assert.match(studio.warnings.splice(0).join(), /FRAGMENT shader, line 4: .*tnt/);
});

Deno.test("mutated GLSL compiles or gives a clear error", () => {
  let seed = 15, refused = 0;
  const random = (count) => (seed = seed * 48271 % 2147483647) % count;
  const stage = vertex("out vec2 uv; void main() { gl_Position = ftransform(); }");
  for (let round = 0; round < 80; round++) {
    const words = `${MAIN}\n${HELPER}`.split(/\b/);
    words.splice(random(words.length), random(3), words[random(words.length)]);
    try {
      link([stage, fragment(words.join(""))], {}, new Map([["GAIN", "2.0"]]));
    } catch (error) {
      assert.ok(error instanceof GlslError, `${error.stack}\n${words.join("")}`);
      refused++;
    }
  }
  assert.ok(refused > 15 && refused < 80, `${refused} were refused`);
});

Deno.test("each kind of sampler reads its unit, and varyings of each kind cross", async () => {
  const kinds = [T.Texture1D, T.Texture3D, T.TextureCubeMap, T.TextureRectangle, T.Texture2DArray];
  const textures = kinds.map((Kind, unit) => {
    const images = new Array(Kind === T.TextureCubeMap ? 6 : 1).fill(imageOf(1, [[0.1, 0, 0, 1]]));
    return [unit, new Kind({ images })];
  });
  const shared = "uniform sampler1D s0; varying mat2 m; varying float list[2];";
  const node = styled(
    quad(),
    ...textures,
    program(
      vertex(`${shared} void main() {
        gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0;
        m = mat2(0.5); list[1] = texture1D(s0, 0.5).r; gl_Position = ftransform(); }`),
      fragment(`${shared} uniform sampler3D s1; uniform samplerCube s2; uniform sampler2DRect s3;
        uniform sampler2DArray s4; uniform sampler1DShadow depth;
        void main() {
          const int n = 2; float a[n]; float b[] = float[](0.5, 1.0);
          vec3 p = vec3(modf(1.5, a[0]) * b[1]);
          vec4 sum = texture3D(s1, p) + textureCube(s2, p) + texture2DRect(s3, p.xy) +
            texture2DArray(s4, p) + texelFetch(s0, 0, 0);
          float lit = shadow1D(depth, vec3(0.5, 0, 0.05)).r * gl_NormalMatrix[2].z;
          gl_FragData[0] = vec4(sum.r + list[1], m[1].y * lit, gl_TexCoord[0].s, 1);
        }`),
    ),
  );
  kinds.forEach((_, unit) => node.stateSet.addUniform(new T.Uniform(`s${unit}`, unit, "i32")));
  assertColor(await shoot([node]), [0.5, 0], [0.61, 0.5, 0.75], 4);
});
