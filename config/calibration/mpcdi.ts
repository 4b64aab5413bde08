/** Turns a region of an MPCDI file into a projection and a correction. */
import { InputError } from "../../core/base/errors.ts";
import { scale, type Vec2, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import { makeSlice } from "../layout/defaults.ts";
import type { Correction, ViewportProjection, WarpMesh } from "../layout/layout.ts";
import type { Element } from "../values/element.ts";
import { listOf } from "../values/nearest.ts";
import { frustumPlane, orientationMatrix, range } from "../layout/room.ts";
import { fileOf, type MpcdiArchive, type MpcdiRegion } from "./mpcdi_archive.ts";
import { readColors } from "./mpcdi_color.ts";
import { frameToRoom, surfaceGeometry, unitOf, vectorOf } from "./mpcdi_surface.ts";
import { interpolatedMesh, wordOf } from "./mpcdi_warp.ts";
import { type FloatGrid, type GridMeaning, readFloatGrid } from "./pfm.ts";

/** How one projector is drawn. */
export interface RegionOptics {
  readonly projection: ViewportProjection;
  readonly correction: Correction;
  /** The projector's place, if the scene is seen from there. */
  readonly head?: Vec3;
}

/** What a config says about a region. */
export interface RegionOptions {
  readonly region?: string;
  readonly holds?: GridMeaning;
  /** The point between the eyes. */
  readonly head?: Vec3;
  readonly projectorGamma?: number;
}

type RegionGeometry = Omit<RegionOptics, "correction"> & { warp?: WarpMesh };
type FlatGrid = { grid: FloatGrid; file: Element };

/** Where a region lies in its buffer, as fractions from the top left. */
export function regionRect({ element }: MpcdiRegion): Vec4 {
  const rect: Vec4 = [
    element.number("x", 0),
    element.number("y", 0),
    element.number("xSize", 1),
    element.number("ySize", 1),
  ];
  if (rect[2] > 0 && rect[3] > 0) return rect;
  throw element.fault(`expected xSize and ySize above 0, got ${rect[2]} and ${rect[3]}`);
}

/** The first two channels' ranges among the cells in use. */
function valueRanges({ cells }: FloatGrid): Vec2[] {
  const used = cells.filter(({ value }) => Number.isFinite(value[0] + value[1]));
  return [0, 1].map((axis) => range(used.map(({ value }) => value[axis])));
}

async function readFlatGrid(archive: MpcdiArchive, file?: Element): Promise<FlatGrid | undefined> {
  if (!file) return undefined;
  const origin = wordOf(file, "originOf2DData") ?? "topleft";
  if (origin !== "topleft") {
    throw file.fault(`expected the originOf2DData topLeft, got ${quote(origin)}`);
  }
  const { bytes, source } = await archive.read(file);
  return { grid: readFloatGrid(bytes, source), file };
}

/** A frustum's warp spans its picture, so values about 0 can only be offsets, as SGCT reads them. */
function guessMeaning(grid: FloatGrid): GridMeaning {
  return valueRanges(grid).every(([low, high]) => low + high < 0.4) ? "offsets" : "sources";
}

/** A warp whose sources are fractions of `rect`'s surroundings, from the top left. */
function flatWarp(
  { grid, file }: FlatGrid,
  holds: GridMeaning,
  [left, top, width, height]: Vec4 = [0, 0, 1, 1],
): WarpMesh {
  return holds === "offsets"
    ? interpolatedMesh(grid, file, ({ x, y, value }) => [x + value[0], y - value[1]], {
      lands: true,
    })
    : interpolatedMesh(
      grid,
      file,
      ({ value }) => [(value[0] - left) / width, (value[1] - top) / height],
    );
}

/** The 2d profile: a slice of the master's view. */
function mediaGeometry(
  region: MpcdiRegion,
  flat: FlatGrid | undefined,
  holds: GridMeaning,
): RegionGeometry {
  const rect = regionRect(region);
  if (!flat) return { projection: makeSlice(rect) };
  if (holds === "offsets") return { projection: makeSlice(rect), warp: flatWarp(flat, holds) };
  const ranges = valueRanges(flat.grid);
  const misfit = (area: Vec4) =>
    ranges.reduce(
      (sum, [low, high], axis) =>
        sum + Math.abs(low - area[axis]) + Math.abs(high - area[axis] - area[axis + 2]),
      0,
    );
  // Writers count in fractions of the region or of the whole buffer. The sources' span tells which.
  if (!(misfit(rect) < misfit([0, 0, 1, 1]))) {
    return { projection: makeSlice(rect), warp: flatWarp(flat, holds) };
  }
  const [[left, right], [top, bottom]] = ranges.map((values, axis) =>
    range([...values, rect[axis], rect[axis] + rect[axis + 2]])
  );
  const shown: Vec4 = [left, top, right - left, bottom - top];
  return { projection: makeSlice(shown), warp: flatWarp(flat, holds, shown) };
}

/** The 3d and sl profiles: a frustum from `position`. */
function frustumProjection({ element }: MpcdiRegion, position: Vec3): ViewportProjection {
  const frustum = element.child("frustum");
  if (!frustum) throw element.fault("expected a frustum, as the profile requires");
  frustum.only("yaw pitch roll leftAngle rightAngle downAngle upAngle");
  const angles = ["leftAngle", "rightAngle", "downAngle", "upAngle"].map((name) =>
    frustum.number(name)
  );
  const [left, right, down, up] = angles;
  if (!(left < right && down < up && angles.every((angle) => Math.abs(angle) < 90))) {
    throw frustum.fault(
      `expected left below right and down below up, all between -90 and 90, got ${
        angles.join(", ")
      }`,
    );
  }
  const turn = orientationMatrix([
    frustum.number("yaw", 0),
    frustum.number("pitch", 0),
    frustum.number("roll", 0),
  ]);
  return {
    kind: "plane",
    ...frustumPlane({
      left: -left,
      right,
      down: -down,
      up,
      turn,
      distance: 10,
      position,
    }),
  };
}

/** Where a coordinateFrame puts the projector, in the room. */
function projectorPlace(region: MpcdiRegion, warn: (message: string) => void): Vec3 | undefined {
  const frame = region.element.child("coordinateFrame");
  const place = frame && vectorOf(frame, "pos");
  if (!place?.some(Boolean)) return undefined;
  const file = region.fileset?.child("geometryWarpFile");
  return scale(frameToRoom(frame!)(place), file ? unitOf(file, warn) : 1);
}

async function readGeometry(
  archive: MpcdiArchive,
  region: MpcdiRegion,
  { holds, head }: RegionOptions,
  warn: (message: string) => void,
): Promise<RegionGeometry> {
  const { profile } = archive;
  region.element.only("id x y xSize ySize xResolution yResolution frustum coordinateFrame color");
  region.fileset?.only(
    "region geometryWarpFile distortionMap alphaMap betaMap decodeLUT correctLUT encodeLUT",
  );
  const [warpFile, distortion] = ["geometryWarpFile", "distortionMap"].map((name) =>
    fileOf(region, name)?.only(
      "path interpolation geometricUnit originOf3DData originOf2DData componentDepth bitDepth",
    )
  );
  if (distortion && profile !== "sl") {
    throw distortion.fault("expected a distortionMap only in the sl profile");
  }
  if (profile === "a3") return await surfaceGeometry(archive, region, head, warn);
  // A shader lamp's geometryWarpFile is the lit object, for which the scene stands.
  const flat = await readFlatGrid(archive, profile === "sl" ? distortion : warpFile);
  if (profile === "2d") return mediaGeometry(region, flat, holds ?? "sources");
  const place = projectorPlace(region, warn);
  return {
    projection: frustumProjection(region, place ?? [0, 0, 0]),
    warp: flat && flatWarp(flat, holds ?? guessMeaning(flat.grid)),
    head: place ?? (profile === "sl" ? [0, 0, 0] : undefined),
  };
}

/** The region with this id, or the only one. */
export async function readRegion(
  archive: MpcdiArchive,
  options: RegionOptions,
  warn: (message: string) => void,
): Promise<RegionOptics> {
  const { source, regions } = archive;
  const id = options.region;
  const region = regions.find((region) =>
    id === undefined ? regions.length === 1 : region.id === id
  );
  if (!region) {
    const ids = listOf(regions.slice(0, 16).map(({ id }) => quote(id)));
    throw new InputError(
      `expected a region of ${ids}, got ${id === undefined ? "none" : quote(id)}`,
      { source },
    );
  }
  const { warp, ...geometry } = await readGeometry(archive, region, options, warn);
  const colors = await readColors(archive, region, options.projectorGamma, warn);
  return { ...geometry, correction: { ...colors, ...(warp && { warp }) } };
}
