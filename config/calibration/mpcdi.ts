/** Turns a region of an MPCDI file into a projection and a correction. */
import { InputError } from "../../core/base/errors.ts";
import {
  add,
  invert,
  normalize,
  scale,
  transformVector,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import { decodeImage, pictureOf } from "../../core/formats/images/mod.ts";
import { filled, makeSlice } from "../layout/defaults.ts";
import type { Correction, ViewportProjection, WarpMesh } from "../layout/layout.ts";
import { listOf } from "../values/nearest.ts";
import { DEGREE, frustumPlane, orientationMatrix, range } from "../layout/room.ts";
import type { Element, MpcdiArchive, MpcdiRegion } from "./mpcdi_archive.ts";
import { type FloatGrid, type GridMeaning, meshOfGrid, offsetMesh, readFloatGrid } from "./pfm.ts";

/** How one projector is drawn. */
export interface RegionOptics {
  readonly projection: ViewportProjection;
  readonly correction: Correction;
}

type RegionGeometry = { projection: ViewportProjection; warp?: WarpMesh };

const METRES = new Map(
  Object.entries({ mm: 0.001, cm: 0.01, dm: 0.1, m: 1, in: 0.0254, ft: 0.3048, yd: 0.9144 }),
);
const WITHOUT_COUNTERPART = [
  "distortionMap",
  "decodeLUT",
  "correctLUT",
  "encodeLUT",
  "coordinateFrame",
  "color",
];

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

/** Some writers store offsets, which stay near 0, and others sources, which are fractions. */
function guessMeaning(grid: FloatGrid): GridMeaning {
  const ranges = valueRanges(grid);
  return ranges.every(([low, high]) => low + high < 0.4) ? "offsets" : "sources";
}

/** A warp whose sources are fractions of `rect`'s surroundings, from the top left. */
function flatWarp(
  grid: FloatGrid,
  holds: GridMeaning,
  [left, top, width, height]: Vec4 = [0, 0, 1, 1],
): WarpMesh {
  if (holds === "offsets") return offsetMesh(grid);
  return meshOfGrid(
    grid,
    ({ x, y, value }) => [x, y, (value[0] - left) / width, (value[1] - top) / height],
  );
}

/** The 2d profile: a slice of the master's view. */
function mediaGeometry(
  region: MpcdiRegion,
  grid: FloatGrid | undefined,
  holds: GridMeaning,
): RegionGeometry {
  const rect = regionRect(region);
  if (!grid) return { projection: makeSlice(rect) };
  const ranges = valueRanges(grid);
  // Sources that stay about the region's own part of the buffer are fractions of the whole buffer.
  const ofBuffer = holds === "sources" &&
    ranges.every(([low, high], axis) =>
      Math.abs((low + high) / 2 - rect[axis] - rect[axis + 2] / 2) + (high - low) / 2 <
        0.65 * rect[axis + 2]
    );
  if (!ofBuffer) return { projection: makeSlice(rect), warp: flatWarp(grid, holds) };
  const [[left, right], [top, bottom]] = ranges.map((values, axis) =>
    range([...values, rect[axis], rect[axis] + rect[axis + 2]])
  );
  const shown: Vec4 = [left, top, right - left, bottom - top];
  return { projection: makeSlice(shown), warp: flatWarp(grid, holds, shown) };
}

/** The 3d profile: a frustum from the room's origin. */
function frustumProjection({ element }: MpcdiRegion): ViewportProjection {
  const frustum = element.child("frustum");
  if (!frustum) throw element.fault("expected a frustum, as the 3d profile requires");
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
      position: [0, 0, 0],
    }),
  };
}

/** The a3 profile: each cell is a point of the screen. The tightest frustum around them is drawn. */
function surfaceGeometry(grid: FloatGrid, file: Element): RegionGeometry {
  const unit = METRES.get(file.text("geometricUnit")?.toLowerCase() ?? "m");
  if (!unit) throw file.fault(`expected a geometricUnit of ${listOf([...METRES.keys()])}`);
  const isUsed = (point: Vec3) => point.every(Number.isFinite) && point.some(Boolean);
  const points = grid.cells.map(({ value }) => value).filter(isUsed);
  const mean = scale(points.reduce(add, [0, 0, 0]), 1 / points.length);
  const [x, y, z] = normalize(mean);
  const turn = orientationMatrix([Math.atan2(x, -z) / DEGREE, Math.asin(y) / DEGREE, 0]);
  const back = invert(turn);
  const seen = (point: Vec3): Vec2 => {
    const [right, up, behind] = transformVector(back, point);
    return behind < 0 ? [right / -behind, up / -behind] : [Infinity, Infinity];
  };
  const tangents = points.map(seen);
  const [[x0, x1], [y0, y1]] = [0, 1].map((axis) => range(tangents.map((pair) => pair[axis])));
  if (!(x0 < x1 && y0 < y1 && Math.max(-x0, x1, -y0, y1) < 30)) {
    throw new InputError(
      "expected the points of a screen that spans less than 176 degrees from the origin",
      { source: grid.source },
    );
  }
  const [left, right, down, up] = [-x0, x1, -y0, y1].map((tangent) => Math.atan(tangent) / DEGREE);
  return {
    projection: {
      kind: "plane",
      ...frustumPlane({
        left,
        right,
        down,
        up,
        turn,
        distance: Math.hypot(...mean) * unit,
        position: [0, 0, 0],
      }),
    },
    warp: meshOfGrid(grid, ({ x, y, value }) => {
      const [u, v] = isUsed(value) ? seen(value) : [NaN, NaN];
      return [x, y, (u - x0) / (x1 - x0), (y1 - v) / (y1 - y0)];
    }),
  };
}

/** The region with this id, or the only one. */
export async function readRegion(
  archive: MpcdiArchive,
  { region: id, holds }: { region?: string; holds?: GridMeaning },
  warn: (message: string) => void,
): Promise<RegionOptics> {
  const { source, regions, profile } = archive;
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
  const { fileset } = region;
  const unused = WITHOUT_COUNTERPART.filter((name) =>
    [fileset, region.element, region.buffer].some((element) => element?.child(name))
  );
  if (unused.length > 0) warn(`${source}: no counterpart for ${listOf(unused, "and")}`);

  const warpFile = fileset?.child("geometryWarpFile");
  const member = warpFile && await archive.read(warpFile);
  const grid = member && readFloatGrid(member.bytes, member.source);
  const meaning = holds ?? (grid ? guessMeaning(grid) : "sources");
  let geometry: RegionGeometry;
  if (profile === "2d") geometry = mediaGeometry(region, grid, meaning);
  else if (profile === "3d") {
    geometry = { projection: frustumProjection(region), warp: grid && flatWarp(grid, meaning) };
  } else if (grid) geometry = surfaceGeometry(grid, warpFile);
  else {throw region.element.fault(
      "expected a geometryWarpFile for this region, as the a3 profile requires",
    );}

  async function mask(name: string) {
    const element = fileset?.child(name);
    const file = element && await archive.read(element);
    return file && pictureOf(await decodeImage(file.bytes, file.source));
  }
  return {
    projection: geometry.projection,
    correction: filled<Correction>({}, {
      warp: geometry.warp,
      blendMask: await mask("alphaMap"),
      blackLevelMask: await mask("betaMap"),
    }),
  };
}
