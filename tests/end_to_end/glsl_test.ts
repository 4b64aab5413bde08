import assert from "node:assert/strict";
import { assertSimilar, paint, readPng, stitch } from "../support/pictures.ts";
import { Running, TempFolder, tessera } from "../support/process.ts";
import { readTrace, TILES, wallConfig } from "./support.ts";

const application = (stop) => `
import { existsSync } from "node:fs";
import * as T from "tessera";
const shaders = [
  new T.Shader("VERTEX", "void main() { gl_Position = vec4(9.0 * gl_Vertex.xz, 0, 1); }"),
  new T.Shader("FRAGMENT", "void main() { gl_FragColor = vec4(gl_FragCoord.xy / 255.0, 1, 1); }"),
];
export default (viewer) => {
  const cover = new T.ShapeDrawable({ shape: new T.Box(), cullingActive: false });
  cover.getOrCreateStateSet().setAttribute(new T.Program({ shaders }));
  let left = 4;
  cover.updateCallback = () => viewer.done ||= existsSync(${JSON.stringify(stop)}) && --left < 0;
  return cover;
};`;

Deno.test("GLSL counts pixels across a wall, also on a slave that has rejoined", async () => {
  using folder = new TempFolder();
  const trace = folder.file("trace.jsonl");
  await using wall = new Running(tessera(
    "view",
    folder.write("wall.json", wallConfig(2, 2, [100, 60])),
    folder.write("ramp.ts", application(folder.file("stop"))),
    ...["--headless", "--run-max-frame-rate", "10", "--trace", trace, "--capture", folder.path],
  ));
  const joined = () => readTrace(trace).filter(({ event }) => event === "join");
  await wall.until("all slaves", () => joined().length === 4);
  Deno.kill(joined()[1].pid, "SIGKILL");
  await wall.until("a new slave", () => joined().length === 5);
  folder.write("stop", "");
  assert.equal((await wall.result).code, 0);
  const [a, b, c, d] = TILES.map((name) => readPng(folder.file(`${name}.png`)));
  const ramp = paint(200, 120, (x, y) => [x, 119 - y, 255]);
  assertSimilar(stitch([[a, b], [c, d]]), ramp, { levels: 1, maxShare: 0 });
});
