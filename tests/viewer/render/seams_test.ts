import assert from "node:assert/strict";
import * as T from "tessera";
import { offAxisFrustum } from "../../../viewer/output/frustum.ts";
import {
  assertSimilar,
  crop,
  differingShare,
  drawnShare,
  pixelAt,
} from "../../support/pictures.ts";
import {
  BLACK,
  BLUE,
  GREEN,
  holding,
  imageOf,
  placed,
  quad,
  RED,
  shape,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

const ball = (center, radius, color) =>
  new T.ShapeDrawable({ shape: new T.Sphere({ center, radius }), color });
const colors = () => new T.Texture2D({ image: imageOf(2, [RED, GREEN, BLUE, WHITE]) });
const shiny = () => new T.Material({ diffuse: [0.7, 0.3, 0.2, 1], specular: WHITE, shininess: 30 });
const fog = () => new T.Fog({ mode: "LINEAR", start: 2, end: 9, color: [0.5, 0.5, 0.7, 1] });

function glass(...nodes) {
  const group = unlit(holding(new T.Group(), ...nodes), new T.BlendFunc());
  group.stateSet.setRenderingHint("TRANSPARENT_BIN");
  return group;
}

function levels(center) {
  const lod = new T.LOD();
  lod.addChild(ball(center, 0.15, GREEN), 0, 4.02);
  lod.addChild(ball(center, 0.15, BLUE), 4.02, 100);
  return lod;
}

function billboard(position) {
  return placed(
    T.translation(position),
    holding(
      new T.Billboard({ mode: "POINT_ROT_EYE", normal: [0, 0, 1] }),
      unlit(quad(WHITE, [-0.15, -0.15, 0.15, 0.15]), colors()),
    ),
  );
}

/** Everything that depends on the viewpoint, each lying across an edge between tiles. */
function showcase() {
  const panel = new T.Camera({
    referenceFrame: "ABSOLUTE_RF",
    projectionMatrix: T.ortho(-1, 1, -1, 1),
    clearMask: ["DEPTH"],
  });
  return [
    styled(
      holding(
        new T.Group(),
        styled(ball([0, 0, 0], 0.3), shiny(), new T.LightModel({ localViewer: true })),
        styled(ball([0, 0.7, 0], 0.25), colors(), new T.TexGen({ mode: "SPHERE_MAP" })),
        styled(ball([0.5, 0.5, 0], 0.2), new T.PbrMaterial({ roughness: 0.3 })),
        levels([0.35, 0, 0]),
        levels([-0.8, 0, 0]),
        billboard([0.75, 0, 0]),
        placed(
          T.translation([0, -1, -2]),
          placed(T.rotation(-1.4, [1, 0, 0]), quad(GREEN, [-2, -2, 2, 2])),
        ),
        unlit(
          shape("LINES", [[-0.02, -0.9, 0], [-0.03, -0.4, 0]], WHITE),
          new T.LineWidth({ width: 9 }),
        ),
        unlit(
          shape("LINE_LOOP", [[-0.9, -0.5], [0.9, 0.3], [-0.3, 0.9]], RED),
          new T.LineWidth({ width: 4 }),
        ),
        unlit(shape("POINTS", [[0.53, -0.53]], BLUE), new T.Point({ size: 14 })),
        unlit(
          ball([-0.5, -0.5, 0], 0.2, WHITE),
          new T.PolygonMode({ front: "LINE", back: "LINE" }),
        ),
        glass(
          quad([1, 0, 0, 0.5], [-0.9, -0.3, 0.1, 0.2], 0.5),
          quad([0, 0, 1, 0.5], [-0.6, -0.2, 0.6, 0.1], 0.51),
        ),
      ),
      fog(),
    ),
    holding(panel, glass(quad([1, 1, 0, 0.6], [-0.8, -0.8, 0.7, -0.65]))),
  ];
}

Deno.test("the tiles of a wall make the same picture as one view", async () => {
  for (const samples of [1, 4]) {
    using studio = new Studio(showcase(), { size: 256, samples });
    studio.head = [0.1, 0.05, 0];
    const whole = await studio.shoot();
    for (const count of [2, 4]) {
      const options = { background: BLACK, levels: 8, maxShare: 0.002, minDrawn: 0.3 };
      assertSimilar(await studio.shootWall(count), whole, options);
    }
  }
});

Deno.test("nothing jumps at the corner of a CAVE", async () => {
  const size = 256;
  const walls = [
    { lowerLeft: [-1, -1, -1], lowerRight: [1, -1, -1], upperLeft: [-1, 1, -1] },
    { lowerLeft: [1, -1, -1], lowerRight: [1, -1, 1], upperLeft: [1, 1, -1] },
  ];
  // The scene is drawn up in the direction of the corner, and the HUD left off the side wall.
  const scene = placed(
    T.multiply(T.rotation(-Math.PI / 4, [0, 1, 0]), T.translation([0, 0, -2.2])),
    showcase()[0],
  );
  using studio = new Studio([scene], { size, settings: { surround: true } });
  studio.viewMatrix = T.identity();
  const [front, side] = await studio.shootAll(
    walls.map((wall) => ({ ...studio.tile(), ...offAxisFrustum(wall, [0, 0, 0]) })),
  );
  const column = (picture, x) => crop(picture, { x, y: 0, width: 1, height: size });
  const step = (a, b) => differingShare(a, b, { background: BLACK, levels: 16 });
  const [last, first] = [column(front, size - 1), column(side, 0)];
  assert(drawnShare(last, BLACK) > 0.4);
  const inside = Math.max(step(column(front, size - 2), last), step(first, column(side, 1)));
  const across = step(last, first);
  assert(
    across <= inside + 0.01 && across < 0.05,
    `${across} across the corner, ${inside} beside it`,
  );
});

Deno.test("a metre-sized object 6,378 km from the origin holds still", async () => {
  const far = [6378137.3, 1234567.89, -2345678.12];
  const thing = () =>
    holding(
      new T.Group(),
      styled(ball([0, 0, 0], 0.5), shiny()),
      unlit(quad(WHITE, [-0.5, -0.5, 0.9, 0.9], 0.001), colors()),
      unlit(quad(RED, [-0.8, -0.8, 0.5, 0.5])),
    );
  using near = new Studio([thing()], { size: 128 });
  using distant = new Studio([placed(T.translation(far), thing())], { size: 128 });
  for (let step = 0; step < 8; step++) {
    const eye = [0.037 * step, -0.011 * step, 4 + 0.05 * step];
    near.viewMatrix = T.lookAt(eye, [0, 0, 0], [0, 1, 0]);
    distant.viewMatrix = T.multiply(near.viewMatrix, T.translation(far.map((part) => -part)));
    const picture = await distant.shoot();
    assertSimilar(picture, await near.shoot(), { background: BLACK, levels: 1, maxShare: 0.0005 });
    assert.deepEqual(pixelAt(picture, 22, 106), [255, 0, 0]);
  }
});
