/** A rig's influences, turned from lists by bone into lists by vertex. */
import { BONE_FLOATS, POSE_HEADER } from "./deformation.ts";

/** The vertices that one bone moves, and how much. */
export interface VertexInfluence {
  /** The bone's name. */
  readonly name: string;
  readonly indices: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
}

/** Bones are numbered as the influences are. One more, which never moves, takes the other vertices. */
export class Skin {
  readonly boneCount: number;
  /** The most bones that move one vertex. */
  readonly mostInfluences: number = 1;
  /** Four of each for a vertex. Its weights add up to 1, with those in `further`. */
  readonly bones: Float32Array;
  readonly weights: Float32Array;
  /** Pairs of bone and weight, for influences past a vertex's fourth. */
  readonly further: Float32Array;
  /** For each vertex, its first pair in `further`; and the end of the last. */
  readonly starts: Uint32Array;
  /** For each bone, the least and greatest corner of the vertices that it moves. */
  readonly boxes: Float64Array;

  constructor(vertices: Float32Array, influences: readonly VertexInfluence[]) {
    const count = Math.floor(vertices.length / 3);
    const forEach = (visit: (vertex: number, bone: number, weight: number) => void): void =>
      influences.forEach(({ indices, weights }, bone) => {
        for (let i = 0; i < indices.length; i++) {
          const isUsable = vertices[3 * indices[i]] !== undefined && weights[i] > 0 &&
            weights[i] < Infinity;
          if (isUsable) visit(indices[i], bone, weights[i]);
        }
      });
    const sums = new Float64Array(count), counts = new Uint32Array(count);
    forEach((vertex, _, weight) => (sums[vertex] += weight, counts[vertex]++));
    const starts = this.starts = new Uint32Array(count + 1);
    for (let vertex = 0; vertex < count; vertex++) {
      starts[vertex + 1] = starts[vertex] + Math.max(0, counts[vertex] - 4);
      this.mostInfluences = Math.max(this.mostInfluences, counts[vertex]);
    }
    this.boneCount = influences.length + 1;
    this.bones = new Float32Array(4 * count);
    this.weights = new Float32Array(4 * count);
    this.further = new Float32Array(2 * starts[count]);
    const boxes = this.boxes = new Float64Array(6 * this.boneCount)
      .map((_, i) => i % 6 < 3 ? Infinity : -Infinity);
    const put = (vertex: number, bone: number, weight: number): void => {
      const slot = counts[vertex]++;
      if (slot >= 4) this.further.set([bone, weight], 2 * (starts[vertex] + slot - 4));
      else {
        this.bones[4 * vertex + slot] = bone;
        this.weights[4 * vertex + slot] = weight;
      }
      for (let axis = 0, at = 6 * bone; axis < 3; axis++, at++) {
        const part = vertices[3 * vertex + axis];
        if (part < boxes[at]) boxes[at] = part;
        if (part > boxes[at + 3]) boxes[at + 3] = part;
      }
    };
    counts.fill(0);
    forEach((vertex, bone, weight) => put(vertex, bone, weight / sums[vertex]));
    counts.forEach((found, vertex) => found > 0 || put(vertex, influences.length, 1));
  }

  /** The box around the pose, where morphing has moved each vertex by something within `slack`. */
  box(pose: Float32Array, slack: readonly number[]): number[] {
    const { boxes } = this;
    const out = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (let bone = 0, at = 0; bone < this.boneCount; bone++, at += 6) {
      if (!(boxes[at] <= boxes[at + 3])) continue;
      for (let axis = 0, row = POSE_HEADER + BONE_FLOATS * bone; axis < 3; axis++, row += 4) {
        let low = pose[row + 3], high = low;
        for (let i = 0; i < 3; i++) {
          const a = pose[row + i] * (boxes[at + i] + slack[i]);
          const b = pose[row + i] * (boxes[at + i + 3] + slack[i + 3]);
          low += Math.min(a, b);
          high += Math.max(a, b);
        }
        if (low < out[axis]) out[axis] = low;
        if (high > out[axis + 3]) out[axis + 3] = high;
      }
    }
    return out;
  }

  /** Points, or with `w` = 0 directions, as the vertex shader moves them. */
  apply(pose: Float32Array, xyz: Float32Array, w: number): Float32Array {
    const out = new Float32Array(xyz.length), { starts, further } = this;
    const add = (at: number, bone: number, weight: number): void => {
      for (let axis = 0, m = POSE_HEADER + BONE_FLOATS * bone; axis < 3; axis++, m += 4) {
        out[at + axis] += weight *
          (pose[m] * xyz[at] + pose[m + 1] * xyz[at + 1] + pose[m + 2] * xyz[at + 2] +
            pose[m + 3] * w);
      }
    };
    for (let vertex = 0; vertex < starts.length - 1; vertex++) {
      for (let i = 4 * vertex; i < 4 * vertex + 4 && this.weights[i] > 0; i++) {
        add(3 * vertex, this.bones[i], this.weights[i]);
      }
      for (let i = starts[vertex]; i < starts[vertex + 1]; i++) {
        add(3 * vertex, further[2 * i], further[2 * i + 1]);
      }
    }
    return out;
  }
}
