import { quote } from "../../../base/text.ts";
import { Group } from "../../../scene/group.ts";
import { Node } from "../../../scene/node.ts";
import type { ReadContext } from "../../reader_writer.ts";
import { CLASSES } from "../classes/mod.ts";
import { holdPlace } from "../classes/node.ts";
import type { AnyClass } from "../fields.ts";
import { loadedKitFiles } from "../kit_files.ts";
import { type ClassLayout, SceneReader } from "../scene_reader.ts";
import type { TextInput } from "../text_input.ts";
import type { AnyDialect, Handler } from "./dialect.ts";
import { DRAWABLE_DIALECTS } from "./drawables.ts";
import { NODE_DIALECTS } from "./nodes.ts";
import { IMAGE_SEQUENCE, STATE_DIALECTS } from "./state.ts";

const DIALECTS = [...NODE_DIALECTS, ...DRAWABLE_DIALECTS, ...STATE_DIALECTS];
/** The last version before primitive sets counted their instances, which suits `.osg` files. */
const VERSION = 96;

const FORMER_NAMES = {
  CameraNode: "Camera",
  DCS: "MatrixTransform",
  EarthSky: "ClearNode",
  GeoState: "StateSet",
  Texture: "Texture2D",
  Transform: "MatrixTransform",
  Transparency: "BlendFunc",
};

/** The classes under their full names, and without their library's. */
function legacyClasses(classes: ReadonlyMap<string, AnyClass>): ReadonlyMap<string, AnyClass> {
  const short = (name: string): string => name.replace(/.*::/, "");
  return new Map<string, AnyClass>([
    ...classes,
    ...[...classes].map(([name, each]) => [short(name), each] as const),
    // A kit's class never takes a short name from a built-in one of another library.
    ...[...CLASSES.keys()].map((name) => [short(name), classes.get(name)!] as const),
    ...Object.entries(FORMER_NAMES).map(([old, name]) =>
      [old, classes.get(`osg::${name}`)!] as const
    ),
    ["ImageSequence", IMAGE_SEQUENCE],
  ]);
}

const legacyTables = new WeakMap<ReadonlyMap<string, AnyClass>, ReadonlyMap<string, AnyClass>>();

/** All the dialects that apply to one class. */
interface Grammar {
  readonly dialects: readonly AnyDialect[];
  /** By folded keyword. */
  readonly handlers: ReadonlyMap<string, Handler<unknown>>;
  /** The same by the words met so far; `null` for those that are not keywords. */
  readonly seen: Map<string, Handler<unknown> | null>;
}

function fold(keyword: string): string {
  return keyword.replaceAll("_", "").toLowerCase();
}

function grammarOf({ description }: ClassLayout, sample: unknown): Grammar {
  const ofKits = loadedKitFiles<AnyDialect>().flatMap((files) => files.dialects ?? []);
  const dialects = [...DIALECTS, ...ofKits].filter(({ type }) => sample instanceof type);
  const plain = description.fields.filter((field) => field.plain);
  const handlers = new Map<string, Handler<unknown>>(
    plain.map(({ name, read }) => [fold(name), read]),
  );
  for (
    const [keyword, handler] of dialects.flatMap(({ keywords }) => Object.entries(keywords ?? {}))
  ) {
    const read = typeof handler === "string" ? handlers.get(fold(handler)) : handler;
    if (read) handlers.set(fold(keyword), read);
  }
  return { dialects, handlers, seen: new Map() };
}

/** Builds the objects of an `.osg` file, whose keywords may come in any order or be unknown. */
export class LegacyReader extends SceneReader {
  declare readonly input: TextInput;
  #grammars = new Map<ClassLayout, Grammar>();

  constructor(input: TextInput, context: ReadContext, classes: ReadonlyMap<string, AnyClass>) {
    super(input, context, legacyTables.getOrInsertComputed(classes, legacyClasses));
    input.version = VERSION;
  }

  protected override root(): Node {
    const { input } = this;
    if (input.bytes.subarray(0, 64).includes(0)) {
      input.fail("expected an OpenSceneGraph file, found other binary data");
    }
    const nodes: Node[] = [];
    while (!input.isFinished) {
      if (input.isAtBlock || input.isAtEnd()) input.expected("a node");
      const object = this.#objectAfter(input.word());
      if (object instanceof Node) nodes.push(object);
    }
    if (nodes.length === 0) input.fail("the file holds no node that Tessera can show");
    return nodes.length === 1 ? nodes[0] : new Group({ children: nodes });
  }

  /** The object that `word` starts or refers to; `null` if it is dropped, `undefined` for none. */
  #objectAfter(word: string): unknown {
    const { input } = this;
    if (word === "Use") {
      const id = input.string();
      const object = this.recall(id);
      if (object === undefined) {
        this.context.warn(`skipped "Use" of ${quote(id)}, which is not defined`);
      }
      return object ?? null;
    }
    if (!input.isAtBlock) return undefined;
    const block = input.open();
    if (!/^([A-Z]|\w+::)/.test(word)) return void input.leave();
    return this.define(input.matches("UniqueID") ? input.string() : undefined, word, block) ?? null;
  }

  /** Passes each object in a block to `take`, and lets `readKeyword` read what else it knows. */
  objectsInBlock(take: (object: unknown) => void, readKeyword?: (word: string) => boolean): void {
    this.input.open();
    this.#readToEnd(take, readKeyword);
  }

  #readToEnd(take: (object: unknown) => void, readKeyword?: (word: string) => boolean): void {
    const { input } = this;
    while (!input.closes()) {
      if (input.isAtBlock) input.skip();
      else {
        const word = input.word();
        const object = readKeyword?.(word) ? undefined : this.#objectAfter(word);
        if (object !== undefined) take(object);
      }
    }
  }

  protected override readNamedFields(layout: ClassLayout, target: unknown): void {
    let grammar = this.#grammars.get(layout);
    if (!grammar) this.#grammars.set(layout, grammar = grammarOf(layout, target));
    const { dialects, handlers, seen } = grammar;
    // Only what follows the count of children is one; before it come the node's other objects.
    let inChildren = false;
    this.#readToEnd((object) => {
      if (target instanceof Group) {
        const child = this.asChild(object);
        if (child) return void target.addChild(child);
        if (object === null && inChildren) holdPlace(target);
      }
      for (const each of dialects) each.adopt?.(target, object, this);
    }, (word) => {
      inChildren ||= word === "num_children" || word === "num_drawables";
      let handler = seen.get(word);
      if (handler === undefined) {
        handler = handlers.get(fold(word)) ?? null;
        if (seen.size < 256) seen.set(word, handler);
      }
      handler?.(this, target);
      return handler !== null || dialects.some((each) => each.other?.(this, target, word));
    });
    for (const each of dialects) each.end?.(target, this);
  }
}
