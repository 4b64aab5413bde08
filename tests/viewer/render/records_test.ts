/** Records reach the renderer from the network: late, or malformed. */
import assert from "node:assert/strict";
import * as T from "tessera";
import { setNotifyLevel } from "../../../core/base/notify.ts";
import {
  assertColor,
  BLACK,
  gpu,
  GREEN,
  holding,
  imageOf,
  quad,
  RED,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

Deno.test("an item waits for its mesh, its texture and its image", async () => {
  for (const table of ["meshes", "textures", "images"]) {
    using studio = new Studio([unlit(quad(WHITE), new T.Texture2D({ image: imageOf(1, [RED]) }))]);
    let late;
    studio.tamper = (changes) => {
      late = { [table]: changes[table] };
      return { ...changes, [table]: undefined };
    };
    assertColor(await studio.shoot(), [0, 0], BLACK);
    studio.scene.apply(late);
    assertColor(await studio.shoot(), [0, 0], RED);
  }
});

/** Each path to a value inside a record. */
function pathsOf(value, path = []) {
  if (typeof value !== "object" || value === null) return [path];
  const keys = Object.keys(value).slice(0, Array.isArray(value) || value.buffer ? 2 : Infinity);
  return [path, ...keys.flatMap((key) => pathsOf(value[key], [...path, key]))];
}

Deno.test("no faulty value in a record stops a frame or reaches the GPU", async () => {
  const colorTexture = new T.Texture2D({ width: 4, height: 4 });
  const subject = styled(
    quad(RED, [-1, -1, 0, 1]),
    ...[
      T.AlphaFunc,
      T.BlendColor,
      T.BlendEquation,
      T.BlendFunc,
      T.ClipPlane,
      T.ColorMask,
      T.CullFace,
      T.Depth,
    ]
      .concat([
        T.Fog,
        T.Light,
        T.LightModel,
        T.LineWidth,
        T.Material,
        T.Point,
        T.PolygonMode,
        T.PolygonOffset,
      ])
      .concat([T.Scissor, T.Stencil, T.TexEnvCombine, T.TexGen, T.TexMat, T.PointSprite, T.Program])
      .map((type) => new type()),
    new T.Texture2D({ image: imageOf(1, [RED]), wrapS: "CLAMP_TO_BORDER" }),
  );
  const inset = new T.Camera({
    colorTexture,
    viewport: [0, 0, 2, 2],
    projectionMatrix: T.identity(),
  });
  const lamp = new T.LightSource({ light: new T.Light({ lightNum: 1 }) });
  using studio = new Studio([
    subject,
    holding(inset, quad(RED)),
    lamp,
    unlit(quad(GREEN, [0, -1, 1, 1])),
  ], {
    size: 8,
  });
  await studio.shoot();
  const { records } = studio.scene;
  const stateId = [...records.states].find(([, { units }]) => units.length > 0)[0];
  // What decides the drawing order is the cull's to check.
  const isCulls = ([first]) => ["bins", "parent", "condition", "stage", undefined].includes(first);
  const junk = [NaN, "}", null, -1e40, {}, 2 ** 31];
  let tried = 0;
  setNotifyLevel("FATAL");
  using _ = { [Symbol.dispose]: () => setNotifyLevel("NOTICE") };
  gpu.device.pushErrorScope("validation");
  for (const table of ["states", "textures", "images", "stages", "fixtures"]) {
    for (const [id, record] of [...records[table]]) {
      if (table === "states" && id !== stateId) continue;
      for (const path of pathsOf(record).filter((path) => !isCulls(path))) {
        const broken = structuredClone(record);
        const holder = path.slice(0, -1).reduce((value, key) => value[key], broken);
        if (typeof holder[path.at(-1)] === "boolean") continue;
        for (const value of [junk[tried++ % junk.length], junk[tried % junk.length]]) {
          holder[path.at(-1)] = value;
          studio.scene.apply({ [table]: [[id, broken]] });
          assert.doesNotThrow(() => studio.draw()[0].destroy(), `${table} ${path} = ${value}`);
        }
      }
      studio.scene.apply({ [table]: [[id, record]] });
    }
  }
  assert.equal((await gpu.device.popErrorScope())?.message, undefined);
  assert(tried > 200);
  assertColor(await studio.shoot(), [0.5, 0], GREEN);
});

Deno.test("a faulty state is reported with its value", async () => {
  // The setter would refuse it, but a replica checks what it is sent too.
  const depth = Object.defineProperty(new T.Depth(), "function", { value: "CLOSER" });
  using studio = new Studio([styled(quad(RED), depth)]);
  assertColor(await studio.shoot(), [0, 0], BLACK);
  assert.match(studio.warnings.pop(), /Depth.function: expected one of NEVER, LESS.*got "CLOSER"/);
});
