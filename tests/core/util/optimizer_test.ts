import assert from "node:assert/strict";
import { multiply, rotation, scaling, translation, type Vec4 } from "../../../core/base/math.ts";
import { onNotify } from "../../../core/base/notify.ts";
import { Billboard } from "../../../core/scene/facing.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Geode, Group } from "../../../core/scene/group.ts";
import { LOD, ProxyNode } from "../../../core/scene/lod.ts";
import type { Node } from "../../../core/scene/node.ts";
import { descendants } from "../../../core/scene/node_visitor.ts";
import { primitiveIndices } from "../../../core/scene/primitives.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { Material } from "../../../core/state/lighting.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { TexGen } from "../../../core/state/texturing.ts";
import {
  OPERATIONS,
  parseOperations,
  WITHOUT_EFFECT,
} from "../../../core/util/optimizer/operations.ts";
import { Optimizer } from "../../../core/util/optimizer/optimizer.ts";
import { measure } from "../../../core/util/optimizer/statistics.ts";
import { assertSimilar } from "../../support/pictures.ts";
import {
  BLACK,
  BLUE,
  GREEN,
  imageOf,
  placed,
  quad,
  RED,
  shape,
  Studio,
  styled,
  unlit,
} from "../../viewer/render/studio.ts";
import { geometriesOf } from "../formats/support.ts";

const chip = (color?: Vec4) => quad(color, [-0.15, -0.15, 0.15, 0.15]);
const group = (...children: Node[]) => new Group({ children });
const geode = (...children: Node[]) => new Geode({ children });
const texture = () => new Texture2D({ image: imageOf(2, [RED, GREEN, BLUE, RED]) });

/** A grid of triangles that share no vertices and come in a scattered order. */
function soup(): Geometry {
  const cells = Array.from({ length: 64 }, (_, i) => i * 27 % 64);
  const corners = cells.flatMap((cell) =>
    [0, 1, 3, 0, 3, 2].map((
      k,
    ) => [(cell % 8 + k % 2) / 24 - 0.16, ((cell >> 3) + (k >> 1)) / 24 - 0.16])
  );
  return unlit(shape("TRIANGLES", corners, GREEN));
}

/** Something for every operation to work on, and things that each must leave alone. */
function scene(): Group {
  const shared = geode(chip(BLUE));
  const tree = new Billboard({ mode: "POINT_ROT_EYE", normal: [0, 0, 1], children: [chip(GREEN)] });
  const turned = multiply(rotation(0.6, [1, 1, 0]), scaling([1.2, 0.8, 1.3]));
  const side = (x: number, color: Vec4) => quad(color, [x, -0.15, x + 0.1, 0.15]);
  const level = (color: Vec4, min: number) =>
    new LOD({ children: [chip(color)], ranges: [[min, min + 10]] });
  const backwards = Object.assign(chip(RED), {
    primitiveSets: [{ mode: "TRIANGLES", indices: new Uint8Array([3, 1, 2]) }],
    colorBinding: "PER_VERTEX",
  });
  const cells = [
    placed(turned, placed(scaling([-1, 1, 1]), geode(chip(RED)))),
    shared,
    shared,
    group(placed(translation([0.1, 0, 0]), tree), placed(translation([-0.1, 0, 0.1]), tree)),
    group(geode(side(-0.15, RED)), geode(side(0, BLUE)), new Group(), new Geometry()),
    geode(side(-0.15, GREEN), side(0, RED)),
    group(level(RED, 0), level(GREEN, 10)),
    new Switch({ children: [new Group(), chip(RED), chip(BLUE)], values: [true, false, true] }),
    new ProxyNode({ fileNames: ["a.obj"], children: [chip(RED)] }),
    styled(chip(), texture()),
    styled(chip(), texture()),
    styled(chip(), new Material({ diffuse: BLUE })),
    styled(chip(), new Material({ diffuse: GREEN })),
    styled(group(chip()), texture(), new TexGen()),
    group(
      backwards,
      unlit(shape("POLYGON", [[0, 0], [-0.1, 0], [-0.15, -0.1], [0, -0.15], [0.05, -0.1]], BLUE)),
    ),
    soup(),
  ];
  return group(
    ...cells.map((cell, i) =>
      placed(translation([i % 4 / 2 - 0.75, (i >> 2) / 2 - 0.75, 0]), cell)
    ),
  );
}

/** Draws `scene()`, whose too few colours are there for CHECK_GEOMETRY to mend, and may be reported. */
async function pictureOf(root: Node) {
  using studio = new Studio([root], { size: 128 });
  const picture = await studio.shoot();
  if (studio.warnings[0]?.startsWith("Geometry.colors: expected 4")) studio.warnings.shift();
  return picture;
}

/** All that an operation might change. */
function fingerprint(root: Node): string {
  return JSON.stringify([
    measure(root),
    [...descendants(root)].map((node) => node.dataVariance),
    geometriesOf(root).map((each) => [each.vertices, each.primitiveSets, each.colorBinding]),
  ]);
}

Deno.test("every operation changes the graph and keeps the picture", async (t) => {
  const expected = await pictureOf(scene());
  const prerequisites: Record<string, string> = {
    FLATTEN_STATIC_TRANSFORMS: "STATIC_OBJECT_DETECTION",
    VERTEX_POSTTRANSFORM: "INDEX_MESH",
    VERTEX_PRETRANSFORM: "MAKE_FAST_GEOMETRY",
  };
  for (
    const name of [...OPERATIONS.filter((each) => !(each in WITHOUT_EFFECT)), "DEFAULT", "ALL"]
  ) {
    await t.step(name, async () => {
      const root = scene();
      await new Optimizer().optimize(root, prerequisites[name] ?? "OFF");
      const before = fingerprint(root);
      await new Optimizer().optimize(root, name);
      assert.notEqual(fingerprint(root), before);
      const actual = await pictureOf(root);
      assertSimilar(actual, expected, {
        background: BLACK,
        levels: 3,
        maxShare: 0.002,
        minDrawn: 0.2,
      });
    });
  }
});

Deno.test("DEFAULT makes one geometry of many placed ones with equal state", async () => {
  const root = group(
    ...Array.from(
      { length: 100 },
      (_, x) => placed(translation([x, 0, 0]), geode(styled(chip(), texture()))),
    ),
  );
  await new Optimizer().optimize(root, "DEFAULT");
  const { nodes, stateSets, images, triangles } = measure(root);
  assert.deepEqual([nodes, stateSets, images, triangles], [{ Group: 1, Geometry: 1 }, 1, 1, 200]);
  const [merged] = geometriesOf(root);
  assert.equal(new Set(primitiveIndices(merged, 3)).size, 400);
});

Deno.test("what moves, is far away, is blended or is protected is left alone", async () => {
  const moved = (x = 1) => placed(translation([x, 0, 0]), chip());
  const kept = [
    Object.assign(moved(), { dataVariance: "DYNAMIC" }),
    Object.assign(moved(), { updateCallback() {} }),
    Object.assign(moved(), { name: "protected" }),
    moved(6378137),
  ];
  const glass = geode(chip(), chip());
  glass.getOrCreateStateSet().setRenderingHint("TRANSPARENT_BIN");
  const edited = styled(chip(), new Material({ dataVariance: "DYNAMIC" }));
  const root = group(...kept, glass, styled(chip(), new Material()), edited);
  await new Optimizer({ isOperationPermissible: ({ name }) => name !== "protected" }).optimize(
    root,
    "ALL",
  );
  for (const node of kept) assert(node.parents.length === 1 && node.matrix[12] >= 1);
  assert.equal(glass.children.length, 2);
  assert.equal(edited.stateSet!.getAttribute(Material)!.dataVariance, "DYNAMIC");
});

Deno.test("the OSG_OPTIMIZER grammar adds and removes operations in any order", async () => {
  const usual = parseOperations("DEFAULT");
  assert.deepEqual(parseOperations("OFF"), []);
  assert.deepEqual(
    parseOperations("~merge_geometry, DEFAULT"),
    usual.filter((each) => each !== "MERGE_GEOMETRY"),
  );
  assert.deepEqual(parseOperations("MERGE_GEODES|~ DEFAULT CHECK_GEOMETRY"), ["MERGE_GEODES"]);
  assert.throws(() => parseOperations("DEFAULT MERGE"), /OSG_OPTIMIZER: unknown operation "MERGE"/);
  const notes: string[] = [];
  using _ = onNotify((_, message) => notes.push(message));
  await new Optimizer().optimize(group(), "DEFAULT TRISTRIP_GEOMETRY");
  assert.match(notes.join("\n"), /^TRISTRIP_GEOMETRY has no effect: .*$/);
});
