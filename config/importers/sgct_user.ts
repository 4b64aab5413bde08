/** Converts SGCT's users, and the tracker that moves one of them. */
import {
  type Mat4,
  multiply,
  scaling,
  transformPoint,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import type { Config } from "../file/schema.ts";
import type { ViewportConfig } from "../file/viewport_schema.ts";
import { show } from "../values/nearest.ts";
import { type SgctContext, tidy, turnOf, vectorOf } from "./sgct_context.ts";
import { type SgctConfig, type SgctUser, UNMATCHED_KEYS } from "./sgct_schema.ts";

/** DEVICE@HOST:PORT, where the host may follow a scheme such as tcp://. */
const VRPN_ADDRESS = /^([^@]+)@(?:[\w-]+:\/\/)?(\w[\w.-]*)(?::(\d{1,5}))?$/;

const EYE_SEPARATION = 0.06;
const NOBODY: SgctUser = {};

/** The user whom a viewport names. Without a name, or with one that nobody has, it is the default. */
export function findUser({ users = [] }: SgctConfig, name?: string): SgctUser {
  const named = (wanted?: string) => users.find((user) => (user.name || "default") === wanted);
  return named(name) ?? named("default") ?? users[0] ?? NOBODY;
}

/** The room's head: the first user who is tracked, as in SGCT, or else the one with most viewports. */
export function chooseUser(sgct: SgctConfig, context: SgctContext): SgctUser {
  const { users = [], nodes } = sgct;
  const viewports = nodes.flatMap((node) => node.windows ?? []).flatMap((window) =>
    window.viewports ?? []
  );
  for (const name of new Set(viewports.map(({ user }) => user))) {
    if (!name || name === "default" || findUser(sgct, name).name === name) continue;
    context.warn([], `no user is named ${show(name)}; the default user stands in, as in SGCT`);
  }
  const [tracked, ...others] = users.filter(({ tracking }) => tracking);
  for (const user of others) {
    context.warn(["users", users.indexOf(user), "tracking"], "no effect: SGCT tracks one user");
  }
  const byUser = [...Map.groupBy(viewports, ({ user }) => findUser(sgct, user))];
  return tracked ?? byUser.sort((a, b) => b[1].length - a[1].length)[0]?.[0] ?? findUser(sgct);
}

/** A user's place, turn and eyes. `standing` replaces the place. */
export function convertHead(
  user: SgctUser,
  context: SgctContext,
  standing?: Vec3,
): NonNullable<ViewportConfig["head"]> {
  const pose: Mat4 = user.matrix ? Float64Array.from(user.matrix) : turnOf(user.orientation);
  return {
    position: context.point(
      standing ?? (user.matrix ? transformPoint(pose, [0, 0, 0]) : vectorOf(user.pos)),
    ),
    orientation: context.angles(pose),
    eyeSeparation: user.eyeseparation ?? EYE_SEPARATION,
  };
}

/** The VRPN sensor on the user's head, if there is one. */
export function convertTracker(
  { trackers = [], users = [], nodes }: SgctConfig,
  user: SgctUser,
  context: SgctContext,
): Config["tracker"] {
  const [link] = [user.tracking ?? []].flat();
  if (!link) {
    if (trackers.length > 0) {
      context.warn(
        ["trackers"],
        "no effect: only a user's head is tracked, and no user names a tracker",
      );
    }
    return undefined;
  }
  const tracker = trackers.find(({ name }) => name === link.tracker);
  const device = tracker?.devices?.find(({ name }) => name === link.device);
  const sensor = device?.sensors?.[0];
  if (!tracker || !device || !sensor) {
    throw context.document.error(
      ["users", users.indexOf(user), "tracking"],
      `expected a device of one of the trackers, with a sensor, got ${show(link)}`,
    );
  }
  const path = ["trackers", trackers.indexOf(tracker), "devices", tracker.devices!.indexOf(device)];
  const [, name, host, port] = VRPN_ADDRESS.exec(sensor.vrpnaddress) ?? [];
  if (!name) {
    throw context.document.error(
      [...path, "sensors", 0, "vrpnaddress"],
      `expected DEVICE@HOST or DEVICE@HOST:PORT, got ${show(sensor.vrpnaddress)}`,
    );
  }
  for (const each of tracker.devices!) context.noteUnmatched(each, UNMATCHED_KEYS.device);
  const mount = device.matrix
    ? Float64Array.from(device.matrix)
    : multiply(translation(vectorOf(device.offset)), turnOf(device.orientation));
  const hasEyes = nodes.flatMap(({ windows = [] }) => windows).some((window) =>
    !/^no/.test(window.stereo ?? "none") ||
    window.viewports?.some(({ eye = "center" }) => eye !== "center")
  );
  // A nod leaves both eyes where they are, but any other turn would move them.
  if (hasEyes && (Math.hypot(mount[1], mount[2]) > 1e-6 || mount[0] < 0)) {
    throw context.document.error(
      [...path, device.matrix ? "matrix" : "orientation"],
      "no counterpart for a sensor that is turned on the head; align the body in the tracking system",
    );
  }
  const { scale = 1, matrix, offset, orientation } = tracker;
  const placed = matrix
    ? Float64Array.from(matrix)
    : multiply(translation(vectorOf(offset)), turnOf(orientation));
  return {
    protocol: "vrpn",
    host,
    port: port ? Number(port) : undefined,
    name,
    sensor: Math.max(0, sensor.id),
    trackerToRoom: tidy([...multiply(context.toRoom, placed, scaling([scale, scale, scale]))]),
    headOffset: tidy(transformPoint(mount, [0, 0, 0])),
  };
}
