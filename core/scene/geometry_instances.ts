/** Where instances stand, by the rule of the fixed vertex stage; bounds and picking follow it. */
import type { BoundingBox } from "../base/bounds.ts";
import type { Mat4 } from "../base/math.ts";
import type { Geometry, VertexArray } from "./geometry.ts";

/** The attributes with each instance's offset and scale, and its rotation as a quaternion. */
const OFFSET = 0, ROTATION = 1;

function perInstance({ vertexAttribs }: Geometry, index: number): VertexArray | undefined {
  const array = vertexAttribs[index];
  return array?.divisor && array.data.length >= array.size ? array : undefined;
}

/** One of an instance's four numbers. The last element serves further instances. */
function partOf(array: VertexArray | undefined, instance: number, part: number): number {
  if (!array || part >= array.size) return part === 3 ? 1 : 0;
  const { data, size, divisor } = array;
  const element = Math.min(Math.floor(instance / divisor!), Math.floor(data.length / size) - 1);
  return data[element * size + part];
}

/** Whether attributes tell where the instances are. If not, only a Program knows. */
export function hasPlacedInstances(geometry: Geometry): boolean {
  return geometry.instanceCount !== undefined &&
    (perInstance(geometry, OFFSET) ?? perInstance(geometry, ROTATION)) !== undefined;
}

/** From the vertices' coordinates to those of the geometry's parent, for one instance. */
export function instanceMatrix(geometry: Geometry, instance: number): Mat4 {
  const [[tx, ty, tz, s], turn] = [OFFSET, ROTATION].map((index) =>
    [0, 1, 2, 3].map((part) => partOf(perInstance(geometry, index), instance, part))
  );
  const norm = Math.hypot(...turn) || 1;
  const [x, y, z, w] = turn.map((part) => part / norm);
  // deno-fmt-ignore
  return Float64Array.of(
    s * (1 - 2 * (y * y + z * z)), 2 * s * (x * y + z * w), 2 * s * (x * z - y * w), 0,
    2 * s * (x * y - z * w), s * (1 - 2 * (x * x + z * z)), 2 * s * (y * z + x * w), 0,
    2 * s * (x * z + y * w), 2 * s * (y * z - x * w), s * (1 - 2 * (x * x + y * y)), 0,
    tx, ty, tz, 1,
  );
}

/**
 * Passes each instance a box around it, as minimum and maximum corner, given the box of the vertices.
 * The array is used again for the next.
 */
export function forEachInstanceBox(
  geometry: Geometry,
  { min, max }: BoundingBox,
  visit: (box: Float64Array, instance: number) => void,
): void {
  if (!(min[0] <= max[0])) return;
  if (perInstance(geometry, ROTATION)) {
    const reach = Math.hypot(...min.map((low, axis) => Math.max(-low, max[axis])));
    [min, max] = [[-reach, -reach, -reach], [reach, reach, reach]];
  }
  const offsets = perInstance(geometry, OFFSET), box = new Float64Array(6);
  for (let instance = 0, count = geometry.instanceCount ?? 0; instance < count; instance++) {
    const scale = partOf(offsets, instance, 3);
    for (let axis = 0; axis < 3; axis++) {
      const offset = partOf(offsets, instance, axis);
      box[axis] = offset + scale * (scale < 0 ? max : min)[axis];
      box[axis + 3] = offset + scale * (scale < 0 ? min : max)[axis];
    }
    visit(box, instance);
  }
}

/** The box around all instances, given that of the vertices. */
export function boxOfInstances(geometry: Geometry, vertices: BoundingBox): BoundingBox {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  forEachInstanceBox(geometry, vertices, (box) => {
    for (let axis = 0; axis < 3; axis++) {
      if (box[axis] < min[axis]) min[axis] = box[axis];
      if (box[axis + 3] > max[axis]) max[axis] = box[axis + 3];
    }
  });
  return { min, max };
}
