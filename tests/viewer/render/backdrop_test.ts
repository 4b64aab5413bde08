import * as T from "tessera";
import { assertSimilar } from "../../support/pictures.ts";
import { assertColor, BLACK, BLUE, GREEN, quad, RED, Studio, unlit, WHITE } from "./studio.ts";

for (const samples of [1, 4]) {
  Deno.test(`glass reads the picture behind it across tiles, with ${samples} samples`, async () => {
    const source = `fn fragment(in: Varyings) -> vec4f {
      return osg_pictureAt(in.position.xy, vec2f(16, 0)).brga;
    }`;
    const program = new T.Program({ shaders: [new T.Shader("FRAGMENT", source)] });
    const pane = unlit(quad(WHITE, [-0.75, -0.75, 0, 0.75], 0.01), program);
    const glass = new T.Camera({ pictureMargin: 16, clearMask: [], children: [pane] });
    const inFront = unlit(quad(BLUE, [-1, -1, 0, -0.25], 1));
    using studio = new Studio([glass, unlit(quad(RED, [0.25, -1, 1, 1])), inFront], { samples });
    const picture = await studio.shootWall(4);
    assertColor(picture, [-0.1, 0.5], GREEN);
    assertColor(picture, [-0.4, 0.5], BLACK);
    assertColor(picture, [0.5, 0.5], RED);
    assertColor(picture, [-0.1, -0.5], BLUE);
    assertSimilar(picture, await studio.shoot(), { background: BLACK, levels: 2, maxShare: 0 });
  });
}
