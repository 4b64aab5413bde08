/** MPCDI's a3 profile, in which each cell is a point of the screen; and its axes and units. */
import { InputError } from "../../core/base/errors.ts";
import {
  add,
  cross,
  dot,
  invert,
  length,
  normalize,
  scale,
  subtract,
  transformVector,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { PlaneProjection, WarpMesh } from "../layout/layout.ts";
import { DEGREE, frustumPlane, orientationMatrix, range } from "../layout/room.ts";
import type { Element } from "../values/element.ts";
import { listOf } from "../values/nearest.ts";
import { fileOf, type MpcdiArchive, type MpcdiRegion } from "./mpcdi_archive.ts";
import { interpolatedMesh, wordOf } from "./mpcdi_warp.ts";
import { type FloatGrid, readFloatGrid } from "./pfm.ts";

const METRES = new Map(
  Object.entries({ mm: 0.001, cm: 0.01, dm: 0.1, m: 1, in: 0.0254, ft: 0.3048, yd: 0.9144 }),
);
const STANDING_EYE: Vec3 = [0, 1.7, 0];
/** The tangent of the widest angle from a frustum's axis. */
const WIDEST = 30;

/** A region's screen in metres, in the file's axes. Unused cells are NaN. */
interface Surface {
  readonly grid: FloatGrid;
  readonly file: Element;
  readonly points: Vec3[];
  readonly middle: Vec3;
  /** The way in which the picture is looked at, if it is not mirrored. */
  readonly forward: Vec3;
}

/** How a whole file stands in the room. */
interface Placement {
  readonly toRoom: (point: Vec3) => Vec3;
  readonly origin: string;
  /** A likely place for the eye. */
  readonly eye: Vec3;
}

const isPoint = (point: Vec3) => point.every(Number.isFinite);
const meanOf = (points: Vec3[]) => scale(points.reduce(add, [0, 0, 0]), 1 / points.length);
const placements = new WeakMap<MpcdiArchive, Promise<Placement>>();

/** Metres in the unit of a region's 3D data. */
export function unitOf(file: Element, warn: (message: string) => void): number {
  const name = wordOf(file, "geometricUnit");
  if (!name) warn(`${file.source}: the geometricUnit is unknown, and is taken for metres`);
  const unit = METRES.get(name ?? "m");
  if (unit) return unit;
  throw file.fault(
    `expected a geometricUnit of ${listOf([...METRES.keys()])}, got ${quote(name!)}`,
  );
}

/** The point that three children, such as posx, posy and posz, give. */
export function vectorOf(frame: Element, name: string): Vec3 {
  return [frame.number(`${name}x`, 0), frame.number(`${name}y`, 0), frame.number(`${name}z`, 0)];
}

/** From a coordinateFrame's axes to the room's. Pitch points right, yaw down and roll forward. */
export function frameToRoom(frame: Element): (point: Vec3) => Vec3 {
  const axes = ["pitch", "yaw", "roll"].map((name) => vectorOf(frame, name));
  const isSkew = (axis: Vec3, index: number) =>
    Math.abs(length(axis) - 1) > 0.01 || Math.abs(dot(axis, axes[(index + 1) % 3])) > 0.01;
  if (axes.some(isSkew)) {
    throw frame.fault("expected yaw, pitch and roll axes of length 1, at right angles");
  }
  const [right, down, forward] = axes;
  return (point) => [dot(point, right), -dot(point, down), -dot(point, forward)];
}

async function readSurface(
  archive: MpcdiArchive,
  region: MpcdiRegion,
  warn: (message: string) => void,
): Promise<Surface> {
  const file = fileOf(region, "geometryWarpFile");
  if (!file) {
    throw region.element.fault(
      "expected a geometryWarpFile for this region, as the a3 profile requires",
    );
  }
  const { bytes, source } = await archive.read(file);
  const read = readFloatGrid(bytes, source);
  const unit = unitOf(file, warn);
  // Some writers mark unused cells with zeros, but about a centre of mass the origin may be a point.
  const zeroIsHole = wordOf(file, "originOf3DData") !== "centerofmass";
  const cells = read.cells.map((cell) => ({
    ...cell,
    value: scale(cell.value, zeroIsHole && !cell.value.some(Boolean) ? NaN : unit),
  }));
  const { columns } = read;
  const normals = cells.slice(0, -columns).flatMap(({ value, x }, index) =>
    x === 1 ? [] : [
      cross(
        subtract(cells[index + 1].value, value),
        subtract(cells[index + columns].value, value),
      ),
    ]
  ).filter(isPoint);
  if (normals.length === 0) {
    throw new InputError("expected a screen, but every cell is marked as unused", { source });
  }
  const points = cells.map(({ value }) => value).filter(isPoint);
  return {
    grid: { ...read, cells },
    file,
    points,
    middle: meanOf(points),
    forward: normalize(meanOf(normals)),
  };
}

async function findPlacement(
  archive: MpcdiArchive,
  warn: (message: string) => void,
): Promise<Placement> {
  const ahead: Vec3[] = [];
  let [origin, reach] = ["idealeyepoint", 0];
  for (const region of archive.regions) {
    if (!fileOf(region, "geometryWarpFile")) continue;
    const { file, points, middle, forward } = await readSurface(archive, region, warn);
    origin = wordOf(file, "originOf3DData") ?? origin;
    if (!["idealeyepoint", "floorcenter", "centerofmass"].includes(origin)) {
      throw file.fault(
        `expected the originOf3DData idealEyePoint, floorCenter or centerOfMass, got ${
          quote(origin)
        }`,
      );
    }
    ahead.push(origin === "centerofmass" ? forward : normalize(middle));
    reach = Math.max(reach, range(points.map(length))[1]);
  }
  // MPCDI looks along +z with x to the left. Many writers use OpenGL's axes, so their screens lie at -z.
  const frame = archive.regions.map(({ element }) => element.child("coordinateFrame")).find(
    Boolean,
  );
  const toRoom = frame
    ? frameToRoom(frame)
    : meanOf(ahead)[2] < -0.05
    ? (point: Vec3) => point
    : ([x, y, z]: Vec3): Vec3 => [-x, y, -z];
  // The more that the screens face one way, the further back the eye must be to see them.
  const way = toRoom(meanOf(ahead));
  const back = scale(way, -1.5 * reach * length(way) ** 2);
  const eyes: Record<string, Vec3> = { floorcenter: STANDING_EYE, centerofmass: back };
  return { toRoom, origin, eye: eyes[origin] ?? [0, 0, 0] };
}

function placementOf(archive: MpcdiArchive, warn: (message: string) => void): Promise<Placement> {
  if (!placements.has(archive)) placements.set(archive, findPlacement(archive, warn));
  return placements.get(archive)!;
}

/** A likely place for the eye, if the file does not have it at its origin. */
export async function guessEye(
  archive: MpcdiArchive,
  warn: (message: string) => void,
): Promise<Vec3 | undefined> {
  if (archive.profile !== "a3") return undefined;
  const { origin, eye: [x, y, z] } = await placementOf(archive, warn);
  const round = (value: number) => Math.round(value * 100) / 100 || 0;
  return origin === "idealeyepoint" ? undefined : [round(x), round(y), round(z)];
}

/** The tightest frustum from `head` around a region's screen, and the warp from it to the projector. */
export async function surfaceGeometry(
  archive: MpcdiArchive,
  region: MpcdiRegion,
  head: Vec3 | undefined,
  warn: (message: string) => void,
): Promise<{ projection: PlaneProjection; warp: WarpMesh }> {
  const { grid, file, points, middle, forward } = await readSurface(archive, region, warn);
  const { toRoom, origin } = await placementOf(archive, warn);
  if (!head && origin !== "idealeyepoint") {
    throw file.fault(
      "the originOf3DData is not the eye, so the config's head must give the eye's place",
    );
  }
  const position = head ?? [0, 0, 0];
  const fromEye = (point: Vec3) => subtract(toRoom(point), position);
  const toMiddle = fromEye(middle);
  // In its own plane, a flat screen stays exact in stereo and under a moving head.
  const square = scale(toRoom(forward), Math.sign(dot(toRoom(forward), toMiddle)));
  for (const axis of [square, normalize(toMiddle)]) {
    const [x, y, z] = axis;
    const level = Math.hypot(x, z);
    const turn = orientationMatrix([
      level < 1e-6 ? 0 : Math.atan2(x, -z) / DEGREE,
      Math.atan2(y, level) / DEGREE,
      0,
    ]);
    const back = invert(turn);
    const seen = (point: Vec3): Vec2 => {
      const [right, up, behind] = transformVector(back, fromEye(point));
      return behind < 0 ? [right / -behind, up / -behind] : [Infinity, Infinity];
    };
    const tangents = points.map(seen);
    const [[x0, x1], [y0, y1]] = [0, 1].map((index) => range(tangents.map((pair) => pair[index])));
    const distance = dot(toMiddle, axis);
    if (!(x0 < x1 && y0 < y1 && Math.max(-x0, x1, -y0, y1) < WIDEST && distance > 0)) continue;
    const [left, right, down, up] = [-x0, x1, -y0, y1].map((tangent) =>
      Math.atan(tangent) / DEGREE
    );
    return {
      projection: {
        kind: "plane",
        ...frustumPlane({ left, right, down, up, turn, distance, position }),
      },
      warp: interpolatedMesh(grid, file, ({ value }) => {
        const [u, v] = seen(value);
        return [(u - x0) / (x1 - x0), (y1 - v) / (y1 - y0)];
      }),
    };
  }
  throw new InputError(
    "expected the points of a screen that spans less than 176 degrees from head",
    { source: grid.source },
  );
}
