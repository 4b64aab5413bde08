import { Geometry } from "../../../core/scene/geometry.ts";

/** A repeatable source of numbers from 0 up to 1. */
export function randomNumbers(seed: number): () => number {
  let state = seed >>> 0;
  return () => (state = Math.imul(state, 1664525) + 1013904223 >>> 0) / 2 ** 32;
}

/** Tiny scattered triangles that take about `bytes` in a flat scene, and differ by `seed`. */
export function triangleSoup(bytes: number, seed: number): Geometry {
  const random = randomNumbers(seed);
  const count = 3 * Math.max(1, Math.round(bytes / 48));
  const vertices = new Float32Array(3 * count);
  for (let i = 0; i < vertices.length; i++) {
    vertices[i] = i % 9 < 3 ? 2 * random() - 1 : vertices[i - 3] + random() / 500;
  }
  return new Geometry({ vertices, primitiveSets: [{ mode: "TRIANGLES", first: 0, count }] });
}
