/** The shapes and the texture of the demo. */
import {
  add,
  cross,
  normalize,
  scale,
  subtract,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { Image } from "../../core/state/image.ts";

/** A point of a surface. */
export interface DemoVertex {
  readonly position: Vec3;
  readonly normal: Vec3;
  readonly color: Vec4;
}

/** Triangles over a grid of points, where `at` takes u and v from 0 to 1. */
export function surface(
  columns: number,
  rows: number,
  at: (u: number, v: number) => DemoVertex,
): Geometry {
  const points: DemoVertex[] = [];
  const indices: number[] = [];
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const corner = points.push(at(column / columns, row / rows)) - 1;
      const above = corner + columns + 1;
      if (row < rows && column < columns) {
        indices.push(corner, corner + 1, above + 1, corner, above + 1, above);
      }
    }
  }
  return new Geometry({
    vertices: new Float32Array(points.flatMap((point) => point.position)),
    normals: new Float32Array(points.flatMap((point) => point.normal)),
    colors: new Float32Array(points.flatMap((point) => point.color)),
    primitiveSets: [{ mode: "TRIANGLES", indices: new Uint16Array(indices) }],
  });
}

/** A tube around a closed curve that winds about the z axis. */
export function tube(
  curve: (angle: number) => Vec3,
  radius: number,
  segments: number,
  color: (along: number) => Vec4,
): Geometry {
  return surface(segments, 14, (u, v) => {
    const centre = curve(2 * Math.PI * u);
    const tangent = normalize(subtract(curve(2 * Math.PI * u + 1e-4), centre));
    const outward = normalize(cross(tangent, [0, 0, 1]));
    const normal = add(
      scale(outward, Math.cos(2 * Math.PI * v)),
      scale(cross(outward, tangent), Math.sin(2 * Math.PI * v)),
    );
    return { position: add(centre, scale(normal, radius)), normal, color: color(u) };
  });
}

/** A colour from a ring of warm and cool ones, which repeats with a period of 1. */
export function hue(turns: number): Vec4 {
  const wave = (phase: number): number => 0.58 + 0.4 * Math.cos(2 * Math.PI * (turns + phase));
  return [wave(0), wave(0.7), wave(0.42), 1];
}

/** Four by four floor tiles with light joints. */
export function tileImage(): Image {
  const side = 256, tile = side / 4;
  const data = new Uint8Array(side * side * 4);
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const fromJoint = Math.min(
        ...[x, y].map((part) => Math.abs((part + 0.5 + tile / 2) % tile - tile / 2)),
      );
      const isDark = (Math.floor(x / tile) + Math.floor(y / tile)) % 2 === 0;
      data.set(
        fromJoint < 1 ? [96, 178, 214, 255] : isDark ? [22, 30, 56, 255] : [36, 48, 82, 255],
        4 * (y * side + x),
      );
    }
  }
  return new Image({ name: "floor tiles", width: side, height: side, pixelFormat: "RGB", data });
}
