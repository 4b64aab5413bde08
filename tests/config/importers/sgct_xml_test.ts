import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { transformPoint } from "../../../core/base/math.ts";
import { TempFolder } from "../../support/process.ts";
import { BOURKE } from "../calibration/samples.ts";
import { assertClose, assertRefused, resolve, viewportsOf, windowsOf } from "../support.ts";

const FOV = '<FOV left="45" right="45" up="45" down="45"/>';
const CORNERS = '<Pos x="-2" y="-1" z="-1"/><Pos x="-2" y="1" z="-1"/><Pos x="0" y="1" z="-1"/>';
const PLANE = {
  kind: "plane",
  lowerLeft: [-2, -1, -1],
  lowerRight: [0, -1, -1],
  upperLeft: [-2, 1, -1],
};

const cluster = (node, rest = "") =>
  `<?xml version="1.0" ?>\n<Cluster masterAddress="localhost">\n<Node ip="localhost" port="1">\n${node}\n</Node>${rest}</Cluster>`;
const inViewport = (inner, attributes = "") =>
  `<Window><Viewport ${attributes}>${inner}</Viewport></Window>`;
const planar = (inner = "") => `<PlanarProjection>${FOV}${inner}</PlanarProjection>`;
const json = (window) => ({ masteraddress: "a", nodes: [{ address: "a", windows: [window] }] });
const first = async (config) => viewportsOf(await resolve(config))[0];

Deno.test("a screen's corners are read wherever an age of SGCT put them", async () => {
  const viewplane = `<Viewplane>${CORNERS}</Viewplane>`;
  for (
    const node of [
      `<Window/>${viewplane}`,
      `<Window/><Viewport>${viewplane}</Viewport>`,
      `<Window>${viewplane}</Window>`,
      inViewport(viewplane),
      inViewport(`<!-- a -- b --><Projectionplane>${CORNERS}</Projectionplane>`),
    ]
  ) {
    const resolution = await resolve(`\n${cluster(node)}`);
    assert.deepEqual([viewportsOf(resolution)[0].projection, resolution.warnings], [PLANE, []]);
  }
});

Deno.test("every way of writing a turn gives the same screen", async () => {
  for (const turn of ['heading="90"', 'azimuth="90.0f"', 'y="-90"', 'w="1" y="-1"']) {
    const { projection } = await first(cluster(inViewport(planar(`<Orientation ${turn}/>`))));
    assertClose(projection.lowerLeft, [10, -10, -10]);
  }
});

Deno.test("old window attributes and the old Fisheye element are read", async () => {
  const resolution = await resolve(cluster(
    `<Window fullScreen="true" monitor="2" numberOfSamples="4" decorated="false" hideMouseCursor="1">
       <Stereo type="Active"/><Size x="300.0" y=" 200"/>
       <Fisheye fov="165" tilt="27" quality="1k" method="five_face_cube"><Crop top="0.25"/></Fisheye>
     </Window>
     <Window monitor="1" draw3D="false" blitPreviousWindow="true"><Stereo type="active"/></Window>`,
  ));
  const [a, b] = windowsOf(resolution);
  assert.deepEqual(
    [a.fullscreen, a.screen, a.fallbackScreen, a.decoration, a.cursor, a.width, a.height, b.screen],
    [true, 2, 0, false, false, 300, 200, 0],
  );
  const { fov, tilt, resolution: side, crop } = viewportsOf(resolution)[1].projection;
  assert.deepEqual([fov, tilt, side, crop], [165, 27, 1024, [0, 0, 0, 0.25]]);
  assert.equal(resolution.layout.display.multiSamples, 4);
});

Deno.test("the scene's offset and turn move the room the other way, and its scale is the camera's", async () => {
  const resolution = await resolve(cluster(
    inViewport(`<Viewplane>${CORNERS}</Viewplane>`) + inViewport("<FisheyeProjection/>"),
    '<Scene><Offset x="1" y="0" z="0"/><Orientation yaw="90"/><Scale value="2"/></Scene>',
  ));
  const [flat, dome] = viewportsOf(resolution);
  assertClose(flat.projection.lowerLeft, [-2, -1, 2]);
  assertClose([dome.projection.position, resolution.layout.head.position], [[-1, 0, 0], [
    -1,
    0,
    0,
  ]]);
  assert.equal(resolution.layout.scale, 2);
});

Deno.test("a tracker's matrix is transposed as its age of SGCT did", async () => {
  const matrix = (values, rest = "") =>
    `<Matrix ${rest} ${values.map((v, i) => `${"xyzw"[i % 4]}${i >> 2}="${v}"`).join(" ")}/>`;
  const moved = async (element) => {
    const { layout } = await resolve(cluster(
      "<Window/>",
      `<User><Tracking tracker="T" device="H"/></User><Tracker name="T">${element}
       <Device name="W"/><Device name="H"><Sensor id="3" vrpnAddress="a@b"/></Device></Tracker>`,
    ));
    return transformPoint(layout.tracker!.trackerToRoom, [1, 0, 0]);
  };
  assertClose(await moved(matrix([1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])), [6, 0, 0]);
  assertClose(await moved(matrix([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 0, 0, 1])), [6, 0, 0]);
  const turn = [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
  assertClose(await moved(matrix(turn, 'transpose="true"')), [0, -1, 0]);
  await assertRefused(() => moved(matrix(turn)), /Matrix: expected transpose=/);
});

Deno.test("a turned head sensor is refused only where it would move an eye", async () => {
  const site = (stereo, turn) =>
    resolve(cluster(
      `<Window><Stereo type="${stereo}"/></Window>`,
      `<User><Tracking tracker="T" device="H"/></User><Tracker name="T"><Device name="H">
       <Sensor id="0" vrpnAddress="a@b"/><Orientation ${turn}="90"/></Device></Tracker>`,
    ));
  assert((await site("none", "yaw")).layout.tracker && (await site("active", "x")).layout.tracker);
  await assertRefused(() => site("active", "yaw"), /Orientation: no counterpart/);
});

Deno.test("what could move a pixel is refused, in the file's own words", async () => {
  for (
    const [config, message] of [
      [cluster(inViewport(planar('<Orientation headng="9"/>'))), /line 4: Orientation.headng: unk/],
      [cluster(inViewport(`<Screen>${CORNERS}</Screen>`)), /Screen: unknown key/],
      [cluster(inViewport(planar() + "<FisheyeProjection/>")), /expected one projection/],
      [cluster(inViewport('<Size x="0,5" y="1"/>')), /Size.x: expected a number.*"0,5"/],
      [
        cluster(inViewport('<FisheyeProjection><Offset x="1" y="0" z="0"/></FisheyeProjection>')),
        /Offset: no counterpart/,
      ],
      [cluster("<Window>"), /line 5: expected XML/],
      [cluster("<a>".repeat(5000) + "</a>".repeat(5000)), /nested/],
      [json({ scalablemesh: "a.ol" }), /scalablemesh: no counterpart/],
      [json({ flipx: true }), /windows\[0\].flipx: unknown key, which could change/],
      [json({ viewport_s: [{ size: { x: 1, y: 1 } }] }), /did you mean "viewports"/],
    ]
  ) await assertRefused(() => resolve(config), message);
  const { warnings } = await resolve(
    json({ owner: "Lab", _comment: "mirror later", pos: { x: 0, y: 0, z: 0 } }),
  );
  assert.equal(warnings.filter((text) => /unknown key, ignored/.test(text)).length, 3);
});

Deno.test("a mesh is found by the end of another machine's path, and known by its contents", async () => {
  using dir = new TempFolder();
  dir.write("warps/Dome.txt", BOURKE);
  dir.write("dome.txt", "Dome Azimuth=0");
  const site = (mesh) =>
    resolve(undefined, [dir.write("site.xml", cluster(inViewport("", `mesh="${mesh}"`)))]);
  const resolution = await site("D:\\SGCT\\warps\\dome.txt");
  assert.equal(viewportsOf(resolution)[0].correction.warp.indices.length, 6);
  assert.match(resolution.warnings.join(), /using .*Dome.txt/);
  await assertRefused(() => site("dome.txt"), /dome.txt: expected a Bourke, SCISS/);
});

Deno.test("a config that is not UTF-8 draws a warning that its encoding was guessed", async () => {
  using dir = new TempFolder();
  const warningsOf = async (name, encoding) => {
    const text = `{"nodes": [{"name": "${name}", "windows": [{}]}]}`;
    const file = dir.write("a.json", Buffer.from(text, encoding));
    return (await resolve(undefined, [file])).warnings.join();
  };
  assert.match(await warningsOf("\xc1\xe0\xe3\xe5", "latin1"), /encoding was guessed/);
  assert.match(await warningsOf("B\xc3\xbchne \xff", "latin1"), /encoding was guessed/);
  assert.equal(await warningsOf("Bühne", "utf8"), "");
});
