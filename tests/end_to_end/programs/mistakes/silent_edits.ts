// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
// Each cell starts red, and an edit in frame 2 should make it green (or bring a green one).
import * as T from "tessera";
const RED = [1,0,0,1] as T.Vec4, GREEN = [0,1,0,1] as T.Vec4;
const quad = (c: T.Vec4) => new T.Geometry({ vertices: new Float32Array([0,0,0, 1,0,0, 1,0,1, 0,0,1]),
  normals: new Float32Array([0,-1,0,0,-1,0,0,-1,0,0,-1,0]), texCoords: [{ size: 2, data: new Float32Array([0,0,1,0,1,1,0,1]) }],
  colors: new Float32Array([...c,...c,...c,...c]), primitiveSets: [{ mode: "TRIANGLE_FAN", first: 0, count: 4 }] });
const root = new T.Group(); const edits: [string, () => void][] = [];
function cell(name: string, node: T.Node, edit: () => void) {
  const i = edits.length; edits.push([name, edit]);
  root.addChild(new T.MatrixTransform({ matrix: T.translation([i % 6 * 2.4, 0, -Math.floor(i / 6) * 2]), children: [node,
    new T.Text({ text: name, characterSize: 0.26, axisAlignment: "XZ_PLANE", position: [0, 0, -0.35] })] }));
}
const near = () => { const g = quad(GREEN); for (let i = 1; i < 12; i += 3) g.vertices[i] = -0.05; return g; };
const G4 = [...GREEN, ...GREEN, ...GREEN, ...GREEN];
{ const q = quad(RED); cell("colors+dirty", q, () => { q.colors!.set(G4); q.dirty(); }); }
{ const q = quad(RED); cell("colors no dirty", q, () => { q.colors!.set(G4); }); }
{ const q = quad(RED); cell("same array again", q, () => { const c = q.colors!; c.set(G4); q.colors = c; }); }
{ const q = quad(RED), m = new T.Material({ diffuse: [1,0,0,1] }); q.getOrCreateStateSet().setAttribute(m);
  cell("diffuse[1]=", q, () => { (m.diffuse as any)[0] = 0; (m.diffuse as any)[1] = 1; }); }
{ const q = quad(RED), c: [number,number,number,number] = [1,0,0,1], m = new T.Material({ diffuse: c }); m.diffuse = c; q.getOrCreateStateSet().setAttribute(m);
  cell("reused colour", q, () => { c[0] = 0; c[1] = 1; m.diffuse = c; }); }
{ const g = new T.Group({ children: [quad(RED)] }); cell("children.push", g, () => { (g.children as any).push(near()); }); }
{ const s = new T.Switch({ children: [quad(RED), near()] }); s.setValue(1, false); cell("values[1]=", s, () => { (s as any).values[1] = true; }); }
{ const g = near(); const set = { mode: "TRIANGLE_FAN" as const, first: 0, count: 0 }; g.primitiveSets = [set];
  cell("count= +dirty", new T.Group({ children: [quad(RED), g] }), () => { set.count = 4; g.dirty(); }); }
{ const p: [number,number,number] = [0, 0.5, 0]; const t = new T.PositionAttitudeTransform({ children: [near()] }); t.position = p;
  cell("reused position", new T.Group({ children: [quad(RED), t] }), () => { p[1] = 0; t.position = p; }); }
{ const t = new T.MatrixTransform({ matrix: T.translation([0, 0.5, 0]), children: [near()] });
  cell("matrix get,set", new T.Group({ children: [quad(RED), t] }), () => { const m = t.matrix; (m as any)[13] = 0; t.matrix = m; }); }
const prog = () => new T.Program({ shaders: [new T.Shader("FRAGMENT", "fn fragment(in: Varyings) -> vec4f { return uniforms.c; }")] });
{ const q = quad(RED), v = [1,0,0,1], u = new T.Uniform("c", v); q.getOrCreateStateSet().setAttribute(prog()).addUniform(u);
  cell("reused uniform", q, () => { v[0] = 0; v[1] = 1; u.value = v; }); }
{ const q = quad([1,1,1,1]), im = new T.Image({ width: 1, height: 1, data: new Uint8Array([255,0,0,255]) }); q.getOrCreateStateSet().setTextureAttributeAndModes(0, new T.Texture2D({ image: im }));
  cell("image+dirty", q, () => { im.data.set([0,255,0,255]); im.dirty(); }); }
{ const q = quad(RED), s = new T.Shader("FRAGMENT", "fn fragment(in: Varyings) -> vec4f { return vec4f(1,0,0,1); }"); q.getOrCreateStateSet().setAttribute(new T.Program({ shaders: [s] }));
  cell("shader.source", q, () => { s.source = "fn fragment(in: Varyings) -> vec4f { return vec4f(0,1,0,1); }"; }); }
{ const q = quad(RED); cell("RGB colours", q, () => { q.colors = new Float32Array([0,1,0,0,1,0,0,1,0,0,1,0]); }); }
{ const q = quad(RED); cell("one colour", q, () => { q.colors = new Float32Array([0,1,0,1]); }); }
{ const q = quad(RED); cell("Uint8 colours", q, () => { q.colors = new Uint8Array(G4.map((x) => x * 128)) as any; }); }
{ const q = quad(RED), m = new T.Material({ diffuse: RED }); q.getOrCreateStateSet().setAttribute(m); cell("diffuse RGB", q, () => { m.diffuse = [0,1,0] as any; }); }
{ const q = new T.ShapeDrawable({ shape: new T.Box({ center: [.5,0,.5] }), color: RED }); cell("typo .colour", q, () => { (q as any).colour = GREEN; }); }
root.updateCallback = (_, { frameNumber }) => { if (frameNumber === 2) for (const [n, e] of edits) try { e(); } catch (x) { console.log(n, "throws", String(x)); } };
export default root;
