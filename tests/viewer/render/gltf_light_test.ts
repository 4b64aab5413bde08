import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import * as T from "tessera";
import { panorama } from "../../support/panorama.ts";
import { assertSimilar, crop, differingShare, paint, pixelAt } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { ball, ballsAllRound, caveLayout, curved, groupOf, Rig } from "../output/rig.ts";
import {
  assertColor,
  BLACK,
  colorAt,
  quad,
  RED,
  shoot,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

const sky = panorama(64), texture = T.prefilterEnvironment(sky);
const floats = (values) => Buffer.from(new Float32Array(values).buffer).toString("base64");
const CORNERS = [-1, -1, 1, -1, 1, 1, -1, -1, 1, 1, -1, 1];

/** A file with a square that fills the studio's picture. Its texture coordinates are all 0.5. */
async function square({ primitive, nodes = [], ...more }) {
  using folder = new TempFolder();
  const values = [
    ...CORNERS.flatMap((part, i) => i % 2 ? [part, 0] : part),
    ...Array(12).fill(0.5),
  ];
  const json = {
    asset: { version: "2.0" },
    buffers: [{ byteLength: 120, uri: `data:;base64,${floats(values)}` }],
    bufferViews: [{ buffer: 0, byteLength: 120 }],
    accessors: [["VEC3", 0], ["VEC2", 72]]
      .map(([type, byteOffset]) => ({
        bufferView: 0,
        componentType: 5126,
        count: 6,
        type,
        byteOffset,
      })),
    meshes: [{
      primitives: [{ attributes: { POSITION: 0, TEXCOORD_0: 1 }, material: 0, ...primitive }],
    }],
    nodes: [{ mesh: 0 }, ...nodes],
    ...more,
  };
  const extensionsUsed = [...new Set(JSON.stringify(json).match(/(KHR|EXT)_\w+/g))];
  const file = join(folder.path, "square.gltf");
  Deno.writeTextFileSync(file, JSON.stringify({ ...json, extensionsUsed }));
  return await T.readNodeFile(file, { optionString: "noRotation" });
}

const paintOf = (color, roughnessFactor = 1) => (
  { pbrMetallicRoughness: { baseColorFactor: color, metallicFactor: 0, roughnessFactor } }
);

Deno.test("a WebP colour map is made linear before it is filtered", async () => {
  const { default: sharp } = await import("sharp");
  const webp = await sharp(Buffer.from([0, 0, 0, 0, 255, 0]), {
    raw: { width: 2, height: 1, channels: 3 },
  })
    .webp({ lossless: true }).toBuffer();
  const model = await square({
    images: [{ uri: `data:image/webp;base64,${webp.toString("base64")}` }],
    textures: [{ extensions: { EXT_texture_webp: { source: 0 } } }],
    materials: [{
      pbrMetallicRoughness: { baseColorTexture: { index: 0 } },
      extensions: { KHR_materials_unlit: {} },
    }],
  });
  assertColor(await shoot([model]), [0, 0], [0, 188 / 255, 0]);
});

Deno.test("a glossy panel that faces the viewer keeps its colour, in each variant", async () => {
  const model = await square({
    materials: [paintOf([0, 0, 0.8, 1], 0.3), paintOf([0.8, 0, 0, 1], 0.3)],
    extensions: { KHR_materials_variants: { variants: [{ name: "red" }] } },
    primitive: {
      extensions: { KHR_materials_variants: { mappings: [{ material: 1, variants: [0] }] } },
    },
  });
  using studio = new Studio([model]);
  const [variants] = T.MaterialVariants.in(studio.root);
  for (const [name, channel] of [[undefined, 2], ["red", 0], [undefined, 2]]) {
    variants.current = name;
    const color = colorAt(await studio.shoot());
    assert(color[channel] > 210 && color[1] < 70, `${name}: ${color}`);
  }
  assert.throws(() => variants.current = "green", /no variant "green"; there are red/);
});

Deno.test("a spot light has the intensity, range and cone of its file", async () => {
  const spot = { innerConeAngle: 0.1, outerConeAngle: 0.3 };
  const model = await square({
    materials: [{
      ...paintOf(WHITE),
      extensions: { KHR_materials_specular: { specularFactor: 0 } },
    }],
    extensions: {
      KHR_lights_punctual: { lights: [{ type: "spot", intensity: 2 * Math.PI, range: 4, spot }] },
    },
    nodes: [{ translation: [0, 0, 2], extensions: { KHR_lights_punctual: { light: 0 } } }],
  });
  const dark = new T.LightModel({ ambientIntensity: [0, 0, 0, 1] });
  styled(model, dark, new T.EnvironmentLight({ toneMapping: "NONE" })).stateSet.setMode(
    "LIGHT0",
    T.OFF,
  );
  const picture = await shoot([model]);
  // 2 / 2² × (1 − (2 / 4)⁴), in sRGB.
  assertColor(picture, [0, 0], [0.714, 0.714, 0.714]);
  assert(colorAt(picture, 0.45)[0] > 40 && colorAt(picture, 0.45)[0] < 130);
  assertColor(picture, [0.7, 0], BLACK);
});

Deno.test("a wrong value in a material's extension is named", async () => {
  await assert.rejects(
    square({ materials: [{ extensions: { KHR_materials_ior: { ior: "high" } } }] }),
    /KHR_materials_ior\.ior.*expected number/,
  );
});

Deno.test("in a white furnace, white surfaces return the light within 3%", async () => {
  const data = new Float32Array(4 * 8 * 4).fill(0.5);
  const texture = T.prefilterEnvironment(new T.Image({ width: 8, height: 4, data }));
  const material = new T.PbrMaterial();
  const furnace = new T.EnvironmentLight({ texture, toneMapping: "NONE" });
  using studio = new Studio([styled(ball([0, 0, 0], 0.95), material, furnace)]);
  for (const layers of [{}, { clearcoat: 1, sheenColor: [1, 1, 1], sheenRoughness: 0.5 }]) {
    for (const [metallic, roughness] of [[0, 0], [0, 1], [0.5, 0.5], [1, 0], [1, 0.5], [1, 1]]) {
      Object.assign(material, { metallic, roughness, ...layers });
      const picture = await studio.shoot();
      for (const x of [0, 0.5, 0.9]) assertColor(picture, [x, 0], [0.737, 0.737, 0.737], 2);
    }
  }
});

function glassy(node, more) {
  const material = new T.PbrMaterial({ metallic: 0, roughness: 0.25, transmission: 1, ...more });
  styled(node, material).stateSet.setRenderBinDetails({ number: 9 });
  return node;
}
const refraction = (pictureMargin) => new T.Camera({ pictureMargin, clearMask: [] });

Deno.test("glass bends what is behind it, and shows no tile's edge", async () => {
  for (const samples of [1, 4]) {
    const lens = glassy(ball([0, 0, 0], 0.7), { thickness: 1, dispersion: 2 });
    const stripe = unlit(quad(RED, [-2, -0.1, 2, 0.1], -1));
    const nodes = [lens, stripe, refraction(16), T.createEnvironmentBackground(sky)];
    using studio = new Studio(nodes, { size: 96, samples });
    styled(studio.root, new T.EnvironmentLight({ texture }));
    const whole = await studio.shoot();
    const [red, green] = colorAt(whole, 0, 0.085);
    assert(red > 200 && green < 140, `the stripe is magnified: ${red}, ${green}`);
    assertSimilar(await studio.shootWall(4), whole, {
      background: BLACK,
      levels: 4,
      maxShare: 0.002,
    });
  }
});

function glassRoom() {
  const globe = (center) => glassy(ball(center, 0.6), { thickness: 0.2 });
  const scene = groupOf(
    ballsAllRound(30),
    ...[[-1, 0, -1], [1, 0, -1], [0, 1, -1], [0, -1, -1]].map(globe),
    refraction(8),
    T.createEnvironmentBackground(sky),
  );
  return styled(scene, new T.EnvironmentLight({ texture }), new T.PbrMaterial({ roughness: 0.3 }));
}

Deno.test("glass and surroundings show no jump at a CAVE's corner or between a dome's faces", async () => {
  const shot = { settings: { surround: true } };
  using rig = new Rig(glassRoom());
  const { left, front } = Object.fromEntries(
    (await rig.draw(caveLayout(128), shot)).slice(0, 2).map((
      picture,
      i,
    ) => [["left", "front"][i], picture]),
  );
  const column = (picture, x) => crop(picture, { x, y: 0, width: 1, height: 128 });
  const step = (a, b) => differingShare(a, b, { background: BLACK, levels: 12 });
  const within = Math.max(
    step(column(left, 126), column(left, 127)),
    step(column(front, 0), column(front, 1)),
  );
  assert(step(column(left, 127), column(front, 0)) <= within + 0.03);
  assert(step(column(left, 127), column(front, 40)) > 0.2, "the picture is plain");

  // Turning the lens about its axis turns the cube, and its edges cross other parts of the scene.
  const dome = (turn) =>
    rig.one(
      { projection: curved("fisheye", { resolution: 128, orientation: [turn, 0, 0] }) },
      [256, 256],
      {},
      shot,
    );
  const around = (picture, turn) =>
    paint(360, 100, (degrees, radius) => {
      const angle = (degrees + turn) * Math.PI / 180;
      return pixelAt(picture, 128 + radius * Math.cos(angle), 128 + radius * Math.sin(angle));
    });
  const options = { background: BLACK, levels: 24, maxShare: 0.03, minDrawn: 0.9 };
  assertSimilar(around(await dome(45), 45), around(await dome(0), 0), options);
});

Deno.test("Gaussian splats become coloured points, with a warning", async () => {
  using folder = new TempFolder();
  using studio = new Studio([]);
  const properties = "x y z f_dc_0 f_dc_1 f_dc_2".split(" ").map((name) =>
    `property float ${name}\n`
  );
  const file = join(folder.path, "splat.ply");
  Deno.writeTextFileSync(
    file,
    `ply\nformat ascii 1.0\nelement vertex 1\n${properties.join("")}end_header\n0 0 0 9 0 -9\n`,
  );
  studio.root.addChild(styled(await T.readNodeFile(file), new T.Point({ size: 8 })));
  assertColor(await studio.shoot(), [0, 0], [1, 0.5, 0]);
  assert.match(studio.warnings.splice(0).join(), /splats are drawn as points/);
});
