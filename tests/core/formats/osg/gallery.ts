/** A wall of small scenes, each showing one feature, to be seen from along −y. */
import { axisAngle, ortho, rotation, scaling, translation } from "../../../../core/base/math.ts";
import { Camera } from "../../../../core/scene/camera.ts";
import { AutoTransform, Billboard } from "../../../../core/scene/facing.ts";
import { ClipNode, LightSource } from "../../../../core/scene/fixtures.ts";
import { Geometry } from "../../../../core/scene/geometry.ts";
import { Geode, Group } from "../../../../core/scene/group.ts";
import { LOD } from "../../../../core/scene/lod.ts";
import { Switch } from "../../../../core/scene/switch.ts";
import { MatrixTransform, PositionAttitudeTransform } from "../../../../core/scene/transform.ts";
import * as shapes from "../../../../core/shapes/mod.ts";
import { AlphaFunc, BlendFunc, ColorMask } from "../../../../core/state/fragment.ts";
import { Image } from "../../../../core/state/image.ts";
import { Fog, Light, LightModel, Material } from "../../../../core/state/lighting.ts";
import { ClipPlane, CullFace, LineWidth, Point } from "../../../../core/state/rasterization.ts";
import { OFF, ON, OVERRIDE, StateSet } from "../../../../core/state/state_set.ts";
import {
  Texture1D,
  Texture2D,
  TextureCubeMap,
  TextureRectangle,
} from "../../../../core/state/texture.ts";
import { TexEnv, TexEnvCombine, TexGen, TexMat } from "../../../../core/state/texturing.ts";

export const COLUMNS = 8;
export const ROWS = 5;
/** From here the cells, one unit apart, fill a picture of this shape at the default field of view. */
export const EYE = [0, -ROWS * 0.5 / 0.26, 0];

const [RED, GREEN, BLUE, YELLOW] = [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0.6, 1, 1], [1, 1, 0, 1]];
const CORNERS = [[-0.4, 0, -0.4], [0.4, 0, -0.4], [0.4, 0, 0.4], [-0.4, 0, 0.4]];
const floats = (list) => Float32Array.from(list.flat());

function state(...attributes) {
  return attributes.reduce((set, each) => set.setAttributeAndModes(each), new StateSet());
}

function quad(options = {}, mode = "QUADS") {
  const corners = { size: 2, data: floats([[0, 0], [1, 0], [1, 1], [0, 1]]) };
  return new Geometry({
    ...{ vertices: floats(CORNERS), primitiveSets: [{ mode, first: 0, count: 4 }] },
    ...{ normals: floats([0, -1, 0]), normalBinding: "OVERALL" },
    ...{ colors: floats([1, 1, 1, 1]), colorBinding: "OVERALL", texCoords: [corners, corners] },
    ...options,
  });
}

const painted = (color, options?, mode?) => quad({ colors: floats(color), ...options }, mode);
const dressed = (...attributes) => quad({ stateSet: state(...attributes) });
const turned = (...children) => new MatrixTransform({ matrix: rotation(0.8, [1, 0, 1]), children });
const solid = (shape, options?) => new shapes.ShapeDrawable({ shape, color: YELLOW, ...options });
const ball = (...attributes) =>
  solid(new shapes.Sphere({ radius: 0.45 }), { stateSet: state(...attributes) });

function image(pixelFormat = "RGB", colors = [RED, GREEN, BLUE, YELLOW], height = 2) {
  return new Image({
    width: colors.length / height,
    height,
    pixelFormat,
    data: Uint8Array.from(colors.flat(), (part) => part * 255),
  });
}

const checks = (options?) =>
  new Texture2D({ image: image(), minFilter: "NEAREST", magFilter: "NEAREST", ...options });

function clipped() {
  const node = new ClipNode({ children: [painted(GREEN)] });
  node.addClipPlane(new ClipPlane({ plane: [1, 0, 1, 0] }));
  return node;
}

function lamp() {
  const light = new Light({ lightNum: 1, diffuse: RED, position: [1, -1, 1, 1] });
  const stateSet = new StateSet().setMode("LIGHT1", ON).setMode("LIGHT0", OFF);
  return new Group({ stateSet, children: [new LightSource({ light }), ball()] });
}

function renderedToTexture() {
  const texture = new Texture2D({ width: 64, height: 64, minFilter: "LINEAR" });
  const camera = new Camera({
    ...{ renderOrder: "PRE_RENDER", referenceFrame: "ABSOLUTE_RF", clearColor: BLUE },
    ...{
      projectionMatrix: ortho(-1, 0.5, -1, 0.5, -5, 5),
      viewMatrix: rotation(-Math.PI / 2, [1, 0, 0]),
    },
    ...{ viewport: [0, 0, 64, 64], colorTexture: texture, children: [painted(RED)] },
    stateSet: new StateSet().setMode("LIGHTING", OFF),
  });
  return new Group({ children: [camera, dressed(texture)] });
}

/** Draws in the last cell of the top row, whatever the camera. */
function hud() {
  return new Camera({
    ...{
      referenceFrame: "ABSOLUTE_RF",
      clearMask: ["DEPTH"],
      viewMatrix: rotation(-Math.PI / 2, [1, 0, 0]),
    },
    projectionMatrix: ortho(0.5 - COLUMNS, 0.5, 0.5 - ROWS, 0.5),
    stateSet: new StateSet().setMode("LIGHTING", OFF),
    children: [painted(RED)],
  });
}

/** The cells by name, row after row from the top. */
export function cells() {
  const rainbow = { colors: floats([RED, GREEN, BLUE, YELLOW]), colorBinding: "PER_VERTEX" };
  const halves = [{ mode: "TRIANGLES", indices: Uint8Array.of(0, 1, 2, 0, 2, 3) }];
  const pillar = { radius: 0.3, height: 0.6, rotation: axisAngle([1, 1, 0], 0.6) };
  const seeThrough = image("RGBA", [RED, [0, 1, 0, 0.2], [0, 0, 1, 0.6], YELLOW]);
  const back = { ...new Material().values(), diffuse: RED };
  return Object.entries({
    vertexColors: quad(rainbow),
    perPrimitive: quad({ ...rainbow, colorBinding: "PER_PRIMITIVE", primitiveSets: halves }),
    strip: quad(rainbow, "TRIANGLE_STRIP"),
    lines: painted(YELLOW, { stateSet: state(new LineWidth({ width: 10 })) }, "LINES"),
    points: painted(
      GREEN,
      { stateSet: new StateSet().setAttribute(new Point({ size: 14 })) },
      "POINTS",
    ),
    box: turned(solid(new shapes.Box({ size: 0.5 }))),
    sphere: ball(),
    hud: hud(),
    cone: solid(new shapes.Cone(pillar)),
    cylinder: solid(new shapes.Cylinder(pillar)),
    capsule: solid(new shapes.Capsule({ ...pillar, radius: 0.2, height: 0.4 })),
    heightField: solid(
      new shapes.HeightField({
        ...{
          columns: 2,
          rows: 2,
          heights: floats([0, 0.1, 0.1, 0.2]),
          xInterval: 0.7,
          yInterval: 0.7,
        },
        ...{ origin: CORNERS[0], rotation: axisAngle([1, 0, 0], Math.PI / 2) },
      }),
    ),
    specular: ball(
      new Material({
        diffuse: RED,
        specular: [1, 1, 1, 1],
        shininess: 10,
        emission: [0, 0.3, 0, 1],
      }),
    ),
    twoSided: new MatrixTransform({
      matrix: rotation(2.6, [0, 0, 1]),
      children: [dressed(new Material({ back }), new LightModel({ twoSided: true }))],
    }),
    lamp: lamp(),
    fog: ball(new Fog({ mode: "LINEAR", start: 8, end: 11, color: RED })),
    texture: dressed(checks()),
    luminance: dressed(
      checks({ image: image("LUMINANCE", [0.2, 0.5, 0.7, 1].map((v) => [v, v, v, 1])) }),
    ),
    ramp: dressed(new Texture1D({ image: image("RGB", undefined, 1), minFilter: "LINEAR" })),
    repeated: dressed(
      checks({ wrapS: "REPEAT", wrapT: "MIRROR" }),
      new TexMat({ matrix: scaling([2, 2, 1]) }),
    ),
    rectangle: dressed(
      new TextureRectangle({ image: image(), minFilter: "LINEAR" }),
      new TexMat({ matrix: scaling([2, 2, 1]) }),
    ),
    sphereMap: ball(checks(), new TexGen({ mode: "SPHERE_MAP" }), new TexEnv({ mode: "REPLACE" })),
    cubeMap: ball(
      new TextureCubeMap({
        minFilter: "NEAREST",
        magFilter: "NEAREST",
        images: [RED, GREEN, BLUE, YELLOW, [1, 1, 1, 1], RED].map((color) =>
          image("RGB", [color], 1)
        ),
      }),
      new TexGen({ mode: "NORMAL_MAP" }),
      new TexEnv({ mode: "REPLACE" }),
    ),
    twoUnits: quad({
      stateSet: state(checks())
        .setTextureAttributeAndModes(1, checks({ image: image("RGB", [BLUE, RED], 1) }))
        .setTextureAttribute(1, new TexEnvCombine({ combineRGB: "ADD" })),
    }),
    decal: painted(BLUE, {
      stateSet: state(checks({ image: seeThrough }), new TexEnv({ mode: "DECAL" })),
    }),
    alphaTest: dressed(
      checks({ image: seeThrough }),
      new AlphaFunc({ function: "GREATER", referenceValue: 0.5 }),
    ),
    blended: new Geode({
      children: [
        painted([1, 0, 0, 0.5], {
          stateSet: state(new BlendFunc()).setRenderingHint("TRANSPARENT_BIN"),
        }),
        turned(painted(GREEN)),
      ],
    }),
    colorMask: dressed(new ColorMask({ green: false })),
    inside: ball(new CullFace({ mode: "FRONT" }), new LightModel({ twoSided: true })),
    overridden: new Group({
      stateSet: new StateSet().setAttribute(new Material({ diffuse: GREEN }), ON | OVERRIDE),
      children: [dressed(new Material({ diffuse: RED }))],
    }),
    clipped: clipped(),
    renderedToTexture: renderedToTexture(),
    switched: new Switch({
      children: [turned(painted(RED)), painted(GREEN)],
      values: [false, true],
    }),
    level: new LOD({
      children: [turned(painted(RED)), painted(BLUE)],
      ranges: [[0, 5], [5, Infinity]],
    }),
    masked: new Group({ children: [turned(painted(RED, { nodeMask: 0 })), painted(YELLOW)] }),
    billboard: new MatrixTransform({
      matrix: rotation(1.2, [0, 0, 1]),
      children: [new Billboard({ children: [quad(rainbow)] })],
    }),
    facing: turned(
      new AutoTransform({
        autoRotateMode: "ROTATE_TO_SCREEN",
        children: [
          new MatrixTransform({
            matrix: rotation(-Math.PI / 2, [1, 0, 0]),
            children: [quad(rainbow)],
          }),
        ],
      }),
    ),
    pivoted: new PositionAttitudeTransform({
      ...{ attitude: axisAngle([0, 1, 0], 0.5), scale: [0.5, 1, 0.8], pivotPoint: [0.2, 0, 0] },
      children: [quad(rainbow)],
    }),
    fan: quad(rainbow, "TRIANGLE_FAN"),
    composite: solid(
      new shapes.CompositeShape({
        children: [
          new shapes.Box({ size: 0.4 }),
          new shapes.Sphere({ center: [0.2, 0, 0.2], radius: 0.25 }),
        ],
      }),
    ),
  });
}

/** The whole wall. */
export function gallery() {
  const children = cells().map(([name, node], index) => {
    const [column, row] = [index % COLUMNS, Math.floor(index / COLUMNS)];
    const matrix = translation([column - (COLUMNS - 1) / 2, 0, (ROWS - 1) / 2 - row]);
    return new MatrixTransform({ name, matrix, children: [node] });
  });
  return new Group({ children });
}

export default gallery;
