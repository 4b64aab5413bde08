import type { Node } from "../scene/node.ts";
import type { Image, ImageRegion } from "../state/image.ts";

/** How to read a file, and the files that it names. */
export interface ReadOptions {
  /** Words for the readers, separated by spaces, as in OSG: for example `noRotation`. */
  readonly optionString?: string;
  /** Folders or URLs searched before the Registry's `filePath`. */
  readonly databasePaths?: readonly string[];
  /** Keeps nodes and images in the Registry's object cache, and shares those already there. */
  readonly cache?: boolean;
  /** Receives the warnings, which otherwise go to standard error. */
  readonly onWarning?: (message: string) => void;
}

/** How to read an image. */
export interface ImageOptions {
  /** Keeps the file's compression, 16-bit values and mipmaps. Otherwise the pixels become RGBA. */
  readonly keepFormat?: boolean;
  /** Reads only this part, counted from the bottom left corner. */
  readonly region?: ImageRegion;
  /** Takes the rows as they are stored, whatever the file's EXIF orientation says. */
  readonly ignoreOrientation?: boolean;
  /** @internal */
  readonly keepSrgb?: boolean;
}

/** For a model's texture: it is drawn as the file stores it, though its `data` reads as RGBA. */
export const KEEP_FORMAT: ImageOptions = { keepSrgb: true };

/** How to write a file. */
export type WriteOptions = Pick<ReadOptions, "optionString" | "onWarning">;

/** What both readers and writers are told. */
export interface FileContext {
  /** The path or URL of the file: the `source` of an InputError. */
  readonly source: string;
  /** The folder or URL that holds it: the `databasePath` of a PagedLOD or ProxyNode in it. */
  readonly directory: string;
  /** In lower case without the dot, after aliases. */
  readonly extension: string;
  /** The value of `name=value` in the option string; empty for a bare `name`; else `undefined`. */
  option(name: string): string | undefined;
  /** Warns, once for the same words, with the file's name in front. */
  warn(message: string): void;
}

/**
 * A reader's way to other files. Names are as the file spells them: they are looked for beside it,
 * whether that is in a folder, an archive or on a web server, and then along the search path.
 */
export interface ReadContext extends FileContext {
  /** The bytes of another file, and the context to read it in. An InputError if it is missing. */
  readFile(name: string): Promise<{ bytes: Uint8Array; context: ReadContext }>;
  /** Another model, or `undefined` after a warning. Files that include each other are an error. */
  readNode(name: string): Promise<Node | undefined>;
  /** An image, or `undefined` after a warning. The same file gives the same Image. */
  readImage(name: string, options?: ImageOptions): Promise<Image | undefined>;
  /** The image in a file held inside this one, or `undefined` after a warning. */
  decodeImage(bytes: Uint8Array, name: string, options?: ImageOptions): Promise<Image | undefined>;
}

/** A writer's way to other files. */
export interface WriteContext extends FileContext {
  /** Writes a companion file, such as a texture, relative to `directory`. */
  writeFile(name: string, data: Uint8Array | string): Promise<void>;
}

/** A file that is read in parts, since an archive may be larger than memory. */
export interface ByteSource {
  readonly size: number;
  /** The size of the largest member that may be unpacked. */
  readonly maxBytes?: number;
  /** Exactly these bytes; an InputError if the file ends before them. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** Files packed into one. They are named as if it were a folder: `city.osga/tiles/0.osgb`. */
export interface Archive {
  /** The members, with `/` between folders. */
  readonly fileNames: readonly string[];
  /** The member that stands for the whole archive; unset, the first model in it. */
  readonly masterFileName?: string;
  /** The bytes of one of `fileNames`. */
  read(name: string): Promise<Uint8Array>;
}

/** One file format. It has the methods for what it can do, and throws InputError for bad files. */
export interface ReaderWriter {
  /** For messages, such as `Wavefront OBJ`. */
  readonly name: string;
  /** In lower case, without the dot. */
  readonly extensions: readonly string[];
  /** Promises that a model from `readNode` has no view of the bytes, which are then freed at once. */
  readonly keepsNoBytes?: boolean;
  readNode?(bytes: Uint8Array, context: ReadContext): Node | Promise<Node>;
  readImage?(
    bytes: Uint8Array,
    context: ReadContext,
    options?: ImageOptions,
  ): Image | Promise<Image>;
  openArchive?(file: ByteSource, context: FileContext): Archive | Promise<Archive>;
  writeNode?(node: Node, context: WriteContext): FileData | Promise<FileData>;
  writeImage?(image: Image, context: WriteContext): FileData | Promise<FileData>;
}

/** The contents of a file; text is written as UTF-8. */
export type FileData = Uint8Array | string;
