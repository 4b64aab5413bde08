/** One scene with every class that OSG's formats carry, and every member of their enumerations. */
import { axisAngle, compose, lookAt, ortho } from "../../../../core/base/math.ts";
import { CoordinateSystemNode } from "../../../../core/geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../../../../core/geo/ellipsoid_model.ts";
import { AnimationPath, AnimationPathCallback } from "../../../../core/scene/animation_path.ts";
import { Camera, Projection } from "../../../../core/scene/camera.ts";
import { AutoTransform, Billboard } from "../../../../core/scene/facing.ts";
import * as fixtures from "../../../../core/scene/fixtures.ts";
import { Geometry } from "../../../../core/scene/geometry.ts";
import { Geode, Group } from "../../../../core/scene/group.ts";
import { LOD, PagedLOD, ProxyNode } from "../../../../core/scene/lod.ts";
import { Node } from "../../../../core/scene/node.ts";
import { Sequence, Switch } from "../../../../core/scene/switch.ts";
import * as transform from "../../../../core/scene/transform.ts";
import * as shapes from "../../../../core/shapes/mod.ts";
import * as fragment from "../../../../core/state/fragment.ts";
import { Image } from "../../../../core/state/image.ts";
import * as lighting from "../../../../core/state/lighting.ts";
import { Program, Shader, Uniform } from "../../../../core/state/program.ts";
import * as raster from "../../../../core/state/rasterization.ts";
import { OFF, ON, OVERRIDE, PROTECTED, StateSet } from "../../../../core/state/state_set.ts";
import * as texture from "../../../../core/state/texture.ts";
import * as texturing from "../../../../core/state/texturing.ts";
import { Text } from "../../../../core/text/text.ts";

const TURN = axisAngle([1, 2, 3], 0.7);
const MATRIX = compose([1, 2, 3], TURN, [2, 3, 4]);
const COLOR = [0.1, 0.2, 0.3, 0.4];

const words = (text) => text.split(/\s+/);
const floats = (length) => Float32Array.from({ length }, (_, index) => Math.sin(index * 1.7) * 3);
const leaves = (count) =>
  Array.from({ length: count }, (_, index) => new Group({ name: `n${index}` }));

/** A single triangle. */
export function triangle(options) {
  const primitiveSets = [{ mode: "TRIANGLES", first: 0, count: 3 }];
  return new Geometry({ vertices: floats(9), primitiveSets, ...options });
}

function image(pixelFormat = "RGBA", width = 3, height = 2, depth = 1) {
  const data = new Uint8Array(width * height * depth * 4).map((_, index) => {
    const [pixel, channel] = [index >> 2, index & 3];
    if (channel === 3) return pixelFormat.endsWith("A") ? 200 - pixel : 255;
    if (pixelFormat === "ALPHA") return 255;
    return pixel * 9 + (pixelFormat.startsWith("RGB") ? channel * 40 : 0);
  });
  return new Image({ width, height, depth, pixelFormat, data });
}

function geometries() {
  const modes = words(`POINTS LINES LINE_STRIP LINE_LOOP TRIANGLES TRIANGLE_STRIP TRIANGLE_FAN
    QUADS QUAD_STRIP POLYGON`);
  const shared = triangle({ name: "shared" });
  return [
    new Geometry({
      vertices: floats(24),
      primitiveSets: [
        ...modes.map((mode, first) => ({ mode, first: first % 3, count: 4 })),
        { mode: "TRIANGLE_STRIP", first: 1, lengths: [3, 4] },
        ...[Uint8Array, Uint16Array, Uint32Array].map((type) => ({
          mode: "TRIANGLES",
          indices: type.of(7, 1, 2),
        })),
      ],
      normals: floats(24),
      colors: floats(32),
      texCoords: [1, 2, undefined, 3, 4].map((size) => size && { size, data: floats(8 * size) }),
      tangents: floats(32),
      vertexAttribs: [undefined, { size: 2, data: floats(16) }],
    }),
    ...["OVERALL", "PER_PRIMITIVE_SET"].map((binding) =>
      triangle({
        normals: floats(3),
        normalBinding: binding,
        colors: floats(4),
        colorBinding: binding,
      })
    ),
    shared,
    shared,
  ];
}

function drawnShapes() {
  const round = { center: [1, 2, 3], radius: 2, height: 3, rotation: TURN };
  const tessellationHints = new shapes.TessellationHints({
    detailRatio: 0.1,
    createBackFace: true,
    createTop: false,
  });
  const mesh = { vertices: floats(9), indices: Uint32Array.of(0, 2, 1) };
  return Object.entries({
    sphere: new shapes.Sphere({ center: [1, 2, 3], radius: 2 }),
    box: new shapes.Box({ center: [1, 2, 3], halfLengths: [1, 2, 3], rotation: TURN }),
    cone: new shapes.Cone(round),
    cylinder: new shapes.Cylinder(round),
    capsule: new shapes.Capsule(round),
    field: new shapes.HeightField({
      ...{ columns: 3, rows: 2, heights: floats(6), origin: [1, 2, 3] },
      ...{ xInterval: 2, yInterval: 3, skirtHeight: 1, rotation: TURN },
    }),
    composite: new shapes.CompositeShape({ children: [new shapes.Box(), new shapes.Cone()] }),
    newMesh: new shapes.TriangleMesh(mesh),
    newHull: new shapes.ConvexHull(mesh),
  }).map(([name, shape]) =>
    new shapes.ShapeDrawable({ name, shape, color: COLOR, tessellationHints })
  );
}

function texts() {
  return [
    new Text({
      ...{ text: 'say "hi" \\ {\nthere', position: [1, 2, 3], characterSize: 2, color: COLOR },
      ...{ alignment: "CENTER_BOTTOM_BASE_LINE", axisAlignment: "XZ_PLANE", maximumWidth: 90 },
      ...{ backdropType: "OUTLINE", backdropColor: COLOR, backdropOffset: 0.05, lineSpacing: 0.5 },
      ...{ backgroundColor: COLOR, backgroundMargin: 0.5 },
    }),
    new Text({
      text: "Grüße → Ωμέγα",
      axisAlignment: "SCREEN",
      characterSizeMode: "SCREEN_COORDS",
    }),
    new Text({ text: "x", alignment: "RIGHT_CENTER", backdropType: "DROP_SHADOW_TOP_LEFT" }),
  ];
}

function attributes() {
  const each = (list, make) => words(list).map(make);
  const back = {
    ambient: COLOR,
    diffuse: [1, 0, 0, 1],
    specular: COLOR,
    emission: COLOR,
    shininess: 3,
  };
  return [
    ...each(
      "NEVER LESS EQUAL LEQUAL GREATER NOTEQUAL GEQUAL ALWAYS",
      (compare) => new fragment.AlphaFunc({ function: compare, referenceValue: 0.3 }),
    ),
    ...each(
      `ZERO ONE SRC_COLOR ONE_MINUS_SRC_COLOR SRC_ALPHA ONE_MINUS_SRC_ALPHA DST_ALPHA
      ONE_MINUS_DST_ALPHA DST_COLOR ONE_MINUS_DST_COLOR SRC_ALPHA_SATURATE CONSTANT_COLOR
      ONE_MINUS_CONSTANT_COLOR CONSTANT_ALPHA ONE_MINUS_CONSTANT_ALPHA`,
      (source) => new fragment.BlendFunc({ name: source, source }),
    ),
    new fragment.BlendFunc({
      destination: "ONE",
      sourceAlpha: "ONE",
      destinationAlpha: "DST_ALPHA",
    }),
    ...each(
      "FUNC_ADD FUNC_SUBTRACT FUNC_REVERSE_SUBTRACT RGBA_MIN RGBA_MAX",
      (equation) => new fragment.BlendEquation({ equation }),
    ),
    new fragment.BlendEquation({ equation: "RGBA_MAX", equationAlpha: "FUNC_ADD" }),
    new fragment.BlendColor({ constantColor: COLOR }),
    new fragment.ColorMask({ red: false, blue: false }),
    new fragment.Depth({ function: "GEQUAL", writeMask: false, zNear: 0.25, zFar: 0.5 }),
    ...each(
      "KEEP ZERO REPLACE INCR DECR INVERT INCR_WRAP DECR_WRAP",
      (depthFail) =>
        new fragment.Stencil({
          function: "EQUAL",
          functionRef: 3,
          functionMask: 7,
          depthFail,
          depthPass: "INCR",
          writeMask: 15,
        }),
    ),
    new fragment.Scissor({ x: 1, y: 2, width: 30, height: 40 }),
    ...each("FRONT BACK FRONT_AND_BACK", (mode) => new raster.CullFace({ mode })),
    ...each("CLOCKWISE COUNTER_CLOCKWISE", (mode) => new raster.FrontFace({ mode })),
    ...each("POINT LINE FILL", (front) => new raster.PolygonMode({ front, back: "LINE" })),
    new raster.PolygonOffset({ factor: -1, units: 2 }),
    new raster.Point({ size: 4, distanceAttenuation: [1, 2, 3], minSize: 2, maxSize: 50 }),
    ...each(
      "UPPER_LEFT LOWER_LEFT",
      (coordOriginMode) => new raster.PointSprite({ coordOriginMode }),
    ),
    new raster.LineWidth({ width: 3 }),
    new raster.ClipPlane({ planeNum: 5, plane: COLOR }),
    ...each(
      "OFF AMBIENT DIFFUSE SPECULAR EMISSION AMBIENT_AND_DIFFUSE",
      (colorMode) => new lighting.Material({ colorMode, diffuse: COLOR, shininess: 20 }),
    ),
    new lighting.Material({ name: "two sides", ambient: COLOR, back }),
    new lighting.Light({
      ...{ lightNum: 7, ambient: COLOR, diffuse: COLOR, specular: COLOR, position: [1, 2, 3, 1] },
      ...{ direction: [0, 1, 0], constantAttenuation: 2, linearAttenuation: 3 },
      ...{ quadraticAttenuation: 4, spotExponent: 5, spotCutoff: 6 },
    }),
    ...each(
      "SINGLE_COLOR SEPARATE_SPECULAR_COLOR",
      (colorControl) =>
        new lighting.LightModel({
          colorControl,
          ambientIntensity: COLOR,
          twoSided: true,
          localViewer: true,
        }),
    ),
    ...each("FLAT SMOOTH", (mode) => new lighting.ShadeModel({ mode })),
    ...each(
      "LINEAR EXP EXP2",
      (mode) =>
        new lighting.Fog({
          name: mode,
          mode,
          start: 2,
          end: 9,
          density: 0.5,
          color: COLOR,
          useRadialFog: true,
        }),
    ),
    ...each("MODULATE DECAL REPLACE ADD", (mode) => new texturing.TexEnv({ mode })),
    new texturing.TexEnv({ mode: "BLEND", color: COLOR }),
    ...each(
      "REPLACE MODULATE ADD ADD_SIGNED INTERPOLATE SUBTRACT DOT3_RGB DOT3_RGBA",
      (combineRGB, unit) =>
        new texturing.TexEnvCombine({
          ...{ combineRGB, combineAlpha: "ADD", scaleRGB: 2, scaleAlpha: 4, constantColor: COLOR },
          sourcesRGB: [`TEXTURE${unit}`, "PRIMARY_COLOR", "TEXTURE"],
          operandsRGB: ["ONE_MINUS_SRC_COLOR", "SRC_ALPHA", "ONE_MINUS_SRC_ALPHA"],
        }),
    ),
    ...each("SPHERE_MAP NORMAL_MAP REFLECTION_MAP", (mode) => new texturing.TexGen({ mode })),
    ...each(
      "OBJECT_LINEAR EYE_LINEAR",
      (mode) => new texturing.TexGen({ mode, planes: [COLOR, [1, 2, 3, 4], COLOR, [5, 6, 7, 8]] }),
    ),
    new texturing.TexMat({ matrix: MATRIX, scaleByTextureRectangleSize: true }),
  ];
}

function textures() {
  const shared = image();
  const filters = words(`NEAREST LINEAR NEAREST_MIPMAP_NEAREST LINEAR_MIPMAP_NEAREST
    NEAREST_MIPMAP_LINEAR LINEAR_MIPMAP_LINEAR`);
  const wraps = words("REPEAT MIRROR CLAMP CLAMP_TO_EDGE CLAMP_TO_BORDER REPEAT");
  return [
    ...filters.map((minFilter, index) =>
      new texture.Texture2D({
        ...{ image: shared, minFilter, magFilter: "NEAREST", maxAnisotropy: 4 },
        ...{ wrapS: wraps[index], wrapT: wraps.at(-index), borderColor: COLOR },
      })
    ),
    ...words("RGB LUMINANCE LUMINANCE_ALPHA ALPHA").map((format) =>
      new texture.Texture2D({ image: image(format) })
    ),
    new texture.Texture1D({ image: image("RGB", 4, 1) }),
    new texture.TextureRectangle({ image: image() }),
    new texture.Texture3D({ name: "odd", image: image("RGBA", 2, 2, 2) }),
    new texture.Texture2DArray({ images: [image(), image()] }),
    new texture.TextureCubeMap({ images: [1, 2, 3, 4, 5, 6].map(() => image("RGB", 2, 2)) }),
    new texture.Texture2D({ name: "odd", image: new Image({ width: 2, data: floats(8) }) }),
  ];
}

function stateSets() {
  const modes = new StateSet({ name: "modes", dataVariance: "DYNAMIC" });
  words(
    `ALPHA_TEST BLEND CLIP_PLANE0 CULL_FACE DEPTH_TEST FOG LIGHT0 LIGHTING NORMALIZE POINT_SMOOTH
    POLYGON_OFFSET_FILL POLYGON_OFFSET_LINE POLYGON_OFFSET_POINT RESCALE_NORMAL SCISSOR_TEST STENCIL_TEST`,
  )
    .forEach((mode, index) =>
      modes.setMode(mode, [ON, OFF, ON | OVERRIDE, OFF | PROTECTED][index % 4])
    );
  const uniforms = new StateSet();
  Object.entries({
    f32: 1,
    i32: 1,
    u32: 1,
    vec2f: 2,
    vec3i: 3,
    vec4u: 4,
    vec4f: 8,
    mat3x3f: 9,
    mat4x4f: 16,
  })
    .forEach(([type, length]) => {
      const numbers = Array.from({ length }, (_, index) => index + 2);
      uniforms.addUniform(new Uniform(`my_${type}`, length === 1 ? 2 : numbers, type));
    });
  return [
    modes,
    modes,
    uniforms,
    new StateSet().setAttribute(new raster.LineWidth({ name: "forced" }), ON | OVERRIDE),
    ...[undefined, ...words("SORT_BY_STATE SORT_BACK_TO_FRONT SORT_FRONT_TO_BACK TRAVERSAL_ORDER")]
      .map((sortMode, index) =>
        new StateSet().setRenderBinDetails({ number: index - 2, sortMode }, ON | (index & 3) << 1)
      ),
    new StateSet().setRenderBinDetails({ number: 3, nest: false }),
    new StateSet().setAttribute(
      new Program({ shaders: [new Shader("FRAGMENT", 'fn main() {\n  // "x"\n}')] }),
    ),
    ...attributes().map((attribute) => new StateSet().setAttributeAndModes(attribute)),
    ...textures().map((each, index) => new StateSet().setTextureAttributeAndModes(index % 3, each)),
  ];
}

function moving(loopMode) {
  const points = [{ time: 0 }, {
    time: 2.5,
    position: [1, 2, 3],
    rotation: TURN,
    scale: [2, 2, 2],
  }];
  const options = {
    timeOffset: 1,
    timeMultiplier: 2,
    pivotPoint: [1, 0, 0],
    useInverseMatrix: true,
  };
  const updateCallback = new AnimationPathCallback(
    new AnimationPath({ points, loopMode }),
    options,
  );
  return new transform.MatrixTransform({ updateCallback, dataVariance: "DYNAMIC" });
}

function cameras() {
  const target = () => new texture.Texture2D({ width: 64, height: 32 });
  return [
    new Camera({
      ...{ referenceFrame: "ABSOLUTE_RF", projectionMatrix: ortho(0, 4, 0, 3), renderOrderNum: 2 },
      ...{ clearMask: ["DEPTH"], children: leaves(1) },
    }),
    new Camera({
      ...{ referenceFrame: "ABSOLUTE_RF", projectionMatrix: ortho(0, 1, 0, 1), clearColor: COLOR },
      ...{ viewMatrix: lookAt([0, -5, 0], [0, 0, 0], [0, 0, 1]), viewport: [1, 2, 60, 30] },
      ...{ renderOrder: "PRE_RENDER", clearMask: ["COLOR", "DEPTH", "STENCIL"] },
      ...{ colorTexture: target(), depthTexture: target() },
    }),
    new Camera({ renderOrder: "NESTED_RENDER", clearMask: [] }),
  ];
}

function nodes() {
  const clip = new fixtures.ClipNode({ referenceFrame: "ABSOLUTE_RF" });
  clip.createClipBox([0, 0, 0], [1, 2, 3]);
  const placed = { position: [1, 2, 3], scale: [2, 3, 4], pivotPoint: [3, 2, 1] };
  const corners = [[0, 0, 0], [1, 0, 0], [1, 1, 0]];
  const bounded = { center: [1, 2, 3], radius: 4 };
  return [
    new Node({
      name: 'a "name" with \\ and é',
      nodeMask: 0x80000001,
      cullingActive: false,
      initialBound: bounded,
    }),
    new Node({
      userData: {
        flag: true,
        count: -3,
        ratio: 0.5,
        label: "a b",
        place: [1, 2, 3],
        descriptions: ["one", "two"],
      },
    }),
    new transform.MatrixTransform({
      matrix: MATRIX,
      referenceFrame: "ABSOLUTE_RF",
      dataVariance: "STATIC",
    }),
    new transform.PositionAttitudeTransform({ ...placed, attitude: TURN }),
    ...words("UNCONSTRAINED HORIZONTAL VERTICAL").map((fieldOfViewMode) =>
      new transform.CameraView({
        position: [1, 2, 3],
        attitude: TURN,
        fieldOfView: 30,
        fieldOfViewMode,
        focalLength: 50,
      })
    ),
    ...words("NO_ROTATION ROTATE_TO_SCREEN ROTATE_TO_CAMERA").map((autoRotateMode) =>
      new AutoTransform({
        ...placed,
        rotation: TURN,
        autoRotateMode,
        minimumScale: 1,
        maximumScale: 9,
        autoScaleToScreen: true,
      })
    ),
    new AutoTransform(),
    new AutoTransform({ name: "ROTATE_TO_AXIS", autoRotateMode: "ROTATE_TO_AXIS" }),
    ...words("POINT_ROT_EYE POINT_ROT_WORLD AXIAL_ROT").map((mode) =>
      new Billboard({
        mode,
        axis: [0, 1, 0],
        normal: [1, 0, 0],
        children: [triangle(), triangle()],
        positions: corners.slice(1),
      })
    ),
    ...words("SWING LOOP NO_LOOPING").map(moving),
    ...cameras(),
    new Projection({ matrix: ortho(0, 4, 0, 3) }),
    new Switch({ children: leaves(3), values: [false, true, false], newChildDefaultValue: false }),
    new Sequence({
      children: leaves(2),
      times: [2, 3],
      loopMode: "SWING",
      begin: 1,
      end: 0,
      speed: 2,
      repeats: 4,
      clearOnStop: true,
    }),
    new Sequence({ children: leaves(1), times: [5], defaultTime: 5, mode: "STOP" }),
    new LOD({ children: leaves(2), ranges: [[0, 10], [10, Infinity]] }),
    new LOD({
      children: leaves(1),
      ranges: [[5, 9]],
      rangeMode: "PIXEL_SIZE_ON_SCREEN",
      ...bounded,
    }),
    new PagedLOD({
      children: leaves(1),
      ranges: [[9, 99], [0, 9]],
      fileNames: ["", "tile.osgb"],
      numChildrenThatCannotBeExpired: 1,
      ...bounded,
    }),
    new ProxyNode({
      fileNames: ["far.osgb"],
      loadingMode: "DEFER_LOADING_TO_DATABASE_PAGER",
      ...bounded,
    }),
    new fixtures.LightSource({
      light: new lighting.Light({ lightNum: 2 }),
      stateSet: new StateSet().setMode("LIGHT2", ON),
      referenceFrame: "ABSOLUTE_RF",
    }),
    clip,
    new fixtures.TexGenNode({
      textureUnit: 2,
      texGen: new texturing.TexGen({ mode: "EYE_LINEAR" }),
    }),
    new fixtures.ClearNode({ clearColor: COLOR, requiresClear: false }),
    new fixtures.OccluderNode({ occluder: corners, holes: [corners, corners] }),
    new CoordinateSystemNode({
      ...{ format: "WKT", coordinateSystem: 'GEOGCS["Mars"]' },
      ellipsoidModel: new EllipsoidModel({ radiusEquator: 3396190, radiusPolar: 3376200 }),
    }),
  ];
}

/** A node with the state, named after its attribute so that tests can pick it out. */
function holder(stateSet) {
  const name = stateSet.entries.find((entry) => entry.attribute)?.attribute.name ?? "";
  return new Node({ name, stateSet });
}

/** The whole corpus. */
export function corpus() {
  return new Group({
    name: "corpus",
    children: [
      new Group({ name: "nodes", children: nodes() }),
      new Geode({ name: "geometry", children: geometries() }),
      new Geode({ name: "shapes", children: drawnShapes() }),
      new Geode({ name: "text", children: texts() }),
      new Group({ name: "state", children: stateSets().map(holder) }),
    ],
  });
}
