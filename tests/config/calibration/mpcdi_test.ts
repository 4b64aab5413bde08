import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, deflateSync } from "node:zlib";
import * as fc from "fast-check";
import { InputError } from "../../../core/base/errors.ts";
import { TempFolder } from "../../support/process.ts";
import { assertClose, assertRefused, resolve, viewportsOf } from "../support.ts";
import { pfm } from "./samples.ts";

const FRUSTUM = `<frustum><yaw>90</yaw><pitch>0</pitch><roll>0</roll><leftAngle>-45</leftAngle>
  <rightAngle>45</rightAngle><downAngle>0</downAngle><upAngle>45</upAngle></frustum>`;
/** z is up and y forward. */
const FRAME = `<coordinateFrame><posx>1</posx><posy>-2</posy><posz>3</posz><yawz>-1</yawz>
  <pitchx>1</pitchx><rolly>1</rolly></coordinateFrame>`;

const description = (profile, region, files = "", rest = "") =>
  `<?xml version="1.0"?><!-- <Cluster> --><MPCDI profile="${profile}"><display><buffer id="b">
  <region id="p" xResolution="40" yResolution="30">${region}</region></buffer></display>
  <files><fileset region="p">${files}</fileset></files>${rest}</MPCDI>`;
const warp = (interpolation, name = "geometryWarpFile") =>
  `<${name}><path>Warp.pfm</path><interpolation>${interpolation}</interpolation></${name}>`;

async function openBare(xml, files = {}) {
  using dir = new TempFolder();
  for (const [name, content] of Object.entries(files)) dir.write(name, content);
  const resolution = await resolve(undefined, [dir.write("mpcdi.xml", xml)]);
  return { ...viewportsOf(resolution)[0], ...resolution };
}

function verticesOf({ vertices }) {
  return Array.from(
    { length: vertices.length / 5 },
    (_, at) => [...vertices.subarray(at * 5, at * 5 + 4)],
  );
}

/** One column of 16-bit grey. */
function deepPng(...values) {
  const chunk = (type, data) => {
    const bytes = Buffer.concat([
      Buffer.alloc(4),
      Buffer.from(type),
      Buffer.from(data),
      Buffer.alloc(4),
    ]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  return Buffer.concat([
    Buffer.from("89504e470d0a1a0a", "hex"),
    chunk("IHDR", [0, 0, 0, 1, 0, 0, 0, values.length, 16, 0, 0, 0, 0]),
    chunk(
      "IDAT",
      deflateSync(Buffer.from(values.flatMap((value) => [0, value >> 8, value & 255]))),
    ),
    chunk("IEND", []),
  ]);
}

Deno.test("a shader lamp is seen from its projector, through its distortion map", async () => {
  const { projection, head, correction, files } = await openBare(
    description("sl", FRUSTUM + FRAME, warp("linear", "distortionMap")),
    { "warp.pfm": pfm((x, y) => [0.25 + x / 2, y]) },
  );
  assertClose(head.position, [1, 3, 2]);
  assertClose([projection.lowerLeft, projection.upperLeft], [[11, 3, -8], [11, 13, -8]]);
  assertClose(verticesOf(correction.warp)[1], [1, 0, 0.75, 0]);
  assert.equal(files.length, 2);
});

Deno.test("each interpolation gives the map that it is exact for", async () => {
  const maps = {
    linear: [2, (x, y) => [x * (1 - 0.3 * y), y]],
    keystone: [2, (x, y) => [x, y].map((value) => value / (1 + 0.4 * x + 0.2 * y))],
    smooth: [9, (x, y) => [x * x, y * y]],
  };
  for (const [name, [side, map]] of Object.entries(maps)) {
    const { correction } = await openBare(description("3d", FRUSTUM, warp(name)), {
      "warp.pfm": pfm(map, { side }),
    });
    const inner = verticesOf(correction.warp).filter(([x, y]) =>
      Math.max(x, y, 1 - x, 1 - y) <= 7 / 8
    );
    assert(inner.length > 1000);
    for (const [x, y, u, v] of inner) assertClose([u, v], map(x, y), 1e-5, name);
  }
});

Deno.test("a hole takes only the patches around it", async () => {
  const { correction } = await openBare(description("3d", FRUSTUM, warp("smooth")), {
    "warp.pfm": pfm((x, y) => x + y === 2 ? [NaN, NaN] : [x, y], { side: 3 }),
  });
  assert.equal(correction.warp.indices.length, 128 * 128 * 6 * 3 / 4);
});

Deno.test("maps follow the file's gammas, and 16-bit ones keep their dark steps", async () => {
  const { correction } = await openBare(
    description(
      "2d",
      '<color><decode type="gamma" gamma="2.5"/><encode type="gamma" gamma="2"/></color>',
      "<betaMap><path>b.png</path></betaMap>",
    ),
    { "b.png": deepPng(100, 16384) },
  );
  const { projectorGamma, gamma, blackLevelMask: { data } } = correction;
  assert.deepEqual([projectorGamma, gamma, data[0], data[4]], [2, 0.8, 10, 128]);
});

Deno.test("what MPCDI says and Tessera cannot draw is refused by name", async () => {
  const lens =
    '<extensionSet><extension Name="BufferExtension"><buffer><region id="p"><fisheye>1</fisheye></region></buffer></extension></extensionSet>';
  for (
    const [xml, message] of [
      [description("3d", `${FRUSTUM}<lens>2</lens>`), /region: "lens" is not supported/],
      [description("sl", FRUSTUM, "", lens), /"fisheye" is not supported/],
      [description("3d", FRUSTUM, warp("cubic")), /linear, keystone or smooth, got "cubic"/],
      [description("3d", FRUSTUM, warp("linear", "distortionMap")), /only in the sl profile/],
      [
        description("sl", FRUSTUM + FRAME.replace("rolly>1</rolly", "rollx>1</rollx")),
        /right angles/,
      ],
      [description("2d", "", "<alphaMap><path>gone.png</path></alphaMap>"), /beside this one/],
    ]
  ) await assertRefused(() => openBare(xml, { "warp.pfm": pfm((x, y) => [x, y]) }), message);
});

Deno.test("a damaged description or surface gives a sound mesh or an InputError", async () => {
  const xml = description("a3", FRAME, warp("linear"));
  const surface = pfm((x, y) => [x - 0.5, 2, 0.5 - y], { side: 3 });
  assertClose((await openBare(xml, { "warp.pfm": surface })).projection.lowerLeft, [
    -0.5,
    -0.5,
    -2,
  ]);
  await fc.assert(
    fc.asyncProperty(fc.nat(1), fc.nat(999), fc.nat(255), async (which, at, byte) => {
      const files = [Buffer.from(xml), Buffer.from(surface)];
      files[which][at % files[which].length] = byte;
      const opened = await openBare(files[0], { "warp.pfm": files[1] }).catch((error) =>
        assert(error instanceof InputError, error.stack)
      );
      assert(!opened || opened.correction.warp.vertices.every(Number.isFinite));
    }),
    { seed: 5, numRuns: 80 },
  );
});
