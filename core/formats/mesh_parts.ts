import { translation, type Vec3 } from "../base/math.ts";
import type { Node } from "../scene/node.ts";
import { MatrixTransform } from "../scene/transform.ts";
import { NumberList } from "../util/mesh/number_list.ts";
import type { FileContext } from "./reader_writer.ts";

/** From here on a float has steps of several millimetres. */
const FAR = 32768;
/** Beyond this, a coordinate is a mistake and not a place. */
const ABSURD = 1e30;

/**
 * Collects the positions of a file. Surveys and scans lie far from the origin, where floats are too
 * coarse, so those are kept relative to their first vertex and put back by a transform.
 */
export class PositionList extends NumberList<Float32Array> {
  #origin: Vec3 = [0, 0, 0];
  #unusable = 0;

  constructor() {
    super(Float32Array);
  }

  /** Adds a position. One that is not finite becomes NaN, which neither draws nor counts in bounds. */
  add(x: number, y: number, z: number): void {
    const size = Math.abs(x) + Math.abs(y) + Math.abs(z);
    if (!(size < ABSURD)) {
      this.#unusable++;
      return this.push3(NaN, NaN, NaN);
    }
    if (this.length === 3 * this.#unusable && size >= FAR && size < 1e9) {
      this.#origin = [Math.round(x), Math.round(y), Math.round(z)];
    }
    const origin = this.#origin;
    this.push3(x - origin[0], y - origin[1], z - origin[2]);
  }

  /** The node made of these positions, where the file has it. */
  place(node: Node, context: FileContext): Node {
    if (this.#unusable > 0) context.warn(`${this.#unusable} vertices are not finite numbers`);
    if (this.#origin.every((part) => part === 0)) return node;
    return new MatrixTransform({ matrix: translation(this.#origin), children: [node] });
  }
}
