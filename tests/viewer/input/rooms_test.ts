/** Devices on real walls of slave processes. */
import assert from "node:assert/strict";
import { parse } from "jsonc-parser";
import { axisAngle, Box, createViewer, Group, ShapeDrawable } from "../../../mod.ts";
import { invert, transformPoint } from "../../../core/base/math.ts";
import { differingShare, drawnShare, pixelAt, stitch, writePng } from "../../support/pictures.ts";
import { denoCommand, ROOT, Running, TempFolder } from "../../support/process.ts";
import { waitFor } from "../../support/wait.ts";
import { Xvfb } from "../../support/xvfb.ts";
import { assertNear } from "../interaction/stage.ts";
import {
  freeUdpPort,
  tuioFrame,
  udpSocket,
  vrpnAnalog,
  vrpnButton,
  vrpnPose,
  VrpnServer,
} from "./mocks.ts";

const box = (name, center, color = [0.3, 0.5, 0.9, 1]) =>
  new ShapeDrawable({ name, shape: new Box({ center, size: 1 }), color });

/** Notes a viewer's events, and draws frames until something holds. */
function watch(viewer) {
  const events = [];
  const note = (event) => void events.push(event);
  viewer.view.addEventHandler({ handleDevice: note, handle: note });
  const until = (what, holds) =>
    waitFor(what, async () => (await viewer.frame(), holds()), { interval: 10, timeout: 60_000 });
  const next = async (type, rest = {}) => {
    const fits = (event) => Object.entries({ type, ...rest }).every(([k, v]) => event[k] === v);
    const found = await until(`${type} ${JSON.stringify(rest)}`, () => events.find(fits));
    events.splice(0, events.indexOf(found) + 1);
    return found;
  };
  const eye = () => transformPoint(invert(viewer.camera.viewMatrix), [0, 0, 0]);
  return { until, next, eye };
}

Deno.test("a VRPN wand flies through the CAVE example, and picks what its ray meets", async () => {
  using folder = new TempFolder();
  await using server = await VrpnServer.start();
  const config = parse(Deno.readTextFileSync(`${ROOT}/examples/cave.json`));
  config.tracker = { ...config.tracker, port: server.port, timeout: 600 };
  config.camera = { eye: [0, 0, 0], center: [0, 1, 0] };
  const file = folder.write("cave.json", config);
  await using viewer = await createViewer([file, "--headless", "--fixed-step", "0.5"]);
  viewer.scene = new Group({
    children: [box("ahead", [0, 12, 0]), box("left", [-6, 7, 0]), box("right", [5, 7, 1])],
  });
  const { until, next, eye } = watch(viewer);
  await until("the head's and the wand's connections", () => server.greetings.length === 2);

  // The tracker has z up, and its origin on the floor.
  const aim = (x, y, yaw) => vrpnPose([x, y, 1.3, ...axisAngle([0, 0, 1], yaw)], { sensor: 1 });
  server.send(vrpnPose([0, -0.5, 1.7, 0, 0, 0, 1]), aim(0, 0, 0), vrpnAnalog(0, 1));
  await until("a flight of 4 m", () => eye()[1] > 3.5);
  server.send(vrpnAnalog(0, 0.05));
  await next("axis", { value: 0.05 });
  const [, flown] = eye();
  assertNear(eye(), [0, flown, 0]);
  viewer.scene.children[1].shape.center = [-6, flown + 3, 0];

  // It is pointed, clicked and moved away within one frame.
  const yaw = Math.atan2(6.3, 1.6);
  server.send(aim(0.3, 1.4, yaw), vrpnButton(0, 1), vrpnButton(0, 0), aim(0, 0, 0));
  const { hit } = await next("pick");
  assert.equal(hit?.drawable.name, "left");
  assertNear(hit.point, [-5.5, flown + 1.4 + 1.6 * 5.8 / 6.3, -0.2], 1e-4);
  assertNear(eye(), [0, flown, 0]);

  server.send(aim(0.3, 1.4, yaw));
  await until("the wand", () => viewer.wand!.position[0] > 0.2);
  const [left, front, right] = await viewer.capture();
  const walls = stitch([[left, front]]);
  const rows = Array.from({ length: 120 }, (_, i) => {
    const lit = Array.from({ length: 360 }, (_, y) => y).filter((y) => {
      const [red, , blue] = pixelAt(walls, 330 + i, y);
      return red > 200 && blue < 100;
    });
    assert(lit.length > 0, `the ray misses column ${i}`);
    return (lit[0] + lit.at(-1)!) / 2;
  });
  rows.slice(1).forEach((row, i) => assert(Math.abs(row - rows[i]) <= 1, `it jumps at ${i}`));
  // This is how docs/images/wand.png is made.
  const picture = Deno.env.get("TESSERA_WAND_PICTURE");
  if (picture) writePng(picture, stitch([[left, front, right]]));

  server.send(vrpnButton(2, 1));
  await next("buttondown", { control: "wand.button2" });
  assertNear(eye(), [0, 0, 0]);
  assert.equal(viewer.errorCount, 0);
});

Deno.test("a slave's gamepad, fingers on two tiles and a TUIO pinch move a wall", async () => {
  using folder = new TempFolder();
  await using display = await Xvfb.start({ width: 400, height: 150 });
  await using sender = await udpSocket();
  const [port, listen] = [await freeUdpPort(), `127.0.0.1:${await freeTcpPort()}`];
  const keyFile = folder.write("key", "0123456789abcdef".repeat(4));
  Deno.chmodSync(keyFile, 0o600);
  const config = folder.write("wall.json", {
    version: 1,
    wall: { columns: 2, rows: 1, pixels: [200, 150], size: [1.2, 0.9], distance: 2 },
    cluster: { listen, keyFile },
    input: { tuio: { port } },
  });
  await using viewer = await createViewer([config, "--no-launch", "--fixed-step", "0.02"]);
  await using slaves = new AsyncDisposableStack();
  const [a, b] = ["r0c0", "r0c1"].map((node) => {
    const file = folder.write(node, "");
    const flags = ["--master", listen, "--node", node, "--key-file", keyFile];
    const command = denoCommand("tests/viewer/input/slave_with_devices.ts", file, ...flags);
    slaves.use(new Running(command, { env: display.env }));
    const act = (...lines) =>
      Deno.writeTextFileSync(file, `${lines.join("\n")}\n`, { append: true });
    return { act };
  });
  viewer.scene = box("box", [0, 0, 0]);
  const { until, next, eye } = watch(viewer);
  await until("both slaves", () => viewer.statistics.nodes.length === 2);
  const wall = async () => stitch([await viewer.capture()]);
  const [home, homeEye, homeScale] = [await wall(), eye(), viewer.view.scale];
  assert(drawnShare(home) > 0.03);

  b.act("plug", "axis 0 1");
  await next("connect");
  await until("a step to the right", () => eye()[0] > homeEye[0] + 0.5);
  assert(differingShare(home, await wall()) > 0.3);
  b.act("unplug");
  await next("disconnect");
  const stopped = eye();
  await viewer.frame();
  assertNear(eye(), stopped);
  a.act("plug", "button 6 1", "button 6 0");
  await next("buttonup", { control: "gamepad.start" });
  assertNear(eye(), homeEye);

  sender.send(tuioFrame(1, { 1: [0.45, 0.5], 2: [0.55, 0.5] }), port);
  await next("touchstart", { window: "r0c1" });
  sender.send(tuioFrame(2, { 1: [0.425, 0.5], 2: [0.575, 0.5] }), port);
  sender.send(tuioFrame(3, {}), port);
  await next("touchend", { window: "r0c1" });
  assert(Math.abs(viewer.view.scale / homeScale - 1.5) < 1e-3, `${viewer.view.scale / homeScale}`);
  assert(drawnShare(await wall()) > 2 * drawnShare(home));

  viewer.view.home();
  a.act("finger 0 1 0.75 0.5");
  await next("touchstart");
  b.act("finger 0 1 0.25 0.5");
  await next("touchstart");
  b.act("finger 2 1 0.75 0.5", "finger 1 1 0.75 0.5");
  await next("touchend");
  assert(Math.abs(viewer.view.scale / homeScale - 2) < 0.03, `${viewer.view.scale / homeScale}`);
  assert.equal(viewer.errorCount, 0);
});

async function freeTcpPort() {
  await using server = await VrpnServer.start();
  return server.port;
}
