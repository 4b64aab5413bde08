/** What is read of SGCT's JSON configs, in versions 1 and 2. Keys are in lower case. */
import { z } from "zod";
import {
  boolean,
  choice,
  extent,
  fraction,
  integer,
  list,
  metres,
  number,
  object,
  text,
} from "../file/fields.ts";
import { LIMITS } from "../values/limits.ts";

/** SGCT's keys that have no counterpart. Those that are switched on are named in a warning. */
export const UNMATCHED_KEYS = {
  root: ["capture", "debuglog", "externalcontrolport", "firmsync", "threadaffinity"],
  settings: ["depthbuffertexture", "normaltexture", "positiontexture", "precision"],
  node: ["datatransferport", "swaplock"],
  window: [
    "alpha",
    "autoiconify",
    "bufferbitdepth",
    "brightness",
    "contrast",
    "floating",
    "fxaa",
    "gamma",
    "ndi",
    "noerror",
    "openxr",
    "res",
    "scalablemesh_ortho_quality",
    "scalablemesh_ortho_res",
    "spout",
    "swaplock",
    "tags",
    "verticalsync",
  ],
  viewport: ["overlay"],
  projection: ["channels", "drawmain", "mappingspoutname", "ndi", "spout"],
  device: ["axes", "buttons"],
} as const;

/** The sides of a cube face that SGCT's `quality` words stand for. */
export const QUALITIES: Record<string, number> = {
  low: 256,
  medium: 512,
  high: 1024,
  "1.5k": 1536,
};
for (let k = 1; k <= 64; k *= 2) QUALITIES[`${k}k`] = 1024 * k;
for (const side of Object.values(QUALITIES)) QUALITIES[side] = side;

/** The kinds of projection. */
export const PROJECTION_TYPES = [
  "PlanarProjection",
  "ProjectionPlane",
  "TextureMappedProjection",
  "FisheyeProjection",
  "SphericalMirrorProjection",
  "CylindricalProjection",
  "EquirectangularProjection",
  "CubemapProjection",
  "SpoutOutputProjection",
  "SpoutFlatProjection",
] as const;

function anything<const Key extends string>(keys: readonly Key[]) {
  return Object.fromEntries(keys.map((key) => [key, z.unknown().optional()])) as Record<
    Key,
    z.ZodOptional<z.ZodUnknown>
  >;
}

const string = z.string("text");
const file = z.string("a file name");
const vector = object({ x: metres, y: metres, z: metres });
const place = integer(-LIMITS.windowPlace, LIMITS.windowPlace);
const side = integer(1, LIMITS.windowSide);
const angle = number({ min: -1e4, max: 1e4 });
const halfAngle = number({ above: -90, below: 90 });
const fullAngle = number({ above: 0, below: 180 });
const orientation = object({
  yaw: angle,
  pitch: angle,
  roll: angle,
  x: number(),
  y: number(),
  z: number(),
  w: number(),
}).partial();
const matrix = list(number(), "numbers", 16, 16);

const planar = {
  fov: z.union([
    number({ above: 0, max: 360 }),
    object({
      hfov: fullAngle,
      vfov: fullAngle,
      left: halfAngle,
      right: halfAngle,
      down: halfAngle,
      up: halfAngle,
      distance: extent,
    }).partial(),
  ], "a number, or an object with hfov and vfov"),
  distance: extent,
  orientation,
  offset: vector,
};

const projection = object({
  ...planar,
  lowerleft: vector,
  upperleft: vector,
  upperright: vector,
  quality: z.preprocess(
    (value) => typeof value === "number" ? String(value) : value,
    choice(Object.keys(QUALITIES)),
  ),
  interpolation: choice(["linear", "cubic"]),
  mapping: choice(["equidistant", "equisolid", "fisheye", "equirectangular", "cubemap"]),
  tilt: number({ min: -360, max: 360 }),
  diameter: extent,
  crop: object({ left: fraction, right: fraction, bottom: fraction, top: fraction }).partial(),
  keepaspectratio: boolean,
  background: object({
    r: fraction,
    g: fraction,
    b: fraction,
    a: fraction,
    x: fraction,
    y: fraction,
    z: fraction,
    w: fraction,
  }).partial(),
  geometry: object({ bottom: file, left: file, right: file, top: file }),
  rotation: angle,
  heightoffset: number({ min: -100, max: 100 }),
  radius: extent,
  planarprojection: object(planar).partial(),
  width: side,
  height: side,
  ...anything(["method", ...UNMATCHED_KEYS.projection]),
}).partial().extend({ type: choice(PROJECTION_TYPES) });

const viewport = object({
  name: string,
  pos: object({ x: number(), y: number() }),
  size: object({ x: number({ above: 0 }), y: number({ above: 0 }) }),
  projection: projection.nullable(),
  mesh: file,
  blendmask: file,
  blacklevelmask: file,
  tracked: boolean,
  eye: choice(["center", "left", "right"]),
  user: string,
  ...anything(["hint", ...UNMATCHED_KEYS.viewport]),
}).partial();

/** SGCT's stereo modes. */
export const STEREO_NAMES = [
  "none",
  "no_stereo",
  "active",
  "quadbuffer",
  "checkerboard",
  "checkerboard_inverted",
  "anaglyph_red_cyan",
  "anaglyph_amber_blue",
  "anaglyph_wimmer",
  "vertical_interlaced",
  "vertical_interlaced_inverted",
  "test",
  "dummy",
  "side_by_side",
  "side_by_side_inverted",
  "top_bottom",
  "top_bottom_inverted",
] as const;

const window = object({
  id: integer(-1, 1e6),
  name: string,
  pos: object({ x: place, y: place }),
  size: object({ x: side, y: side }),
  fullscreen: boolean,
  border: boolean,
  monitor: integer(-1, 255),
  hidden: boolean,
  draw3d: boolean,
  blitwindowid: integer(-1, 1e6),
  blitpreviouswindow: boolean,
  hidemousecursor: boolean,
  mirrorx: boolean,
  mirrory: boolean,
  msaa: integer(0, 255),
  stereo: choice(STEREO_NAMES),
  mpcdi: file,
  ...anything(["mesh", "scalablemesh"]),
  viewports: list(viewport, "viewports", 0, LIMITS.viewportsInWindow),
  // These describe what Tessera always does, or an application's own drawing.
  ...anything([
    "alwaysrender",
    "doublebuffered",
    "draw2d",
    "fullres",
    "preferbgr",
    "resizable",
    "retina",
    "takescreenshot",
    ...UNMATCHED_KEYS.window,
  ]),
}).partial();

const node = object({
  address: text("a host name or address", 255),
  port: integer(0, 65535).optional(),
  vsync: boolean.optional(),
  windows: list(window, "windows", 0, LIMITS.windows).optional(),
  ...anything(["name", ...UNMATCHED_KEYS.node]),
});

const tracking = object({ tracker: string, device: string });

const user = object({
  name: string,
  eyeseparation: number(),
  pos: vector,
  matrix,
  orientation,
  tracking: z.union(
    [tracking, list(tracking, "trackers", 0, 64)],
    "an object with tracker and device",
  ),
}).partial();

const device = object({
  name: string,
  sensors: list(object({ vrpnaddress: string, id: integer(-1, 65535) }), "sensors", 0, 1024),
  offset: vector,
  matrix,
  orientation,
  ...anything(UNMATCHED_KEYS.device),
}).partial();

const tracker = object({
  name: string,
  devices: list(device, "devices", 0, 1024),
  offset: vector,
  scale: extent,
  orientation,
  matrix,
}).partial();

/** A whole SGCT config. */
export const sgctSchema = object({
  version: integer(1, 2),
  masteraddress: string,
  serveraddress: string,
  users: list(user, "users", 0, 1024),
  trackers: list(tracker, "trackers", 0, 1024),
  scene: object({ offset: vector, orientation, scale: extent }).partial(),
  settings: object({
    display: object({ swapinterval: integer(-1, 1000), refreshrate: number() }).partial(),
    ...anything(["fxaa", "osdtext", "pbo", ...UNMATCHED_KEYS.settings]),
  }).partial(),
  ...anything([
    "$schema",
    "externalascii",
    "font",
    "generator",
    "meta",
    "port",
    ...UNMATCHED_KEYS.root,
  ]),
}).partial().extend({ nodes: list(node, "nodes", 1, LIMITS.nodes) });

/** An SGCT config. */
export type SgctConfig = z.output<typeof sgctSchema>;
/** A window in one. */
export type SgctWindow = z.output<typeof window>;
/** A viewport in one. */
export type SgctViewport = z.output<typeof viewport>;
/** A projection in one. */
export type SgctProjection = z.output<typeof projection>;
/** A user in one. */
export type SgctUser = z.output<typeof user>;
/** Yaw, pitch and roll, or a quaternion. */
export type SgctOrientation = z.output<typeof orientation>;
/** A point. */
export type SgctVector = z.output<typeof vector>;
