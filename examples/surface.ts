// The graph of a function of x, y and time: one indexed Geometry, edited in every frame.
import { Geometry, type Viewer } from "tessera";

const SIDE = 80;

export default function surface({ view }: Viewer): Geometry {
  const indices: number[] = [];
  for (let row = 0; row < SIDE - 1; row++) {
    for (let i = row * SIDE; i < (row + 1) * SIDE - 1; i++) {
      indices.push(i, i + 1, i + SIDE + 1, i + SIDE);
    }
  }
  const [vertices, normals, colors] = [3, 3, 4].map((size) => new Float32Array(size * SIDE ** 2));
  const graph = new Geometry({
    vertices,
    normals,
    colors,
    primitiveSets: [{ mode: "QUADS", indices: new Uint16Array(indices) }],
  });
  graph.updateCallback = (_, { simulationTime }) => {
    const height = (x: number, y: number): number =>
      3 * Math.cos(1.5 * Math.hypot(x, y) - 3 * simulationTime) / (1 + (x * x + y * y) / 8);
    for (let i = 0; i < SIDE ** 2; i++) {
      const [x, y] = [i % SIDE / 4 - 10, Math.floor(i / SIDE) / 4 - 10];
      const z = height(x, y);
      const normal = [z - height(x + 0.01, y), z - height(x, y + 0.01), 0.01];
      vertices.set([x, y, z], 3 * i);
      normals.set(normal.map((part) => part / Math.hypot(...normal)), 3 * i);
      colors.set([0.5 + z / 6, 0.7, 0.7 - z / 10, 1], 4 * i);
    }
    graph.dirty();
  };
  view.homePosition = { eye: [12, -22, 17], center: [0, -1, -1], up: [0, 0, 1] };
  return graph;
}
