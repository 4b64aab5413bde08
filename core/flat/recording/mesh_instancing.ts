import { warnOnce } from "../../base/notify.ts";
import { type Geometry, VERTEX_ATTRIBS } from "../../scene/geometry.ts";
import type { InstancingRecord } from "../records.ts";
import { BufferRow } from "./buffer_recorder.ts";
import type { ChangeLog } from "./change_log.ts";

/** Whether a geometry has anything for a MeshInstancing to record, or to warn of. */
export function usesInstancing({ instanceCount, vertexAttribs }: Geometry): boolean {
  return instanceCount !== undefined || vertexAttribs.some((array) => array?.divisor);
}

/** One mesh's row of the instancing table, and the buffers that it names. */
export class MeshInstancing {
  /** By the attribute's index. */
  readonly #buffers = new Map<number, BufferRow>();

  constructor(private readonly log: ChangeLog, private readonly mesh: number) {}

  /** Sends the geometry's instance count and per-instance arrays; if `isLive`, in this frame. */
  write({ instanceCount: count, vertexAttribs, name }: Geometry, isLive: boolean): void {
    const attributes: InstancingRecord["attributes"][number][] = [];
    for (let index = 0; index < VERTEX_ATTRIBS; index++) {
      const array = vertexAttribs[index];
      if (array?.divisor && count === undefined) {
        warnOnce(
          `Geometry "${name}" has no instanceCount, so its arrays with a divisor are ignored`,
        );
      }
      if (!array?.divisor || count === undefined || array.data.length < array.size) {
        this.#buffers.get(index)?.discard();
        this.#buffers.delete(index);
        continue;
      }
      const row = this.#buffers.getOrInsertComputed(index, () => new BufferRow(this.log));
      if (isLive) row.writeLive(array.data);
      else row.write(array.data);
      attributes.push({ index, size: array.size, divisor: array.divisor, buffer: row.id });
    }
    const record = count === undefined ? null : { count, attributes };
    if (isLive) this.log.setNow("instancing", this.mesh, record);
    else this.log.set("instancing", this.mesh, record);
  }

  discard(): void {
    for (const row of this.#buffers.values()) row.discard();
    this.log.discard("instancing", this.mesh);
  }
}
