/** The table of positions, colours and the like that starts a b3dm, i3dm or pnts file. */
import { z } from "zod";
import { InputError } from "../../core/base/errors.ts";
import { normalize, type Vec3 } from "../../core/base/math.ts";
import { conforming, parsePaddedJson, WHOLE } from "./json.ts";

type Component = typeof Float32Array | typeof Uint32Array | typeof Uint16Array | typeof Uint8Array;

const REFERENCE = z.object({ byteOffset: WHOLE });
const VALUES = z.array(z.number());

/** Gives each semantic as numbers, whether the JSON holds it or points into the binary part. */
export class FeatureTable {
  readonly json: Record<string, unknown>;

  constructor(text: Uint8Array, private readonly binary: Uint8Array, readonly source: string) {
    this.json = conforming(z.looseObject({}), parsePaddedJson(text, source), source);
  }

  fault(name: string, reason: string): InputError {
    return new InputError(reason, { source: this.source, place: name });
  }

  /** `count` numbers, if the table has the semantic. */
  numbers(name: string, Type: Component, count: number): ArrayLike<number> | undefined {
    const given = this.json[name];
    if (given === undefined) return undefined;
    if (typeof given === "number" || Array.isArray(given)) {
      const values = conforming(VALUES, [given].flat(), this.source, name);
      if (values.length >= count) return values;
      throw this.fault(name, `expected ${count} numbers, found ${values.length}`);
    }
    const { byteOffset } = conforming(REFERENCE, given, this.source, name);
    const end = byteOffset + count * Type.BYTES_PER_ELEMENT, { length } = this.binary;
    if (end > length) {
      throw this.fault(name, `the data is cut short: expected ${end} bytes, found ${length}`);
    }
    const values = new Type(new Uint8Array(this.binary.subarray(byteOffset, end)).buffer);
    if (Type === Float32Array && !values.every(Number.isFinite)) {
      throw this.fault(name, "expected finite numbers");
    }
    return values;
  }

  /** How many points or instances there are. */
  count(name: string, most: number): number {
    return conforming(WHOLE.max(most), this.numbers(name, Uint32Array, 1)?.[0], this.source, name);
  }

  /** A semantic that is one vector for the whole file. */
  vector(name: string): Vec3 | undefined {
    const values = this.numbers(name, Float32Array, 3);
    return values && vectorAt(values, 0);
  }

  /** The x, y and z of each feature, relative to `RTC_CENTER`. */
  positions(count: number): ArrayLike<number> {
    const plain = this.numbers("POSITION", Float32Array, 3 * count);
    if (plain) return plain;
    const steps = this.numbers("POSITION_QUANTIZED", Uint16Array, 3 * count);
    const offset = this.vector("QUANTIZED_VOLUME_OFFSET");
    const size = this.vector("QUANTIZED_VOLUME_SCALE");
    if (!steps || !offset || !size) {
      throw this.fault("POSITION", "expected it, or POSITION_QUANTIZED with its volume");
    }
    return new Float64Array(3 * count).map((_, i) =>
      offset[i % 3] + steps[i] / 65535 * size[i % 3]
    );
  }

  /** Unit vectors, plain or folded onto an octahedron in 16 or 32 bits. */
  directions(name: string, bits: 16 | 32, count: number): ArrayLike<number> | undefined {
    const pairs = this
      .numbers(`${name}_OCT${bits}P`, bits === 16 ? Uint8Array : Uint16Array, 2 * count);
    const plain = this.numbers(name, Float32Array, 3 * count);
    if (plain || !pairs) return plain;
    const out = new Float32Array(3 * count), half = (2 ** (bits / 2) - 1) / 2;
    for (let i = 0; i < count; i++) {
      const x = pairs[2 * i] / half - 1, y = pairs[2 * i + 1] / half - 1;
      const z = 1 - Math.abs(x) - Math.abs(y), fold = Math.max(0, -z);
      out.set(normalize([x + (x < 0 ? fold : -fold), y + (y < 0 ? fold : -fold), z]), 3 * i);
    }
    return out;
  }
}

/** One of a list of vectors. */
export function vectorAt(values: ArrayLike<number>, index: number): Vec3 {
  return [values[3 * index], values[3 * index + 1], values[3 * index + 2]];
}
