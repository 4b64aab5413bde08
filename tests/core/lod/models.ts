import * as T from "tessera";
import { cross, normalize, subtract } from "../../../core/base/math.ts";

/** A bumpy ring of 2 × `steps`² triangles, with a texture seam. `rows` takes a part of it. */
export function ring(steps, rows = [0, steps]) {
  const [vertices, normals, coordinates, indices] = [[], [], [], []];
  for (let i = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++) {
      const [u, v] = [i, j].map((step) => 2 * Math.PI * (step % steps) / steps);
      const normal = [Math.cos(u) * Math.cos(v), Math.sin(u) * Math.cos(v), Math.sin(v)];
      const girth = 0.3 + 0.02 * Math.sin(9 * u) * Math.sin(5 * v);
      vertices.push(...[Math.cos(u), Math.sin(u), 0].map((x, n) => 0.6 * x + girth * normal[n]));
      normals.push(...normal);
      coordinates.push(i / steps, j / steps);
      const a = i * (steps + 1) + j, b = a + steps + 1;
      if (i >= rows[0] && i < rows[1] && j < steps) indices.push(a, b, b + 1, a, b + 1, a + 1);
    }
  }
  return new T.Geometry({
    vertices: new Float32Array(vertices),
    normals: new Float32Array(normals),
    texCoords: [{ size: 2, data: new Float32Array(coordinates) }],
    primitiveSets: [{ mode: "TRIANGLES", indices: new Uint32Array(indices) }],
  });
}

/** The same triangles as STL has them: no vertex is shared, and each face has its own normal. */
export function unwelded({ vertices, primitiveSets: [{ indices }] }) {
  const points = Array.from(indices, (index) => [...vertices.subarray(3 * index, 3 * index + 3)]);
  const normals = points.flatMap((_, corner) => {
    const [a, b, c] = points.slice(corner - corner % 3, corner - corner % 3 + 3);
    return normalize(cross(subtract(b, a), subtract(c, a)));
  });
  return new T.Geometry({
    vertices: new Float32Array(points.flat()),
    normals: new Float32Array(normals),
    primitiveSets: [{ mode: "TRIANGLES", first: 0, count: points.length }],
  });
}

/** The first copy is at the origin, and the others stand in rows beside it. */
export function copies(count, ...children) {
  const place = (n) => T.translation([2 * (n % 4), 2 * (n >> 2), 0]);
  return new T.Group({
    children: Array.from(
      { length: count },
      (_, n) => new T.MatrixTransform({ matrix: place(n), children }),
    ),
  });
}
