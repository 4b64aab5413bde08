import { delimiter } from "node:path";
import { InputError } from "../base/errors.ts";
import { MAX_FILE_BYTES, userPath, writeFileAtomically } from "../base/files.ts";
import { kitReading, listedKits } from "../base/kits.ts";
import { quote } from "../base/text.ts";
import type { Node } from "../scene/node.ts";
import type { Image } from "../state/image.ts";
import { type Ability, BUILT_IN, BUILT_IN_ALIASES } from "./built_in.ts";
import { fileContext } from "./file_context.ts";
import { FileStore } from "./file_store.ts";
import { extensionOf, isUrl, joinLocation } from "./locations.ts";
import type {
  FileContext,
  ImageOptions,
  ReaderWriter,
  ReadOptions,
  WriteContext,
  WriteOptions,
} from "./reader_writer.ts";
import { Reading } from "./reading.ts";
import { shaderOfFile } from "./shader_file.ts";
import type { Shader } from "../state/program.ts";
import { Progress } from "../base/progress.ts";

/** The settings of a Registry. Those left out come from the `OSG_*` variables. */
export type RegistryOptions = Partial<
  Pick<Registry, "filePath" | "proxyHost" | "proxyPort" | "httpTimeout" | "maxBytes" | "options">
>;

const VERBS: Record<Ability, string> = {
  readNode: "read a model from",
  readImage: "read an image from",
  openArchive: "open",
  writeNode: "write a model as",
  writeImage: "write an image as",
};

/** The folders and URLs in a variable such as OSG_FILE_PATH. The colons of a URL divide nothing. */
export function splitSearchPath(text: string): string[] {
  const entry = new RegExp(`https?://[^/:;]*(:\\d+)?[^${delimiter}]*|[^${delimiter}]+`, "gi");
  return text.match(entry) ?? [];
}

/** Knows the file formats and where files are looked for. */
export class Registry {
  static #instance: Registry | undefined;

  /** The one that `readNodeFile` and its like use, and so the viewer. */
  static get instance(): Registry {
    return Registry.#instance ??= new Registry();
  }

  /** Folders and URLs searched after the current folder: OSG_FILE_PATH. */
  filePath: readonly string[] = splitSearchPath(
    Deno.env.get("OSG_FILE_PATH") ?? Deno.env.get("OSGFILEPATH") ?? "",
  );
  /** The proxy for http(s) sources: OSG_PROXY_HOST. */
  proxyHost: string | undefined = Deno.env.get("OSG_PROXY_HOST");
  /** Its port: OSG_PROXY_PORT. */
  proxyPort: number = Number(Deno.env.get("OSG_PROXY_PORT")) || 8080;
  /** The seconds for which a web server may stay silent. */
  httpTimeout = 30;
  /** The size of the largest file, after decompression. An archive on disk may be larger. */
  maxBytes: number = MAX_FILE_BYTES;
  /** The options that a call does not give. */
  options: ReadOptions = {};
  /** What was read with the `cache` option. A file that has changed on disk is read afresh. */
  readonly objectCache: Map<string, Node | Image> = new Map();

  #added: ReaderWriter[] = [];
  readonly #aliases = new Map<string, string>();
  readonly #store = new FileStore({
    settings: this,
    isArchive: (extension) => this.supports(extension, "openArchive"),
    // A texture is looked for in several places, and only a download tells where it is.
    isReadInParts: (extension) =>
      this.kitFor(extension) !== undefined && !this.supports(extension, "readImage"),
    openArchive: async (file, location) => {
      const context = fileContext(location, this.resolveAlias(extensionOf(location)), this.options);
      return await (await this.readerWriterFor(context, "openArchive")).openArchive(file, context);
    },
  });

  constructor(options?: RegistryOptions) {
    Object.assign(this, options);
  }

  /** Whether formats or aliases were added, which only this thread knows of. */
  get isExtended(): boolean {
    return this.#added.length > 0 || this.#aliases.size > 0;
  }

  /** Adds a format. It takes precedence over those that are there. */
  addReaderWriter(readerWriter: ReaderWriter): void {
    this.#added.unshift(readerWriter);
  }

  /** Undoes `addReaderWriter`. */
  removeReaderWriter(readerWriter: ReaderWriter): void {
    this.#added = this.#added.filter((each) => each !== readerWriter);
  }

  /** Treats files that end in `alias` as if they ended in `extension`. */
  addFileExtensionAlias(alias: string, extension: string): void {
    this.#aliases.set(extensionOf(`.${alias}`), this.resolveAlias(extensionOf(`.${extension}`)));
  }

  /** The extension that another one stands for; itself if it is no alias. */
  resolveAlias(extension: string): string {
    const claimed = this.#added.some((each) => each.extensions.includes(extension));
    const builtIn = !claimed && Object.hasOwn(BUILT_IN_ALIASES, extension);
    return this.#aliases.get(extension) ?? (builtIn ? BUILT_IN_ALIASES[extension] : extension);
  }

  /** The extensions for which some format has an ability, without aliases. */
  extensions(ability: Ability): string[] {
    const added = this.#added.flatMap((each) => each[ability] ? each.extensions : []);
    const kits = ability === "readNode" ? [...listedKits().values()] : [];
    const builtIn = BUILT_IN.flatMap((each) => each[ability] ?? []);
    return [...new Set([...builtIn, ...kits.flatMap((kit) => kit.extensions ?? []), ...added])];
  }

  /**
   * The kit that opens files with an extension, unless a format was added for it.
   * @internal
   */
  kitFor(extension: string): string | undefined {
    extension = this.resolveAlias(extension);
    const isAdded = this.#added.some((each) =>
      each.readNode && each.extensions.includes(extension)
    );
    return isAdded ? undefined : kitReading(extension);
  }

  /** Whether some format has an ability for an extension. */
  supports(extension: string, ability: Ability): boolean {
    return this.extensions(ability).includes(this.resolveAlias(extension));
  }

  /** The format for a file; an InputError that lists the known extensions if there is none. */
  async readerWriterFor<A extends Ability>(
    { source, extension }: Pick<FileContext, "source" | "extension">,
    ability: A,
  ): Promise<ReaderWriter & Required<Pick<ReaderWriter, A>>> {
    const fits = (each: ReaderWriter): unknown =>
      each[ability] && each.extensions.includes(extension);
    const found = this.#added.find(fits) ??
      (await BUILT_IN.find((each) => each[ability]?.includes(extension))?.load())
        ?.readerWriters.find(fits);
    if (found) return found as ReaderWriter & Required<Pick<ReaderWriter, A>>;
    const archives = ability === "readNode" ? this.extensions("openArchive") : [];
    const known = [...this.extensions(ability), ...archives].map((each) => `.${each}`).join(", ");
    const kind = extension ? `a ${quote(`.${extension}`)} file` : "a file without an extension";
    throw new InputError(`cannot ${VERBS[ability]} ${kind}; expected one of ${known}`, { source });
  }

  /** Reads a model from a path or URL. */
  async readNode(name: string, options?: ReadOptions): Promise<Node> {
    const reading = new Reading(this, this.#store, { ...this.options, ...options });
    using _progress = new Progress(`Reading ${name}`);
    return await reading.node(await reading.findNamed(name));
  }

  /** Reads an image from a path or URL. */
  async readImage(name: string, options?: ReadOptions & ImageOptions): Promise<Image> {
    const reading = new Reading(this, this.#store, { ...this.options, ...options });
    using _progress = new Progress(`Reading ${name}`);
    return await reading.image(await reading.findNamed(name), options);
  }

  /** Reads a shader from a path or URL. Without `type`, the name's extension tells the stage. */
  async readShader(name: string, type?: Shader["type"], options?: ReadOptions): Promise<Shader> {
    const reading = new Reading(this, this.#store, { ...this.options, ...options });
    return await shaderOfFile(await reading.findNamed(name), type);
  }

  /** Writes a model in the format that the name's extension tells. */
  async writeNode(node: Node, name: string, options?: WriteOptions): Promise<void> {
    const context = this.#writeContext(name, options);
    const writer = await this.readerWriterFor(context, "writeNode");
    await writeFileAtomically(context.source, await writer.writeNode(node, context));
  }

  /** Writes an image in the format that the name's extension tells. */
  async writeImage(image: Image, name: string, options?: WriteOptions): Promise<void> {
    const context = this.#writeContext(name, options);
    const writer = await this.readerWriterFor(context, "writeImage");
    await writeFileAtomically(context.source, await writer.writeImage(image, context));
  }

  /** Empties the object cache and forgets the indexes of archives. */
  clearObjectCache(): void {
    this.objectCache.clear();
    this.#store.clear();
  }

  #writeContext(name: string, options?: WriteOptions): WriteContext {
    if (isUrl(name)) throw new InputError("cannot write to a web address", { source: name });
    const extension = this.resolveAlias(extensionOf(name));
    const context = fileContext(userPath(name), extension, { ...this.options, ...options });
    return {
      ...context,
      writeFile: (other, data) => writeFileAtomically(joinLocation(context.directory, other), data),
    };
  }
}

/** Reads GLSL or WGSL. Without `type`, the name must end as `a.vert` or `a.frag` do. */
export function readShaderFile(
  name: string,
  type?: Shader["type"],
  options?: ReadOptions,
): Promise<Shader> {
  return Registry.instance.readShader(name, type, options);
}

/** Reads a model from a path or URL. A bad file is an InputError; a missing texture only warns. */
export function readNodeFile(name: string, options?: ReadOptions): Promise<Node> {
  return Registry.instance.readNode(name, options);
}

/** Reads an image from a path or URL. */
export function readImageFile(name: string, options?: ReadOptions & ImageOptions): Promise<Image> {
  return Registry.instance.readImage(name, options);
}

/** Writes a model in the format that the name's extension tells. */
export function writeNodeFile(node: Node, name: string, options?: WriteOptions): Promise<void> {
  return Registry.instance.writeNode(node, name, options);
}

/** Writes an image in the format that the name's extension tells. */
export function writeImageFile(image: Image, name: string, options?: WriteOptions): Promise<void> {
  return Registry.instance.writeImage(image, name, options);
}
