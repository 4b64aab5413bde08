// 200,000 darts adrift in a whirl. One small mesh is drawn for all of them, and a buffer that is
// written in every frame says where each is and how fast it goes:
//
//   ./tessera view examples/wall-2x2.json examples/glyphs.ts
import { Geometry, OFF, Program, Shader, StorageBuffer, type Viewer } from "../mod.ts";

const COUNT = 200_000;
const RADIUS = 10;

const place = new Shader(
  "VERTEX",
  `
  fn vertex(in: Vertex) -> Varyings {
    let glyph = glyphs[osg_InstanceID];
    let ahead = normalize(vec2f(-glyph.y, glyph.x));
    let side = vec2f(-ahead.y, ahead.x);
    var moved = in;
    moved.position = vec4f(glyph.xy + in.position.x * ahead + in.position.y * side, glyph.z, 1);
    moved.color = vec4f(mix(vec3f(0.1, 0.5, 1), vec3f(1, 0.8, 0.2), glyph.w), 1);
    return fixedVertex(moved);
  }`,
);

export default function whirl(viewer: Viewer): Geometry {
  // For each glyph: x, y, z and speed.
  const glyphs = new StorageBuffer("glyphs", new Float32Array(4 * COUNT), "vec4f");
  const dart = new Geometry({
    vertices: new Float32Array([0.05, 0, 0, -0.03, 0.012, 0, -0.03, -0.012, 0]),
    primitiveSets: [{ mode: "TRIANGLES", first: 0, count: 3 }],
    instanceCount: COUNT,
    // Only the shader knows where the glyphs go, so the bound is given.
    initialBound: { center: [0, 0, 0], radius: 1.1 * RADIUS },
  });
  dart.getOrCreateStateSet()
    .setMode("LIGHTING", OFF)
    .setAttribute(new Program({ shaders: [place] }))
    .addBuffer(glyphs);

  dart.updateCallback = (_, { simulationTime }) => {
    const { data } = glyphs;
    for (let i = 0; i < COUNT; i++) {
      const distance = RADIUS * Math.sqrt((i + 1) / COUNT);
      const speed = 1 / (1 + 0.04 * distance * distance);
      // Five arms, with the glyphs spread across each by the golden ratio.
      const start = 2 * Math.PI * (i % 5 + 0.6 * (i * 0.618034 % 1)) / 5 - 0.35 * distance;
      const angle = start + 0.3 * (1 + speed) * simulationTime;
      data[4 * i] = distance * Math.cos(angle);
      data[4 * i + 1] = distance * Math.sin(angle);
      data[4 * i + 2] = 1 - 4 * speed * speed + 0.8 * (i * 0.754878 % 1);
      data[4 * i + 3] = speed;
    }
    glyphs.dirty();
  };
  viewer.view.homePosition = { eye: [0, -17, 13], center: [0, -1, 0], up: [0, 0, 1] };
  return dart;
}
