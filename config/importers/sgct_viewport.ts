/** Converts SGCT's viewports and projections. */
import { extname } from "node:path";
import { add, subtract } from "../../core/base/math.ts";
import type { KeyPath } from "../file/document.ts";
import type { CorrectionConfig, ViewportConfig } from "../file/viewport_schema.ts";
import { show } from "../values/nearest.ts";
import { orientationMatrix } from "../layout/room.ts";
import { type SgctContext, tidy, turnOf, vectorOf } from "./sgct_context.ts";
import {
  QUALITIES,
  type SgctProjection,
  type SgctUser,
  type SgctViewport,
  UNMATCHED_KEYS,
} from "./sgct_schema.ts";

import { convertHead } from "./sgct_user.ts";

/** A cube face that every WebGPU device can make. */
const MAX_FACE = 8192;
/** SGCT turns the cube behind its panoramas by this many degrees about the vertical. */
const CUBE_YAW = 45;
/** What SGCT shows in a viewport that has no projection. */
const DEFAULT_PROJECTION: SgctProjection = {
  type: "ProjectionPlane",
  lowerleft: { x: -1, y: -1, z: -2 },
  upperleft: { x: -1, y: 1, z: -2 },
  upperright: { x: 1, y: 1, z: -2 },
};

function convertPlanar(
  given: Omit<SgctProjection, "type">,
  path: KeyPath,
  context: SgctContext,
): ViewportConfig {
  const fov = context.need(
    typeof given.fov === "object" ? given.fov : undefined,
    [...path, "fov"],
    "an object with hfov and vfov",
  );
  const side = (key: "left" | "right" | "down" | "up", whole: "hfov" | "vfov") =>
    fov[key] ??
      context.need(fov[whole], [...path, "fov", whole], `${whole}, or ${key} and its opposite`) / 2;
  const angles = {
    left: side("left", "hfov"),
    right: side("right", "hfov"),
    down: side("down", "vfov"),
    up: side("up", "vfov"),
  };
  const { left, right, down, up } = angles;
  if (left + right <= 0 || down + up <= 0) {
    throw context.document.error(
      [...path, "fov"],
      `expected opposite angles that sum to more than 0, got ${show(fov)}`,
    );
  }
  return {
    frustum: {
      fov: left === right && down === up ? [2 * left, 2 * up] : angles,
      orientation: context.angles(turnOf(given.orientation)),
      distance: given.distance ?? fov.distance ?? 10,
      position: context.position(vectorOf(given.offset)),
    },
  };
}

function convertPlane(given: SgctProjection, path: KeyPath, context: SgctContext): ViewportConfig {
  const [lowerLeft, upperLeft, upperRight] = (["lowerleft", "upperleft", "upperright"] as const)
    .map((key) =>
      context.point(vectorOf(context.need(given[key], [...path, key], "a corner with x, y and z")))
    );
  return {
    plane: {
      lowerLeft,
      lowerRight: tidy(add(lowerLeft, subtract(upperRight, upperLeft))),
      upperLeft,
    },
  };
}

function convertCurved(given: SgctProjection, path: KeyPath, context: SgctContext): ViewportConfig {
  const { type, tilt, quality, background: color, mapping } = given;
  const curved = {
    resolution: quality ? Math.min(QUALITIES[quality], MAX_FACE) : undefined,
    orientation: context.angles(turnOf(given.orientation)),
  };
  const background = color &&
    [
      color.r ?? color.x ?? 0,
      color.g ?? color.y ?? 0,
      color.b ?? color.z ?? 0,
      color.a ?? color.w ?? 1,
    ];
  if (type === "CylindricalProjection") {
    // SGCT's picture is one radius high, upwards from `heightoffset` radii.
    const { radius = 5, heightoffset = 0, rotation = 0 } = given;
    const orientation = context.angles(orientationMatrix([-CUBE_YAW - rotation, 0, 0]));
    return {
      cylindrical: {
        radius,
        bottom: radius * heightoffset,
        top: radius * (heightoffset + 1),
        ...curved,
        orientation,
        position: context.position(),
      },
    };
  }
  if (type === "SphericalMirrorProjection") {
    const geometry = context.need(
      given.geometry,
      [...path, "geometry"],
      "the meshes bottom, left, right and top",
    );
    const meshes = Object.fromEntries(
      Object.entries(geometry).map((
        [face, name],
      ) => [face, context.file(name, [...path, "geometry", face])]),
    );
    return { sphericalMirror: { tilt, background, meshes, ...curved } };
  }
  if (type === "FisheyeProjection" || mapping === "fisheye") {
    if (given.interpolation === "cubic") {
      context.warn([...path, "interpolation"], "no counterpart; cube faces are filtered linearly");
    }
    if (vectorOf(given.offset).some(Boolean)) {
      throw context.document.error(
        [...path, "offset"],
        "no counterpart for a fisheye's offset; remove it, and move the user's pos instead",
      );
    }
    return {
      fisheye: {
        fov: typeof given.fov === "number" ? given.fov : undefined,
        tilt,
        mapping: mapping === "equisolid" ? mapping : undefined,
        radius: (given.diameter ?? 14.8) / 2,
        position: context.position(),
        crop: given.crop,
        keepAspectRatio: given.keepaspectratio,
        background,
        ...curved,
      },
    };
  }
  if (type === "EquirectangularProjection" && !given.orientation) {
    curved.orientation = context.angles(orientationMatrix([CUBE_YAW, 0, 0]));
  }
  return { equirectangular: curved };
}

function convertProjection(
  given: SgctProjection,
  path: KeyPath,
  context: SgctContext,
): ViewportConfig {
  const { type } = given;
  context.noteUnmatched(given, UNMATCHED_KEYS.projection);
  if (type === "CubemapProjection") {
    context.warn(
      [...path, "type"],
      "no counterpart for a CubemapProjection's Spout or NDI faces; the window shows them as one equirectangular picture",
    );
  } else if (type.startsWith("Spout")) {
    context.warn(
      [...path, "type"],
      `no counterpart for the Spout output of ${type}; the window shows its picture`,
    );
  }
  if (type === "ProjectionPlane") return convertPlane(given, path, context);
  if (type === "PlanarProjection" || type === "TextureMappedProjection") {
    return convertPlanar(given, path, context);
  }
  if (type === "SpoutFlatProjection") {
    return convertPlanar(given.planarprojection ?? given, path, context);
  }
  return convertCurved(given, path, context);
}

function convertWarp(
  { mesh, projection }: SgctViewport,
  path: KeyPath,
  context: SgctContext,
): CorrectionConfig["warp"] {
  if (!mesh) return undefined;
  const extension = extname(mesh).toLowerCase();
  const file = context.file(mesh, path);
  if (extension === ".obj") return { file, spans: "window" };
  return extension === ".pfm" && projection?.type !== "TextureMappedProjection"
    ? { file, holds: "sgctPerEye" }
    : file;
}

/** SGCT measures viewports from the bottom left. */
export async function convertViewport(
  given: SgctViewport,
  user: SgctUser,
  path: KeyPath,
  context: SgctContext,
): Promise<ViewportConfig> {
  const { pos = { x: 0, y: 0 }, size = { x: 1, y: 1 }, eye } = given;
  context.noteUnmatched(given, UNMATCHED_KEYS.viewport);
  const mask = (key: "blendmask" | "blacklevelmask") =>
    given[key] ? context.file(given[key], [...path, key]) : undefined;
  const correction = {
    warp: convertWarp(given, [...path, "mesh"], context),
    blendMask: mask("blendmask"),
    blackLevelMask: mask("blacklevelmask"),
  };
  let projection = given.projection ?? DEFAULT_PROJECTION;
  // A SCISS warp brings the frustum and the viewpoint for which it was measured.
  const measured = typeof correction.warp === "string" && /Plan/.test(projection.type)
    ? await context.files.scissView(correction.warp)
    : undefined;
  if (measured) {
    const [x, y, z, w] = measured.orientation;
    projection = { type: "PlanarProjection", fov: measured.fov, orientation: { x, y, z, w } };
  }
  return {
    rect: tidy([pos.x, 1 - pos.y - size.y, size.x, size.y] as const),
    ...convertProjection(projection, [...path, "projection"], context),
    eye: eye === "center" ? undefined : eye,
    tracked: given.tracked ?? false,
    head: convertHead(user, context, user.tracking ? undefined : measured?.position),
    correction: Object.values(correction).some(Boolean) ? correction : undefined,
  };
}
