import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Geometry, type PrimitiveSet } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { countPrimitives, primitiveIndices } from "../../../core/scene/primitives.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { translation } from "../../../core/base/math.ts";
import { Box, ShapeDrawable, Sphere } from "../../../core/shapes/mod.ts";
import {
  HalfWayMapGenerator,
  HighlightMapGenerator,
  ReflectionMapGenerator,
} from "../../../core/util/mesh/cube_map_generators.ts";
import { DelaunayTriangulator } from "../../../core/util/mesh/delaunay.ts";
import { plainMeshOf } from "../../../core/util/mesh/plain_mesh.ts";
import { Simplifier } from "../../../core/util/mesh/simplifier.ts";
import { SmoothingVisitor } from "../../../core/util/mesh/smoothing.ts";
import { TangentSpaceGenerator } from "../../../core/util/mesh/tangents.ts";
import { Tessellator, type TessellatorOptions } from "../../../core/util/mesh/tessellator.ts";
import { measure, vertexBounds } from "../../../core/util/optimizer/statistics.ts";
import { areaOf, assertClose } from "../formats/support.ts";

const flat = (...xy: number[]) => xy.flatMap((value, i) => i % 2 ? [value, 0] : [value]);
const square = (low: number, high: number) => flat(low, low, high, low, high, high, low, high);
const geometryOf = (xyz: number[], ...primitiveSets: PrimitiveSet[]) =>
  new Geometry({ vertices: new Float32Array(xyz), primitiveSets });
const copyOf = ({ vertices, primitiveSets }: Geometry) => new Geometry({ vertices, primitiveSets });

Deno.test("smoothing rounds a box's corners, unless they are creases", () => {
  for (const [creaseAngle, largest] of [[Math.PI, 0.9], [1, 1]]) {
    const box = copyOf(new ShapeDrawable({ shape: new Box() }));
    new Group({ children: [box] }).accept(new SmoothingVisitor({ creaseAngle }));
    assert.equal(Math.max(...box.normals!) === 1, largest === 1);
    assert(box.normals!.every((part, i) => part * box.vertices[i] >= 0));
    assert.equal(countPrimitives(box, 3), 12);
  }
});

Deno.test("the Simplifier meets its ratio, or stops at its error", async () => {
  const ball = () => copyOf(new ShapeDrawable({ shape: new Sphere() }));
  const [coarse, careful] = [ball(), ball()];
  const before = countPrimitives(coarse, 3);
  const error = await new Simplifier({ sampleRatio: 0.1 }).simplify(coarse);
  assert(countPrimitives(coarse, 3) <= before / 10 && countPrimitives(coarse, 3) > before / 20);
  assert(error > 0.004 && error < 0.2 && coarse.vertices.length < careful.vertices.length / 5);
  assertClose(coarse.boundingBox.max, [1, 1, 1], 0.15);
  assert(
    await new Simplifier({ sampleRatio: 0.1, maximumError: 0.004 }).simplify(careful) <= 0.004,
  );
  assert(countPrimitives(careful, 3) > countPrimitives(coarse, 3));
  await assert.rejects(new Simplifier({ sampleRatio: 2 }).simplify(coarse), RangeError);
});

Deno.test("the Tessellator fills concave polygons, which keep their own colours", () => {
  const ell = flat(2, 1, 1, 1, 1, 2, 0, 2, 0, 0, 2, 0);
  const geometry = geometryOf([...ell, ...square(5, 6)], {
    mode: "POLYGON",
    first: 0,
    lengths: [6, 4],
  });
  Object.assign(geometry, {
    colors: new Float32Array([1, 0, 0, 1, 0, 1, 0, 1]),
    colorBinding: "PER_PRIMITIVE",
  });
  new Tessellator().retessellatePolygons(geometry);
  assert.equal(areaOf(geometry), 4);
  const { channels } = plainMeshOf(geometry);
  const xs = channels.get("vertices")!.data.filter((_, i) => i % 3 === 0);
  assertClose(channels.get("colors")!.data.filter((_, i) => i % 4 === 1), xs.map((x) => +(x > 4)));
});

Deno.test("the Tessellator follows each winding rule", () => {
  const clockwise = flat(2, 2, 2, 4, 4, 4, 4, 2);
  const tessellated = (options: TessellatorOptions) => {
    // From the outside in, the regions have areas 20, 12 and 4, and windings 1, 2 and 1.
    const xyz = [...clockwise, ...square(0, 6), ...square(1, 5)];
    const geometry = geometryOf(xyz, { mode: "POLYGON", first: 0, lengths: [4, 4, 4] });
    new Tessellator({ tessellationType: "GEOMETRY", ...options }).retessellatePolygons(geometry);
    return geometry;
  };
  const areas = { ODD: 24, NONZERO: 36, POSITIVE: 36, NEGATIVE: 0, ABS_GEQ_TWO: 12 } as const;
  for (const windingType of Object.keys(areas) as (keyof typeof areas)[]) {
    assert.equal(areaOf(tessellated({ windingType })), areas[windingType], windingType);
  }
  assert.equal(countPrimitives(tessellated({ windingType: "NONZERO", boundaryOnly: true }), 2), 4);
  assert(countPrimitives(tessellated({ windingType: "NEGATIVE", normal: [0, 0, -1] }), 3) > 0);
});

Deno.test("tangents follow s, and turn their handedness where the texture is mirrored", async () => {
  for (const sign of [1, -1]) {
    const quad = geometryOf(square(0, 1), { mode: "QUADS", first: 0, count: 4 });
    await assert.rejects(new TangentSpaceGenerator().generate(quad), /no s and t/);
    quad.texCoords = [{ size: 2, data: new Float32Array([0, 0, sign, 0, sign, 1, 0, 1]) }];
    await new TangentSpaceGenerator().generate(quad);
    assertClose(quad.tangents, [0, 1, 2, 3].flatMap(() => [sign, 0, 0, sign]));
  }
});

Deno.test("a Delaunay terrain covers its hull, keeps its constraints, and leaves holes open", async () => {
  const lattice = fc.array(fc.tuple(fc.nat(20), fc.nat(20)), { maxLength: 80, size: "max" });
  await fc.assert(
    fc.property(lattice, (scattered) => {
      const points = [...square(0, 20), ...flat(...scattered.flat())];
      assert.equal(areaOf(new DelaunayTriangulator({ points }).triangulate()), 400);
      const constraints = [
        { points: flat(2, 2, 18, 3, 3, 11), hole: true },
        { points: flat(1, 19, 19.5, 12.25) },
      ];
      const terrain = new DelaunayTriangulator({ points, constraints }).triangulate();
      assert.equal(areaOf(terrain), 400 - 71.5);
      const corners = [...primitiveIndices(terrain, 3)].map((i) => terrain.vertices[3 * i]);
      const hasRidge = corners.some((x, i) =>
        x === 19.5 && [0, 1, 2].some((k) => corners[i - i % 3 + k] === 1)
      );
      assert(hasRidge);
    }),
    { seed: 3, numRuns: 100 },
  );
  const crossing = [{ points: flat(0, 0, 4, 4) }, { points: flat(0, 4, 4, 0) }];
  assert.throws(
    () => new DelaunayTriangulator({ points: [], constraints: crossing }).triangulate(),
    /cross/,
  );
  assert.equal(
    areaOf(new DelaunayTriangulator({ points: flat(0, 0, 1, 1, 2, 2) }).triangulate()),
    0,
  );
});

Deno.test("cube maps have each direction on its own face", () => {
  const centers = (map: { images: readonly ({ data: ArrayLike<number> } | undefined)[] }) =>
    map.images.map((image) => Array.from(image!.data).slice(16, 19));
  assert.deepEqual(centers(new ReflectionMapGenerator().generateMap(3)).slice(0, 3), [
    [255, 128, 128],
    [0, 128, 128],
    [128, 255, 128],
  ]);
  // The first texel of +x looks towards +y and +z.
  assertClose(new ReflectionMapGenerator().generateMap(2).images[0]!.data.slice(0, 3), [
    232,
    180,
    180,
  ]);
  assert.deepEqual(centers(new HalfWayMapGenerator([0, 0, -2]).generateMap(3))[0], [218, 128, 218]);
  const highlight = new HighlightMapGenerator([0, 0, -1], [1, 0, 0, 1], 8).generateMap(3);
  assert.deepEqual(centers(highlight).map(([red]) => red), [0, 0, 0, 0, 255, 0]);
});

Deno.test("statistics count what is shared each time, without walking every path", () => {
  let node: Group = new Group({
    children: [geometryOf(square(0, 1), { mode: "QUADS", first: 0, count: 4 })],
  });
  for (let level = 0; level < 40; level++) {
    const moved = new MatrixTransform({ matrix: translation([1, 0, 0]), children: [node] });
    node = new Group({ children: [node, moved] });
  }
  const { triangles, nodes, bytes } = measure(node);
  assert.deepEqual([triangles, nodes.MatrixTransform, bytes], [2 ** 41, 40, 48]);
  assert.deepEqual(vertexBounds(node), { min: [0, 0, 0], max: [41, 1, 0] });
});
