// A colonnade under a sun that circles, with a spot on a ball:
//
//   ./tessera view examples/wall-2x2.json examples/shadows.ts
import {
  Box,
  Cylinder,
  Light,
  LightSource,
  MatrixTransform,
  ON,
  rotation,
  ShadowedScene,
  ShapeDrawable,
  Sphere,
  type Viewer,
} from "../mod.ts";

export default function shadows(viewer: Viewer): ShadowedScene {
  const sun = new Light({ position: [-1, -0.4, 0.8, 0], ambient: [0.2, 0.2, 0.25, 1] });
  const sky = new MatrixTransform({ children: [new LightSource({ light: sun })] });
  sky.updateCallback = (_, { simulationTime }) => {
    sky.matrix = rotation(simulationTime / 10, [0, 0, 1]);
  };
  const spot = new Light({
    lightNum: 1,
    position: [3, -9, 6, 1],
    direction: [-3, 4, -5],
    spotCutoff: 22,
    diffuse: [0.5, 0.25, 0.05, 1],
  });
  const scene = new ShadowedScene({
    children: [
      sky,
      new LightSource({ light: spot }),
      new ShapeDrawable({ shape: new Box({ center: [0, 20, -0.1], halfLengths: [20, 40, 0.1] }) }),
      new ShapeDrawable({ shape: new Sphere({ center: [0, -5, 1] }), color: [0.4, 0.7, 1, 1] }),
    ],
  });
  for (let y = -4; y < 58; y += 5) {
    for (const x of [-5, 5]) {
      const shape = new Cylinder({ center: [x, y, 2.5], radius: 0.5, height: 5 });
      scene.addChild(new ShapeDrawable({ shape, color: [1, 0.95, 0.85, 1] }));
    }
  }
  scene.getOrCreateStateSet().setMode("LIGHT1", ON);
  viewer.view.homePosition = { eye: [2, -22, 8], center: [0, 0, 1], up: [0, 0, 1] };
  return scene;
}
