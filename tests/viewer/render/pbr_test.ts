import assert from "node:assert/strict";
import * as T from "tessera";
import { assertColor, colorAt, imageOf, placed, quad, shoot, styled, WHITE } from "./studio.ts";

const map = (name, color) => [T.PBR_UNITS[name], new T.Texture2D({ image: imageOf(1, [color]) })];
const matte = (more) => new T.PbrMaterial({ metallic: 0, ...more });
const ball = (material) =>
  styled(new T.ShapeDrawable({ shape: new T.Sphere({ radius: 0.9 }) }), material);
const darkness = () => new T.LightModel({ ambientIntensity: [0, 0, 0, 1] });

Deno.test("an unlit material multiplies in linear light", async () => {
  const material = matte({ unlit: true, baseColor: [0.5, 1, 0.5, 1] });
  const picture = await shoot([styled(quad(), material, map("baseColor", [1, 0.5, 0.5, 1]))]);
  assertColor(picture, [0, 0], [0.735, 0.5, 0.361]);
});

Deno.test("a matte surface under the headlight shows its own colour", async () => {
  const color = [0.8, 0.5, 0.3, 1];
  assertColor(await shoot([styled(quad(), matte(), map("baseColor", color))]), [0, 0], color, 14);
});

Deno.test("a smooth metal has a highlight, and is tinted and not black away from it", async () => {
  const gold = new T.PbrMaterial({ baseColor: [1, 0.7, 0.3, 1], roughness: 0.2 });
  const picture = await shoot([ball(gold)]);
  assert(colorAt(picture).every((part) => part > 220));
  const [above, below] = [colorAt(picture, 0.4, 0.5), colorAt(picture, 0.4, -0.5)];
  assert(
    above[0] > below[0] + 40 && below[0] > 70 && below[0] > below[2] + 25,
    `${above} ${below}`,
  );
});

Deno.test("roughness, occlusion and emission come from their maps", async () => {
  const red = async (...state) => colorAt(await shoot([styled(quad(), ...state)]), 0.9, 0.9)[0];
  const metal = () => new T.PbrMaterial({ baseColor: [0.5, 0.5, 0.5, 1] });
  const smooth = await red(metal(), darkness(), map("metallicRoughness", [0, 0.1, 1, 1]));
  assert(smooth < 45 && await red(metal(), darkness()) > 70);
  const grey = () => matte({ baseColor: [0.5, 0.5, 0.5, 1] });
  assert.equal(await red(grey(), map("occlusion", [0, 1, 1, 1])), await red(grey(), darkness()));
  assert(await red(grey()) > await red(grey(), darkness()) + 10);
  const lamp = new T.PbrMaterial({ baseColor: [0, 0, 0, 1], emissive: [0.5, 0, 0] });
  assert(Math.abs(await red(lamp, darkness(), map("emissive", WHITE)) - 188) < 3);
});

Deno.test("a normal map tilts alike with tangents and without", async () => {
  for (const tangents of [undefined, new Float32Array(Array(4).fill([1, 0, 0, 1]).flat())]) {
    for (
      const [position, texel] of [[[1, 0, 0, 0], [0.9, 0.5, 0.8, 1]], [[0, 1, 0, 0], [
        0.5,
        0.9,
        0.8,
        1,
      ]]]
    ) {
      const light = new T.Light({ position, ambient: [0, 0, 0, 1] });
      const sheet = styled(
        Object.assign(quad(), { tangents }),
        matte(),
        darkness(),
        light,
        map("normal", texel),
      );
      assertColor(await shoot([sheet]), [0, 0], [0.82, 0.82, 0.82], 8);
    }
  }
});

Deno.test("backs are lit if double-sided, and a mesh without normals is lit flat", async () => {
  const turned = async (sheet) =>
    colorAt(await shoot([placed(T.rotation(Math.PI, [0, 1, 0]), styled(sheet, darkness()))]))[0];
  assert.equal(await turned(styled(quad(), matte())), 0);
  assert(await turned(styled(quad(), matte({ doubleSided: true }))) > 200);
  assert(await turned(styled(Object.assign(quad(), { normals: undefined }), matte())) > 200);
});
