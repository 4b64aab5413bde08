// A field of pillars that ripples. It knows nothing of the display that it runs on:
//
//   ./tessera view examples/wall-2x2.json examples/waves.ts
import { Box, Group, MatrixTransform, ShapeDrawable, translation, type Viewer } from "../mod.ts";

const REACH = 14;

export default function waves(viewer: Viewer): Group {
  const field = new Group();
  for (let x = -REACH; x <= REACH; x++) {
    for (let y = -REACH; y <= REACH; y++) {
      const distance = Math.hypot(x, y);
      const share = distance / (REACH * Math.SQRT2);
      const pillar = field.addChild(new MatrixTransform());
      pillar.addChild(
        new ShapeDrawable({
          shape: new Box({ size: [0.8, 0.8, 3] }),
          color: [1 - share, 0.4 + share / 2, 0.2 + share, 1],
        }),
      );
      pillar.updateCallback = (_, { simulationTime }) => {
        pillar.matrix = translation([x, y, 1.2 * Math.cos(0.6 * distance - 3 * simulationTime)]);
      };
    }
  }
  viewer.view.homePosition = { eye: [12, -26, 19], center: [0, -2, 0], up: [0, 0, 1] };
  return field;
}
