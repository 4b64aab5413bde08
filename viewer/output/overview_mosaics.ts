/** Sorts a display's pictures into mosaics: those that join up in one plane, each in its place. */
import type {
  Layout,
  NodeLayout,
  ViewportLayout,
  WindowLayout,
} from "../../config/layout/layout.ts";
import { planeAxes } from "../../config/layout/room.ts";
import {
  cross,
  dot,
  invert,
  length,
  normalize,
  scale,
  subtract,
  transformPoint,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { WindowPicture } from "../frame/display.ts";
import { pixelRect } from "./eye_slots.ts";
import { withoutDepth } from "./frustum.ts";
import { DEFAULT_PROJECTOR_GAMMA } from "./layer.ts";

/** A part of a window's picture, and where it lies on its mosaic, whose y points down. */
export interface MosaicTile {
  readonly picture: Picture;
  /** x, y, width and height in the picture. */
  readonly rect: Vec4;
  /** Its top-left corner, and its edges from there. */
  readonly origin: Vec2;
  readonly across: Vec2;
  readonly down: Vec2;
  /** Set if it fades at its edges, so that its light adds to its neighbours'. */
  readonly projectorGamma?: number;
}

/** Tiles that belong side by side. */
export interface Mosaic {
  readonly tiles: MosaicTile[];
  /** Mosaics for different eyes or views never join. */
  readonly group: string;
  /** Set where the mosaic is a plane in the room, and its units are metres. */
  readonly room?: { readonly normal: Vec3; readonly offset: number; readonly axes: [Vec3, Vec3] };
  /** Otherwise, what its tiles have in common. */
  readonly kind?: string;
}

/** Planes that differ by less than this, in metres or radians, are one. */
const TOLERANCE = 1e-3;

/** The mosaics in the order of the layout. A window with no picture leaves a hole. */
export function mosaicsOf(layout: Layout, pictures: readonly WindowPicture[]): Mosaic[] {
  const mosaics: Mosaic[] = [];
  for (const node of layout.nodes) {
    for (const window of node.windows) {
      const picture = pictures.find((other) => other.window === window.name);
      if (!picture) continue;
      if (!canTakeApart(window)) {
        const { width, height } = picture;
        const tile = { picture, rect: [0, 0, width, height] as const, ...box(0, 0, 1, 1) };
        mosaics.push({ group: "", kind: `window ${window.name}`, tiles: [tile] });
        continue;
      }
      for (const viewport of window.viewports) {
        const rect = pixelRect(viewport.rect, picture);
        if (rect[2] > 0 && rect[3] > 0) {
          place(mosaics, groupOf(node, viewport), viewport, picture, rect);
        }
      }
    }
  }
  for (const { tiles } of mosaics) if (tiles.length === 1) tiles[0] = straightened(tiles[0]);
  return mosaics;
}

/** A lone picture that hangs askew, as a dome's projectors do, is easier to read upright. */
function straightened(tile: MosaicTile): MosaicTile {
  const { origin, across, down } = tile;
  const [width, height] = [Math.hypot(...across), Math.hypot(...down)];
  if (Math.abs(across[0] * across[1]) < TOLERANCE * width ** 2) return tile;
  const [x, y] = [0, 1].map((i) => origin[i] + (across[i] + down[i]) / 2);
  return { ...tile, ...box(x - width / 2, y - height / 2, width, height) };
}

/** Whether the viewports lie apart inside the window, so that each can go to its own place. */
function canTakeApart({ viewports }: WindowLayout): boolean {
  const overlap = (a: Vec4, b: Vec4) =>
    [0, 1].every((i) => Math.min(a[i] + a[i + 2], b[i] + b[i + 2]) - Math.max(a[i], b[i]) > 1e-6);
  const isInside = ([x, y, width, height]: Vec4) =>
    Math.min(x, y) >= 0 && Math.max(x + width, y + height) <= 1 + 1e-6;
  return viewports.every((one, index) =>
    one.view === viewports[0].view && isInside(one.rect) &&
    viewports.slice(0, index).every((other) => !overlap(one.rect, other.rect))
  );
}

function groupOf({ display }: NodeLayout, viewport: ViewportLayout): string {
  const right = viewport.eye
    ? viewport.eye === "right"
    : display.stereo && display.stereoMode === "RIGHT_EYE";
  return `${viewport.view} ${right}`;
}

function box(x: number, y: number, width: number, height: number) {
  return { origin: [x, y], across: [width, 0], down: [0, height] } as const;
}

function place(
  mosaics: Mosaic[],
  group: string,
  { projection, correction }: ViewportLayout,
  picture: Picture,
  rect: Vec4,
): void {
  const blended = correction?.edgeBlend || correction?.blendMask;
  const projectorGamma = blended
    ? correction?.projectorGamma ?? DEFAULT_PROJECTOR_GAMMA
    : undefined;
  const join = (
    fresh: Omit<Mosaic, "tiles" | "group">,
    belongs: (mosaic: Mosaic) => boolean,
    lie: (mosaic: Mosaic) => Pick<MosaicTile, "origin" | "across" | "down">,
  ) => {
    // A second picture of the same place would hide the first, so it starts another mosaic.
    const isFree = (mosaic: Mosaic) => {
      const { origin, across, down } = lie(mosaic);
      const here = [...origin, ...across, ...down];
      return mosaic.tiles.every(({ origin, across, down }) =>
        [...origin, ...across, ...down].some((value, i) => Math.abs(value - here[i]) > TOLERANCE)
      );
    };
    let mosaic = mosaics.find((mosaic) =>
      mosaic.group === group && belongs(mosaic) && isFree(mosaic)
    );
    if (!mosaic) mosaics.push(mosaic = { ...fresh, group, tiles: [] });
    mosaic.tiles.push({ picture, rect, projectorGamma, ...lie(mosaic) });
  };

  if (projection.kind === "plane") {
    const { right, up, normal } = planeAxes(projection);
    const offset = dot(normal, projection.lowerLeft);
    const level = Math.abs(normal[1]) > Math.SQRT1_2;
    const xAxis = normalize(
      level ? subtract([1, 0, 0], scale(normal, normal[0])) : cross([0, 1, 0], normal),
    );
    const axes: [Vec3, Vec3] = [xAxis, cross(xAxis, normal)];
    return join(
      { room: { normal, offset, axes } },
      ({ room }) =>
        !!room && length(subtract(room.normal, normal)) < TOLERANCE &&
        Math.abs(room.offset - offset) < TOLERANCE,
      ({ room }) => {
        const [x, y] = room?.axes ?? axes;
        const flat = (vector: Vec3): Vec2 => [dot(vector, x), dot(vector, y)];
        return {
          origin: flat(projection.upperLeft),
          across: flat(right),
          down: flat(scale(up, -1)),
        };
      },
    );
  }
  let kind: string = projection.kind;
  let lie: Pick<MosaicTile, "origin" | "across" | "down">;
  if (projection.kind === "offset") {
    kind += ` ${projection.viewOffset}`;
    const toMaster = invert(withoutDepth(projection.projectionOffset));
    const [left, top] = transformPoint(toMaster, [-1, 1, 0]);
    const [right, bottom] = transformPoint(toMaster, [1, -1, 0]);
    lie = box(left, -top, right - left, top - bottom);
  } else {
    kind += ` ${projection.orientation}`;
    lie = box(...projection.region);
  }
  join({ kind }, (mosaic) => mosaic.kind === kind, () => lie);
}
