import { identity, type Vec4 } from "../../../base/math.ts";
import {
  AnimationPath,
  AnimationPathCallback,
  type ControlPoint,
} from "../../../scene/animation_path.ts";
import { Camera, Projection } from "../../../scene/camera.ts";
import { AutoTransform } from "../../../scene/facing.ts";
import {
  CameraView,
  MatrixTransform,
  PositionAttitudeTransform,
  Transform,
} from "../../../scene/transform.ts";
import { Texture } from "../../../state/texture.ts";
import {
  BOOL,
  braced,
  DOUBLE,
  enumeration,
  flagSet,
  FLOAT,
  INT,
  labelled,
  MATRIX,
  QUAT,
  readMatrix,
  SYMBOL,
  tuple,
  VEC3D,
  VEC4D,
  VEC4F,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  ignoredLinks,
  link,
  optional,
  osgClass,
  sceneClass,
  value,
  versions,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import { STATE_ATTRIBUTE } from "./attributes.ts";
import { readImage } from "./images.ts";
import { GROUP } from "./node.ts";
import { Draft, IGNORED_OBJECT } from "./object.ts";

export const REFERENCE_FRAME: Field<Pick<Transform, "referenceFrame">> = value(
  "ReferenceFrame",
  enumeration(["RELATIVE_RF", "ABSOLUTE_RF"], {
    2: "ABSOLUTE_RF",
    ABSOLUTE_RF_INHERIT_VIEWPOINT: "ABSOLUTE_RF",
    ABSOLUTE: "ABSOLUTE_RF",
    RELATIVE_TO_ABSOLUTE: "ABSOLUTE_RF",
    RELATIVE: "RELATIVE_RF",
    RELATIVE_TO_PARENTS: "RELATIVE_RF",
  }),
  "referenceFrame",
  "RELATIVE_RF",
);

export const TRANSFORM: readonly Field<Transform>[] = [...GROUP, REFERENCE_FRAME];

const scratch = identity();

export const MATRIX_TRANSFORM: readonly Field<MatrixTransform>[] = [
  ...TRANSFORM,
  computed(
    "Matrix",
    { ...MATRIX, read: (input) => readMatrix(input, scratch) },
    (transform, matrix) => transform.matrix = matrix,
    (transform) => transform.computeMatrix(scratch),
  ),
];

/** The rectangle that a Camera draws into. */
export class Viewport extends Draft {
  area: Vec4 = [0, 0, 800, 600];
}

/** The clear mask of a Camera or ClearNode. */
export const CLEAR_MASK = flagSet({ COLOR: 0x4000, DEPTH: 0x100, STENCIL: 0x400 });

/** A set of flags, which once had a byte before it in binary. */
export function flagsField<T>(field: Field<T>): Field<T>[] {
  return [...versions(0, 122, optional(field)), ...versions(123, Infinity, field)];
}

export const RENDER_ORDER = enumeration(["PRE_RENDER", "NESTED_RENDER", "POST_RENDER"]);

/** Gives a camera the texture for a buffer, which is named or numbered as in the file. */
export function attach(
  camera: Camera,
  buffer: string | number,
  texture: Texture,
  layer: number,
): void {
  if ([3, 4, "COLOR_BUFFER", "COLOR_BUFFER0"].includes(buffer)) camera.colorTexture = texture;
  else if ([0, 2, "DEPTH_BUFFER", "PACKED_DEPTH_STENCIL_BUFFER"].includes(buffer)) {
    camera.depthTexture = texture;
  } else return;
  camera.textureLayer = Math.max(0, layer);
}

const [FORMAT_ATTACHMENT, IMAGE_ATTACHMENT, TEXTURE_ATTACHMENT] = [0, 1, 2];
const TEXTURE_DETAILS = tuple(
  labelled("Level", INT),
  labelled("Face", INT),
  labelled("MipMapGeneration", BOOL),
);
const SAMPLES = tuple(
  labelled("MultisampleSamples", INT),
  labelled("MultisampleColorSamples", INT),
);

function readAttachment(reader: SceneReader, camera: Camera): void {
  const { input } = reader;
  input.label("Attachment");
  const buffer = input.symbol();
  input.open();
  input.label("Type");
  const type = input.number(Int8Array);
  if (type === FORMAT_ATTACHMENT) labelled("InternalFormat", SYMBOL).read(input);
  else if (type === IMAGE_ATTACHMENT) {
    input.label("Image");
    readImage(reader);
    reader.context.warn("a camera's image attachment is skipped: cameras draw into textures");
  } else if (type === TEXTURE_ATTACHMENT) {
    input.label("Texture");
    const texture = reader.object();
    const [, layer] = TEXTURE_DETAILS.read(input)!;
    if (texture instanceof Texture) attach(camera, buffer, texture, layer);
  }
  if (type === IMAGE_ATTACHMENT || type === TEXTURE_ATTACHMENT) SAMPLES.read(input);
  input.close();
}

function writeAttachments(writer: SceneWriter, camera: Camera): void {
  if (camera.redrawsParent || camera.pictureMargin !== undefined) {
    writer.context.warn("a Camera's redrawsParent and pictureMargin are not written");
  }
  const buffers = { DEPTH_BUFFER: camera.depthTexture, COLOR_BUFFER: camera.colorTexture };
  const used = Object.entries(buffers).filter(([, texture]) => texture);
  writer.list("BufferAttachmentMap", used, ([buffer, texture]) => {
    writer.block(`Attachment ${buffer}`, () => {
      writer.line(`Type ${TEXTURE_ATTACHMENT} Texture`);
      writer.object(texture!);
      const mipmaps = texture!.minFilter.includes("MIPMAP");
      writer.line(TEXTURE_DETAILS.format([0, camera.textureLayer, mipmaps]));
      writer.line(SAMPLES.format([0, 0]));
    });
  });
}

const CAMERA = sceneClass("Camera", Camera, [
  ...TRANSFORM,
  ...ignored("AllowEventFocus", BOOL),
  ...flagsField<Camera>(value("ClearMask", CLEAR_MASK, "clearMask")),
  value("ClearColor", VEC4F, "clearColor"),
  ...ignored("ClearAccum", VEC4F),
  ...ignored("ClearDepth", DOUBLE),
  ...ignored("ClearStencil", INT),
  ...ignoredLinks("ColorMask"),
  link(
    "Viewport",
    Viewport,
    (camera, { area }) => camera.viewport = area,
    ({ viewport }) => viewport && Object.assign(new Viewport(), { area: viewport }),
  ),
  ...ignored("TransformOrder ProjectionResizePolicy", SYMBOL),
  value("ProjectionMatrix", MATRIX, "projectionMatrix"),
  value("ViewMatrix", MATRIX, "viewMatrix"),
  optional(computed(
    "RenderOrder",
    tuple(RENDER_ORDER, INT),
    (camera, [renderOrder, renderOrderNum]) =>
      Object.assign(camera, { renderOrder, renderOrderNum }),
    (camera) => [camera.renderOrder, camera.renderOrderNum] as const,
  )),
  ...ignored("DrawBuffer ReadBuffer", SYMBOL),
  computed(
    "RenderTargetImplementation",
    SYMBOL,
    () => {},
    (camera) => camera.colorTexture || camera.depthTexture ? "FRAME_BUFFER_OBJECT" : undefined,
  ),
  custom(
    "BufferAttachmentMap",
    (reader, camera) => reader.input.list("always", () => readAttachment(reader, camera)),
    writeAttachments,
  ),
  ...ignoredLinks("InitialDrawCallback PreDrawCallback PostDrawCallback FinalDrawCallback"),
  ...versions(
    123,
    Infinity,
    ...ignored("InheritanceMaskActionOnAttributeSetting InheritanceMask", SYMBOL),
  ),
  ...versions(
    140,
    Infinity,
    ...ignored("ImplicitBufferAttachmentRenderMask ImplicitBufferAttachmentResolveMask", SYMBOL),
  ),
], {
  create: () => new Camera({ clearColor: [0, 0, 0, 1], projectionMatrix: identity() }),
  finish(camera): Camera {
    // OSG multiplies a relative camera's projection with the one above.
    const unit = identity();
    const keepsProjection = camera.referenceFrame === "RELATIVE_RF" &&
      camera.projectionMatrix!.every((part, index) => part === unit[index]);
    if (keepsProjection) camera.projectionMatrix = undefined;
    return camera;
  },
});

const POINT_BODY = braced(
  tuple(labelled("Position", VEC3D), labelled("Rotation", QUAT), labelled("Scale", VEC3D)),
);

/** Adds points to a path in order of time, which is the only order that is quick. */
export function insertPoints(path: AnimationPath, points: ControlPoint[]): void {
  const timed = points.filter(({ time }) => Number.isFinite(time));
  for (const point of timed.sort((a, b) => a.time - b.time)) path.insert(point);
}

const ANIMATION_PATH = sceneClass("AnimationPath", AnimationPath, [
  ...IGNORED_OBJECT,
  custom("TimeControlPointMap", ({ input }, path) => {
    insertPoints(
      path,
      input.list("unlessEmpty", () => {
        input.label("Time");
        const time = input.double();
        const [position, rotation, scale] = POINT_BODY.read(input)!;
        return { time, position, rotation, scale };
      }),
    );
  }, (writer, { points }) => {
    writer.list("TimeControlPointMap", points, ({ time, position, rotation, scale }) => {
      writer.line(`Time ${DOUBLE.format(time)} ${POINT_BODY.format([position, rotation, scale])}`);
    });
  }),
  value("LoopMode", enumeration(["SWING", "LOOP", "NO_LOOPING"]), "loopMode", "LOOP"),
]);

const NO_PATH = new AnimationPath();

const PATH_CALLBACK = osgClass(
  "osg::AnimationPathCallback",
  () => new AnimationPathCallback(NO_PATH),
  [
    ...IGNORED_OBJECT,
    // Releases before 3.4 have this field here, but later ones that write their version leave it out.
    // A path is always there, so a zero byte can only be an empty link to a nested callback.
    ...versions(0, 111, {
      ...ignoredLinks("NestedCallback")[0],
      read: (reader) =>
        reader.input.binary || ignoredLinks("NestedCallback")[0].read(reader, undefined),
    }),
    link(
      "AnimationPath",
      AnimationPath,
      (callback, path) => callback.path = path,
      ({ path }) => path,
    ),
    computed("PivotPoint", VEC3D, (callback, pivot) => {
      if (
        pivot.some((part) => part !== 0)
      ) callback.pivotPoint = pivot;
    }, (callback) => callback.pivotPoint),
    value("UseInverseMatrix", BOOL, "useInverseMatrix", false),
    value("TimeOffset", DOUBLE, "timeOffset", 0),
    value("TimeMultiplier", DOUBLE, "timeMultiplier", 1),
    value("Pause", BOOL, "paused", false),
  ],
  {
    type: AnimationPathCallback,
    finish: (callback) => callback.path.points.length > 0 ? callback : undefined,
  },
);

const POSITION_AND_ATTITUDE: Field<PositionAttitudeTransform>[] = [
  ...TRANSFORM,
  value("Position", VEC3D, "position"),
  value("Attitude", QUAT, "attitude"),
];

export const TRANSFORM_CLASSES: readonly AnyClass[] = [
  sceneClass("MatrixTransform", MatrixTransform, MATRIX_TRANSFORM, { type: Transform }),
  osgClass("osg::Transform", () => new MatrixTransform(), TRANSFORM),
  sceneClass("PositionAttitudeTransform", PositionAttitudeTransform, [
    ...POSITION_AND_ATTITUDE,
    value("Scale", VEC3D, "scale"),
    value("PivotPoint", VEC3D, "pivotPoint"),
  ]),
  sceneClass("CameraView", CameraView, [
    ...POSITION_AND_ATTITUDE,
    value("FieldOfView", DOUBLE, "fieldOfView", 60),
    value(
      "FieldOfViewMode",
      enumeration(["UNCONSTRAINED", "HORIZONTAL", "VERTICAL"]),
      "fieldOfViewMode",
    ),
    value("FocalLength", DOUBLE, "focalLength", 0),
  ]),
  sceneClass("AutoTransform", AutoTransform, [
    ...TRANSFORM,
    value("MinimumScale", DOUBLE, "minimumScale", 0),
    computed(
      "MaximumScale",
      DOUBLE,
      (transform, scale) => transform.maximumScale = scale < 1e308 ? scale : Number.MAX_VALUE,
      (transform) => transform.maximumScale,
      Number.MAX_VALUE,
    ),
    value("Position", VEC3D, "position"),
    value("Scale", VEC3D, "scale"),
    value("PivotPoint", VEC3D, "pivotPoint"),
    ...ignored("AutoUpdateEyeMovementTolerance", FLOAT),
    value(
      "AutoRotateMode",
      {
        ...enumeration(["NO_ROTATION", "ROTATE_TO_SCREEN", "ROTATE_TO_CAMERA", "ROTATE_TO_AXIS"]),
        // OSG's reader knows the last by its number only.
        format: (mode) => mode === "ROTATE_TO_AXIS" ? "3" : mode,
      },
      "autoRotateMode",
      "NO_ROTATION",
    ),
    value("AutoScaleToScreen", BOOL, "autoScaleToScreen", false),
    value("Rotation", QUAT, "rotation"),
    ...ignored("AutoScaleTransitionWidthRatio", FLOAT),
  ]),
  sceneClass("Projection", Projection, [...GROUP, value("Matrix", MATRIX, "matrix")]),
  CAMERA,
  sceneClass("Viewport", Viewport, [...STATE_ATTRIBUTE, optional(value("Area", VEC4D, "area"))]),
  ANIMATION_PATH,
  PATH_CALLBACK,
];
