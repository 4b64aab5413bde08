/** Converts SGCT's user, and the tracker that moves it. */
import { type Mat4, multiply, scaling, transformPoint, translation } from "../../core/base/math.ts";
import type { Config } from "../file/schema.ts";
import { show } from "../values/nearest.ts";
import { type SgctContext, tidy, turnOf, vectorOf } from "./sgct_context.ts";
import { type SgctConfig, type SgctUser, UNMATCHED_KEYS } from "./sgct_schema.ts";

/** DEVICE@HOST:PORT, where the host may follow a scheme such as tcp://. */
const VRPN_ADDRESS = /^([^@]+)@(?:[\w-]+:\/\/)?(\w[\w.-]*)(?::(\d{1,5}))?$/;

/** There is one head: that of the user whom most viewports name. */
export function chooseUser({ users = [], nodes }: SgctConfig, context: SgctContext): SgctUser {
  const viewports = nodes.flatMap((node) => node.windows ?? []).flatMap((window) =>
    window.viewports ?? []
  );
  const byUser = [...Map.groupBy(viewports, ({ user }) => user || "default")].sort((a, b) =>
    b[1].length - a[1].length
  );
  const name = byUser[0]?.[0];
  if (byUser.length > 1) {
    context.warn(["users"], `no counterpart for several users; all viewports follow ${show(name)}`);
  }
  return users.find((user) => (user.name || "default") === name) ?? users[0] ?? {};
}

/** The head's place and turn. */
export function convertHead(user: SgctUser, context: SgctContext): Config["head"] {
  const pose: Mat4 = user.matrix ? Float64Array.from(user.matrix) : turnOf(user.orientation);
  const position = context.point(
    user.matrix ? transformPoint(pose, [0, 0, 0]) : vectorOf(user.pos),
  );
  const orientation = context.angles(pose);
  return orientation ? { position, orientation } : position;
}

/** The VRPN sensor on the user's head, if there is one. */
export function convertTracker(
  { trackers = [], users = [] }: SgctConfig,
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
  const mount = device.matrix ?? device.transformation;
  if (mount) context.warn(path, "only the translation of the device's matrix is used");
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
    trackerToRoom: tidy([...multiply(context.roomTurn, placed, scaling([scale, scale, scale]))]),
    headOffset: tidy(mount ? transformPoint(mount, [0, 0, 0]) : vectorOf(device.offset)),
  };
}
