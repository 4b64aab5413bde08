/** Writes 3D Tiles, byte by byte as the specification lays them out. */
import { Buffer } from "node:buffer";
import { EllipsoidModel } from "../../../core/geo/ellipsoid_model.ts";

export const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
export const floats = (...values) => Buffer.from(Float32Array.from(values).buffer);
export const shorts = (...values) => Buffer.from(Uint16Array.from(values).buffer);
const join = (...parts) => new Uint8Array(Buffer.concat(parts.map((each) => Buffer.from(each))));

function padded(json) {
  const text = JSON.stringify(json);
  return text.padEnd(Math.ceil(text.length / 8) * 8);
}

/** An unlit square on the ground, from (x, y) to the north-east. `isZUp` writes it without glTF's turn. */
export function square(x, y, side, color = [1, 1, 1], { isZUp = false, rest = {} } = {}) {
  const corners = [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]
    .map(([u, v]) => [x + u * side, y + v * side]);
  const data = floats(...corners.flatMap(([a, b]) => isZUp ? [a, b, 0] : [a, 0, -b]));
  const json = padded({
    asset: { version: "2.0" },
    extensionsUsed: ["KHR_materials_unlit"],
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    materials: [{
      pbrMetallicRoughness: { baseColorFactor: [...color, 1] },
      extensions: { KHR_materials_unlit: {} },
    }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 6, type: "VEC3" }],
    bufferViews: [{ buffer: 0, byteLength: data.length }],
    buffers: [{ byteLength: data.length }],
    ...rest,
  });
  const size = 28 + json.length + data.length;
  return join("glTF", words(2, size, json.length), "JSON", json, words(data.length), "BIN\0", data);
}

/** A b3dm, i3dm or pnts file. */
export function tileFile(magic, table, binary = [], body = [], gltfFormat = 1) {
  const json = padded(table), format = magic === "i3dm" ? words(gltfFormat) : [];
  const rest = join(words(json.length, binary.length, 0, 0), format, json, binary, body);
  return join(magic, words(1, 12 + rest.length), rest);
}

export function composite(...tiles) {
  const rest = join(...tiles);
  return join("cmpt", words(1, 16 + rest.length, tiles.length), rest);
}

export function subtree(json, binary = []) {
  const text = padded(json);
  return join("subt", words(1, text.length, 0, binary.length, 0), text, binary);
}

export const boxAt = (x, y, side, z = 0, half = side / 2) => ({
  box: [x + half, y + half, z, half, 0, 0, 0, half, 0, 0, 0, half],
});
export const tileset = (root, asset = {}) =>
  join(JSON.stringify({ asset: { version: "1.1", ...asset }, geometricError: 1000, root }));

const [LATITUDE, LONGITUDE] = [0.8, 2];
export const ON_GLOBE = new EllipsoidModel()
  .computeLocalToWorldTransformFromLatLongHeight(LATITUDE, LONGITUDE);

/**
 * A red square of 80 m on the globe, which four quarters replace: green in the south-west, from an
 * external z-up set; blue, as instances in a composite; yellow, in two contents; and in the north-east
 * an implicit octree, white with one magenta cell.
 */
export function quarters(points = 2) {
  const leaf = (boundingVolume, rest) => ({ boundingVolume, geometricError: 0, ...rest });
  const d = 40 / 6.37e6;
  const region = [LONGITUDE, LATITUDE - d, LONGITUDE + d / Math.cos(LATITUDE), LATITUDE, -1, 1];
  const instances = (y) =>
    tileFile(
      "i3dm",
      { INSTANCES_LENGTH: 2, POSITION: { byteOffset: 0 }, SCALE: { byteOffset: 24 } },
      floats(0, y, 0, 20, y, 0, 20, 20),
      square(0, 0, 1, [0, 0, 1]),
    );
  return new Map([
    [
      "tileset.json",
      tileset({
        transform: [...ON_GLOBE],
        boundingVolume: boxAt(-40, -40, 80),
        geometricError: 30,
        refine: "REPLACE",
        content: { uri: "coarse tile.glb" },
        children: [
          leaf({ sphere: [-20, -20, 0, 29] }, { content: { uri: "west/set.json" } }),
          leaf({ region }, { content: { uri: "blue" } }),
          leaf(boxAt(-40, 0, 40), { contents: [{ uri: "yellow.b3dm" }, { uri: "dots.pnts" }] }),
          {
            boundingVolume: boxAt(0, 0, 40),
            geometricError: 40,
            refine: "ADD",
            content: { uri: "{level}-{x}-{y}-{z}.glb" },
            implicitTiling: {
              subdivisionScheme: "OCTREE",
              subtreeLevels: 1,
              availableLevels: 2,
              subtrees: { uri: "{level}-{x}-{y}-{z}.subtree" },
            },
          },
        ],
      }),
    ],
    ["coarse tile.glb", square(-40, -40, 80, [1, 0, 0])],
    [
      "west/set.json",
      tileset(leaf(boxAt(-40, -40, 40), { content: { uri: "green.b3dm" } }), { gltfUpAxis: "Z" }),
    ],
    [
      "west/green.b3dm",
      tileFile(
        "b3dm",
        { RTC_CENTER: [-40, -40, 0] },
        [],
        square(0, 0, 40, [0, 1, 0], { isZUp: true }),
      ),
    ],
    ["blue", composite(instances(-40), instances(-20))],
    ["yellow.b3dm", tileFile("b3dm", {}, [], square(-40, 0, 40, [1, 1, 0]))],
    [
      "dots.pnts",
      tileFile(
        "pnts",
        { POINTS_LENGTH: points, POSITION: { byteOffset: 0 }, CONSTANT_RGBA: [0, 255, 255, 255] },
        Buffer.from(
          new Float32Array(3 * points).map((_, i) =>
            i % 3 === 2 ? 1 : i < 3 ? [-30, 30][i] : [-10, 10][i % 3]
          ).buffer,
        ),
      ),
    ],
    [
      "0-0-0-0.subtree",
      subtree({
        buffers: [{ byteLength: 8 }],
        bufferViews: [{ buffer: 0, byteLength: 1 }],
        tileAvailability: { constant: 1 },
        contentAvailability: [{ constant: 1 }],
        childSubtreeAvailability: { bitstream: 0 },
      }, [1 << 5, 0, 0, 0, 0, 0, 0, 0]),
    ],
    [
      "1-1-0-1.subtree",
      join(JSON.stringify({
        tileAvailability: { constant: 1 },
        contentAvailability: [{ constant: 1 }],
        childSubtreeAvailability: { constant: 0 },
      })),
    ],
    ["0-0-0-0.glb", square(0, 0, 40)],
    [
      "1-1-0-1.glb",
      square(0, 0, 20, [1, 0, 1], { rest: { nodes: [{ mesh: 0, translation: [20, 1, 0] }] } }),
    ],
  ]);
}
