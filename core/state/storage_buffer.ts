import { SceneObject } from "../base/scene_object.ts";

/** The numbers that a StorageBuffer can hold. */
export type StorageArray = Float32Array | Int32Array | Uint32Array;

/** The most bytes that every WebGPU device lets a shader read from one buffer. */
const MAX_BYTES = 2 ** 27;
const NAME = /^(?!osg_|__)[A-Za-z_]\w*$/;
const TYPE = /^[A-Za-z_][\w<>, ]*$/;

/**
 * An array that Programs read as `NAME[i]`; see `StateSet.addBuffer`. Each edit reaches every display
 * in its own frame, and only what differs is sent. With `dataVariance` STATIC it is sent ahead and
 * cached like a model instead, until it turns out to be edited often.
 */
export class StorageBuffer<Data extends StorageArray = StorageArray> extends SceneObject {
  /** The WGSL type of one element, such as `vec4f` or a struct that the Program declares. */
  readonly type: string;
  #data!: Data;
  #editedBytes: readonly [start: number, end: number] | undefined = undefined;

  /** Without `type`, an element is one number of `data`. */
  constructor(name: string, data: Data, type?: string) {
    super();
    if (typeof name !== "string" || !NAME.test(name)) {
      throw new TypeError(
        `Cannot name a buffer ${
          JSON.stringify(name)
        }: expected a WGSL name without "osg_" in front`,
      );
    }
    this.name = name;
    this.data = data;
    this.type = type ??
      (data instanceof Float32Array ? "f32" : data instanceof Int32Array ? "i32" : "u32");
    if (!TYPE.test(this.type)) {
      throw new TypeError(
        `Cannot give buffer "${name}" the type ${JSON.stringify(type)}: expected one like "vec4f"`,
      );
    }
  }

  /** The elements, laid out as WGSL does. After editing them in place, call `dirty` or `dirtyRange`. */
  get data(): Data {
    return this.#data;
  }
  set data(value: Data) {
    if (![Float32Array, Int32Array, Uint32Array].some((type) => value instanceof type)) {
      throw new TypeError(
        `Cannot fill buffer "${this.name}": expected a Float32Array, Int32Array or Uint32Array, ` +
          `got ${value?.constructor?.name ?? value} as its data`,
      );
    }
    if (value.byteLength > MAX_BYTES) {
      throw new RangeError(
        `Cannot fill buffer "${this.name}": expected at most ${MAX_BYTES} bytes, got ${value.byteLength}`,
      );
    }
    this.#data = value;
    this.dirty();
  }

  /** Copies numbers into `data` from index `first` on, and announces the edit. */
  set(values: ArrayLike<number>, first = 0): void {
    this.#checkRange(first, values.length);
    this.#data.set(values, first);
    this.dirtyRange(first, values.length);
  }

  /** Announces an edit of `count` numbers of `data`. Unlike `dirty`, it spares a look at the rest. */
  dirtyRange(first: number, count: number): void {
    this.#checkRange(first, count);
    this.#editedBytes = [4 * first, 4 * (first + count)];
    this.dirty();
    this.#editedBytes = undefined;
  }

  /** @internal While watchers hear of an edit: the bytes that it may have changed. */
  get editedBytes(): readonly [start: number, end: number] {
    return this.#editedBytes ?? [0, this.#data.byteLength];
  }

  #checkRange(first: number, count: number): void {
    const { length } = this.#data;
    if ([first, count].every((n) => Number.isInteger(n) && n >= 0) && first + count <= length) {
      return;
    }
    throw new RangeError(
      `Cannot edit ${count} numbers from ${first} on in buffer "${this.name}", which has ${length}`,
    );
  }
}
