// The Lorenz attractor, as one line with a colour at each vertex.
import { Geometry, LineWidth, OFF, StateSet, type Viewer } from "tessera";

const COUNT = 8000;
const STEP = 0.004;

export default function attractor({ view }: Viewer): Geometry {
  const vertices = new Float32Array(3 * COUNT);
  const colors = new Float32Array(4 * COUNT);
  let [x, y, z] = [1, 1, 20];
  for (let i = 0; i < COUNT; i++) {
    [x, y, z] = [
      x + STEP * 10 * (y - x),
      y + STEP * (x * (28 - z) - y),
      z + STEP * (x * y - 8 / 3 * z),
    ];
    vertices.set([x, y, z], 3 * i);
    colors.set([1, z / 50, 1 - i / COUNT, 1], 4 * i);
  }
  view.homePosition = { eye: [65, -70, 30], center: [0, 0, 26], up: [0, 0, 1] };
  return new Geometry({
    vertices,
    colors,
    primitiveSets: [{ mode: "LINE_STRIP", first: 0, count: COUNT }],
    stateSet: new StateSet().setMode("LIGHTING", OFF).setAttribute(new LineWidth({ width: 1.5 })),
  });
}
