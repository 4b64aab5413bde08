/**
 * The scene that `view` shows when it is given none. Long straight edges and smooth curves cross every
 * tile, so a seam shows as a kink, and they move briskly, so a late tile shows as a step.
 */
import {
  axisAngle,
  multiply,
  rotation,
  translation,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { LightSource } from "../../core/scene/fixtures.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import { MatrixTransform, PositionAttitudeTransform } from "../../core/scene/transform.ts";
import { Box, ShapeDrawable, Sphere } from "../../core/shapes/mod.ts";
import { BlendFunc, Depth } from "../../core/state/fragment.ts";
import { Fog, Light, LightModel, Material } from "../../core/state/lighting.ts";
import { CullFace } from "../../core/state/rasterization.ts";
import { OFF, ON, StateSet } from "../../core/state/state_set.ts";
import { Texture2D } from "../../core/state/texture.ts";
import type { HomePosition } from "../../viewer/view/handler.ts";
import { hue, surface, tileImage, tube } from "./surfaces.ts";

const Z: Vec3 = [0, 0, 1];
const FLOOR = -2.1;
const SKY_RADIUS = 150;
const HAZE: Vec4 = [0.42, 0.27, 0.45, 1];
const NIGHT: Vec4 = [0.03, 0.05, 0.16, 1];

/** Where the demo is best seen from. Its own bound is the sky's. */
export const DEMO_HOME: HomePosition = { eye: [0, -9.5, 1.2], center: [0, 0, 0], up: Z };

/** A knot turning among rings and planets, in a colonnade under an evening sky. */
export function createDemo(): Node {
  const root = new Group({ name: "demo" });
  const lamp = new LightSource({
    light: new Light({
      lightNum: 1,
      position: [-0.5, -0.3, 0.8, 0],
      diffuse: [0.5, 0.42, 0.3, 1],
      specular: [0.8, 0.7, 0.6, 1],
    }),
  });
  const stateSet = root.getOrCreateStateSet()
    .setAttribute(new LightModel({ ambientIntensity: [0.14, 0.14, 0.2, 1] }))
    .setAttribute(
      new Material({
        colorMode: "AMBIENT_AND_DIFFUSE",
        specular: [0.5, 0.5, 0.5, 1],
        shininess: 36,
      }),
    )
    .setAttributeAndModes(new CullFace())
    .setMode("NORMALIZE", ON);
  lamp.setStateSetModes(stateSet);
  root.children = [lamp, knot(), ...rings(), colonnade(), floor(), sky(), beams()];
  return root;
}

/** Turns `child` about an axis, in radians a second. */
function spinning(child: Node, axis: Vec3, speed: number): Node {
  const transform = new PositionAttitudeTransform({ children: [child] });
  transform.updateCallback = (_, { simulationTime }) =>
    transform.attitude = axisAngle(axis, speed * simulationTime);
  return transform;
}

function knot(): Node {
  const trefoil = (angle: number): Vec3 => {
    const reach = 1.15 + 0.48 * Math.cos(3 * angle);
    return [reach * Math.cos(2 * angle), reach * Math.sin(2 * angle), 0.55 * Math.sin(3 * angle)];
  };
  const upright = new MatrixTransform({
    matrix: rotation(1.2, [1, 0, 0]),
    children: [spinning(tube(trefoil, 0.27, 200, hue), Z, 0.7)],
  });
  return spinning(upright, Z, 0.35);
}

function rings(): Node[] {
  return [2.6, 3.4, 4.2].map((radius, index) => {
    const circle = (angle: number): Vec3 => [radius * Math.cos(angle), radius * Math.sin(angle), 0];
    const planets = Array.from({ length: 3 + 2 * index }, (_, planet) => {
      const share = planet / (3 + 2 * index);
      const shape = new Sphere({ center: circle(2 * Math.PI * share), radius: 0.2 });
      return new ShapeDrawable({ shape, color: hue(share + index / 3) });
    });
    const ring = new Group({
      children: [tube(circle, 0.03, 96, () => [0.95, 0.85, 0.6, 1]), ...planets],
    });
    const tilted = new MatrixTransform({
      matrix: multiply(rotation(2.1 * index + 1, Z), rotation(0.42 - 0.04 * index, [1, 0, 0])),
      children: [spinning(ring, Z, index % 2 ? -0.9 : 1.1)],
    });
    return spinning(tilted, Z, 0.15);
  });
}

function colonnade(): Node {
  const count = 28;
  const columns = Array.from({ length: count }, (_, index) => {
    const height = 6.5 + 2.5 * Math.sin(8 * Math.PI * index / count);
    return new MatrixTransform({
      matrix: multiply(
        rotation(2 * Math.PI * index / count, Z),
        translation([0, 17, FLOOR + height / 2]),
        rotation(0.6, Z),
      ),
      children: [
        new ShapeDrawable({
          shape: new Box({ size: [0.55, 0.55, height] }),
          color: hue(2 * index / count),
        }),
      ],
    });
  });
  const stateSet = new StateSet().setAttributeAndModes(haze());
  return spinning(new Group({ children: columns, stateSet }), Z, -0.05);
}

function haze(): Fog {
  return new Fog({ mode: "EXP", density: 0.028, color: HAZE, useRadialFog: true });
}

function floor(): Node {
  // Rings that widen with distance, so that the haze is smooth.
  const geometry = surface(32, 16, (u, v) => {
    const reach = SKY_RADIUS * (1 - v) ** 3;
    const position: Vec3 = [
      reach * Math.cos(2 * Math.PI * u),
      reach * Math.sin(2 * Math.PI * u),
      FLOOR,
    ];
    return { position, normal: Z, color: [1, 1, 1, 1] };
  });
  geometry.texCoords = [{
    size: 2,
    data: geometry.vertices.filter((_, i) => i % 3 < 2).map((part) => part / 6),
  }];
  geometry.stateSet = new StateSet().setMode("LIGHTING", OFF).setAttributeAndModes(haze())
    .setTextureAttributeAndModes(
      0,
      new Texture2D({ image: tileImage(), wrapS: "REPEAT", wrapT: "REPEAT" }),
    );
  return geometry;
}

function sky(): Node {
  const dome = surface(32, 24, (u, v) => {
    const latitude = Math.PI * (0.5 - v), longitude = 2 * Math.PI * u;
    const normal: Vec3 = [
      Math.cos(latitude) * Math.cos(longitude),
      Math.cos(latitude) * Math.sin(longitude),
      Math.sin(latitude),
    ];
    const night = 1 - Math.exp(-4 * Math.abs(latitude));
    const mix = (i: number): number => HAZE[i] + (NIGHT[i] - HAZE[i]) * night;
    const position: Vec3 = [
      SKY_RADIUS * normal[0],
      SKY_RADIUS * normal[1],
      SKY_RADIUS * normal[2] + FLOOR,
    ];
    return { position, normal, color: [mix(0), mix(1), mix(2), 1] };
  });
  dome.stateSet = new StateSet().setMode("LIGHTING", OFF);
  return dome;
}

/** Translucent rays that sweep across all tiles, and over a dome. */
function beams(): Node {
  const count = 9;
  const corners = Array.from({ length: count }, (_, index) => {
    const tip = (turn: number): Vec3 => {
      const angle = 2 * Math.PI * index / count + turn;
      return [60 * Math.cos(angle), -22, 60 * Math.sin(angle)];
    };
    return [[0, 6, 0], tip(-0.035), tip(0.035)].flat();
  });
  const colors = corners.flatMap((_, index) =>
    [0.5, 0.05, 0.05].flatMap((alpha) => hue(index / count).with(3, alpha))
  );
  const geometry = new Geometry({
    vertices: new Float32Array(corners.flat()),
    colors: new Float32Array(colors),
    primitiveSets: [{ mode: "TRIANGLES", first: 0, count: 3 * count }],
    stateSet: new StateSet().setMode("LIGHTING", OFF).setMode("CULL_FACE", OFF)
      .setAttributeAndModes(new BlendFunc({ destination: "ONE" }))
      .setAttribute(new Depth({ writeMask: false }))
      .setRenderingHint("TRANSPARENT_BIN"),
  });
  return spinning(geometry, [0, 1, 0], 0.5);
}
