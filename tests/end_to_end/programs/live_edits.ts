// A mesh, per-instance data and a buffer, of which each frame edits another part, so that a replica
// that missed a frame shows it for good. With AT_ONCE they start as they are after the last frame.
// With TRACE, the slave that the trace names first is killed in the middle.
import { Geometry, Group, OFF, Program, Shader, StorageBuffer } from "tessera";

const STEPS = 8;
const TRIANGLE = [0, 0, 0, 1, 0, 0, 0.5, 0, 1];
const triangles = (count) => [{ mode: "TRIANGLES", first: 0, count: 3 * count }];

export default (viewer) => {
  const trail = new Geometry({ vertices: new Float32Array(9 * STEPS) });
  const offsets = new Float32Array(4 * STEPS), colors = new Float32Array(4 * STEPS);
  const placed = new Geometry({
    vertices: new Float32Array(TRIANGLE),
    primitiveSets: triangles(1),
    vertexAttribs: [
      { size: 4, data: offsets, divisor: 1 },
      undefined,
      { size: 4, data: colors, divisor: 1 },
    ],
    instanceCount: 0,
  });
  const places = new StorageBuffer("places", new Float32Array(4 * STEPS), "vec4f");
  const shaded = new Geometry({
    vertices: new Float32Array(TRIANGLE),
    primitiveSets: triangles(1),
    instanceCount: STEPS,
  });
  const shader = `fn vertex(in: Vertex) -> Varyings {
    var moved = in;
    moved.position += places[osg_InstanceID];
    moved.color = vec4f(0, 1, 0, 1);
    return fixedVertex(moved);
  }`;
  shaded.getOrCreateStateSet()
    .setAttribute(new Program({ shaders: [new Shader("VERTEX", shader)] }));
  const root = new Group({ children: [trail, placed, shaded] });
  root.getOrCreateStateSet().setMode("LIGHTING", OFF).addBuffer(places);

  const edit = (step) => {
    const x = 3 * step % STEPS - STEPS / 2 + 0.3;
    trail.vertices.set(TRIANGLE.map((part, i) => part + [x, 0, 1][i % 3]), 9 * step);
    trail.primitiveSets = triangles(step + 1);
    offsets.set([x, 0, -0.5, 1.1], 4 * step);
    colors.set([1, step / STEPS, 0, 1], 4 * step);
    placed.instanceCount = step + 1;
    places.set([x, 0, -2, 0], 4 * step);
  };
  const trace = Deno.env.get("TRACE");
  if (Deno.env.has("AT_ONCE")) { for (let step = 0; step < STEPS; step++) edit(step); }
  else {
    let step = 0;
    root.updateCallback = () => {
      if (step < STEPS) edit(step++);
      if (trace && step === STEPS - 2) {
        Deno.kill(Number(Deno.readTextFileSync(trace).match(/"pid":(\d+)/)[1]), "SIGKILL");
      }
    };
  }
  viewer.view.homePosition = { eye: [0, -18, 0], center: [0, 0, 0], up: [0, 0, 1] };
  return root;
};
