/** A config's `input`: its schema, and its part of the Layout. */
import { z } from "zod";
import { identity, length } from "../../core/base/math.ts";
import { filled } from "../layout/defaults.ts";
import { type InputLayout, isControl, NAMED_CONTROLS, type WandLayout } from "../layout/input.ts";
import type { TrackerLayout } from "../layout/layout.ts";
import { nearestName, show } from "../values/nearest.ts";
import { toMatrix } from "./build_viewport.ts";
import type { ConfigDocument } from "./document.ts";
import {
  boolean,
  choice,
  hostName,
  integer,
  number,
  object,
  point,
  text,
  triple,
} from "./fields.ts";
import { matrix } from "./viewport_schema.ts";

const LOOPBACK = "127.0.0.1";
const PORTS = { vrpn: 3883, osc: 9000, tuio: 3333 };

const receiver = {
  host: hostName.describe("The address on which it is received; 0.0.0.0 for all."),
  port: integer(1, 65535),
};

const wand = object({
  protocol: choice(["vrpn", "osc"]),
  host: hostName.describe("The VRPN server, or the address on which OSC is received."),
  port: receiver.port,
  name: text("a name").describe("The VRPN device, or the OSC address."),
  sensor: integer(0, 65535),
  buttons: text("a name").describe("The device or address of its buttons."),
  analogs: text("a name").describe("The device or address of its axes."),
  trackerToRoom: matrix,
  offset: point.describe("From the sensor to the tip, along the sensor's axes."),
  direction: triple(number(), "[x, y, z]").describe("Where it points, along the sensor's axes."),
  timeout: number({ above: 0, max: 86400 }).describe("Seconds of silence before a warning."),
  rayLength: number({ min: 0, max: 1e6 }).describe("Metres of ray where it meets nothing."),
}).partial().describe("A tracked wand. What it leaves out is as for the head's tracker.");

/** The schema of `input`. */
export const inputSchema = object({
  wand,
  osc: object(receiver).partial().describe("Receives OSC messages, for actions and applications."),
  tuio: object({
    ...receiver,
    window: text("a name").describe("The window that the surface covers; by default the canvas."),
  }).partial().describe("Receives touches from a TUIO tracker."),
  gamepads: boolean.describe("By default they are read unless the display is offscreen."),
  speed: number({ above: 0, max: 1e6 }).describe("Metres of the room flown in a second."),
  deadZone: number({ min: 0, below: 1 }).describe("The share of an axis that counts as rest."),
  bindings: z.record(
    z.string(),
    text("an action's name, or null", 256).nullable(),
    "an object with keys such as wand.button0",
  ).describe("An action for each control. A minus in front reverses it, and null unbinds."),
}).partial().describe("Wands, gamepads, touch and OSC, and what they do.");

type InputConfig = z.output<typeof inputSchema>;

function buildWand(
  { trackerToRoom, ...given }: NonNullable<InputConfig["wand"]>,
  head: TrackerLayout | undefined,
  document: ConfigDocument,
): WandLayout {
  const refuse = (key: string, reason: string) => document.error(["input", "wand", key], reason);
  const protocol = given.protocol ?? head?.protocol ?? "vrpn";
  const shared = protocol === head?.protocol ? head : undefined;
  const isOsc = protocol === "osc";
  const name = given.name ?? (isOsc ? "/wand" : shared?.name ?? "Tracker0");
  const { host = shared?.host ?? LOOPBACK, port = shared?.port ?? PORTS[protocol] } = given;
  const isHeadDevice = name === shared?.name && host === shared.host && port === shared.port;
  for (const key of ["name", "buttons", "analogs"] as const) {
    if (isOsc && given[key]?.startsWith("/") === false) {
      throw refuse(key, `expected an OSC address, which starts with /, got ${show(given[key])}`);
    }
  }
  if (given.direction && !(length(given.direction) > 0 && length(given.direction) < Infinity)) {
    throw refuse("direction", `expected a direction, got ${show(given.direction)}`);
  }
  return filled<WandLayout>({
    protocol,
    host,
    port,
    name,
    sensor: isHeadDevice && shared.sensor === 0 ? 1 : 0,
    buttons: isOsc ? `${name}/button` : name,
    analogs: isOsc ? `${name}/axis` : name,
    trackerToRoom: trackerToRoom
      ? toMatrix(trackerToRoom, document, ["input", "wand", "trackerToRoom"])
      : shared?.trackerToRoom ?? identity(),
    offset: [0, 0, 0],
    direction: [0, 0, -1],
    timeout: shared?.timeout ?? 2,
    rayLength: 10,
  }, given);
}

/** `windows` names the config's windows, if it has any. */
export function buildInput(
  { wand, osc, tuio, ...rest }: InputConfig,
  head: TrackerLayout | undefined,
  windows: readonly string[] | undefined,
  document: ConfigDocument,
): InputLayout {
  const guess = (typed: string, names: readonly string[], otherwise: string): string => {
    const nearest = nearestName(typed, names);
    return nearest ? `did you mean "${nearest}"?` : `expected ${otherwise}`;
  };
  const unknown = Object.keys(rest.bindings ?? {}).find((control) => !isControl(control));
  if (unknown !== undefined) {
    const digits = /\d{1,2}$/.exec(unknown)?.[0] ?? 0;
    const names = [...NAMED_CONTROLS, `wand.button${+digits}`, `wand.axis${+digits}`];
    const forms = "one such as wand.button0, gamepad.a, touch.tap, key.n or an OSC address";
    throw document.error(
      ["input", "bindings", unknown],
      `unknown control; ${guess(unknown, names, forms)}`,
    );
  }
  if (tuio?.window && windows && !windows.includes(tuio.window)) {
    throw document.error(
      ["input", "tuio", "window"],
      `unknown window; ${guess(tuio.window, windows, `a name such as "${windows[0]}"`)}`,
    );
  }
  return filled<InputLayout>(rest, {
    wand: wand && buildWand(wand, head, document),
    osc: osc && { host: LOOPBACK, port: PORTS.osc, ...osc },
    tuio: tuio && { host: LOOPBACK, port: PORTS.tuio, ...tuio },
  });
}
