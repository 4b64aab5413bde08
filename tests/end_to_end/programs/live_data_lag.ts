// A column of points whose x follows the frame number, and below it a red marker at the same x.
import { Box, Geometry, Group, MatrixTransform, OFF, ShapeDrawable, translation } from "tessera";

const POINTS = 300_000;

export default (viewer) => {
  const cloud = new Geometry({
    vertices: new Float32Array(3 * POINTS),
    colors: new Float32Array(4 * POINTS).fill(1),
    primitiveSets: [{ mode: "POINTS", first: 0, count: POINTS }],
  });
  const box = new ShapeDrawable({ shape: new Box({ size: 0.8 }), color: [1, 0, 0, 1] });
  const marker = new MatrixTransform({ children: [box] });
  cloud.updateCallback = (_, { frameNumber }) => {
    const x = frameNumber % 40 - 20;
    for (let i = 0; i < POINTS; i++) {
      cloud.vertices[3 * i] = x + Math.random() * 0.8 - 0.4;
      cloud.vertices[3 * i + 2] = 1 + 5 * i / POINTS;
      cloud.colors[4 * i] = Math.random();
    }
    cloud.dirty();
    marker.matrix = translation([x, 0, 0]);
  };
  const root = new Group({ children: [cloud, marker] });
  root.getOrCreateStateSet().setMode("LIGHTING", OFF);
  viewer.view.homePosition = { eye: [0, -55, 0], center: [0, 0, 0], up: [0, 0, 1] };
  return root;
};
