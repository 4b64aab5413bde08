/** The schema of a view config. The JSON Schema for editors is generated from it. */
import { z } from "zod";
import { ADDRESS_FORM, parseAddress } from "../values/address.ts";
import { LIMITS } from "../values/limits.ts";
import type { DisplaySettings } from "../settings/settings.ts";
import { SETTING_ROWS } from "../settings/table.ts";
import type { ValueType } from "../values/value_types.ts";
import {
  boolean,
  choice,
  color,
  extent,
  fileName,
  hostName as host,
  integer,
  list,
  metres,
  number,
  object,
  orientation,
  pair,
  point,
  text,
  triple,
} from "./fields.ts";
import { inputSchema } from "./input.ts";
import { correction, matrix, viewport } from "./viewport_schema.ts";

const name = text("a name", LIMITS.nameLength);
const port = integer(1, 65535);
const side = integer(1, LIMITS.windowSide);
const place = integer(-LIMITS.windowPlace, LIMITS.windowPlace);
const folders = list(text("a folder"), "folders", 0, 1024);
const worldPoint = triple(number(), "[x, y, z]");
const seconds = number({ min: 0, max: 86400 });

function settingSchema(type: ValueType): z.ZodType {
  if (type.kind === "choice") return choice(type.values, type.aliases);
  if (type.kind === "number") return number(type);
  return { switch: boolean, color, paths: folders, text: text("text") }[type.kind];
}

const display = object(Object.fromEntries(
  SETTING_ROWS.map(([key, { type, summary, variables }]) => [
    key,
    settingSchema(type).optional().describe(`${summary} (${variables[0]})`),
  ]),
)).meta({ id: "display" }) as z.ZodType<Partial<DisplaySettings>, Partial<DisplaySettings>>;

const launch = object({
  user: z.string("a user name").regex(/^\w[\w.@\\-]*$/, "a user name"),
  port: port.describe("The port of sshd."),
  command: z.union(
    [text("a program"), list(text("a word"), "words", 1, 256)],
    "a program, or a list of words",
  )
    .describe("The words that run Tessera on the host, before `slave`."),
  folder: text("a folder").describe("The working folder on the host."),
  sshOptions: list(text("a word"), "words", 0, 256).describe("Further arguments for ssh."),
}).partial().meta({ id: "launch", description: "How slaves on other hosts are started." });

const machine = {
  host: host.optional().describe("Where the slave runs; this machine by default."),
  xDisplay: text('an X display such as ":0"').optional().describe("The DISPLAY that it draws on."),
  gpu: z.union([name, integer(0, 63)], "a GPU's number, PCI address or name").optional().describe(
    "Which GPU draws: its number in the doctor's list, its PCI address, or a part of its name.",
  ),
  launch: launch.optional(),
  display: display.optional(),
};

const windowPlace = {
  screen: integer(0, 255).optional(),
  x: place.optional().describe("Pixels from the left of its screen."),
  y: place.optional().describe("Pixels from the top of its screen."),
  fullscreen: boolean.optional(),
  decoration: boolean.optional().describe("Whether the window has a frame and a title bar."),
};

const window = object({
  name: name.optional().describe("Also names its captures. By default, its node's name."),
  title: name.optional(),
  width: side.optional(),
  height: side.optional(),
  ...windowPlace,
  fallbackScreen: integer(0, 255).optional().describe("Where it opens if `screen` is missing."),
  cursor: boolean.optional().describe("False hides the mouse pointer over the window."),
  viewports: list(viewport, "viewports", 1, LIMITS.viewportsInWindow).optional(),
});

const node = object({ name, ...machine, windows: list(window, "windows", 1, LIMITS.windows) });

const gap = number({ min: 0, max: LIMITS.roomExtent });
const gaps = z.union(
  [pair(gap, "[horizontal, vertical] in metres"), gap],
  "[horizontal, vertical] in metres",
);
const tileCount = integer(1, LIMITS.wallSide);

const wall = object({
  columns: tileCount,
  rows: tileCount,
  pixels: pair(side, "[width, height] of one tile in pixels"),
  size: pair(extent, "[width, height] of one tile's picture in metres"),
  distance: extent.describe("Metres from the origin to the wall, along -z."),
  bezel: gaps.optional().describe("Metres between neighbouring pictures."),
  overlap: gaps.optional().describe("Metres that neighbouring pictures share, and blend across."),
  center: pair(metres, "[x, y] in metres").optional().describe("The middle of the wall."),
  tilesPerNode: pair(tileCount, "[columns, rows]").optional().describe(
    "The block of tiles that one slave draws.",
  ),
  hosts: list(host, "hosts", 1, LIMITS.nodes).optional().describe(
    "One for each node, row by row from the top left.",
  ),
  xDisplay: machine.xDisplay,
  window: object(windowPlace).optional().describe(
    "Where each host's first window goes; the others follow it.",
  ),
  correction: correction.optional(),
  tiles: z.record(
    z.string(),
    object({ ...machine, ...windowPlace, correction: correction.optional() }),
    "an object with keys such as r0c0",
  )
    .optional().describe("What differs for single tiles, by names such as r0c0."),
}).describe("A flat grid of equal tiles.");

const tracker = object({
  protocol: choice(["vrpn", "osc"]),
  host: host.optional().describe("The VRPN server, or the address on which OSC is received."),
  port: port.optional(),
  name: text("a name").optional().describe("The VRPN device, or the OSC address."),
  sensor: integer(0, 65535).optional(),
  trackerToRoom: matrix.optional(),
  headOffset: point.optional().describe(
    "From the sensor to between the eyes, in the sensor's coordinates.",
  ),
  timeout: number({ above: 0, max: 86400 }).optional().describe(
    "Seconds of silence before a warning.",
  ),
}).describe("Where the head's pose comes from.");

const cluster = object({
  listen: z.string(ADDRESS_FORM).refine(parseAddress, ADDRESS_FORM).describe(
    "HOST:PORT on which the master waits for slaves.",
  ),
  advertise: host.describe("The master's address as launched slaves dial it."),
  keyFile: fileName.describe("The cluster key."),
  tls: object({ certFile: fileName, keyFile: fileName, caFile: fileName.optional() }),
  barrierDeadline: number({ min: 1, max: 3_600_000 }).describe(
    "Milliseconds after which a slave leaves the barrier.",
  ),
  gracePeriod: seconds.describe("Seconds that a launched slave outlives its master."),
  inProcess: boolean.describe("The master draws the only node itself, with no slave."),
}).partial();

/** A whole config. */
export const configSchema = object({
  $schema: z.string("a path or URL"),
  version: z.literal(1, "1, the only version that this Tessera reads"),
  scene: z.union(
    [fileName, list(fileName, "models", 0, 4096)],
    "a model, a list of models, or an application module",
  ),
  camera: object({
    eye: worldPoint,
    center: worldPoint,
    up: worldPoint,
    scale: number({ min: 1e-30, max: 1e30 })
      .describe("Metres in the room for one unit of the world: 1 with an eye, and else what fits."),
  }).partial()
    .describe("The home position in the world. By default it frames the scene."),
  head: z.union(
    [point, object({ position: point, orientation: orientation.optional() })],
    "[x, y, z], or an object with position and orientation",
  )
    .describe("The point between the eyes, in the room."),
  display,
  wall,
  nodes: list(node, "nodes", 1, LIMITS.nodes),
  tracker,
  input: inputSchema,
  cluster,
  launch,
  modelFolders: folders.describe("The folders from which the console may open models."),
}).partial().meta({ title: "Tessera view config" });

/** A view config, as its file holds it. */
export type Config = z.output<typeof configSchema>;
/** A node in a config. */
export type NodeConfig = z.output<typeof node>;
/** A window in a config. */
export type WindowConfig = z.output<typeof window>;
/** A wall in a config. */
export type WallConfig = z.output<typeof wall>;
