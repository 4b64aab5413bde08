import { posix } from "node:path";
import { findFile, foldName, readInputFile } from "../base/files.ts";
import { download, type HttpSettings } from "./http.ts";
import { extensionOf, isUrl } from "./locations.ts";
import { openRangeFile, type RangeFile, readRange } from "./range_file.ts";
import type { Archive, ByteSource } from "./reader_writer.ts";

/** A file that exists. */
export interface FoundFile {
  /** Its path or URL as it is really spelled. */
  readonly location: string;
  /** What it has in common with every other way to the same file. */
  readonly identity: string;
  /** Whether each `read` gives bytes that nothing else holds. */
  readonly readsAfresh?: boolean;
  /** Whether it is inside an archive. */
  readonly isMember?: boolean;
  read(): Promise<Uint8Array>;
}

/** What a FileStore needs to know of its Registry. */
export interface StoreHost {
  readonly settings: HttpSettings;
  isArchive(extension: string): boolean;
  /** Whether such a file on a server is left there until parts of it are needed. */
  isReadInParts(extension: string): boolean;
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
      const known = this.#archives.has(location) ||
        this.#host.isReadInParts(extensionOf(location));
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
      isMember: true,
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
    const source = await byteSourceOf(file, this.#host.settings);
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

async function byteSourceOf(file: FoundFile, settings: HttpSettings): Promise<ByteSource> {
  const whole = isUrl(file.location) ? await file.read() : undefined;
  const parts = await rangeFileOf(file, settings, whole);
  const { maxBytes } = settings;
  return { size: parts.size, maxBytes, read: (offset, length) => readRange(parts, offset, length) };
}

/** A found file, to be read in parts. A member of an archive is unpacked whole. */
export async function rangeFileOf(
  file: FoundFile,
  settings: HttpSettings,
  whole?: Uint8Array,
): Promise<RangeFile> {
  const member = file.isMember && !whole ? await file.read() : undefined;
  return await openRangeFile(file.location, settings, whole ?? member);
}
