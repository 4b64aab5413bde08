import assert from "node:assert/strict";
import * as T from "../../../mod.ts";
import { assertSimilar, pixelAt } from "../../support/pictures.ts";
import { ORIGIN_CAMERA, room, screen, shoot, weighed } from "./support.ts";

const DEGREE = Math.PI / 180;
const quarter = (q) => T.rotation(-q * Math.PI / 2, [0, 1, 0]);
const unlit = () => new T.StateSet().setMode("LIGHTING", T.OFF);
const label = (position) =>
  new T.Text({
    text: "Label",
    position,
    axisAlignment: "SCREEN",
    characterSize: 0.5,
    alignment: "CENTER_CENTER",
  });

Deno.test("labels, light, highlights and fog are alike on every wall of a CAVE", async () => {
  const turns = {
    front: quarter(0),
    right: quarter(1),
    back: quarter(2),
    left: quarter(3),
    floor: T.rotation(-Math.PI / 2, [1, 0, 0]),
  };
  const corners = [[-1, -1, -1], [1, -1, -1], [-1, 1, -1]];
  const windows = Object.entries(turns).map(([name, turn]) =>
    screen(name, [200, 200], corners.map((corner) => [...T.transformPoint(turn, corner)]))
  );
  await using viewer = await room(windows, { camera: ORIGIN_CAMERA });
  const ball = new T.ShapeDrawable({ shape: new T.Sphere({ center: [0, 1.2, -3], radius: 0.5 }) });
  const shiny = ball.getOrCreateStateSet();
  shiny.setAttribute(new T.Material({ specular: [1, 0, 0, 1], shininess: 20 }));
  shiny.setAttributeAndModes(new T.Fog({ mode: "LINEAR", start: 0, end: 12, color: [0, 1, 0, 1] }));
  viewer.scene = new T.Group({
    children: Object.values(turns).map((matrix) =>
      new T.MatrixTransform({ matrix, children: [ball, label([0, 0, -3])] })
    ),
  });
  const pictures = await shoot(viewer, "cave");
  assert(weighed(pictures.front, ([r], _, y) => r > 150 && y > 85).sum > 60);
  assert(pixelAt(pictures.front, 100, 60)[0] > 170);
  for (const name in turns) assertSimilar(pictures[name], pictures.front);

  // A label across a corner has half its ink on each wall.
  viewer.scene = label([2, 0, -2]);
  const { front, right } = await shoot(viewer, "corner");
  const [a, b] = [front, right].map((picture) => weighed(picture, ([r]) => r > 150));
  assert(a.sum > 60 && b.sum > 60 && a.x > 170 && b.x < 30 && Math.abs(a.y - b.y) < 4);
});

Deno.test("points and lines keep their size all over a dome", async () => {
  const size = 700;
  const dome = { name: "dome", width: size, height: size, viewports: [{ fisheye: {} }] };
  await using viewer = await room([dome], { camera: ORIGIN_CAMERA });
  viewer.camera.clearColor = [0, 0, 0, 1];
  const towards = (elevation, azimuth) => {
    const [e, a] = [elevation * DEGREE, azimuth * DEGREE];
    return [Math.cos(e) * Math.sin(a), Math.sin(e), -Math.cos(e) * Math.cos(a)].map((x) => 100 * x);
  };
  const drawn = (mode, places, stateSet) =>
    new T.Geometry({
      vertices: Float32Array.from(places.flatMap((place) => towards(...place))),
      colors: Float32Array.of(1, 1, 1, 1),
      primitiveSets: [{ mode, first: 0, count: places.length }],
      stateSet,
    });
  const inkAround = (picture, [elevation, azimuth], radius) => {
    const away = (90 - elevation) / 180 * size;
    const [x, y] = [Math.sin, Math.cos].map((f) =>
      Math.round(size / 2 + away * f(azimuth * DEGREE))
    );
    let ink = 0;
    for (let j = -radius; j <= radius; j++) {
      for (let i = -radius; i <= radius; i++) {
        if (Math.hypot(i, j) <= radius) ink += pixelAt(picture, x + i, y + j)[0] / 255;
      }
    }
    return ink;
  };

  // The ring at 35.26° goes through the cube's corners, and the one at 45.5° along its edges.
  const stars = [[90, 360], [65, 45], [45.5, 30], [35.26, 45], [10, 15]].flatMap(([up, step]) =>
    Array.from({ length: 360 / step }, (_, i) => [up, i * step])
  );
  const round = unlit().setMode("POINT_SMOOTH", T.ON);
  round.setAttributeAndModes(new T.Point({ size: 21 }));
  viewer.scene = drawn("POINTS", stars, round);
  const sky = (await shoot(viewer, "stars")).dome;
  for (const star of stars) {
    const ink = inkAround(sky, star, 16);
    assert(Math.abs(ink / 346 - 1) < 0.05, `the star at ${star} covers ${ink}`);
  }

  const wide = unlit();
  wide.setAttributeAndModes(new T.LineWidth({ width: 6 }));
  const ring = (up) => Array.from({ length: 121 }, (_, i) => [up, 3 * i]);
  const meridian = Array.from({ length: 30 }, (_, i) => [3 * i, 45]);
  viewer.scene = new T.Group({
    children: [ring(35.26), ring(10), meridian].map((line) => drawn("LINE_STRIP", line, wide)),
  });
  const grid = (await shoot(viewer, "lines")).dome;
  for (
    const place of [[35.26, 0], [35.26, 135], [10, 0], [10, 135], [22, 45], [50, 45], [80, 45]]
  ) {
    const width = inkAround(grid, place, 16) / 32;
    assert(Math.abs(width / 6 - 1) < 0.1, `the line at ${place} is ${width} wide`);
  }
});
