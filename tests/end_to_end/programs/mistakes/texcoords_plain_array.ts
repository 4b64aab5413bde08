// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
// Draws a turning scene into a texture, and shows it on a waving flag through an edge filter
// that also reads the depth.   tessera view wall.json effect.ts
import {
  axisAngle, Box, Camera, Cone, Geometry, Group, lookAt, perspective, PositionAttitudeTransform,
  Program, Shader, ShapeDrawable, Sphere, Texture2D, Uniform,
} from "tessera";

const SIZE = 256;
const color = new Texture2D({ width: SIZE, height: SIZE });
const depth = new Texture2D({ width: SIZE, height: SIZE });

const things = new PositionAttitudeTransform({
  children: [
    new ShapeDrawable({ shape: new Box({ center: [-1, 0, 0] }), color: [1, 0.3, 0.2, 1] }),
    new ShapeDrawable({ shape: new Sphere({ center: [1, 0, 0], radius: 0.6 }), color: [0.2, 1, 0.3, 1] }),
    new ShapeDrawable({ shape: new Cone({ center: [0, 0, 1], radius: 0.5 }), color: [1, 1, 0.2, 1] }),
  ],
});
const strength = new Uniform("strength", 1);
things.updateCallback = (_, { simulationTime }) => {
  things.attitude = axisAngle([0, 0, 1], simulationTime);
  strength.value = 4 + Math.sin(simulationTime);
};
const camera = new Camera({
  referenceFrame: "ABSOLUTE_RF",
  renderOrder: "PRE_RENDER",
  clearColor: [0.1, 0.1, 0.3, 1],
  viewMatrix: lookAt([0, -5, 1], [0, 0, 0.3], [0, 0, 1]),
  projectionMatrix: perspective(45, 1, 2, 8),
  colorTexture: color,
  depthTexture: depth,
  children: [things],
});

const CELLS = 24, vertices: number[] = [], uv: number[] = [], indices: number[] = [];
for (let j = 0; j <= CELLS; j++) {
  for (let i = 0; i <= CELLS; i++) {
    vertices.push(4 * i / CELLS - 2, 0, 4 * j / CELLS - 2);
    uv.push(i / CELLS, j / CELLS);
    const k = j * (CELLS + 1) + i;
    if (i < CELLS && j < CELLS) indices.push(k, k + 1, k + CELLS + 2, k, k + CELLS + 2, k + CELLS + 1);
  }
}
const flag = new Geometry({
  vertices: new Float32Array(vertices),
  texCoords: [new Float32Array(uv)],
  primitiveSets: [{ mode: "TRIANGLES", indices: new Uint16Array(indices) }],
  cullingActive: false,
});
flag.getOrCreateStateSet()
  .setTextureAttributeAndModes(0, color)
  .setTextureAttributeAndModes(1, depth)
  .addUniform(strength)
  .addUniform(new Uniform("texel", [1 / SIZE, 1 / SIZE]))
  .setAttribute(
    new Program({
      shaders: [
        new Shader("VERTEX", `
          fn vertex(in: Vertex) -> Varyings {
            var moved = in;
            moved.position.y += 0.3 * sin(2 * in.position.x + 3 * osg_SimulationTime);
            return fixedVertex(moved);
          }`),
        new Shader("FRAGMENT", `
          fn z(uv: vec2f) -> f32 { return textureSample(texture1, sampler1, uv).r; }
          fn fragment(in: Varyings) -> vec4f {
            let uv = in.texCoord0.xy;
            let dx = vec2f(uniforms.texel.x, 0);
            let dy = vec2f(0, uniforms.texel.y);
            let edge = length(vec2f(z(uv + dx) - z(uv - dx), z(uv + dy) - z(uv - dy)));
            let toon = floor(textureSample(texture0, sampler0, uv).rgb * 5 + 0.5) / 5;
            return vec4f(mix(toon, vec3f(1), saturate(edge * uniforms.strength)), 1);
          }`),
      ],
    }),
  );

export default new Group({ children: [camera, flag] });
