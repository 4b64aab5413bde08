import { posix } from "node:path";
import { InputError } from "../base/errors.ts";
import { findFile, foldName, readInputFile, tooLarge } from "../base/files.ts";
import { download, type HttpSettings } from "./http.ts";
import { extensionOf, isUrl } from "./locations.ts";
import type { Archive, ByteSource } from "./reader_writer.ts";

/** A file that exists. */
export interface FoundFile {
  /** Its path or URL as it is really spelled. */
  readonly location: string;
  /** What it has in common with every other way to the same file. */
  readonly identity: string;
  /** Whether each `read` gives bytes that nothing else holds. */
  readonly readsAfresh?: boolean;
  read(): Promise<Uint8Array>;
}

/** What a FileStore needs to know of its Registry. */
export interface StoreHost {
  readonly settings: HttpSettings;
  isArchive(extension: string): boolean;
  openArchive(file: ByteSource, location: string): Promise<Archive>;
}

interface OpenArchive {
  readonly archive: Archive;
  /** The members by their folded names. */
  readonly names: ReadonlyMap<string, string>;
}

const OPEN_ARCHIVES = 32;

function memberKey(name: string): string {
  return posix.normalize(`/${foldName(name)}`);
}

/** Finds files in folders, in archives and on web servers. */
export class FileStore {
  readonly #host: StoreHost;
  readonly #archives = new Map<string, Promise<OpenArchive>>();

  constructor(host: StoreHost) {
    this.#host = host;
  }

  /** The file at an absolute path or URL, which may lead through archives. */
  async find(location: string): Promise<FoundFile | undefined> {
    const parts = location.split(/([\\/])/);
    for (let end = parts.length - 2; end > 0; end -= 2) {
      if (!this.#host.isArchive(extensionOf(parts[end - 1]))) continue;
      const outer = await this.find(parts.slice(0, end).join(""));
      if (!outer) break;
      const inner = parts.slice(end + 1).join("");
      return await this.member(outer, isUrl(location) ? decodeLeniently(inner) : inner);
    }
    if (isUrl(location)) {
      const read = async (): Promise<Uint8Array> =>
        bytes ?? await download(location, this.#host.settings) ?? new Uint8Array(0);
      const known = this.#archives.has(location);
      const bytes = known ? undefined : await download(location, this.#host.settings);
      return known || bytes ? { location, identity: location, read } : undefined;
    }
    const path = findFile(location, []);
    if (!path) return undefined;
    const { size, mtime } = Deno.statSync(path);
    return {
      location: path,
      identity: `${Deno.realPathSync(path)} ${size} ${mtime?.getTime()}`,
      readsAfresh: true,
      read: () => readInputFile(path, this.#host.settings),
    };
  }

  /** One file of an archive, whatever the letter case of its name. */
  async member(outer: FoundFile, name: string): Promise<FoundFile | undefined> {
    const { archive, names } = await this.#open(outer);
    const member = names.get(name) ?? names.get(memberKey(name));
    if (member === undefined) return undefined;
    const path = posix.normalize(`/${member.replaceAll("\\", "/")}`);
    return {
      location: outer.location + (isUrl(outer.location) ? encodeURI(path.toWellFormed()) : path),
      identity: outer.identity + path,
      read: () => archive.read(member),
    };
  }

  /** The archive in a file. Its index is kept, since a paged database asks for it again and again. */
  async archive(file: FoundFile): Promise<Archive> {
    return (await this.#open(file)).archive;
  }

  /** Forgets the archives. */
  clear(): void {
    this.#archives.clear();
  }

  #open(file: FoundFile): Promise<OpenArchive> {
    let opening = this.#archives.get(file.identity);
    if (!opening) {
      opening = this.#index(file);
      if (this.#archives.size >= OPEN_ARCHIVES) this.clear();
      this.#archives.set(file.identity, opening);
      opening.catch(() => this.#archives.delete(file.identity));
    }
    return opening;
  }

  async #index(file: FoundFile): Promise<OpenArchive> {
    const source = await byteSourceOf(file, this.#host.settings.maxBytes);
    const archive = await this.#host.openArchive(source, file.location);
    const names = new Map<string, string>();
    for (const name of archive.fileNames) names.set(memberKey(name), name).set(name, name);
    return { archive, names };
  }
}

function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

async function byteSourceOf(file: FoundFile, maxBytes: number): Promise<ByteSource> {
  const { location } = file;
  const onDisk = !isUrl(location) && findFile(location, []);
  const whole = onDisk ? undefined : await file.read();
  const size = whole?.length ?? Deno.statSync(location).size;
  return {
    size,
    maxBytes,
    async read(offset, length) {
      const cutShort = (): InputError =>
        new InputError(`the file is cut short: expected ${length} bytes here`, {
          source: location,
          place: `byte ${offset}`,
        });
      if (!(offset >= 0 && length >= 0 && offset + length <= size)) throw cutShort();
      if (length > maxBytes) throw tooLarge(location, maxBytes);
      if (whole) return whole.slice(offset, offset + length);
      using handle = await Deno.open(location).catch((error) => {
        throw new InputError(`cannot open: ${error.name}`, { source: location });
      });
      handle.seekSync(offset, Deno.SeekMode.Start);
      const bytes = new Uint8Array(length);
      for (let at = 0; at < length;) {
        const count = await handle.read(bytes.subarray(at));
        if (count === null) throw cutShort();
        at += count;
      }
      return bytes;
    },
  };
}
