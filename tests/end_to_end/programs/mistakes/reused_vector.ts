// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
import { Material, PositionAttitudeTransform, ShapeDrawable, Sphere } from "tessera";
const position: [number, number, number] = [0, 0, 0];
const color: [number, number, number, number] = [1, 0, 0, 1];
const material = new Material();
const ball = new PositionAttitudeTransform({ children: [new ShapeDrawable({ shape: new Sphere() })] });
ball.getOrCreateStateSet().setAttribute(material);
ball.updateCallback = (_, { frameNumber }) => {
  position[0] = frameNumber / 2;
  color[1] = frameNumber / 4;
  ball.position = position;
  material.diffuse = color;
};
export default ball;
