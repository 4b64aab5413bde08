import assert from "node:assert/strict";
import * as T from "tessera";
import { osgviewerScreenshot, stillCameraPath } from "../../support/osgviewer.ts";
import { crop, differingShare, drawnShare } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import {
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

const COLUMNS = 8;
const CELL = 64;
const ORANGE = [1, 0.6, 0.2, 1];

/** A ball of few enough triangles to tell lighting at vertices from lighting at pixels. */
function ball(color) {
  const points = [];
  for (let row = 0; row < 8; row++) {
    for (let column = 0; column < 12; column++) {
      for (const [i, j] of [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]) {
        const [around, up] = [(column + i) * Math.PI / 6, ((row + j) / 8 - 0.5) * Math.PI];
        points.push([
          Math.sin(around) * Math.cos(up),
          Math.sin(up),
          Math.cos(around) * Math.cos(up),
        ]);
      }
    }
  }
  const geometry = shape("TRIANGLES", points, color);
  geometry.normals = geometry.vertices;
  return geometry;
}

const withModes = (node, modes) => {
  for (const [mode, value] of Object.entries(modes)) {
    node.getOrCreateStateSet().setMode(mode, value);
  }
  return node;
};
const shiny = (more) =>
  new T.Material({ specular: WHITE, shininess: 12, diffuse: ORANGE, ...more });
const tiles = (more) =>
  new T.Texture2D({
    image: imageOf(2, [RED, [0, 1, 0, 0.5], BLUE, [1, 1, 1, 0.2]]),
    minFilter: "LINEAR",
    ...more,
  });
const spread = new T.TexMat({
  matrix: T.multiply(T.translation([-1, -1, 0]), T.scaling([3, 3, 1])),
});
const rainbow = (mode) =>
  Object.assign(shape(mode, [[-1, -1], [1, -1], [1, 1], [-1, 1]]), {
    colors: new Float32Array([RED, GREEN, BLUE, WHITE].flat()),
    colorBinding: "PER_VERTEX",
  });
const lamp = (lightNum, more, node) =>
  holding(
    new T.LightSource({ light: new T.Light({ lightNum, ...more }) }),
    withModes(node, { LIGHT0: T.OFF, [`LIGHT${lightNum}`]: T.ON }),
  );
const over = (...attributes) =>
  holding(
    new T.Group(),
    unlit(quad([0.6, 0.4, 0.2, 1], undefined, -0.1)),
    (() => {
      const front = unlit(quad([0.2, 0.8, 0.6, 0.4], [-0.8, -0.8, 0.8, 0.8]), ...attributes);
      front.stateSet.setRenderingHint("TRANSPARENT_BIN");
      return front;
    })(),
  );
const cube = () =>
  new T.TextureCubeMap({
    images: [RED, GREEN, BLUE, WHITE, ORANGE, [0, 1, 1, 1]].map((color) =>
      imageOf(2, [color, color, color, [0, 0, 0, 1]])
    ),
    minFilter: "NEAREST",
    magFilter: "NEAREST",
  });
const clipped = new T.ClipNode();
clipped.addClipPlane(new T.ClipPlane({ plane: [1, 1, 0, 0.2] }));
const mirror = T.scaling([-1, 1, 1]);

const CASES = {
  "no colours": ball(),
  "vertex colour": ball(ORANGE),
  "no normals": rainbow("QUADS"),
  "material": styled(ball(RED), shiny()),
  "material, unlit": unlit(ball(), shiny()),
  "emission": styled(ball(), shiny({ emission: [0, 0, 0.6, 1], ambient: WHITE })),
  ...Object.fromEntries(
    ["AMBIENT", "DIFFUSE", "SPECULAR", "EMISSION", "AMBIENT_AND_DIFFUSE"].map((colorMode) => [
      `colour material ${colorMode}`,
      styled(ball([0.1, 0.7, 0.9, 1]), shiny({ colorMode })),
    ]),
  ),
  "colour material without colours": styled(ball(), shiny({ colorMode: "AMBIENT_AND_DIFFUSE" })),
  "light model": styled(ball(ORANGE), new T.LightModel({ ambientIntensity: [0, 0.5, 1, 1] })),
  "local viewer": styled(ball(), shiny({ shininess: 40 }), new T.LightModel({ localViewer: true })),
  "back, one-sided": placed(T.rotation(2.7, [0, 1, 0]), quad(ORANGE)),
  "back, two-sided": placed(
    T.rotation(2.7, [0, 1, 0]),
    styled(quad(ORANGE), new T.LightModel({ twoSided: true })),
  ),
  "separate specular": styled(
    ball(),
    shiny(),
    new T.Texture2D({ image: imageOf(1, [RED]) }),
    new T.LightModel({ colorControl: "SEPARATE_SPECULAR_COLOR" }),
  ),
  "scaled": placed(T.scaling([0.7, 0.9, 0.6]), ball([0.5, 0.5, 0.2, 1])),
  "scaled, normalised": withModes(placed(T.scaling([0.7, 0.9, 0.3]), ball(ORANGE)), {
    NORMALIZE: T.ON,
  }),
  "mirrored": placed(mirror, ball(ORANGE)),
  "mirrored, culled": placed(mirror, styled(ball(ORANGE), new T.CullFace())),
  "front culled": unlit(ball(ORANGE), new T.CullFace({ mode: "FRONT" })),
  "distant light": lamp(1, { position: [1, 1, 1, 0] }, ball(ORANGE)),
  "point light": lamp(
    2,
    { position: [-2, 0, 2, 1], linearAttenuation: 0.2, quadraticAttenuation: 0.05, diffuse: WHITE },
    styled(ball(), shiny()),
  ),
  "spot": lamp(3, { position: [0, 0, 3, 1], spotCutoff: 17, spotExponent: 9 }, ball(WHITE)),
  "flat shading": unlit(rainbow("TRIANGLE_FAN"), new T.ShadeModel({ mode: "FLAT" })),
  "flat lighting": styled(ball(ORANGE), new T.ShadeModel({ mode: "FLAT" })),
  "linear fog": unlit(ball(RED), new T.Fog({ mode: "LINEAR", start: 39, end: 40.2, color: WHITE })),
  "exp fog": unlit(ball(RED), new T.Fog({ density: 0.02, color: GREEN })),
  "exp2 fog": unlit(ball(RED), new T.Fog({ mode: "EXP2", density: 0.015, color: GREEN })),
  "clip plane": holding(clipped, ball(ORANGE)),
  ...Object.fromEntries(["MODULATE", "DECAL", "BLEND", "REPLACE", "ADD"].map((mode) => [
    `TexEnv ${mode}`,
    unlit(quad(ORANGE), tiles(), new T.TexEnv({ mode, color: [0, 0.5, 1, 1] })),
  ])),
  ...Object.fromEntries(["REPEAT", "MIRROR", "CLAMP", "CLAMP_TO_BORDER"].map((wrap) => [
    `wrap ${wrap}`,
    unlit(quad(WHITE), tiles({ wrapS: wrap, wrapT: wrap, borderColor: ORANGE }), spread),
  ])),
  ...Object.fromEntries(["INTERPOLATE", "SUBTRACT", "ADD_SIGNED", "DOT3_RGB"].map((combineRGB) => [
    `combine ${combineRGB}`,
    unlit(
      quad(ORANGE),
      tiles(),
      new T.TexEnvCombine({ combineRGB, constantColor: [0, 0, 0, 0.3] }),
    ),
  ])),
  "alpha test": unlit(
    quad(WHITE),
    tiles(),
    new T.AlphaFunc({ function: "GREATER", referenceValue: 0.6 }),
  ),
  "sphere map": unlit(ball(WHITE), tiles(), new T.TexGen({ mode: "SPHERE_MAP" })),
  "object-linear": unlit(ball(WHITE), tiles(), new T.TexGen()),
  "reflection map": unlit(ball(WHITE), cube(), new T.TexGen({ mode: "REFLECTION_MAP" })),
  "normal map": unlit(ball(WHITE), cube(), new T.TexGen({ mode: "NORMAL_MAP" })),
  "two units": unlit(quad(WHITE), tiles(), [1, tiles({ wrapS: "REPEAT" })], [1, new T.TexGen()]),
  "blend": over(new T.BlendFunc()),
  "blend, adding": over(new T.BlendFunc({ source: "ONE", destination: "ONE" })),
  "blend, least": over(new T.BlendEquation({ equation: "RGBA_MIN" })),
  "blend, constant": over(
    new T.BlendFunc({ source: "CONSTANT_COLOR", destination: "ZERO" }),
    new T.BlendColor({ constantColor: [1, 0.3, 1, 1] }),
  ),
  "colour mask": over(new T.ColorMask({ green: false })),
  "wide lines": unlit(
    shape("LINES", [[-1, -0.9], [1, -0.1], [-0.5, -0.2], [0.3, 1]], WHITE),
    new T.LineWidth({ width: 9 }),
  ),
  "large points": withModes(unlit(rainbow("POINTS"), new T.Point({ size: 10 })), {
    POINT_SMOOTH: T.OFF,
  }),
};

Deno.test("fixed-function state looks as it does in osgviewer", async () => {
  const size = COLUMNS * CELL;
  const names = Object.keys(CASES);
  const cells = Object.values(CASES).map((node, index) => {
    const [column, row] = [index % COLUMNS, Math.floor(index / COLUMNS)];
    return placed(T.translation([2.5 * column - 8.75, 8.75 - 2.5 * row, 0]), node);
  });
  using folder = new TempFolder();
  await T.writeNodeFile(holding(new T.Group(), ...cells), folder.file("cases.osgt"));
  const path = folder.write("still.path", stillCameraPath([0, 0, 40], [0, 0, 0], [0, 1, 0]));
  const theirs = await osgviewerScreenshot([folder.file("cases.osgt"), "-p", path], {
    width: size,
    height: size,
    env: { OSG_OPTIMIZER: "OFF", OSG_SCREEN_HEIGHT: "0.5", OSG_SCREEN_DISTANCE: "1" },
  });
  using studio = new Studio(cells, { size, settings: { clearColor: [0.2, 0.2, 0.4, 1] } });
  studio.viewMatrix = T.translation([0, 0, -40]);
  const ours = await studio.shoot();

  const faults = names.flatMap((name, index) => {
    const [x, y] = [index % COLUMNS * CELL, Math.floor(index / COLUMNS) * CELL];
    const [a, b] = [ours, theirs].map((each) => crop(each, { x, y, width: CELL, height: CELL }));
    assert(drawnShare(b) > 0.05, `osgviewer drew nothing for ${name}`);
    const share = differingShare(a, b, { levels: 6 });
    return share > 0.04 ? [`${name}: ${Math.round(100 * share)}% differ`] : [];
  });
  assert.deepEqual(faults, []);
});
