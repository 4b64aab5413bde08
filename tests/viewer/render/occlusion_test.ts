import assert from "node:assert/strict";
import {
  AlphaFunc,
  axisAngle,
  BlendFunc,
  Box,
  ColorMask,
  compose,
  CompositeShape,
  Cone,
  CullFace,
  Depth,
  lookAt,
  PolygonMode,
  scaling,
  Scissor,
  ShapeDrawable,
  translation,
} from "../../../mod.ts";
import { randomNumbers } from "../../cluster/support/scenes.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { BLACK, placed, quad, RED, shape, Studio, styled, unlit } from "./studio.ts";

/** 900 small boxes that fill the view from z = −6 on. */
function crowd() {
  const random = randomNumbers(3);
  return Array.from({ length: 900 }, (_, index) =>
    placed(
      compose(
        [(index % 30 - 14.5) / 6, (Math.floor(index / 30) - 14.5) / 6, -6 - random()],
        axisAngle([1, 1, 1], index),
        [0.1, 0.1, 0.1],
      ),
      unlit(new ShapeDrawable({ shape: new Box(), color: [random(), random(), 1, 1] })),
    ));
}

/** Draws `nodes` with and without culling. `compare` gives the share of triangles that culling kept. */
function twins(nodes) {
  const studios = [true, false].map((frustumCulling) =>
    new Studio(nodes, { size: 192, settings: { frustumCulling } })
  );
  return {
    studios,
    async compare(eyes = [0]) {
      const passes = eyes.map((x) => ({ ...studios[0].tile(), roomToEye: translation([x, 0, 0]) }));
      const [culled, whole] = [
        await studios[0].shootAll(passes),
        await studios[1].shootAll(passes),
      ];
      eyes.forEach((_, eye) =>
        assertSimilar(culled[eye], whole[eye], { maxShare: 0, levels: 0, background: BLACK })
      );
      return studios[0].statistics.triangles / studios[1].statistics.triangles;
    },
    [Symbol.dispose]: () => studios.forEach((studio) => studio[Symbol.dispose]()),
  };
}

const wall = () => quad(RED, [-0.9, -0.9, 0.9, 0.9]);

Deno.test("what a wall hides is not drawn, and shows in the frame in which the wall changes", async () => {
  const geometry = unlit(wall()), mover = placed(translation([0, 0, 0]), geometry);
  using pair = twins([...crowd(), mover]);
  assert.ok(await pair.compare() < 0.5);
  mover.matrix = translation([0.3, 0, 0]);
  assert.ok(await pair.compare([-0.1, 0.1]) < 0.7);
  geometry.vertices = geometry.vertices.map((part) => part / 4);
  assert.ok(await pair.compare() > 0.9);
});

Deno.test("a wall that can be seen through hides nothing", async () => {
  const glass = () => quad([1, 0, 0, 0.4], [-0.9, -0.9, 0.9, 0.9]);
  const walls = {
    blended: unlit(glass(), new BlendFunc()),
    discarded: unlit(glass(), new AlphaFunc({ function: "GREATER", reference: 0.5 })),
    masked: unlit(wall(), new ColorMask({ blue: false })),
    scissored: unlit(wall(), new Scissor({ x: 0, y: 0, width: 96, height: 192 })),
    outlined: unlit(wall(), new PolygonMode({ front: "LINE", back: "LINE" })),
    "sent to the back": unlit(wall(), new Depth({ zNear: 0.99999, zFar: 1 })),
    "without depth": unlit(wall(), new Depth({ writeMask: false })),
    culled: unlit(wall(), new CullFace({ mode: "FRONT" })),
    mirrored: placed(scaling([-1, 1, 1]), unlit(wall(), new CullFace())),
    "before the near plane": placed(translation([0, 0, 4 - 1e-4]), unlit(wall())),
    "with a slit": unlit(shape(
      "QUADS",
      [[-1, -0.006], [0.006, 1]].flatMap(([a, b]) => [[a, -1], [b, -1], [b, 1], [a, 1]]),
      RED,
    )),
  };
  const boxes = crowd();
  for (const [name, node] of Object.entries(walls)) {
    using pair = twins([...boxes, node]);
    assert.ok(await pair.compare() > 0.9, name);
  }
});

Deno.test("occluders of any shape and attitude change no pixel of either eye", async () => {
  const random = randomNumbers(11);
  const vector = (size, offset = -size / 2) => [0, 1, 2].map(() => offset + size * random());
  const elbow = new CompositeShape({
    children: [new Box(), new Box({ center: [0.4, 0.3, 0], halfLengths: [0.6, 0.2, 0.3] })],
  });
  const occluders = Array.from({ length: 12 }, (_, index) => {
    const color = [...vector(0.7, 0.3), 1];
    const solid = [new Box(), new Cone(), elbow][index % 4];
    const drawable = solid ? new ShapeDrawable({ shape: solid, color }) : quad(color);
    return placed(translation([0, 0, 0]), index % 3 ? drawable : styled(drawable, new CullFace()));
  });
  const boxes = crowd();
  const shares = [];
  for (let round = 0; round < 16; round++) {
    for (const occluder of occluders) {
      occluder.matrix = compose(vector(2), axisAngle(vector(1), 6 * random()), vector(1, 0.5));
    }
    using pair = twins([...boxes, ...occluders]);
    const view = lookAt([...vector(0.4).slice(1), 4], [0, 0, -6], [random(), 1, 0]);
    for (const studio of pair.studios) studio.viewMatrix = view;
    shares.push(await pair.compare([-0.08, 0.08]));
  }
  assert.ok(shares.filter((share) => share < 0.7).length >= 8, `${shares}`);
});
