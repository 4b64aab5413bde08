import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import type { TrackerLayout } from "../../../config/layout/layout.ts";
import {
  axisAngle,
  compose,
  identity,
  multiply,
  rotation,
  scaling,
  transformVector,
  translation,
} from "../../../core/base/math.ts";
import { headPose } from "../../../viewer/input/head_pose.ts";
import { takeDatagram } from "../../../viewer/input/osc.ts";
import { matchesAddress } from "../../../viewer/input/osc_message.ts";
import { decodeOscPacket } from "../../../viewer/input/osc_packet.ts";
import { type SensorReport, TrackerProtocolError } from "../../../viewer/input/source.ts";
import { openTracker } from "../../../viewer/input/tracker.ts";
import { VrpnDecoder } from "../../../viewer/input/vrpn.ts";
import { sleep, waitFor } from "../../support/wait.ts";
import { assertNear, Stage } from "../interaction/stage.ts";
import { oscBundle, oscMessage, udpSocket, VRPN_OPENING, vrpnPose, VrpnServer } from "./mocks.ts";
import { forDamaged, listenToLog } from "./support.ts";

const UNTURNED = [0, 0, 0, 1];

function trackerLayout(protocol: "vrpn" | "osc", port: number, rest = {}): TrackerLayout {
  const name = protocol === "vrpn" ? "Tracker0" : "/head";
  const place = { trackerToRoom: identity(), headOffset: [0, 0, 0] as const };
  return { protocol, host: "127.0.0.1", port, name, sensor: 0, timeout: 600, ...place, ...rest };
}

function collector() {
  const reports: SensorReport[] = [];
  const hints: string[] = [];
  return { reports, hints, report: reports.push.bind(reports), hint: hints.push.bind(hints) };
}

Deno.test("VRPN: only the wanted device, type and sensor count, however the stream is cut", async () => {
  const pose = [1, 2, 3, 0.5, 0.5, 0.5, 0.5];
  const stream = Buffer.concat([
    VRPN_OPENING,
    ...[{ sender: 1 }, { type: 4 }, { sensor: 1 }].map((other) =>
      vrpnPose([9, 9, 9, ...UNTURNED], other)
    ),
    vrpnPose([9, 9]),
    vrpnPose(pose),
  ]);
  for (const size of [1, 7, 24, stream.length]) {
    const sink = collector();
    const decoder = new VrpnDecoder({ name: "Tracker0", sensor: 0 }, sink);
    for (let at = 0; at < stream.length; at += size) decoder.push(stream.subarray(at, at + size));
    assert.deepEqual(sink.reports, [{ position: pose.slice(0, 3), orientation: pose.slice(3) }]);
  }
  const fresh = () => new VrpnDecoder({ name: "Tracker0", sensor: 0 }, collector());
  assert.throws(
    () => fresh().push(Buffer.from("HTTP/1.1 400 Bad Request\r\n")),
    /expected a VRPN 07/,
  );
  await forDamaged(stream, (bytes) => {
    try {
      fresh().push(bytes);
    } catch (error) {
      assert(error instanceof TrackerProtocolError, `${error}`);
    }
  });
});

Deno.test("VRPN: it waits for a server, holds its pose and warns when that goes, and rejoins", async () => {
  using log = listenToLog();
  const first = await VrpnServer.start();
  await first[Symbol.asyncDispose]();
  using tracker = openTracker(trackerLayout("vrpn", first.port, { timeout: 0.4 }));
  await log.until(/WARN VRPN tracker Tracker0 at 127.0.0.1:\d+ has sent no pose for 0.4 s/);
  assert.equal(tracker.pose, undefined);

  for (const x of [1, 2]) {
    {
      await using server = await VrpnServer.start(first.port);
      await waitFor("a client", () => server.greetings.length);
      assert.match(server.greetings[0], /^vrpn: ver\. 07\.\d\d {2}0\0{5}$/);
      server.send(Buffer.alloc(32, 255));
      await waitFor("a new connection after nonsense", () => server.greetings.length > 1);
      log.lines.length = 0;
      const unusable = [[NaN, 0, 0, ...UNTURNED], [0, 0, 0, 0, 0, 0, 0], [1e30, 0, 0, ...UNTURNED]];
      server.send(...[[x, 1.5, 0, 0, 0, 0, 2], ...unusable].map((values) => vrpnPose(values)));
      await log.until(/NOTICE .* is reporting/);
    }
    await log.until(/WARN .* the head stays where it is/);
    assert.deepEqual(tracker.pose, { position: [x, 1.5, 0], orientation: UNTURNED });
    assert.equal(log.lines.filter((line) => line.startsWith("WARN")).length, 1);
  }
});

Deno.test("VRPN: the warning names a device that the server lacks", async () => {
  using log = listenToLog();
  await using server = await VrpnServer.start();
  using _tracker = openTracker(trackerLayout("vrpn", server.port, { name: "Head", timeout: 1 }));
  await log.until(/the server has no device named "Head"/);
});

Deno.test("OSC: packets as liblo's oscsend writes them", () => {
  // oscsend - /head/pose fffffff 0.1 1.5 -0.25 0 0 0 1
  const pose = "2f686561642f706f736500002c66666666666666000000003dcccccd3fc00000be800000" +
    "0000000000000000000000003f800000";
  // oscsend - /a/b ihdsTNSc 3 5 2.5 hello sym x
  const mixed = "2f612f62000000002c69686473544e536300000000000003000000000000000540040000" +
    "0000000068656c6c6f00000073796d0000000078";
  assert.deepEqual(
    decodeOscPacket(oscBundle(Buffer.from(pose, "hex"), oscBundle(Buffer.from(mixed, "hex")))),
    [
      { address: "/head/pose", args: [Math.fround(0.1), 1.5, -0.25, ...UNTURNED] },
      { address: "/a/b", args: [3, 5, 2.5, "hello", true, "sym", "x"] },
    ],
  );
});

Deno.test("OSC: address patterns", () => {
  for (const pattern of ["/*/1", "/h?ad/[0-3]", "/{hand,head}/[!2]", "/h*d/*", "/head/1*"]) {
    assert(matchesAddress(pattern, "/head/1"), pattern);
  }
  for (const pattern of ["/*", "/head", "/head?1", "/head/[2-9]", "/{hand}/1", "/head/["]) {
    assert(!matchesAddress(pattern, "/head/1"), pattern);
  }
  assert(!matchesAddress(`/${"*a".repeat(100)}b`, `/${"a".repeat(250)}`));
});

Deno.test("OSC: every form of message, and damaged ones", async () => {
  const sink = collector();
  const wanted = { name: "/head", sensor: 2 };
  const packet = oscBundle(
    oscMessage("/head", [1, 2, 3, ...UNTURNED]),
    oscMessage("/head", [2, 4, 5, 6], "ifff"),
    oscMessage("/head", [1, 9, 9, 9], "ifff"),
    oscMessage("/head", [9], "?"),
    oscMessage("/h*/orientation", [1, 0, 0, 0]),
    oscMessage("/head/position", [7, 8, 9], "iii"),
    oscMessage("/head", [1, 2]),
    oscMessage("/wand", [9, 9, 9]),
  );
  takeDatagram(packet, wanted, sink);
  assert.deepEqual(sink.reports.map(({ position, orientation }) => `${position} ${orientation}`), [
    "1,2,3 0,0,0,1",
    "4,5,6 undefined",
    "undefined 1,0,0,0",
    "7,8,9 undefined",
  ]);
  assert.match(sink.hints.join(), /sensor 1, not 2.*expected 7 or 3 numbers.*"\/wand"/);
  await forDamaged(packet, (bytes) => takeDatagram(bytes, wanted, sink));
  takeDatagram(Array(3000).fill(0).reduce((inner) => oscBundle(inner), packet), wanted, sink);
  assert.match(sink.hints.at(-1)!, /nested more than 16 deep/);
});

Deno.test("OSC: a port in use is named, and taken once it is free", async () => {
  using log = listenToLog();
  const squatter = await udpSocket();
  await using sender = await udpSocket();
  using tracker = openTracker(trackerLayout("osc", squatter.port, { timeout: 1 }));
  await log.until(/WARN OSC tracker .*EADDRINUSE/);
  await squatter[Symbol.asyncDispose]();
  await waitFor("a pose", () => {
    sender.send(Buffer.from("not OSC"), squatter.port);
    sender.send(oscMessage("/head", [1, 2, 3]), squatter.port);
    return tracker.pose;
  });
  assert.deepEqual(tracker.pose!.position, [1, 2, 3]);
});

Deno.test("the transform may turn, scale and mirror; the offset turns with the head", () => {
  const zUpMillimetres = multiply(
    translation([0, -1, 0]),
    rotation(-Math.PI / 2, [1, 0, 0]),
    scaling([1e-3, 1e-3, 1e-3]),
  );
  const turned = headPose(
    { position: [100, 500, 1700], orientation: axisAngle([0, 0, 1], Math.PI / 2) },
    { trackerToRoom: zUpMillimetres, headOffset: [0.05, 0, 0] },
  );
  assertNear(turned.position, [0.1, 0.7, -0.55]);
  assertNear(transformVector(compose([0, 0, 0], turned.orientation), [1, 0, 0]), [0, 0, -1]);

  const mirrored = headPose(
    { position: [0, 0, 2], orientation: axisAngle([0, 1, 0], Math.PI / 2) },
    { trackerToRoom: scaling([1, 1, -1]), headOffset: [0, 0, 0] },
  );
  assertNear(mirrored.position, [0, 0, -2]);
  assertNear(transformVector(compose([0, 0, 0], mirrored.orientation), [0, 0, -1]), [1, 0, 0]);
});

Deno.test("head motion alone triggers a frame on demand, and a still head none", async () => {
  await using server = await VrpnServer.start();
  const { viewer, frames } = new Stage(oneWindowLayout({}, { runFrameScheme: "ON_DEMAND" }));
  viewer.tracker = openTracker(trackerLayout("vrpn", server.port));
  const running = viewer.run();
  try {
    await waitFor("a client and a first frame", () => server.greetings.length && frames.length);
    for (const x of [0.25, -0.5]) {
      await sleep(100);
      const before = frames.length;
      server.send(vrpnPose([x, 1.5, 0, ...UNTURNED]));
      await waitFor("a frame for the head", () => frames.at(-1)!.head.position[0] === x);
      server.send(vrpnPose([x, 1.5, 0, ...UNTURNED]));
      await sleep(100);
      assert.equal(frames.length, before + 1);
    }
    viewer.head = { position: [1, 1, 1], orientation: [0, 0, 0, 1] };
    await waitFor("a frame for the assigned head", () => frames.at(-1)!.head.position[0] === 1);
  } finally {
    viewer.done = true;
    await running;
  }
});
