import assert from "node:assert/strict";
import { DEGREE } from "../../../config/layout/room.ts";
import {
  dot,
  normalize,
  perspective,
  rotation,
  scale,
  subtract,
  transformVector,
} from "../../../core/base/math.ts";
import { Billboard } from "../../../core/scene/facing.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Material } from "../../../core/state/lighting.ts";
import { StateSet } from "../../../core/state/state_set.ts";
import { planViewport } from "../../../viewer/output/plan.ts";
import { pointerRay } from "../../../viewer/output/pointer_ray.ts";
import { assertSimilar, paint, pixelAt, stitch } from "../../support/pictures.ts";
import {
  assertNear,
  ball,
  ballsAllRound,
  BLACK,
  centroid,
  curved,
  gridMesh,
  groupOf,
  layoutOf,
  patch,
  Rig,
  unlit,
} from "./rig.ts";

const towards = (azimuth, elevation) => {
  const [a, e] = [azimuth * DEGREE, elevation * DEGREE];
  return [Math.sin(a) * Math.cos(e), Math.sin(e), -Math.cos(a) * Math.cos(e)];
};
/** Some lie on the edges and a corner of the cube. */
const DIRECTIONS = [
  [0, 0],
  [45, 10],
  [-45, 35.26],
  [8, 45],
  [-100, 20],
  [135, 30],
  [80, 62],
  [-165, 48],
  [100, -12],
  [-20, -28],
  [-12, 14],
  [30, -55],
].map(([azimuth, elevation]) => towards(azimuth, elevation));
const markers = () => groupOf(...DIRECTIONS.map((each) => unlit(ball(scale(each, 10), 0.22))));
const pitched = (direction, degrees) =>
  transformVector(rotation(-degrees * DEGREE, [1, 0, 0]), direction);

/** Four faces side by side, each flipped or shrunk a little, as a mirror's meshes might be. */
const MIRROR = {
  bottom: gridMesh(4, (u, v) => [u / 4, v]),
  left: gridMesh(4, (u, v) => [(2 - u) / 4, v]),
  right: gridMesh(4, (u, v) => [(2 + u) / 4, 0.1 + 0.8 * v]),
  top: gridMesh(4, (u, v) => [(3 + u) / 4, 1 - v]),
};

/** For a tilt: a projection, its size, and the (u, v) of a direction, worked out the other way. */
const CASES = {
  fisheye: (tilt, fov = 180) => [
    curved("fisheye", { tilt, fov }),
    [320, 240],
    (direction) => {
      const [x, y, z] = pitched(direction, -tilt);
      const r = Math.acos(y) / (fov / 2 * DEGREE) / Math.hypot(x, z);
      return Math.hypot(x, z) * r < 0.95 && [0.5 + x * r * 3 / 8, 0.5 - z * r / 2];
    },
  ],
  "wide fisheye": (tilt) => CASES.fisheye(tilt, 250),
  "equisolid fisheye": (tilt) => [
    curved("fisheye", { tilt, fov: 200, mapping: "equisolid" }),
    [240, 240],
    (direction) => {
      const [x, y, z] = pitched(direction, -tilt);
      const r = Math.sin(Math.acos(y) / 2) / Math.sin(50 * DEGREE);
      return r < 0.9 && [x, -z].map((value) => 0.5 + r * value / Math.hypot(x, z) / 2);
    },
  ],
  "cropped fisheye": (tilt) => [
    curved("fisheye", { tilt, crop: [0.1, 0, 0, 0.25], keepAspectRatio: false }),
    [300, 200],
    (direction) => {
      const place = CASES.fisheye(tilt)[2](direction);
      return place && [((place[0] - 0.125) / 0.75 - 0.1) / 0.9, (place[1] - 0.25) / 0.75];
    },
  ],
  equirectangular: (tilt) => [
    curved("equirectangular", { orientation: [0, tilt, 0] }),
    [480, 240],
    (direction) => {
      const [x, y, z] = pitched(direction, tilt);
      const place = [0.5 + Math.atan2(x, -z) / (2 * Math.PI), 0.5 - Math.asin(y) / Math.PI];
      return Math.abs(y) < 0.9 && place;
    },
  ],
  cylindrical: (tilt) => [
    curved("cylindrical", { fov: 270, orientation: [0, tilt, 0] }),
    [480, 160],
    (direction) => {
      const [x, y, z] = pitched(direction, tilt);
      return [0.5 + Math.atan2(x, -z) / (270 * DEGREE), (2 - 2 * y / Math.hypot(x, z)) / 3];
    },
  ],
  "spherical mirror": (tilt) => [
    curved("sphericalMirror", { tilt, meshes: MIRROR }),
    [640, 160],
    (direction) => {
      const [x, y, z] = pitched(direction, 45 - tilt);
      const faces = [
        [x, y, -z, (u, v) => [u / 4, v]],
        [-z, y, -x, (u, v) => [(2 - u) / 4, v]],
        [z, y, x, (u, v) => [(2 + u) / 4, 0.1 + 0.8 * v]],
        [x, z, y, (u, v) => [(3 + u) / 4, 1 - v]],
      ];
      const face = faces.find(([a, b, depth]) => Math.hypot(a, b) < 0.85 * depth);
      return face?.[3](0.5 + face[0] / face[2] / 2, 0.5 - face[1] / face[2] / 2);
    },
  ],
  "3D spherical": (tilt) => [
    curved("spherical3d", { projectorMatrix: rotation(tilt * DEGREE, [1, 0, 0]) }),
    [400, 400],
    (direction) => {
      const [x, y, z] = pitched(direction, tilt);
      return onGlobe(x, -z, y);
    },
  ],
  "panoramic spherical": (tilt) => [
    curved("sphericalPanoramic", { projectorMatrix: rotation(tilt / 3 * DEGREE, [1, 0, 0]) }),
    [300, 300],
    ([x, y, z]) => {
      const [u, v] = [0.5 - x / z / 6, 0.5 + y / z / 6];
      if (z >= 0 || Math.abs(u - 0.5) > 0.45 || Math.abs(v - 0.5) > 0.3) return undefined;
      const [around, down] = [2 * Math.PI * u, Math.PI * v];
      const level = Math.sin(down);
      const point = [level * Math.sin(around), level * Math.cos(around), Math.cos(down)];
      return onGlobe(...pitched(point, -tilt / 3));
    },
  ],
};

/** Where OSG's projector must aim to light a point of the globe. */
function onGlobe(x, y, z) {
  const r = Math.atan2(Math.hypot(x, y), z + Math.sqrt(1 - 0.45 ** 2)) / Math.PI;
  return r < 0.45 && [x, y].map((value) => 0.5 + r * value / Math.hypot(x, y));
}

for (const [name, caseOf] of Object.entries(CASES)) {
  Deno.test(`${name}: markers land in their places, and pointers find them`, async () => {
    using rig = new Rig(markers());
    const settings = { projection: perspective(2 * Math.atan(3) / DEGREE, 1, 1, 100) };
    let worst = 0;
    for (const tilt of [0, 27, 90]) {
      const [projection, size, placeOf] = caseOf(tilt);
      const layout = layoutOf({ main: { projection } }, size, { multiSamples: 4 });
      const [picture] = await rig.draw(layout, { settings });
      const [{ window }] = rig.cull(layout);
      const state = { ...layout, layout, views: [{ ...settings, fusionDistance: 1 }] };
      let found = 0;
      for (const direction of DIRECTIONS) {
        const place = placeOf(direction);
        if (!place || place.some((share) => Math.abs(share - 0.5) > 0.47)) continue;
        const pixel = [place[0] * size[0], place[1] * size[1]];
        const what = `${direction} at tilt ${tilt}`;
        worst = Math.max(worst, assertNear(centroid(picture, pixel, 10), pixel, 1.5, what));
        assertNear(pointerRay(window, ...pixel, state).direction, direction, 1e-5, what);
        found++;
      }
      assert(found >= 3, `only ${found} markers are in view at tilt ${tilt}`);
    }
    console.log(`worst error ${worst.toFixed(2)} px`);
  });
}

Deno.test("a screen with a radius is seen from where the head is", async () => {
  const position = [0.5, 0.3, -0.4];
  const spots = [
    [curved("fisheye", { radius: 2 }), scale(towards(90, 45), 2), [150, 100]],
    [curved("cylindrical"), [2, 0.5, 0], [150, 100]],
  ];
  for (const [projection, spot, pixel] of spots) {
    using rig = new Rig(unlit(ball(subtract(scale(spot, 4), scale(position, 3)), 0.2)));
    const head = { position, orientation: [0, 0, 0, 1] };
    assertNear(centroid(await rig.one({ projection }, [200, 200], {}, { head })), pixel, 1);
  }
});

Deno.test("orientation is yaw to the right, pitch up and roll clockwise", async () => {
  using rig = new Rig(unlit(ball(scale(towards(50, 40), 10), 0.3)));
  const projection = curved("fisheye", { tilt: 90, orientation: [50, 10, 90] });
  // Rolled onto its right side, it has what is above it on its left.
  assertNear(centroid(await rig.one({ projection }, [180, 180])), [60, 90], 1);
});

/** The greatest step in green between neighbouring pixels that are both drawn. */
function steepestStep(picture, isInside) {
  let steepest = 0;
  for (let y = 1; y < picture.height; y++) {
    for (let x = 1; x < picture.width; x++) {
      if (!isInside(x, y)) continue;
      const here = pixelAt(picture, x, y)[1];
      for (const other of [pixelAt(picture, x - 1, y), pixelAt(picture, x, y - 1)]) {
        steepest = Math.max(steepest, Math.abs(here - other[1]));
      }
    }
  }
  return steepest;
}

Deno.test("lighting is continuous across cube faces", async () => {
  const { vertices, indices } = gridMesh(48, (u, v) => [u, v]);
  const points = Array.from(
    { length: vertices.length / 5 },
    (_, i) => towards(360 * vertices[5 * i], 180 * vertices[5 * i + 1] - 90),
  );
  const shell = new Geometry({
    vertices: Float32Array.from(points.flatMap(([x, y, z]) => [5 * x + 2, 5 * y - 1, 5 * z + 2])),
    normals: Float32Array.from(points.flatMap((point) => scale(point, -1))),
    primitiveSets: [{ mode: "TRIANGLES", indices }],
    stateSet: new StateSet().setAttributeAndModes(
      new Material({ diffuse: [0.5, 0.5, 0.5, 1], specular: [0.4, 0.4, 0.4, 1], shininess: 4 }),
    ),
  });
  using rig = new Rig(shell);
  const picture = await rig.one({ projection: curved("equirectangular") }, [360, 180]);
  const greens = picture.data.filter((_, i) => i % 4 === 1);
  const range = greens.reduce((a, b) => Math.max(a, b)) - greens.reduce((a, b) => Math.min(a, b));
  assert(range > 80, `the light varies by only ${range} levels`);
  const steepest = steepestStep(picture, () => true);
  assert(steepest <= 5, `neighbours differ by ${steepest} levels`);
});

Deno.test("a billboard on a corner of the cube is one unbroken square", async () => {
  const centre = normalize([1, 1, -1]);
  const billboard = new Billboard({ mode: "POINT_ROT_EYE" });
  billboard.addDrawable(patch([[-2, 0, -2], [2, 0, -2], [2, 0, 2], [-2, 0, 2]]), scale(centre, 6));
  using rig = new Rig(billboard);
  const picture = await rig.one({ projection: curved("equirectangular") }, [360, 180]);
  const right = normalize([1, 0, 1]), up = normalize([-1, 2, 1]);
  const expected = paint(360, 180, (x, y) => {
    const ray = towards(x + 0.5 - 180, 90 - y - 0.5);
    const inside = [right, up].every((axis) => Math.abs(dot(ray, axis)) < dot(ray, centre) / 3);
    return inside ? [255, 255, 255] : BLACK;
  });
  assertSimilar(picture, expected, { background: BLACK, levels: 200, maxShare: 0.005 });
});

Deno.test("regions on several nodes join up into the whole picture", async () => {
  using rig = new Rig(ballsAllRound());
  const whole = {
    fisheye: { fov: 200, tilt: 15 },
    equirectangular: {},
    cylindrical: {},
    sphericalMirror: { meshes: MIRROR },
    spherical3d: { resolution: 128 },
    sphericalPanoramic: {},
  };
  const shot = { settings: { projection: perspective(90, 1, 1, 100) } };
  for (const [kind, options] of Object.entries(whole)) {
    const quarters = [[0, 0], [0.5, 0], [0, 0.5], [0.5, 0.5]].map((corner) => ({
      projection: curved(kind, { ...options, region: [...corner, 0.5, 0.5] }),
    }));
    const [a, b, c, d] = await rig.draw(layoutOf({ ...quarters }, [96, 64]), shot);
    const expected = await rig.one({ projection: curved(kind, options) }, [192, 128], {}, shot);
    assertSimilar(stitch([[a, b], [c, d]]), expected, { background: BLACK, maxShare: 0.002 });
  }
});

Deno.test("only the faces that a picture shows are drawn, and only the part it shows", () => {
  using rig = new Rig();
  const facesOf = (projection) => {
    const [{ window }] = rig.cull(layoutOf({ main: { projection } }, [800, 800]));
    const { draws } = planViewport(rig.replica, window, 0).eyes[0];
    const pixels = draws.reduce((sum, { pass }) => sum + pass.width * pass.height, 0);
    return [draws.length, pixels / 1000 ** 2];
  };
  const side = { resolution: 1000 };
  assertNear(facesOf(curved("fisheye", side)), [5, 3], 0.15);
  assertNear(facesOf(curved("fisheye", { ...side, fov: 90 })), [1, 1], 0.05);
  assertNear(facesOf(curved("fisheye", { ...side, region: [0, 0, 0.5, 0.5] })), [3, 0.75], 0.1);
  assertNear(facesOf(curved("equirectangular", side)), [6, 6], 0.2);
  const band = { ...side, bottom: -0.5, top: 0.5 };
  assertNear(facesOf(curved("cylindrical", band)), [4, 4 * Math.SQRT2 / 4], 0.15);
  const half = { ...side, meshes: MIRROR, region: [0, 0, 0.5, 1] };
  assertNear(facesOf(curved("sphericalMirror", half)), [2, 2], 0);
});

Deno.test("every pixel of any curved picture reads the right direction", async () => {
  // A cube whose colour says where each point is, so that a missing or short crop shows.
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => [i & 1, i >> 1 & 1, i >> 2]);
  const sides = [0, 1, 3, 2, 4, 5, 7, 6, 0, 1, 5, 4, 2, 3, 7, 6, 0, 2, 6, 4, 1, 3, 7, 5];
  using rig = new Rig(unlit(
    new Geometry({
      vertices: Float32Array.from(corners.flat(), (bit) => 100 * (2 * bit - 1)),
      colors: Float32Array.from(corners.flatMap((corner) => [...corner, 1])),
      primitiveSets: [{ mode: "QUADS", indices: Uint8Array.from(sides) }],
    }),
  ));
  let seed = 1;
  const random = (low, high) => low + (high - low) * (seed = seed * 16807 % 2147483647) / 2 ** 31;
  for (let i = 0; i < 24; i++) {
    const kind = ["fisheye", "cylindrical", "equirectangular", "spherical3d"][i % 4];
    const projection = curved(kind, {
      fov: random(40, 360),
      tilt: random(-90, 90),
      resolution: 160,
      orientation: [random(-180, 180), random(-90, 90), random(-180, 180)],
      region: [random(0, 0.4), random(0, 0.4), random(0.3, 0.6), random(0.3, 0.6)],
    });
    const head = { position: [random(-1, 1), 0.2, random(-1, 1)], orientation: [0, 0, 0, 1] };
    const layout = layoutOf({ main: { projection } }, [40, 40]);
    const [picture] = await rig.draw(layout, { head });
    const [{ window }] = rig.cull(layout);
    const views = [{ projection: perspective(30, 1, 1, 10), fusionDistance: 1 }];
    const expected = paint(40, 40, (x, y) => {
      const ray = pointerRay(window, x + 0.5, y + 0.5, { layout, head, views });
      const reach = ray && Math.max(...ray.direction.map(Math.abs));
      return ray ? ray.direction.map((value) => 127.5 * (1 + value / reach)) : BLACK;
    });
    assertSimilar(picture, expected, { background: BLACK, levels: 5, maxShare: 0 });
  }
});
