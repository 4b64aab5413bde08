import assert from "node:assert/strict";
import {
  axisAngle,
  Box,
  compose,
  Cone,
  CullFace,
  lookAt,
  multiply,
  ShapeDrawable,
  Sphere,
  translation,
} from "../../../mod.ts";
import { randomNumbers } from "../../cluster/support/scenes.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { BLACK, gpu, placed, Studio, styled } from "./studio.ts";

Deno.test("dropping back faces early changes no pixel, whatever moves and from either eye", async () => {
  const random = randomNumbers(5);
  const vector = (size, offset = -size / 2) => [0, 1, 2].map(() => offset + size * random());
  const somewhere = () => compose(vector(2), axisAngle(vector(1), 6 * random()), vector(0.3, 0.03));
  const parts = Array.from({ length: 90 }, (_, index) => {
    const drawable = new ShapeDrawable({
      shape: new [Box, Cone, Sphere][index % 3](),
      color: [...vector(0.7, 0.3), 1],
    });
    drawable.getOrCreateStateSet().setMode("NORMALIZE", 1);
    return placed(somewhere(), index % 2 ? styled(drawable, new CullFace()) : drawable);
  });
  using sifting = new Studio(parts, { size: 160, gpu: { ...gpu, software: true } });
  using plain = new Studio(parts, { size: 160, gpu: { ...gpu, software: false } });
  const eyes = [-0.2, 0.2].map((x) => ({ ...plain.tile(), roomToEye: translation([x, 0, 0]) }));
  for (const studio of [sifting, plain]) studio.warmUp();
  for (
    const change of [
      "nothing",
      "step",
      "step",
      "few",
      "few",
      "step",
      "camera",
      "parts",
      "parts",
      "few",
      "shape",
    ]
  ) {
    if (change === "camera") {
      sifting.viewMatrix = plain.viewMatrix = lookAt([3, 1, -2], [0, 0, 0], [0, 1, 0]);
    }
    if (change === "step") {
      sifting.viewMatrix = plain.viewMatrix = multiply(translation([0.07, 0, 0]), plain.viewMatrix);
    }
    if (change === "few") { for (const part of parts.slice(0, 6)) part.matrix = somewhere(); }
    if (change === "parts") { for (const part of parts.slice(40)) part.matrix = somewhere(); }
    if (change === "shape") parts[0].children[0].shape = new Sphere({ radius: 2 });
    const [actual, expected] = [await sifting.shootAll(eyes), await plain.shootAll(eyes)];
    for (const eye of [0, 1]) {
      assertSimilar(actual[eye], expected[eye], { maxShare: 0, levels: 0, background: BLACK });
    }
    assert.ok(sifting.statistics.triangles < 0.85 * plain.statistics.triangles, change);
  }
});
