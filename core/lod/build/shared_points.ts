import { type Mesh, vertexFormat } from "../../flat/mesh.ts";

const FREE = 0;
const SHARED = -1;

/** Finds the vertices at which meshes in the same coordinates meet, so that they can be kept. */
export class SharedPoints {
  /** For each slot: a second hash of the position, and one more than the index of its mesh. */
  readonly #slots: Int32Array;
  readonly #hasNeighbours: boolean[];

  constructor(
    private readonly meshes: readonly Pick<Mesh, "vertices" | "vertexCount" | "layout">[],
    private readonly frames: readonly number[],
  ) {
    const members = Map.groupBy(frames, (frame) => frame);
    this.#hasNeighbours = frames.map((frame) => members.get(frame)!.length > 1);
    const count = meshes.reduce((n, mesh, i) => n + +this.#hasNeighbours[i] * mesh.vertexCount, 0);
    const slots = this.#slots = new Int32Array(2 * 2 ** Math.ceil(Math.log2(1.5 * count + 2)));
    meshes.forEach((_, mesh) =>
      this.#eachSlot(mesh, (at) => {
        slots[at + 1] = slots[at + 1] === FREE || slots[at + 1] === mesh + 1 ? mesh + 1 : SHARED;
      })
    );
  }

  /** Calls `visit` for each vertex of a mesh at whose place another mesh has one. */
  forEach(mesh: number, visit: (vertex: number) => void): void {
    this.#eachSlot(mesh, (at, vertex) => this.#slots[at + 1] === SHARED && visit(vertex));
  }

  #eachSlot(mesh: number, visit: (at: number, vertex: number) => void): void {
    if (!this.#hasNeighbours[mesh]) return;
    const { vertices, vertexCount, layout } = this.meshes[mesh], { stride } = vertexFormat(layout);
    const words = new Int32Array(vertices.buffer, vertices.byteOffset, vertices.length);
    const slots = this.#slots, mask = slots.length - 2;
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      let hash = this.frames[mesh], check = ~hash;
      for (let i = vertex * stride; i < vertex * stride + 3; i++) {
        const word = vertices[i] === 0 ? 0 : words[i];
        hash = Math.imul(hash ^ word ^ word >>> 15, 0x9e3779b1), hash ^= hash >>> 16;
        check = Math.imul(check ^ word ^ word >>> 13, 0x85ebca6b), check ^= check >>> 15;
      }
      let at = hash << 1 & mask;
      while (slots[at + 1] !== FREE && slots[at] !== check) at = at + 2 & mask;
      slots[at] = check;
      visit(at, vertex);
    }
  }
}
