import { ENTRY_FLOATS, TexelTable } from "../gpu/texel_table.ts";
import type { Block } from "../state/block.ts";

/**
 * The colours of each state, by id, for draws that span states: its stand-in for vertex colours, then
 * its material's ambient, diffuse and specular ones.
 */
export class Palette implements Disposable {
  /** Valid after `flush`. */
  group!: GPUBindGroup;
  readonly #table: TexelTable;
  /** The entries not yet uploaded. */
  #from = Infinity;
  #to = 0;

  constructor(private readonly device: GPUDevice, private readonly layout: GPUBindGroupLayout) {
    this.#table = new TexelTable(device);
  }

  /** Takes a state's colours from its block. */
  set(id: number, block: Block): void {
    const colors = [...block.get("color"), ...block.get("front").slice(0, 12)];
    this.#table.extend(id + 1);
    this.#table.values.set(colors, id * ENTRY_FLOATS);
    this.#from = Math.min(this.#from, id);
    this.#to = Math.max(this.#to, id + 1);
  }

  /** Uploads what was set. */
  flush(): void {
    const count = Math.floor(this.#table.values.length / ENTRY_FLOATS);
    if (this.#table.reserve(count)) {
      const entries = [{ binding: 0, resource: this.#table.view }];
      this.group = this.device.createBindGroup({ layout: this.layout, entries });
      [this.#from, this.#to] = [0, count];
    }
    this.#table.write(this.#from, this.#to);
    [this.#from, this.#to] = [Infinity, 0];
  }

  [Symbol.dispose](): void {
    this.#table[Symbol.dispose]();
  }
}
