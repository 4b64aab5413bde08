/** SCISS's `.sgc` warps: a projector's frustum, then a mesh. All numbers are little-endian. */
import { InputError } from "../../core/base/errors.ts";
import { clamp, type Vec3, type Vec4 } from "../../core/base/math.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import { VERTEX_FLOATS } from "./mesh.ts";

/** The view for which a warp was measured. */
export interface ScissView {
  /** A quaternion. */
  readonly orientation: Vec4;
  readonly position: Vec3;
  /** Degrees outwards from the axis. */
  readonly fov: Readonly<Record<"left" | "right" | "down" | "up", number>>;
}

const HEADER_BYTES = 60;
const VERTEX_BYTES = 24;
const GL_TRIANGLES = 4;

class ScissFile {
  readonly #view: DataView;

  constructor(bytes: Uint8Array, private readonly source: string) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.need(0, HEADER_BYTES, "a header");
    if (this.integer(4) !== 0) throw this.fault(4, "expected a planar mapping, got a cube's");
  }

  fault(at: number, reason: string): InputError {
    return new InputError(reason, { source: this.source, place: `byte ${at}` });
  }

  need(at: number, length: number, what: string): void {
    if (at + length <= this.#view.byteLength) return;
    throw this.fault(at, `the file is cut short: expected ${what}`);
  }

  integer(at: number): number {
    return this.#view.getUint32(at, true);
  }

  float(at: number): number {
    const value = this.#view.getFloat32(at, true);
    if (Number.isFinite(value)) return value;
    throw this.fault(at, `expected a finite number, got ${value}`);
  }
}

/** The frustum in the header. */
export function readScissView(bytes: Uint8Array, source: string): ScissView {
  const file = new ScissFile(bytes, source);
  const [qx, qy, qz, qw, x, y, z, up, down, left, right] = Array.from(
    { length: 11 },
    (_, index) => file.float(8 + 4 * index),
  );
  if (Math.max(up, -down, -left, right) >= 90 || up <= down || right <= left) {
    throw file.fault(36, `expected the angles of a frustum, got ${[up, down, left, right]}`);
  }
  const fov = { left: -left, right, down: -down, up };
  return { orientation: [qx, qy, qz, qw], position: [x, y, z], fov };
}

/** Places are measured from the top, and texture coordinates from the bottom. */
export function readScissMesh(bytes: Uint8Array, source: string): WarpMesh {
  const file = new ScissFile(bytes, source);
  // Version 2 gives a primitive and a count where version 1 gives columns and rows.
  const [first, second] = [file.integer(52), file.integer(56)];
  const isVersion2 = bytes[3] === 2;
  const count = isVersion2 ? second : first * second;
  if (count > LIMITS.meshVertices) {
    throw file.fault(52, `expected at most ${LIMITS.meshVertices} vertices, got ${count}`);
  }
  file.need(HEADER_BYTES, count * VERTEX_BYTES + 4, `${count} vertices`);
  const vertices = new Float32Array(count * VERTEX_FLOATS);
  for (let index = 0; index < count; index++) {
    const at = HEADER_BYTES + index * VERTEX_BYTES;
    const share = (offset: number) => clamp(file.float(at + offset), 0, 1);
    vertices.set([share(0), share(4), share(12), 1 - share(16), 1], index * VERTEX_FLOATS);
  }
  const start = HEADER_BYTES + count * VERTEX_BYTES + 4;
  const length = file.integer(start - 4);
  if (length < 3 || length > 6 * LIMITS.meshVertices) {
    throw file.fault(start - 4, `expected 3 to ${6 * LIMITS.meshVertices} indices, got ${length}`);
  }
  file.need(start, 4 * length, `${length} indices`);
  const isList = isVersion2 && first === GL_TRIANGLES;
  const indices = new Uint32Array(3 * (isList ? Math.floor(length / 3) : length - 2));
  for (let corner = 0; corner < indices.length; corner++) {
    const at = start + 4 * (isList ? corner : Math.floor(corner / 3) + corner % 3);
    if ((indices[corner] = file.integer(at)) >= count) {
      throw file.fault(at, `expected an index below ${count}, got ${indices[corner]}`);
    }
  }
  return { vertices, indices };
}
