import {
  compose,
  type Mat4,
  type Quat,
  transformPoint,
  transformVector,
  type Vec3,
} from "../base/math.ts";
import type { GeneratedArrays } from "./generated_geometry.ts";

/** One vertex of a surface. */
export interface SurfacePoint {
  readonly position: Vec3;
  readonly normal: Vec3;
  readonly s: number;
  readonly t: number;
}

/** Collects indexed triangles. */
export class SurfaceBuilder {
  #vertices: number[] = [];
  #normals: number[] = [];
  #texCoords: number[] = [];
  #indices: number[] = [];
  #matrix: Mat4 | undefined;

  /** Turns, then moves, the vertices that follow. */
  place(position: Vec3, rotation: Quat = [0, 0, 0, 1]): void {
    const atRest = rotation[3] === 1 && position.every((part) => part === 0);
    this.#matrix = atRest ? undefined : compose(position, rotation);
  }

  /** Adds a vertex and returns its index. */
  vertex({ position, normal, s, t }: SurfacePoint): number {
    const matrix = this.#matrix;
    const at = matrix ? transformPoint(matrix, position) : position;
    const facing = matrix ? transformVector(matrix, normal) : normal;
    this.#vertices.push(at[0], at[1], at[2]);
    this.#normals.push(facing[0], facing[1], facing[2]);
    return this.#texCoords.push(s, t) / 2 - 1;
  }

  /** Adds a triangle, unless two of its corners coincide as they do at a pole. */
  triangle(a: number, b: number, c: number): void {
    if (this.#coincide(a, b) || this.#coincide(b, c) || this.#coincide(c, a)) return;
    this.#indices.push(a, b, c);
  }

  /** Adds `columns` × `rows` cells. Seen from the front, columns run to the right and rows up. */
  grid(
    columns: number,
    rows: number,
    pointAt: (column: number, row: number) => SurfacePoint,
  ): void {
    for (let row = 0; row <= rows; row++) {
      for (let column = 0; column <= columns; column++) {
        const upperRight = this.vertex(pointAt(column, row));
        if (row === 0 || column === 0) continue;
        const lowerRight = upperRight - columns - 1;
        this.triangle(upperRight - 1, lowerRight - 1, upperRight);
        this.triangle(lowerRight - 1, lowerRight, upperRight);
      }
    }
  }

  /** The arrays of the outside, the inside or both. */
  finish(front: boolean, back: boolean): GeneratedArrays {
    const sides = [...front ? [1] : [], ...back ? [-1] : []];
    const count = this.#vertices.length / 3;
    const vertices = new Float32Array(sides.length * count * 3);
    const normals = new Float32Array(vertices.length);
    const data = new Float32Array(sides.length * count * 2);
    const indices = new Uint32Array(sides.length * this.#indices.length);
    sides.forEach((sign, side) => {
      vertices.set(this.#vertices, side * count * 3);
      normals.set(sign > 0 ? this.#normals : this.#normals.map((part) => -part), side * count * 3);
      data.set(this.#texCoords, side * count * 2);
      indices.set(
        sign > 0 ? this.#indices : this.#indices.map((index) => index + side * count).reverse(),
        side * this.#indices.length,
      );
    });
    return {
      vertices,
      normals,
      texCoords: [{ size: 2, data }],
      primitiveSets: [{ mode: "TRIANGLES", indices }],
    };
  }

  #coincide(a: number, b: number): boolean {
    const xyz = this.#vertices;
    return xyz[3 * a] === xyz[3 * b] && xyz[3 * a + 1] === xyz[3 * b + 1] &&
      xyz[3 * a + 2] === xyz[3 * b + 2];
  }
}
