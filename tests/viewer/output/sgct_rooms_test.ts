/** Draws SGCT's configs from inside a cube whose faces differ in colour. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { pixelAt } from "../../support/pictures.ts";
import { ROOT, run, TempFolder, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";
import { resolve } from "../../config/support.ts";
import { assertNear, ball, centroid, groupOf, patch, Rig, unlit } from "./rig.ts";

const room = (name) => join(ROOT, "tests/config/importers/rooms", name);
const [FRONT, RIGHT, LEFT, BLACK] = ["255,0,0", "255,255,0", "0,0,255", "0,0,0"];
const wall = ([x0, z0], [x1, z1], color) =>
  patch([[x0, -30, z0], [x1, -30, z1], [x1, 30, z1], [x0, 30, z0]], color);
const walls = () =>
  groupOf(
    wall([-10, -10], [10, -10], [1, 0, 0, 1]),
    wall([10, -10], [10, 10], [1, 1, 0, 1]),
    wall([-10, 10], [-10, -10], [0, 0, 1, 1]),
  );
const dot = (center) => unlit(ball(center, 0.1));
const colorAt = (picture, u, v = 0.5) =>
  pixelAt(picture, Math.floor(u * picture.width), Math.floor(v * picture.height)).slice(0, 3)
    .join();
const across = (picture, ...places) => places.map((u) => colorAt(picture, u));
const drawRoom = async (rig, name) => rig.draw((await resolve(undefined, [room(name)])).layout);
const xyz = (x, y, z) => ({ x, y, z });
const SQUARE = {
  type: "ProjectionPlane",
  lowerleft: xyz(-1, -1, -2),
  upperleft: xyz(-1, 1, -2),
  upperright: xyz(1, 1, -2),
};

async function drawWindow(rig, window, rest = {}) {
  const windows = [{ size: { x: 200, y: 100 }, ...window }];
  const config = { masteraddress: "a", nodes: [{ address: "a", windows }], ...rest };
  return (await rig.draw((await resolve(config)).layout))[0];
}

Deno.test("XML, and the JSON that SGCT's converter makes of it, show each side wall", async () => {
  using rig = new Rig(walls());
  for (const extension of ["xml", "json"]) {
    const turned = await drawRoom(rig, `sgct-xml-heading.${extension}`);
    assert.deepEqual(turned.map((picture) => colorAt(picture, 0.5)), [LEFT, RIGHT]);
    const planes = await drawRoom(rig, `sgct-xml-viewplane.${extension}`);
    assert.deepEqual(planes.flatMap((p) => across(p, 0.48, 0.52)), [LEFT, FRONT, FRONT, RIGHT]);
  }
});

Deno.test("a mirrored window keeps its mesh's footprint", async () => {
  using rig = new Rig(walls());
  const [plain, mirrored] = await drawRoom(rig, "sgct-mirror-warp.json");
  assert.deepEqual(across(plain, 0.05, 0.55, 0.8), [FRONT, RIGHT, BLACK]);
  assert.deepEqual(across(mirrored, 0.05, 0.55, 0.8), [RIGHT, FRONT, BLACK]);
});

Deno.test("a mirrored side-by-side window has the right eye in its left half", async () => {
  using rig = new Rig(unlit(ball([0.05, 0, -0.3], 0.01)));
  const [picture] = await drawRoom(rig, "sgct-mirror-stereo.json");
  const mirroredX = (eye) =>
    160 - 160 * (eye + (0.05 - eye) * 10 / 0.3) / (10 * Math.tan(40 * Math.PI / 180));
  assertNear(centroid(picture, [160, 90], 150), [mirroredX(0.0325), 90], 0.5);
  assertNear(centroid(picture, [480, 90], 150), [320 + mirroredX(-0.0325), 90], 0.5);
});

Deno.test("side by side, each half of the window holds all its viewports", async () => {
  using rig = new Rig(walls());
  const viewports = [-90, 90].map((yaw, index) => ({
    pos: { x: index / 2, y: 0 },
    size: { x: 0.5, y: 1 },
    projection: { type: "PlanarProjection", fov: { hfov: 40, vfov: 40 }, orientation: { yaw } },
  }));
  const picture = await drawWindow(rig, { stereo: "side_by_side", viewports });
  assert.deepEqual(across(picture, 0.1, 0.4, 0.6, 0.9), [LEFT, RIGHT, LEFT, RIGHT]);
});

Deno.test("the front is where SGCT's turned cube puts it in a panorama", async () => {
  using rig = new Rig(unlit(ball([0, 2.5, -5], 0.2)));
  assertNear(centroid((await drawRoom(rig, "sgct-cylinder-45.json"))[0]), [0.625 * 640, 180], 1);
  const viewports = [{ projection: { type: "EquirectangularProjection" } }];
  assertNear(centroid(await drawWindow(rig, { viewports })), [0.375 * 200], 1);
});

Deno.test("a cylinder and a dome see the scene where its offset puts it", async () => {
  using placed = new Rig(dot([1, 1.5, -2]));
  using offset = new Rig(dot([0, 0.5, -2]));
  for (const type of ["CylindricalProjection", "FisheyeProjection"]) {
    const window = { viewports: [{ projection: { type } }] };
    const moved = await drawWindow(offset, window, { scene: { offset: xyz(1, 1, 0) } });
    assertNear(centroid(moved), centroid(await drawWindow(placed, window)), 0.2, type);
  }
});

Deno.test("each user's viewport is seen from that user's head", async () => {
  using rig = new Rig(dot([0, 0, -4]));
  const viewports = [undefined, "guest"].map((user, index) => (
    { pos: { x: index / 2, y: 0 }, size: { x: 0.5, y: 1 }, projection: SQUARE, user, eye: "right" }
  ));
  const users = [{ eyeseparation: 0 }, { name: "guest", pos: xyz(0.6, 0, 0), eyeseparation: 0.4 }];
  const picture = await drawWindow(rig, { viewports }, { users });
  assertNear(centroid(picture, [50, 50], 45), [50, 50], 0.3);
  assertNear(centroid(picture, [150, 50], 45), [170, 50], 0.3);
});

Deno.test("a screen whose corners are swapped shows a mirrored picture, with a warning", async () => {
  using rig = new Rig(dot([0.5, 1, -4]));
  const { layout, warnings } = await resolve(undefined, [room("swapped-corners.json")]);
  assertNear(centroid((await rig.draw(layout))[1]), [150, 100], 0.3);
  assert.match(warnings.join(), /"r": .* mirrored/);
});

Deno.test("monitor places only full-screen windows, and a missing one falls back to the first", async () => {
  using dir = new TempFolder();
  await using x = await Xvfb.start();
  const config = JSON.parse(Deno.readTextFileSync(room("sgct-missing-monitor.json")));
  config.nodes[0].windows.push({ name: "full", fullscreen: true, monitor: 3 });
  const model = dir.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n");
  const { code, stderr } = await run(
    tessera("view", dir.write("site.json", config), model, "--frames", "1"),
    { env: x.env },
  );
  assert.equal(code, 0, stderr);
  assert.deepEqual(stderr.match(/no screen \d, so window "\w+"/g), [
    'no screen 3, so window "full"',
  ]);
});
