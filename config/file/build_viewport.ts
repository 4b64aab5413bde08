/** Turns a config's viewport into a Layout's, reading the files that it names. */
import { mat4 } from "gl-matrix";
import {
  identity,
  length,
  type Mat4,
  multiply,
  type Pose,
  scaling,
  translation,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import type { CalibrationFiles } from "../calibration/files.ts";
import { intensityRamp } from "../calibration/intensity.ts";
import { isConvex, KEYSTONE_FORM } from "../calibration/keystone.ts";
import {
  DEFAULT_CURVED,
  filled,
  makeOffset,
  makeSphere,
  makeViewport,
} from "../layout/defaults.ts";
import type {
  Correction,
  Plane,
  ViewportLayout,
  ViewportProjection,
  WarpMesh,
} from "../layout/layout.ts";
import { listOf, show } from "../values/nearest.ts";
import { frustumPlane, orientationMatrix, planeAxes } from "../layout/room.ts";
import type { ConfigDocument, KeyPath } from "./document.ts";
import type { Config } from "./schema.ts";
import {
  type CorrectionConfig,
  type MatrixConfig,
  PROJECTION_KEYS,
  type ViewportConfig,
} from "./viewport_schema.ts";

/** Where a viewport is in its config, and what building it needs. */
export interface ViewportContext {
  readonly document: ConfigDocument;
  readonly files: CalibrationFiles;
  /** The place in the config of one of the viewport's keys. */
  readonly pathOf: (...keys: KeyPath) => KeyPath;
  /** The window's width and height. */
  readonly windowPixels: Vec2;
}

/** A colour whose alpha is 1 unless given. */
export function toColor([red, green, blue, alpha = 1]: readonly number[] = [0, 0, 0]): Vec4 {
  return [red, green, blue, alpha];
}

/** A place with a yaw, pitch and roll. */
export function toPose(given: { position: Vec3; orientation?: Vec3 }): Pose {
  const turn = orientationMatrix(given.orientation ?? [0, 0, 0]);
  const [x, y, z, w] = mat4.getRotation([0, 0, 0, 1], turn);
  return { position: given.position, orientation: [x, y, z, w] };
}

/** The matrix at `path`, which must have an inverse. */
export function toMatrix(
  config: MatrixConfig | undefined,
  document: ConfigDocument,
  path: KeyPath,
): Mat4 {
  if (!config) return identity();
  const matrix = Array.isArray(config) ? Float64Array.from(config) : multiply(
    translation(config.translate ?? [0, 0, 0]),
    orientationMatrix(config.orientation ?? [0, 0, 0]),
    scaling(config.scale ?? [1, 1, 1]),
  );
  const determinant = mat4.determinant(matrix);
  if (determinant !== 0 && Number.isFinite(determinant)) return matrix;
  throw document.error(path, `expected a matrix that has an inverse, got ${show(config)}`);
}

function frustumToPlane(
  config: NonNullable<ViewportConfig["frustum"]>,
  { document, pathOf }: ViewportContext,
): Plane {
  const { fov, orientation = [0, 0, 0], distance = 10, position = [0, 0, 0] } = config;
  const angles = Array.isArray(fov)
    ? { left: fov[0] / 2, right: fov[0] / 2, down: fov[1] / 2, up: fov[1] / 2 }
    : fov;
  if (angles.left + angles.right <= 0 || angles.down + angles.up <= 0) {
    throw document.error(
      pathOf("frustum", "fov"),
      `expected angles measured outwards, so that opposite ones sum to more than 0, got ${
        show(fov)
      }`,
    );
  }
  return frustumPlane({ ...angles, turn: orientationMatrix(orientation), distance, position });
}

function locate(
  { document, pathOf, files }: ViewportContext,
  name: string,
  ...keys: KeyPath
): string {
  const path = files.locate(name, [document.folder]);
  if (path) return path;
  throw document.error(
    pathOf(...keys),
    `expected a file, relative to the config, but there is no ${show(name)}`,
  );
}

async function buildProjection(
  config: ViewportConfig,
  aspect: number,
  context: ViewportContext,
): Promise<ViewportProjection> {
  const { document, pathOf, files } = context;
  const matrix = (value: MatrixConfig | undefined, ...keys: KeyPath) =>
    toMatrix(value, document, pathOf(...keys));
  if (config.plane) {
    if (length(planeAxes(config.plane).normal) < 0.5) {
      throw document.error(
        pathOf("plane"),
        `expected three corners that are not in one line, got ${show(Object.values(config.plane))}`,
      );
    }
    return { kind: "plane", ...config.plane };
  }
  if (config.frustum) return { kind: "plane", ...frustumToPlane(config.frustum, context) };
  if (config.equirectangular) {
    return { kind: "equirectangular", ...filled(DEFAULT_CURVED, config.equirectangular) };
  }
  if (config.fisheye) {
    const {
      crop: { left = 0, right = 0, bottom = 0, top = 0 } = {},
      background,
      mapping,
      ...rest
    } = config.fisheye;
    if (left + right >= 1 || bottom + top >= 1) {
      throw document.error(
        pathOf("fisheye", "crop"),
        `expected opposite sides to sum to less than 1, got ${show(config.fisheye.crop)}`,
      );
    }
    const defaults = {
      ...DEFAULT_CURVED,
      fov: 180,
      tilt: 0,
      keepAspectRatio: !config.correction?.warp,
    };
    return {
      kind: "fisheye",
      ...filled(defaults, rest),
      ...(mapping === "equisolid" && { mapping }),
      crop: [left, right, bottom, top],
      background: toColor(background),
    };
  }
  if (config.cylindrical) {
    const { fov = 360, radius = 5, ...rest } = config.cylindrical;
    // Square pixels, unless the edges are given.
    const [, , across, down] = rest.region ?? DEFAULT_CURVED.region;
    const height = radius * fov * Math.PI / 180 / (aspect * down / across);
    const { bottom = (rest.top ?? height / 2) - height, top = bottom + height } = rest;
    if (top <= bottom) {
      throw document.error(
        pathOf("cylindrical", "top"),
        `expected a number above bottom (${bottom}), got ${top}`,
      );
    }
    return { kind: "cylindrical", ...filled(DEFAULT_CURVED, rest), fov, radius, bottom, top };
  }
  if (config.sphericalMirror) {
    const { meshes: names, background, ...rest } = config.sphericalMirror;
    if (Object.keys(names).length === 0) {
      throw document.error(
        pathOf("sphericalMirror", "meshes"),
        "expected a mesh for bottom, left, right or top, got none",
      );
    }
    const meshes: Record<string, WarpMesh> = {};
    for (const [face, name] of Object.entries(names)) {
      meshes[face] = await files.warp(locate(context, name, "sphericalMirror", "meshes", face), {
        aspect,
        objHalfWidth: aspect,
      });
    }
    return {
      kind: "sphericalMirror",
      ...filled({ ...DEFAULT_CURVED, tilt: 0 }, rest),
      background: toColor(background),
      meshes,
    };
  }
  for (const kind of ["spherical3d", "sphericalPanoramic"] as const) {
    if (!config[kind]) continue;
    const { intensityMap: map, projectorMatrix, ...rest } = config[kind];
    const intensityMap = typeof map === "string"
      ? await files.picture(locate(context, map, kind, "intensityMap"))
      : map && intensityRamp(map);
    const sphere = makeSphere(kind, {
      ...rest,
      intensityMap,
      projectorMatrix: matrix(projectorMatrix, kind, "projectorMatrix"),
    });
    if (sphere.collar < sphere.radius) return sphere;
    throw document.error(
      pathOf(kind, "collar"),
      `expected a number below the radius (${sphere.radius}), got ${sphere.collar}`,
    );
  }
  return makeOffset({
    projectionOffset: matrix(config.projectionOffset, "projectionOffset"),
    viewOffset: matrix(config.viewOffset, "viewOffset"),
  });
}

async function buildCorrection(
  config: CorrectionConfig,
  rect: Vec4,
  aspect: number,
  context: ViewportContext,
): Promise<Correction> {
  const { document, pathOf, files } = context;
  const { keystone, warp, edgeBlend: { left = 0, right = 0, top = 0, bottom = 0 } = {} } = config;
  const mask = (key: "blendMask" | "blackLevelMask") =>
    config[key] === undefined
      ? undefined
      : files.picture(locate(context, config[key], "correction", key));
  if (Array.isArray(keystone) && !isConvex(keystone)) {
    throw document.error(
      pathOf("correction", "keystone"),
      `expected ${KEYSTONE_FORM}, got ${show(keystone)}`,
    );
  }
  const mesh = typeof warp === "string" ? { file: warp } : warp;
  return filled<Correction>({}, {
    keystone: typeof keystone === "string"
      ? await files.keystone(locate(context, keystone, "correction", "keystone"))
      : keystone,
    warp: mesh &&
      await files.warp(locate(context, mesh.file, "correction", "warp"), {
        region: mesh.region,
        holds: mesh.holds,
        mirror: mesh.mirror,
        aspect,
        within: mesh.spans === "window" ? rect : undefined,
      }),
    edgeBlend: left + right + top + bottom > 0 ? [left, right, top, bottom] : undefined,
    blendMask: await mask("blendMask"),
    blackLevelMask: await mask("blackLevelMask"),
    projectorGamma: config.projectorGamma,
    gamma: config.gamma,
    gain: config.gain,
  });
}

/** The viewport with its defaults filled in and its meshes and masks read. */
export async function buildViewport(
  config: ViewportConfig,
  context: ViewportContext,
): Promise<ViewportLayout> {
  const { document, pathOf, files, windowPixels: [width, height] } = context;
  const offsetKey = config.projectionOffset ? "projectionOffset" : "viewOffset";
  const given = [...PROJECTION_KEYS, offsetKey] as const;
  const keys = given.filter((key) => config[key as keyof ViewportConfig]);
  if (keys.length > 1) {
    throw document.error(pathOf(keys[1]), `expected one projection, got ${listOf(keys, "and")}`);
  }
  const { rect = [0, 0, 1, 1], eye, tracked, head, view, mpcdi } = config;
  const aspect = width * rect[2] / (height * rect[3]);
  const viewer = head ?? (document.value as Config).head;
  const region = mpcdi && await files.mpcdiRegion(locate(context, mpcdi.file, "mpcdi", "file"), {
    ...mpcdi,
    head: Array.isArray(viewer) ? viewer : viewer?.position,
    projectorGamma: config.correction?.projectorGamma,
  });
  const ownHead = head ?? (region?.head && { position: region.head });
  const correction = {
    ...region?.correction,
    ...await buildCorrection(config.correction ?? {}, rect, aspect, context),
  };
  return makeViewport({
    rect,
    projection: region?.projection ?? await buildProjection(config, aspect, context),
    eye,
    tracked,
    head: ownHead && toPose(ownHead),
    eyeSeparation: head?.eyeSeparation,
    view,
    correction: Object.keys(correction).length > 0 ? correction : undefined,
  });
}
