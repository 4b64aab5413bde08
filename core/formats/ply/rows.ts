import type { InputError } from "../../base/errors.ts";
import { ByteReader } from "../byte_reader.ts";
import type { TextScanner } from "../text_scanner.ts";
import type { PlyElement, PlyHeader, PlyType } from "./header.ts";

/** Reads the rows of a PLY file's elements, as text or binary. */
export class RowReader {
  readonly #text: TextScanner;
  readonly #binary: ByteReader | undefined;

  constructor(text: TextScanner, { format }: PlyHeader) {
    this.#text = text;
    this.#binary = format === "ascii"
      ? undefined
      : new ByteReader(text.bytes, text.source, format === "binary_little_endian").seek(
        text.offset,
      );
  }

  /** An error at the present place. */
  fault(reason: string): InputError {
    return (this.#binary ?? this.#text).fault(reason);
  }

  /** Passes each row to `take`: its numbers and its lists, by property. The arrays are reused. */
  read(element: PlyElement, take: (values: Float64Array, lists: number[][]) => void): void {
    const { name, count, properties } = element;
    if (properties.length === 0) return;
    const binary = this.#binary;
    const least = properties.reduce(
      (sum, each) => sum + (binary ? (each.countType ?? each.type).size : 1),
      0,
    );
    const left = binary?.left ?? this.#text.bytes.length - this.#text.offset;
    if (count * least > left) {
      throw this.fault(
        `the file is cut short: ${count} "${name}" rows do not fit in ${Math.max(0, left)} bytes`,
      );
    }
    const values = new Float64Array(properties.length);
    const lists = properties.map((): number[] => []);
    for (let row = 0; row < count; row++) {
      for (let column = 0; column < properties.length; column++) {
        const { type, countType } = properties[column];
        if (!countType) {
          values[column] = this.#number(type);
          continue;
        }
        // Some files declare a last list and then leave it out of every row.
        const absent = !binary && column > 0 && name === "vertex" && !this.#text.more();
        const length = absent ? 0 : this.#number(countType);
        if (!(Number.isInteger(length) && length >= 0 && length <= left)) {
          throw this.fault(`expected the length of a list, found ${length}`);
        }
        const list = lists[column];
        for (let i = 0; i < length; i++) list[i] = this.#number(type);
        if (list.length !== length) list.length = length;
      }
      take(values, lists);
    }
  }

  #number(type: PlyType): number {
    const binary = this.#binary;
    if (binary) return type.read(binary.view, binary.skip(type.size), binary.littleEndian);
    this.#text.nextWord();
    return this.#text.number();
  }
}
