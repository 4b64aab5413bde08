import { quote } from "../../base/text.ts";
import { Group } from "../../scene/group.ts";
import { Node } from "../../scene/node.ts";
import type { ReadContext } from "../reader_writer.ts";
import type { BinaryInput } from "./binary_input.ts";
import type { AnyClass, Field } from "./fields.ts";
import type { Input } from "./input.ts";
import { requireKitOf } from "./kit_files.ts";
import type { TextInput } from "./text_input.ts";

/** How deep objects may nest, counting through shared nodes. */
export const MAX_DEPTH = 1000;
/** How many nodes a file may hold when each shared one is counted wherever it appears. */
export const MAX_INSTANCES = 20_000_000;

/** Stands for an object that is still being read. */
const UNFINISHED = Symbol("unfinished");

/** A class as one version of the format has it. */
export interface ClassLayout {
  readonly description: AnyClass;
  readonly fields: readonly Field<unknown>[];
  readonly byName: ReadonlyMap<string, Field<unknown>>;
}

interface SubgraphSize {
  readonly instances: number;
  readonly depth: number;
}

const LEAF: SubgraphSize = { instances: 1, depth: 1 };

/** Builds the objects of one `.osgt` or `.osgb` file as it passes over them. */
export class SceneReader {
  /** Arrays by the identifiers that older versions count apart from those of objects. */
  readonly arrays: Map<number | string, unknown> = new Map();
  /** `null` for an object that was dropped. */
  #numbered: unknown[] = [];
  #named = new Map<string, unknown>();
  #layouts = new Map<string, ClassLayout | undefined>();
  #notes = new Map<unknown, object>();
  #extents = new Map<Node, SubgraphSize>();
  #jobs: (() => Promise<void>)[] = [];
  #depth = 0;
  #instances = 0;

  constructor(
    readonly input: Input,
    readonly context: ReadContext,
    protected readonly classes: ReadonlyMap<string, AnyClass>,
  ) {}

  /** Reads the file's scene, and then the images and models that it names. */
  async scene(): Promise<Node> {
    let root: Node;
    try {
      root = this.root();
    } catch (error) {
      // Objects other than nodes take more stack for each level, and can use it up before the limit.
      if (error instanceof RangeError && error.message.includes("call stack")) this.#failTooDeep();
      throw error;
    }
    for (const job of this.#jobs) await job();
    return root;
  }

  protected root(): Node {
    const root = this.object();
    if (root instanceof Node) return root;
    this.input.fail("the file holds no node that Tessera can show");
  }

  /** Leaves work that needs other files until this one has been read. */
  later(job: () => Promise<void>): void {
    this.#jobs.push(job);
  }

  /** A place to keep what one field of `target` must tell its class's `finish`. */
  notes<N extends object>(target: unknown): Partial<N> {
    return this.#notes.get(target) ?? this.#notes.set(target, {}).get(target)!;
  }

  /** What was put in `notes`, if anything. */
  takeNotes<N extends object>(target: unknown): Partial<N> | undefined {
    if (this.#notes.size === 0) return undefined;
    const notes = this.#notes.get(target);
    this.#notes.delete(target);
    return notes;
  }

  /** The next object, or `undefined` for one that is dropped or that holds the current one. */
  object(): unknown {
    const object = this.next();
    return object === UNFINISHED ? undefined : object;
  }

  /** What `next` gave, if it is a node that a group can take. */
  asChild(object: unknown): Node | undefined {
    if (object === UNFINISHED) this.input.fail("a node holds itself: a scene can have no cycles");
    return object instanceof Node ? object : undefined;
  }

  /** The next object, or a mark for one that is still being read; see `object` and `asChild`. */
  next(): unknown {
    const { input } = this;
    if (!input.binary && input.isAtEnd(0)) (input as TextInput).expected("an object");
    const className = input.word();
    if (className === "NULL") return undefined;
    const block = input.open();
    if (!input.binary && !(input as TextInput).matches("UniqueID")) {
      return this.define(undefined, className, block);
    }
    const id = input.int() >>> 0;
    const known = this.recall(id);
    if (known === undefined && !(input.binary && input.isAtEnd(block))) {
      return this.define(id, className, block);
    }
    if (known === undefined) this.skipClass(className);
    if (input.binary) (input as BinaryInput).endObject(block);
    else input.leave(block, className);
    return known ?? undefined;
  }

  /** The object with an identifier: `undefined` if there is none yet, `null` if it was dropped. */
  recall(
    id: number | string,
    readSkipped = (className: string): unknown => this.define(id, className, undefined),
  ): unknown {
    const { input } = this;
    let object = typeof id === "number" ? this.#numbered[id] : this.#named.get(id);
    if (object === undefined && input.skipped.size > 0 && input.skipped.has(id)) {
      const { className, position } = input.skipped.get(id)!;
      const resume = input.position;
      input.position = position;
      object = readSkipped(className) ?? null;
      input.position = resume;
    }
    if (object instanceof Node) this.#countAgain(object);
    return object;
  }

  /** Keeps an object for later mentions of its identifier. */
  remember(id: number | string | undefined, object: unknown): void {
    if (typeof id === "number") this.#numbered[id] = object ?? null;
    else if (id !== undefined) this.#named.set(id, object ?? null);
  }

  /** Reads an object's fields and the end of its `block`, which is unset in a skipped part. */
  protected define(
    id: number | string | undefined,
    className: string,
    block: number | undefined,
  ): unknown {
    const layout = this.#layoutOf(className);
    if (!layout) {
      this.skipClass(className);
      if (block !== undefined) this.input.leave(block, className);
      this.remember(id, undefined);
      return undefined;
    }
    if (++this.#depth > MAX_DEPTH) this.#failTooDeep();
    const { description } = layout;
    this.remember(id, UNFINISHED);
    const target = description.create();
    if (this.input.binary) this.#readFieldsInOrder(layout, target, block);
    else this.readNamedFields(layout, target);
    const object = description.finish ? description.finish(target, this) : target;
    this.remember(id, object);
    this.#depth--;
    return object;
  }

  #readFieldsInOrder(layout: ClassLayout, target: unknown, block: number | undefined): void {
    const input = this.input as BinaryInput;
    const { fields, description } = layout;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      if (field.idleSize !== 0 && input.passes(field.idleSize, field.idleBits)) continue;
      if (field.flagged) input.position++;
      field.read(this, target);
    }
    if (block === undefined) return;
    if (description.partial) input.leave(block, description.name);
    else input.endObject(block);
  }

  protected readNamedFields({ byName, description }: ClassLayout, target: unknown): void {
    const input = this.input as TextInput;
    for (let lost = false; !input.closes();) {
      if (input.isAtBlock) {
        input.skip();
        continue;
      }
      const word = input.word();
      const field = byName.get(word);
      if (field) field.read(this, target);
      else if (!lost && !description.partial) {
        this.context.warn(`the unknown field ${quote(word)} of ${description.name} is skipped`);
      }
      lost = !field;
    }
  }

  /** Reads fields that have no block of their own, as those of an image. */
  looseFields<T>(fields: readonly Field<T>[], target: T): void {
    const { input } = this;
    if (++this.#depth > MAX_DEPTH) this.#failTooDeep();
    for (const field of fields) {
      if (input.version < field.since || input.version > field.until) continue;
      const isThere = input.binary
        ? !field.flagged || input.bool()
        : (input as TextInput).matches(field.name);
      if (isThere) field.read(this, target);
    }
    this.#depth--;
  }

  /** Warns that objects of a class are left out. */
  skipClass(className: string): void {
    this.context.warn(`${quote(className)} is skipped: this class is not supported`);
  }

  #layoutOf(className: string): ClassLayout | undefined {
    let layout = this.#layouts.get(className);
    const description = layout ? undefined : this.classes.get(className);
    if (!layout) requireKitOf(description?.name ?? className, this.classes);
    if (description) {
      const { version } = this.input;
      const fields = description.fields.filter(({ since, until }) =>
        since <= version && version <= until
      );
      layout = { description, fields, byName: new Map(fields.map((each) => [each.name, each])) };
      this.#layouts.set(className, layout);
      if (description.warning) this.context.warn(description.warning);
    }
    return layout;
  }

  /** A few shared nodes can stand for more than any memory holds, or hide any depth. */
  #countAgain(node: Node): void {
    const { instances, depth } = this.#extentOf(node);
    if (this.#depth + depth > MAX_DEPTH) this.#failTooDeep();
    this.countInstances(instances);
  }

  /** Counts things that sharing repeats without the file growing. */
  countInstances(instances: number): void {
    if ((this.#instances += instances) > MAX_INSTANCES) {
      this.input.fail(`shared objects multiply past the limit of ${MAX_INSTANCES} instances`);
    }
  }

  #extentOf(node: Node): SubgraphSize {
    if (!(node instanceof Group)) return LEAF;
    let extent = this.#extents.get(node);
    if (!extent) {
      let { instances, depth } = LEAF;
      for (const child of node.children) {
        const below = this.#extentOf(child);
        instances += below.instances;
        depth = Math.max(depth, below.depth + 1);
      }
      this.#extents.set(node, extent = { instances, depth });
    }
    return extent;
  }

  #failTooDeep(): never {
    this.input.fail(`objects nest deeper than the limit of ${MAX_DEPTH} levels`);
  }
}
