import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Box, ShapeDrawable } from "../../../mod.ts";
import { axisAngle, invert, length, subtract, transformPoint } from "../../../core/base/math.ts";
import { decodeOscPacket } from "../../../viewer/input/osc_packet.ts";
import { ReportedDevices } from "../../../viewer/input/reported_devices.ts";
import { TrackerProtocolError } from "../../../viewer/input/source.ts";
import { TuioDecoder } from "../../../viewer/input/tuio.ts";
import { VrpnDecoder } from "../../../viewer/input/vrpn.ts";
import { pick } from "../../../viewer/interaction/pick.ts";
import { sleep, waitFor } from "../../support/wait.ts";
import { assertNear, layoutOf, Stage, WALL } from "../interaction/stage.ts";
import * as mock from "./mocks.ts";
import { forDamaged, listenToLog } from "./support.ts";

/** A wall that shows a box, with one port for all that is OSC. */
async function wallWith(input, rest = {}) {
  const [port, socket] = [await mock.freeUdpPort(), await mock.udpSocket()];
  const given = { osc: { port }, tuio: { port }, ...input };
  if (given.wand?.protocol === "osc") given.wand.port = port;
  const layout = await layoutOf({ ...WALL, input: given, ...rest });
  const stage = await Stage.showing(new ShapeDrawable({ shape: new Box({ size: 4 }) }), { layout });
  const [events, released] = [[], []];
  stage.view.addEventHandler({
    handleDevice: (event) => void events.push(event),
    handle: (event) => void released.push(event),
  });
  let count = 0;
  /** Sends a packet, and draws frames until it has had its effect. */
  const send = async (...packets) => {
    const end = `/end/${count++}`;
    await waitFor(end, async () => {
      if (count === 1 || packets) {
        socket.send(mock.oscBundle(...packets, mock.oscMessage(end, [])), port);
      }
      packets = count === 1 ? [] : undefined;
      await sleep(5);
      await stage.run();
      return events.some(({ address }) => address === end);
    }, { interval: 0 });
  };
  await send();
  return {
    stage,
    events,
    released,
    send,
    [Symbol.asyncDispose]: async () => {
      await stage.viewer.close();
      await socket[Symbol.asyncDispose]();
    },
  };
}

const { oscMessage: osc, tuioFrame } = mock;

Deno.test("VRPN: buttons and analogs of the named devices, however damaged", async () => {
  const stream = Buffer.concat([
    mock.VRPN_OPENING,
    mock.vrpnButtons(0, 1),
    mock.vrpnButton(7, 1),
    mock.vrpnAnalog(0.5, -1),
  ]);
  const decode = (bytes, buttons) => {
    const heard = [];
    const sink = { report() {}, hint() {}, control: (...args) => heard.push(args.join(" ")) };
    new VrpnDecoder({ name: "Tracker0", sensor: 1, buttons, analogs: "Wand0" }, sink).push(bytes);
    return heard;
  };
  const axes = ["axis 0 0.5", "axis 1 -1"];
  assert.deepEqual(decode(stream, "Wand0"), ["button 0 0", "button 1 1", "button 7 1", ...axes]);
  assert.deepEqual(decode(stream, "Tracker0"), axes);
  await forDamaged(stream, (bytes) => {
    try {
      decode(bytes, "Wand0");
    } catch (error) {
      assert(error instanceof TrackerProtocolError, `${error}`);
    }
  });
});

Deno.test("a VRPN server that goes away leaves no stick held", async () => {
  const server = await mock.VrpnServer.start();
  await using wall = await wallWith({
    wand: { port: server.port, analogs: "Wand0", timeout: 600 },
  });
  const { stage, events } = wall;
  const until = (value) =>
    waitFor(`${value}`, async () => (await stage.run(), events.some((e) => e.value === value)));
  await waitFor("a client", () => server.greetings.length);
  const home = stage.eye;
  server.send(mock.vrpnAnalog(NaN, 7));
  await until(1);
  await stage.run();
  await server[Symbol.asyncDispose]();
  await until(0);
  const stopped = stage.eye;
  await stage.run(2);
  assert(stopped[1] > home[1]);
  assertNear(stage.eye, stopped);
});

Deno.test("an OSC wand holds the world as it moves and turns, and scales it where it points", async () => {
  await using wall = await wallWith({ wand: { protocol: "osc", timeout: 600 } });
  const { stage, stage: { view }, send, released } = wall;
  const inRoom = (point) => transformPoint(invert(view.roomToWorld), point);
  await send(osc("/wand", [0, 0, -1, 0, 0, 0, 1]));
  const [held, ahead] = [-1, -2].map((z) => transformPoint(view.roomToWorld, [0, 0, z]));
  const moved = osc("/wand", [0.5, 0.25, -1, ...axisAngle([0, 1, 0], Math.PI / 2)]);
  const back = osc("/wand", [0, 0, -1, 0, 0, 0, 1]);
  await send(osc("/wand/button", [1, 1], "ii"), moved, osc("/wand/button/1", [0]), back);
  assertNear(inRoom(held), [0.5, 0.25, -1], 1e-5);
  assertNear(inRoom(ahead), [-0.5, 0.25, -1], 1e-5);

  await send(osc("/wand/button/2", [1]));
  const [scale, face] = [view.scale, inRoom([0, -2, 0])];
  await send(osc("/wand/button/4", [1]));
  await stage.run(10);
  assert(Math.abs(view.scale / scale - 0.5) < 1e-6, `${view.scale / scale}`);
  assertNear(inRoom([0, -2, 0]), face, 1e-5);
  await send(osc("/wand/button/4", [0]));
  await stage.run();
  assert(!view.needsFrame, "a wand at rest asks for no frame");
  assert.deepEqual(released, []);
});

Deno.test("one finger is the left button across tiles, a tap picks, and two fingers hold their points", async () => {
  await using wall = await wallWith({});
  const { stage, events, released, send } = wall;
  await send(tuioFrame(1, { 1: [0.45, 0.45] }), tuioFrame(2, {}));
  assert.deepEqual(released.splice(0).map(({ type }) => type), ["push", "release"]);
  assert(events.find(({ type }) => type === "pick").hit);

  await send(
    tuioFrame(3, { 2: [0.25, 0.25] }),
    tuioFrame(4, { 2: [0.75, 0.75] }),
    tuioFrame(5, {}),
  );
  const byFinger = stage.eye;
  stage.view.home();
  assert(length(subtract(byFinger, stage.eye)) > 1);
  await stage.drag("left", [99.5, 74.5], [299.5, 224.5], "r0c0");
  assertNear(byFinger, stage.eye, 1e-4);

  // A card through the centre lies at the depth where fingers hold the world.
  stage.view.home();
  stage.view.scene.shape = new Box({ halfLengths: [9, 1e-6, 9] });
  released.length = 0;
  const under = () =>
    events.splice(0).filter((e) => e.finger).map((e) => pick(stage.view, e)!.point);
  events.length = 0;
  await send(tuioFrame(6, { 3: [0.4, 0.4], 4: [0.6, 0.6] }));
  const before = under();
  await send(tuioFrame(7, { 3: [0.4, 0.2], 4: [0.8, 0.6] }));
  const after = under();
  assert.equal(after.length, 2);
  after.forEach((point, i) => assertNear(point, before[i], 1e-3));
  await send(tuioFrame(8, { 4: [0.1, 0.1] }), tuioFrame(9, {}));
  assert.deepEqual(released, []);
});

Deno.test("TUIO: late frames, restarts, several sources, version 2 and damage", async () => {
  const frames = [];
  const decoder = new TuioDecoder((source, cursors) => frames.push(`${source} ${[...cursors]}`));
  const take = (bytes) => decodeOscPacket(bytes).forEach((message) => decoder.take(message));
  const pointer = (id, pressure) => osc("/tuio2/ptr", [id, 0, 0, 0.5, 0.25, 0, 0, 0, pressure]);
  const packet = mock.oscBundle(
    tuioFrame(200, { 1: [0.5, 0.5] }, "a"),
    tuioFrame(199, { 1: [0, 0] }, "a"),
    tuioFrame(150, { 1: [1, 1], 2: [NaN, 0] }, "b"),
    tuioFrame(-1, { 1: [0.5, 1] }, "a"),
    tuioFrame(1, {}, "a"),
    ...[osc("/tuio2/frm", [1, 0, "c"]), pointer(5, 1), pointer(6, -1), osc("/tuio2/alv", [5, 6])],
  );
  take(packet);
  assert.deepEqual(frames, ["a 1,0.5,0.5", "b 1,1,1", "a 1,0.5,1", "a ", "c 5,0.5,0.25"]);
  await forDamaged(packet, (bytes) => {
    try {
      take(bytes);
    } catch (error) {
      assert(error instanceof TrackerProtocolError, `${error}`);
    }
  });
});

Deno.test("a gamepad that two slaves see counts once, and is let go when they fall silent", () => {
  const events = [];
  const devices = new ReportedDevices(({ type }) => events.push(type));
  const report = { type: "gamepad", device: "pc:js0", name: "Pad", connected: true, axes: [1] };
  for (const [window, buttons] of [["a", 1], ["b", 0], ["b", 1]]) {
    devices.takeGamepad({ ...report, window, buttons });
  }
  devices.takeFingers("a", new Map([["1", { window: "a", width: 9, height: 9, x: 1, y: 1 }]]));
  devices.expire(60_000);
  assert.deepEqual(events.splice(0), ["connect", "axis", "buttondown", "touchstart"]);
  for (let half = 1; half < 6; half++) devices.expire(60_000 + 500 * half);
  assert.deepEqual(events, ["buttonup", "axis", "disconnect", "touchend"]);
});

Deno.test("an application's actions run from keys and OSC, and the config's bindings win", async () => {
  using log = listenToLog();
  const bindings = { "key.w": "next", "key.n": null, "/cue/1": "next", "gamepad.b": "hom" };
  await using wall = await wallWith({ bindings });
  const { stage, send } = wall;
  const runs = [];
  const press = ({ control, args }) => void runs.push(`${control} ${args}`.trim());
  stage.viewer.actions.add({ name: "next", does: "Next", press }, "key.n", "key.Space");
  stage.viewer.actions.add({ name: "go", does: "Go", takesArguments: true, press });
  for (const key of ["w", "n", " "]) await stage.press(key);
  await send(...[1, 0, 1, 1].map((value) => osc("/cue/*", [value])), osc("/action/next", ["x"]));
  await send(osc("/action/go", [0]), osc("/action/nxet", []));
  const cue = "/cue/1 1";
  assert.deepEqual(runs, ["key.w", "key.Space", cue, cue, cue, "/action/next x", "/action/go 0"]);
  assert.match(log.lines.join("\n"), /gamepad.b does nothing: .*did you mean "home"[^]*"nxet"/);

  const [x] = stage.eye;
  await send(osc("/action/sideways", [-0.5]));
  await stage.run(10);
  assert(Math.abs((stage.eye[0] - x) * stage.view.scale + 1) < 1e-6, "half of 2 m in a second");
});

Deno.test("faults in `input` are refused by name", async () => {
  for (
    const [input, message] of [
      [{ bindings: { "wand.buton3": "pick" } }, /bindings.*did you mean "wand.button3"/],
      [{ bindings: { "gamepad.leftX": "fly" } }, /did you mean "gamepad.leftx"/],
      [{ wand: { direction: [0, 0, 0] } }, /input.wand.direction.*expected a direction/],
      [{ wand: { protocol: "osc", buttons: "b" } }, /input.wand.buttons.*starts with \//],
      [{ tuio: { window: "r0c9" } }, /input.tuio.window.*unknown window/],
    ]
  ) await assert.rejects(layoutOf({ ...WALL, input }), message);
});
