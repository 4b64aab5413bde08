/**
 * Terrain with an overlay, runway lights, a turning radar, a legend, and a box to drag.
 *
 *     tessera view examples/wall-2x2.json examples/airfield.ts
 */
import * as T from "tessera";

export default function airfield(): T.Node {
  const heights = Float32Array.from(
    { length: 33 * 33 },
    (_, at) => Math.max(0, Math.floor(at / 33) - 16) * (0.14 + 0.05 * Math.sin(at % 33 / 2)),
  );
  const tile = new T.TerrainTile({
    locator: new T.Locator().setTransformAsExtents(-6, -4, 6, 4),
    elevationLayer: new T.HeightFieldLayer({
      heightField: new T.HeightField({ columns: 33, rows: 33, heights, skirtHeight: 0.5 }),
    }),
  });
  const zone = new T.ShapeDrawable({
    shape: new T.Sphere({ center: [-3, 1.5, 0], radius: 1.8 }),
    color: [0.9, 0.3, 0.1, 1],
  });
  const ground = new T.OverlayNode({
    overlaySubgraph: zone,
    overlayTextureSizeHint: 256,
    children: [tile],
  });

  const blinkSequence = new T.BlinkSequence({
    pulses: [{ length: 0.5, color: [1, 1, 1, 1] }, { length: 0.5, color: [1, 0, 0, 1] }],
  });
  const lights = new T.LightPointNode({
    lightPoints: Array.from(
      { length: 11 },
      (_, index) =>
        new T.LightPoint({
          position: [index - 5, -3, 0.2],
          radius: 0.15,
          color: [1, 0.8, 0, 1],
          blinkSequence,
        }),
    ),
  });
  const radar = new T.DOFTransform({
    currentTranslate: [3, -1, 0.1],
    incrementHPR: [1, 0, 0],
    animationOn: true,
    children: [
      new T.SphereSegment({ radius: 2.5, area: [1, 2, 0.1, 0.8], sideColor: [0, 1, 1, 0.5] }),
    ],
  });
  const legend = new T.MatrixTransform({
    matrix: T.rotation(Math.PI / 2, [1, 0, 0]),
    children: [
      new T.ScalarBar({
        title: "Height",
        position: [-4, 4, -4],
        width: 8,
        numLabels: 3,
        characterSize: 0.6,
      }),
    ],
  });
  const box = new T.MatrixTransform({
    matrix: T.translation([0, -1, 1]),
    children: [new T.ShapeDrawable({ shape: new T.Box(), color: [0.3, 0.5, 1, 1] })],
  });
  const dragger = new T.TranslateAxisDragger({
    matrix: T.multiply(box.matrix, T.scaling([2, 2, 2])),
    transforms: [box],
  });
  return new T.Group({ children: [ground, lights, radar, legend, box, dragger] });
}
