import { messageOf } from "../../../core/base/errors.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import type { InstancingRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { VERTEX_ATTRIBS } from "../../../core/scene/geometry.ts";
import { wholeNumber } from "../gpu/checks.ts";
import type { InstanceAttribute } from "../shaders/variant.ts";
import type { BufferStore } from "./buffer_store.ts";

/** The instances of a mesh that has an instance count, ready to draw. */
export interface GpuInstances {
  readonly count: number;
  readonly attributes: readonly InstanceAttribute[];
  /** Equal for equal `attributes`. */
  readonly key: string;
  /** Has each attribute's buffer at its index. Unset if there are none. */
  readonly group?: GPUBindGroup;
}

const MOST_INSTANCES = 2 ** 31 - 1;

/** The instance counts and per-instance attributes of a scene's meshes. */
export class InstanceStore {
  /** By mesh; `undefined` for those that cannot be drawn now. */
  readonly #known = new Map<number, GpuInstances | undefined>();
  #buffersVersion = 0;

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly buffers: BufferStore,
  ) {}

  /** Takes the ids of the meshes whose instancing was edited. Update the buffers first. */
  update(meshes: Int32Array): void {
    if (this.#buffersVersion !== this.buffers.version) this.#known.clear();
    this.#buffersVersion = this.buffers.version;
    for (const mesh of meshes) this.#known.delete(mesh);
  }

  /** A mesh's instances, unless there are none, they are malformed, or a buffer is on its way. */
  get(mesh: number, layout: GPUBindGroupLayout): GpuInstances | undefined {
    return this.#known.getOrInsertComputed(mesh, () => {
      try {
        return this.#read(this.scene.records.instancing.get(mesh)!, layout);
      } catch (error) {
        return void warnOnce(`An instanced Geometry is not drawn: ${messageOf(error)}`);
      }
    });
  }

  #read(record: InstancingRecord, layout: GPUBindGroupLayout): GpuInstances | undefined {
    const count = wholeNumber(record.count, 0, MOST_INSTANCES, "instanceCount");
    if (count === 0) return undefined;
    const attributes: InstanceAttribute[] = [];
    const bindings: GPUBufferBinding[] = [];
    for (const { index, size, divisor, buffer } of record.attributes) {
      const what = `vertexAttribs[${wholeNumber(index, 0, VERTEX_ATTRIBS - 1, "attribute")}]`;
      if (bindings[index]) throw new RangeError(`${what} is given twice`);
      wholeNumber(size, 1, 4, `${what}.size`);
      wholeNumber(divisor, 1, MOST_INSTANCES, `${what}.divisor`);
      const binding = this.buffers.get(buffer, 4 * size, what);
      if (!binding) return undefined;
      bindings[index] = binding;
      attributes.push({ index, size, divisor });
    }
    // One layout serves all, so the places of missing attributes are filled with another.
    const any = bindings.at(-1);
    const group = any && this.device.createBindGroup({
      layout,
      entries: Array.from(
        { length: VERTEX_ATTRIBS },
        (_, binding) => ({ binding, resource: bindings[binding] ?? any }),
      ),
    });
    return { count, attributes, key: JSON.stringify(attributes), group };
  }
}
