import { InputError } from "../../base/errors.ts";
import { Node } from "../../scene/node.ts";
import type { WriteContext } from "../reader_writer.ts";
import type { AnyClass } from "./fields.ts";
import { MAX_DEPTH } from "./scene_reader.ts";

/** The version of the format that OpenSceneGraph 3.6.5 writes. */
export const WRITTEN_VERSION = 161;

const FLUSH_LENGTH = 1 << 16;
const DEEPEST_INDENT = 64;

/** An object in a form of the file's own, which has no Tessera class. */
export class Described {
  constructor(readonly description: AnyClass, readonly source: unknown) {}
}

/** Writes a scene as `.osgt`. */
export class SceneWriter {
  #byType: Map<unknown, AnyClass>;
  #ids = new Map<unknown, number>();
  #standIns = new Map<unknown, Map<unknown, unknown>>();
  #jobs: (() => Promise<void>)[] = [];
  #chunks: Uint8Array[] = [];
  #text = "";
  #indent = 0;
  #depth = 0;
  #counts = { array: 0, image: 0 };

  constructor(
    readonly root: Node,
    readonly context: WriteContext,
    classes: ReadonlyMap<string, AnyClass>,
  ) {
    this.#byType = new Map([...classes.values()].map((each) => [each.type, each]));
  }

  /** The bytes of the file, once its companions are written. */
  async scene(): Promise<Uint8Array> {
    this.line(`#Ascii Scene\n#Version ${WRITTEN_VERSION}\n#Generator Tessera 1\n`);
    this.object(this.root);
    this.#flush();
    for (const job of this.#jobs) await job();
    const bytes = new Uint8Array(this.#chunks.reduce((size, chunk) => size + chunk.length, 0));
    this.#chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
    return bytes;
  }

  /** Leaves the writing of another file until this one is known to succeed. */
  later(job: () => Promise<void>): void {
    this.#jobs.push(job);
  }

  /** Writes one line. */
  line(text: string): void {
    this.#text += `${"  ".repeat(Math.min(this.#indent, DEEPEST_INDENT))}${text}\n`;
    if (this.#text.length > FLUSH_LENGTH) this.#flush();
  }

  #flush(): void {
    this.#chunks.push(new TextEncoder().encode(this.#text));
    this.#text = "";
  }

  /** Writes `head`, and what `writeBody` writes between braces. */
  block(head: string, writeBody: () => void): void {
    this.#open(head);
    writeBody();
    this.#close();
  }

  #open(head: string): void {
    this.line(`${head} {`);
    this.#indent++;
  }

  #close(): void {
    this.#indent--;
    this.line("}");
  }

  /** Writes a counted list, or nothing if it is empty. */
  list<T>(name: string, items: readonly T[], writeItem: (item: T, index: number) => void): void {
    if (items.length > 0) this.block(`${name} ${items.length}`, () => items.forEach(writeItem));
  }

  /** Writes a counted list of objects, or nothing if it is empty. */
  objects(name: string, objects: readonly (object | undefined)[]): void {
    // Not through `list`, whose calls would take three times the stack at each level of a scene.
    if (objects.length === 0) return;
    this.#open(`${name} ${objects.length}`);
    for (const object of objects) {
      if (object) this.object(object);
      else this.line("NULL");
    }
    this.#close();
  }

  /** Writes a list whose items are `width` numbers each. */
  numbers(
    name: string,
    data: ArrayLike<number>,
    width: number,
    format: (value: number) => string = String,
  ): void {
    const count = Math.floor(data.length / width);
    const perLine = width === 1 ? 12 : width;
    this.block(`${name} ${count}`, () => {
      for (let start = 0; start < count * width; start += perLine) {
        let row = format(data[start]);
        const end = Math.min(start + perLine, count * width);
        for (let index = start + 1; index < end; index++) row += ` ${format(data[index])}`;
        this.line(row);
      }
    });
  }

  /** Counts from 1 the arrays in the older form, or the images written as files. */
  nextNumber(of: "array" | "image"): number {
    return ++this.#counts[of];
  }

  /** Writes an object's identifier, and returns whether this is its first mention. */
  identify(object: unknown): boolean {
    const isNew = !this.#ids.has(object);
    if (isNew) this.#ids.set(object, this.#ids.size + 1);
    this.line(`UniqueID ${this.#ids.get(object)}`);
    return isNew;
  }

  /** What is written for `object` in some `role`, made once so that sharing survives. */
  standIn<T>(object: unknown, role: unknown, make: () => T): T {
    const made = this.#standIns.get(role) ?? this.#standIns.set(role, new Map()).get(role)!;
    if (!made.has(object)) made.set(object, make());
    return made.get(object) as T;
  }

  /** Whether `object` can be written. */
  knows(object: object): boolean {
    return this.#classOf(object) !== undefined;
  }

  #classOf(object: object): AnyClass | undefined {
    if (object instanceof Described) return object.description;
    for (let type = object.constructor; type; type = Object.getPrototypeOf(type)) {
      const description = this.#byType.get(type);
      if (description) return description.instead?.(object as never) ?? description;
    }
  }

  /** Writes an object, or only its identifier if it has been written before. */
  object(object: object): void {
    const description = this.#classOf(object)!;
    if ("writeWarning" in object) {
      this.context.warn(String(object.writeWarning));
    } else if (description === this.#byType.get(Node) && object.constructor !== Node) {
      this.context.warn(`OSG has no ${object.constructor.name}; it becomes an empty node`);
    }
    if (++this.#depth > MAX_DEPTH) {
      throw new InputError(`cannot write: objects nest deeper than ${MAX_DEPTH} levels`, {
        source: this.context.source,
      });
    }
    this.#open(description.name);
    if (this.identify(object)) {
      const source = object instanceof Described
        ? object.source
        : description.draft?.(object as never, this) ?? object;
      for (const { since, until, write } of description.fields) {
        if (since <= WRITTEN_VERSION && WRITTEN_VERSION <= until) write?.(this, source);
      }
    }
    this.#close();
    this.#depth--;
  }
}
