import { gunzipSync } from "node:zlib";
import { InputError, messageOf } from "../base/errors.ts";
import { tooLarge, userPath } from "../base/files.ts";
import { loadKit } from "../base/kits.ts";
import { withMistakeHandler } from "../base/mistakes.ts";
import { quote } from "../base/text.ts";
import type { Node } from "../scene/node.ts";
import type { Image } from "../state/image.ts";
import { startsWith } from "./byte_reader.ts";
import { isImported, sniffExtension } from "./built_in.ts";
import { fileContext } from "./file_context.ts";
import { type FileStore, type FoundFile, rangeFileOf } from "./file_store.ts";
import { baseNameOf, extensionOf, isRooted, isUrl, joinLocation } from "./locations.ts";
import type { RangeFile } from "./range_file.ts";
import type { ImageOptions, ReadContext, ReadOptions } from "./reader_writer.ts";
import type { Registry } from "./registry.ts";

/** How deeply files may include each other. */
export const MAX_FILE_NESTING = 64;

/** What a kit's `reader` exports, for files that may be too large to read whole. */
export interface KitReader {
  openNode(file: RangeFile, context: ReadContext): Promise<Node>;
}

/** A fault in how files refer to each other, which no including file may pass over. */
class NestingError extends InputError {}

/** The reading of one file together with all the files that it names. */
export class Reading {
  readonly #registry: Registry;
  readonly #store: FileStore;
  readonly #options: ReadOptions;
  /** Finished models only: waiting for one that is under way could wait for ever on a cycle. */
  readonly #nodes = new Map<string, Node>();
  readonly #images = new Map<string, Promise<Image>>();
  /** To find a file on a server is to download it, and many materials may name the same one. */
  readonly #found = new Map<string, Promise<FoundFile | undefined>>();

  constructor(registry: Registry, store: FileStore, options: ReadOptions) {
    this.#registry = registry;
    this.#store = store;
    this.#options = options;
  }

  /** The file that the user or application named. */
  async findNamed(name: string): Promise<FoundFile> {
    if (isUrl(name) && !URL.canParse(name)) {
      throw new InputError("not a valid address", { source: name });
    }
    const direct = isUrl(name) ? name : userPath(name);
    const folders = isUrl(name) || isRooted(name) ? [] : this.#searchPath();
    const found = await this.#first([direct, ...folders.map((each) => joinLocation(each, name))]);
    if (found) return found;
    const info = isUrl(name) ? undefined : await Deno.stat(direct).catch(() => undefined);
    const looked = isUrl(name) || isRooted(name)
      ? ""
      : ` in ${[userPath("."), ...folders].join(" or ")}`;
    const other = `expected a file, found ${info?.isDirectory ? "a folder" : "a pipe or device"}`;
    throw new InputError(info ? other : `no such file${looked}`, { source: name });
  }

  /** The model in a file. `chain` holds the files that include it. */
  async node(file: FoundFile, chain: readonly FoundFile[] = []): Promise<Node> {
    const source = file.location;
    const start = chain.findIndex((each) => each.identity === file.identity);
    if (start >= 0) {
      const names = [...chain.slice(start), file].map((each) => baseNameOf(each.location));
      throw new NestingError(`the file includes itself: ${names.join(" → ")}`, { source });
    }
    if (chain.length >= MAX_FILE_NESTING) {
      throw new NestingError(`files include each other more than ${MAX_FILE_NESTING} deep`, {
        source,
      });
    }
    const node = this.#nodes.get(file.identity) ??
      await this.#cached("node", file, () => this.#parseNode(file, [...chain, file]));
    this.#nodes.set(file.identity, node);
    return node;
  }

  /** The image in a file. */
  image(file: FoundFile, options: ImageOptions = {}): Promise<Image> {
    const { keepFormat, keepSrgb, ignoreOrientation, region } = options;
    const kind = `image ${JSON.stringify({ keepFormat, keepSrgb, ignoreOrientation, region })}`;
    const parse = async (): Promise<Image> =>
      this.#parseImage(await this.#contents(file), this.#context(file.location, []), options);
    return this.#images.getOrInsertComputed(
      `${kind} ${file.identity}`,
      () => this.#cached(kind, file, parse),
    );
  }

  async #parseNode(file: FoundFile, chain: readonly FoundFile[]): Promise<Node> {
    const context = this.#context(file.location, chain);
    if (this.#registry.supports(context.extension, "openArchive")) {
      return await this.node(await this.#masterOf(file), chain);
    }
    const kit = this.#registry.kitFor(context.extension);
    if (kit) {
      const { openNode } = await loadKit<KitReader>(kit, "reader");
      const whole = isCompressed(file.location) ? await this.#contents(file) : undefined;
      const node = await openNode(await rangeFileOf(file, this.#registry, whole), context);
      node.name ||= baseNameOf(file.location);
      return node;
    }
    const bytes = await this.#contents(file);
    const known = this.#registry.supports(context.extension, "readNode");
    const extension = (known ? undefined : sniffExtension(bytes)) ?? context.extension;
    const reader = await this.#registry.readerWriterFor({ ...context, extension }, "readNode");
    if (bytes.length === 0) throw new InputError("the file is empty", context);
    if (startsWith(bytes, "version https://git-lfs")) {
      throw new InputError("this is a Git LFS pointer, not the model; run git lfs pull", context);
    }
    const node = await blamingFile(
      context,
      () => reader.readNode(bytes, { ...context, extension }),
    );
    // Left to the garbage collector, a large file would still be in memory during the first frame.
    if (reader.keepsNoBytes && file.readsAfresh) (bytes.buffer as ArrayBuffer).transfer(0);
    node.name ||= baseNameOf(file.location);
    return node;
  }

  async #parseImage(
    bytes: Uint8Array,
    context: ReadContext,
    options: ImageOptions,
  ): Promise<Image> {
    const { decodeImage, finishImage } = await import("./images/mod.ts");
    const { region, ignoreOrientation } = options;
    const known = this.#registry.supports(context.extension, "readImage");
    const image = known
      ? await (await this.#registry.readerWriterFor(context, "readImage"))
        .readImage(bytes, context, options)
      : await decodeImage(bytes, context.source, { region, ignoreOrientation });
    image.fileName ||= context.source;
    return finishImage(image, context.source, options);
  }

  async #masterOf(file: FoundFile): Promise<FoundFile> {
    const { masterFileName, fileNames } = await this.#store.archive(file);
    const models = fileNames.filter((each) =>
      this.#registry.supports(extensionOf(each), "readNode") &&
      this.#registry.kitFor(extensionOf(each)) !== "media"
    );
    const name = masterFileName ||
      models.find((each) => !isImported(this.#registry.resolveAlias(extensionOf(each)))) ||
      models[0];
    const master = name && await this.#store.member(file, name);
    if (master) return master;
    throw new InputError("the archive holds no model", { source: file.location });
  }

  async #contents(file: FoundFile): Promise<Uint8Array> {
    const bytes = await file.read();
    // A server may have undone the compression already.
    if (!isCompressed(file.location) || !startsWith(bytes, "\x1f\x8b")) return bytes;
    const { maxBytes } = this.#registry;
    try {
      return new Uint8Array(gunzipSync(bytes, { maxOutputLength: maxBytes }));
    } catch (error) {
      if (error instanceof RangeError) throw tooLarge(file.location, maxBytes);
      throw new InputError(`damaged gzip data: ${messageOf(error)}`, { source: file.location });
    }
  }

  async #cached<T extends Node | Image>(
    kind: string,
    file: FoundFile,
    parse: () => Promise<T>,
  ): Promise<T> {
    if (!this.#options.cache) return await parse();
    const { objectCache } = this.#registry;
    const key = `${kind} ${file.identity} ${this.#options.optionString ?? ""}`;
    const object = objectCache.get(key) as T | undefined ?? await parse();
    objectCache.set(key, object);
    return object;
  }

  #searchPath(): string[] {
    return [...this.#options.databasePaths ?? [], ...this.#registry.filePath]
      .map((folder) => isUrl(folder) ? folder : userPath(folder));
  }

  async #first(locations: readonly string[]): Promise<FoundFile | undefined> {
    for (const location of new Set(locations)) {
      const found = URL.canParse(location) || !isUrl(location)
        ? await this.#find(location)
        : undefined;
      if (found) return found;
    }
  }

  #find(location: string): Promise<FoundFile | undefined> {
    if (!this.#found.has(location)) this.#found.set(location, this.#store.find(location));
    return this.#found.get(location)!;
  }

  /** Exporters write paths of the author's machine, so the ends of a path are tried as well. */
  async #findBeside(name: string, directory: string): Promise<FoundFile> {
    const remote = isUrl(directory);
    const folders = remote
      ? [directory, ...this.#searchPath().filter(isUrl)]
      : [directory, ...this.#searchPath(), userPath(".")];
    const parts = name.split(/[\\/]+/);
    const ends = isUrl(name) ? [] : [parts.slice(-2).join("/"), parts.at(-1)!];
    const found = await this.#first(
      [name, ...ends].flatMap((each) => folders.map((folder) => joinLocation(folder, each))),
    );
    if (found) return found;
    throw new InputError("no such file", { source: quote(name, 200) });
  }

  #context(source: string, chain: readonly FoundFile[]): ReadContext {
    const plain = extensionOf(source) === "gz" ? baseNameOf(source).slice(0, -3) : source;
    const extension = this.#registry.resolveAlias(extensionOf(plain));
    const context = fileContext(source, extension, this.#options);
    const find = (name: string): Promise<FoundFile> => this.#findBeside(name, context.directory);
    const orWarn = <T>(what: string, reading: Promise<T>): Promise<T | undefined> =>
      reading.catch((error) => {
        if (!(error instanceof InputError) || error instanceof NestingError) throw error;
        context.warn(`left out ${what} ${error.message}`);
        return undefined;
      });
    return {
      ...context,
      readFile: async (name) => {
        const file = await find(name);
        return { bytes: await this.#contents(file), context: this.#context(file.location, chain) };
      },
      readNode: (name) => orWarn("the model", find(name).then((file) => this.node(file, chain))),
      readImage: (name, options) =>
        orWarn("the image", find(name).then((file) => this.image(file, options))),
      decodeImage: (bytes, name, options = {}) =>
        orWarn(
          "the image",
          this.#parseImage(
            bytes,
            this.#context(isUrl(name) ? baseNameOf(name) : name, chain),
            options,
          ),
        ),
    };
  }
}

/** Runs a reader. A value that a property refuses is then a fault of the file, not of the program. */
function blamingFile<T>(context: ReadContext, read: () => T): T {
  const warned = new Set<string>();
  return withMistakeHandler((message, isFatal) => {
    if (isFatal) throw new InputError(message, context);
    const property = message.split(/[ :]/, 1)[0];
    if (!warned.has(property)) context.warn(message);
    warned.add(property);
  }, read);
}

/** Whether a name ends in `.gz`, or is one of OSG's names for compressed files. */
function isCompressed(location: string): boolean {
  return ["gz", "osgz"].includes(extensionOf(location));
}
