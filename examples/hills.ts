// Hills that fade into fog: a HeightField, and state that the whole scene inherits.
import { Fog, HeightField, ShapeDrawable, type Vec4, type Viewer } from "tessera";

const SIDE = 128;
const SKY: Vec4 = [0.75, 0.85, 0.95, 1];

export default function hills({ view }: Viewer): ShapeDrawable {
  const heights = new Float32Array(SIDE * SIDE).map((_, i) => {
    const [x, y] = [i % SIDE, Math.floor(i / SIDE)];
    const wave = (size: number): number =>
      size * Math.sin(x / size / 2 + size) * Math.cos(y / size / 2 + Math.sin(x / 17));
    return wave(6) + wave(2.3) + wave(0.9);
  });
  const shape = new HeightField({ columns: SIDE, rows: SIDE, heights });
  const land = new ShapeDrawable({ shape, color: [0.35, 0.6, 0.25, 1] });
  land.getOrCreateStateSet()
    .setAttributeAndModes(new Fog({ mode: "LINEAR", start: 20, end: 125, color: SKY }));
  view.camera.clearColor = SKY;
  view.homePosition = { eye: [64, 0, 22], center: [64, 70, 4], up: [0, 0, 1] };
  return land;
}
