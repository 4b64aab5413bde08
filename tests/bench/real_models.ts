/** Models from Debian's packages, arranged to fill the benchmark's picture. */
import { readFileSync } from "node:fs";
import { NodeIO } from "@gltf-transform/core";
import { vec3 } from "gl-matrix";
import jpeg from "jpeg-js";
import {
  axisAngle,
  computeBoundingBox,
  descendants,
  Geode,
  Geometry,
  Group,
  MatrixTransform,
  multiply,
  readNodeFile,
  rotation,
  scaling,
  translation,
} from "../../mod.ts";
import { assimpModel } from "../support/data.ts";
import { materials, randomNumbers } from "./generated.ts";

/** A machined part with open shells, from occt-misc. */
export const BEARING = "/usr/share/opencascade/data/stl/bearing.stl";
/** The Stanford bunny, a range scan, from glmark2-data. */
export const BUNNY = "/usr/share/glmark2/models/bunny.obj";
const GRASS = "/usr/share/glmark2/textures/terrain-grasslight-512.jpg";

/** The width and height that the camera sees at the origin, less a margin. */
const FIELD = [108, 60];
/** Faces share a normal if the cosine between them is above this. */
const SMOOTH = 0.75;

/** The middles of the cells of a grid that fills the field. */
function cells(columns, rows) {
  return Array.from({ length: columns * rows }, (_, n) => [
    FIELD[0] * ((n % columns + 0.5) / columns - 0.5),
    0,
    FIELD[1] * ((Math.floor(n / columns) + 0.5) / rows - 0.5),
  ]);
}

/** The triangles of a file, each as three points, about the origin and with a longest side of 1. */
async function trianglesOf(file) {
  const model = await readNodeFile(file);
  const { min, max } = computeBoundingBox(model);
  const size = Math.max(...vec3.subtract([], max, min));
  const { vertices, primitiveSets: [{ indices }] } = [...descendants(model)]
    .find((node) => node instanceof Geometry);
  const point = (corner) =>
    [0, 1, 2].map((k) =>
      (vertices[3 * (indices?.[corner] ?? corner) + k] - (min[k] + max[k]) / 2) / size
    );
  const length = (indices?.length ?? vertices.length / 3) / 3;
  return Array.from({ length }, (_, n) => [0, 1, 2].map((corner) => point(3 * n + corner)));
}

function areaVector([a, b, c]) {
  return vec3.cross([], vec3.subtract([], b, a), vec3.subtract([], c, a));
}

/** Shares the vertices of triangles, except across edges sharper than `smooth`. */
function weld(triangles, smooth) {
  const byPlace = new Map(), welded = [];
  const indices = triangles.flatMap((triangle) => {
    const area = areaVector(triangle), facing = vec3.normalize([], area);
    return triangle.map((point) => {
      const here = byPlace.getOrInsert(String(point), []);
      let vertex = here.find((other) => vec3.dot(other.facing, facing) > smooth);
      if (!vertex) {
        here.push(vertex = { point, facing, sum: [0, 0, 0], index: welded.length });
        welded.push(vertex);
      }
      vec3.add(vertex.sum, vertex.sum, area);
      return vertex.index;
    });
  });
  return {
    vertices: Float32Array.from(welded.flatMap(({ point }) => point)),
    normals: Float32Array.from(welded.flatMap(({ sum }) => vec3.normalize([], sum))),
    indices,
  };
}

/** A list of triangles as strips, each of which grows for as long as it finds a neighbour. */
function strips(indices) {
  const next = (corner) => corner % 3 === 2 ? corner - 2 : corner + 1;
  const edges = new Map(indices.map((from, i) => [`${from} ${indices[next(i)]}`, i]));
  const taken = new Set(), sets = [];
  for (let first = 0; first < indices.length; first += 3) {
    if (taken.has(first)) continue;
    const strip = indices.slice(first, first + 3);
    for (let triangle = first; !taken.has(triangle);) {
      taken.add(triangle);
      const [a, b] = strip.slice(-2);
      const edge = edges.get(strip.length % 2 ? `${b} ${a}` : `${a} ${b}`);
      if (edge === undefined || taken.has(triangle = edge - edge % 3)) break;
      strip.push(indices[next(next(edge))]);
    }
    sets.push(strip);
  }
  // Exporters join strips with triangles of no area, so that a part takes one call.
  const joined = sets.shift();
  for (const strip of sets) {
    joined.push(joined.at(-1), strip[0], ...joined.length % 2 ? [strip[0]] : [], ...strip);
  }
  return { mode: "TRIANGLE_STRIP", indices: Uint32Array.from(joined) };
}

/** A copy of a mesh in each cell, `size` wide and turned by `attitude(n)`. */
function arranged(mesh, places, size, attitude) {
  const stateSets = materials(), geometry = new Geometry(mesh);
  const children = places.map((place, n) =>
    new MatrixTransform({
      matrix: multiply(translation(place), attitude(n)),
      children: [new Geode({ children: [geometry], stateSet: stateSets[n % 16] })],
    })
  );
  geometry.vertices = mesh.vertices.map((part) => part * size);
  return new Group({ children });
}

/** 24 bearings, in strips. */
export async function bearings() {
  const { indices, ...arrays } = weld(await trianglesOf(BEARING), SMOOTH);
  const attitude = (n) => multiply(rotation(0.9, [1, 0, 0]), turn(n));
  return arranged({ ...arrays, primitiveSets: [strips(indices)] }, cells(6, 4), 16, attitude);
}

function turn(n) {
  return rotation(0.8 * n, [0, 0, 1]);
}

/** The bunny, without its base and the other places that a scanner on a turntable does not see. */
async function scannedTriangles() {
  return (await trianglesOf(BUNNY)).filter((triangle) =>
    triangle[0][2] > -0.48 || areaVector(triangle)[2] > 0
  );
}

/** Eight bunnies. */
export async function scans() {
  const { indices, ...arrays } = weld(await scannedTriangles(), -2);
  const primitiveSets = [{ mode: "TRIANGLES", indices: Uint32Array.from(indices) }];
  return arranged({ ...arrays, primitiveSets }, cells(4, 2), 26, turn);
}

/** Yields a binary PLY file of coloured points, spread evenly over the eight bunnies. */
export async function* pointCloud(count) {
  yield plyHeader(count, ["red", "green", "blue"].map((name) => `property uchar ${name}`));
  const triangles = await scannedTriangles(), random = randomNumbers(count);
  const areas = triangles.map((triangle) => vec3.length(areaVector(triangle)));
  const total = areas.reduce((sum, area) => sum + area), each = count / 8;
  for (const [n, place] of cells(4, 2).entries()) {
    const matrix = multiply(translation(place), turn(n), scaling([26, 26, 26]));
    const bytes = new Uint8Array(15 * each), view = new DataView(bytes.buffer);
    let point = 0, covered = 0;
    for (const [index, triangle] of triangles.entries()) {
      const [a, b, c] = triangle.map((corner) => vec3.transformMat4([], corner, matrix));
      const light = 0.3 + 0.7 * Math.abs(vec3.normalize([], areaVector([a, b, c]))[1]);
      const color = [0, 2, 4].map((phase) => light * (170 + 70 * Math.cos(phase + n + a[2] / 6)));
      for (covered += areas[index]; point < Math.round(each * covered / total); point++) {
        const u = Math.sqrt(random()), v = random(), grain = 0.94 + 0.12 * random();
        for (let k = 0; k < 3; k++) {
          const part = (1 - u) * a[k] + u * (v * b[k] + (1 - v) * c[k]);
          view.setFloat32(15 * point + 4 * k, part, true);
          bytes[15 * point + 12 + k] = color[k] * grain;
        }
      }
    }
    yield bytes;
  }
}

/** Yields a binary PLY file of a Geometry that is one list of triangles with normals. */
export function* plyMesh({ vertices, normals, primitiveSets: [{ indices }] }) {
  yield plyHeader(vertices.length / 3, [
    ...["nx", "ny", "nz"].map((name) => `property float ${name}`),
    `element face ${indices.length / 3}`,
    "property list uchar int vertex_indices",
  ]);
  const floats = new Float32Array(2 * vertices.length);
  vertices.forEach((part, i) => {
    floats[2 * i - i % 3] = part;
    floats[2 * i - i % 3 + 3] = normals[i];
  });
  yield new Uint8Array(floats.buffer);
  const faces = new Uint8Array(13 * indices.length / 3).fill(3), view = new DataView(faces.buffer);
  indices.forEach((index, i) => view.setInt32(4 * i + Math.floor(i / 3) + 1, index, true));
  yield faces;
}

function plyHeader(vertices, rest) {
  return new TextEncoder().encode([
    "ply",
    "format binary_little_endian 1.0",
    `element vertex ${vertices}`,
    ...["x", "y", "z"].map((name) => `property float ${name}`),
    ...rest,
    "end_header\n",
  ].join("\n"));
}

/** Yields a GLB file with six copies of the Khronos two-cylinder engine, which share their meshes. */
export async function* engines() {
  const io = new NodeIO();
  const file = assimpModel("glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb");
  const document = await io.readBinary(readFileSync(file));
  const [scene] = document.getRoot().listScenes(), originals = scene.listChildren();
  const copy = (node) =>
    node.listChildren().reduce(
      (parent, child) => parent.addChild(copy(child)),
      document.createNode().setMatrix(node.getMatrix()).setMesh(node.getMesh()),
    );
  for (const node of originals) scene.removeChild(node);
  for (const [n, [x, , z]] of cells(3, 2).entries()) {
    const place = document.createNode().setTranslation([x, z, 0]).setScale([0.05, 0.05, 0.05])
      .setRotation([...axisAngle([1, 0.6, 0.3], 0.5 + 0.2 * n)]);
    for (const node of originals) place.addChild(copy(node));
    scene.addChild(place);
  }
  yield await io.writeBinary(document);
}

/** Yields a JPEG file of a photograph of grass, repeated under a slow change of colour. */
export function* largeJpeg(width, height) {
  const tile = jpeg.decode(readFileSync(GRASS), { useTArray: true });
  const data = new Uint8Array(4 * width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += 4) {
      const from = 4 * (y % tile.height * tile.width + x % tile.width);
      data[to] = tile.data[from] / 2 + 127 * x / width;
      data[to + 1] = tile.data[from + 1];
      data[to + 2] = tile.data[from + 2] / 2 + 127 * y / height;
    }
  }
  yield jpeg.encode({ width, height, data }, 85).data;
}
