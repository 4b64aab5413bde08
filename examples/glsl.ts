// A ball of moving contour lines, shaded by GLSL 1.20 as an OpenSceneGraph program would have it:
//
//   ./tessera view examples/wall-2x2.json examples/glsl.ts
import { Program, Shader, ShapeDrawable, Sphere, Uniform } from "../mod.ts";

const VERTEX = `
varying vec3 place, normal;
void main() {
  place = gl_Vertex.xyz;
  normal = gl_NormalMatrix * gl_Normal;
  gl_Position = ftransform();
}`;

const FRAGMENT = `
uniform float osg_SimulationTime;
uniform vec3 low, high;
varying vec3 place, normal;
void main() {
  vec3 waves = sin(4.0 * place + 2.0 * sin(3.0 * place.yzx) + osg_SimulationTime);
  float height = (waves.x + waves.y + waves.z) / 6.0 + 0.5;
  float line = smoothstep(0.0, 0.15, abs(fract(8.0 * height) - 0.5));
  float light = max(dot(normalize(normal), gl_LightSource[0].position.xyz), 0.0);
  gl_FragColor = vec4(mix(low, high, height) * line * (0.3 + 0.7 * light), 1.0);
}`;

const shaders = [new Shader("VERTEX", VERTEX), new Shader("FRAGMENT", FRAGMENT)];
const ball: ShapeDrawable = new ShapeDrawable({ shape: new Sphere({ radius: 1 }) });
ball.getOrCreateStateSet()
  .setAttribute(new Program({ shaders }))
  .addUniform(new Uniform("low", [0, 0.4, 1]))
  .addUniform(new Uniform("high", [1, 0.9, 0.2]));

export default ball;
