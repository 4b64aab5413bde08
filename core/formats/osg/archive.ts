import { InputError } from "../../base/errors.ts";
import { formatBytes } from "../../base/files.ts";
import { decodeText, quote } from "../../base/text.ts";
import type { Archive, ByteSource, FileContext } from "../reader_writer.ts";

const HEADER_BYTES = 12;
const BLOCK_HEADER_BYTES = 16;
const ENTRY_HEADER_BYTES = 20;
/** The most bytes of index: enough for several million members. */
const MAX_INDEX_BYTES = 256 << 20;

interface Member {
  readonly offset: number;
  readonly size: number;
}

/** Opens an `.osga` file by reading its index, which is a chain of blocks between the members. */
export async function openArchive(file: ByteSource, { source }: FileContext): Promise<Archive> {
  const fail = (at: number, reason: string): never => {
    throw new InputError(reason, { source, place: `byte ${at}` });
  };
  const viewAt = async (at: number, length: number): Promise<DataView> => {
    if (at + length > file.size) fail(at, "the archive ends inside its index");
    const bytes = await file.read(at, length);
    return new DataView(bytes.buffer, bytes.byteOffset, length);
  };

  const header = await viewAt(0, Math.min(HEADER_BYTES, file.size));
  if (header.byteLength < HEADER_BYTES || header.getUint32(0) !== 0x6f736761) {
    fail(0, 'expected an archive, which starts with "osga"');
  }
  const little = header.getUint32(4, true) === 1;
  const members = new Map<string, Member>();
  let indexBytes = 0;
  for (let block = HEADER_BYTES; block !== 0;) {
    const head = await viewAt(block, BLOCK_HEADER_BYTES);
    const next = Number(head.getBigUint64(4, little));
    const used = head.getUint32(12, little);
    const start = block + BLOCK_HEADER_BYTES;
    if (next !== 0 && next < start + used) {
      fail(block, "the archive's index leads back into itself");
    }
    // An index block takes at least a page, which also bounds how many there can be.
    if ((indexBytes += Math.max(used, 4096)) > MAX_INDEX_BYTES) {
      fail(
        block,
        `the archive's index is larger than the limit of ${formatBytes(MAX_INDEX_BYTES)}`,
      );
    }
    const index = await viewAt(start, used);
    for (let at = 0; at < used;) {
      const nameAt = at + ENTRY_HEADER_BYTES;
      const end = nameAt > used ? nameAt : nameAt + index.getUint32(at + 16, little);
      if (end > used) fail(start + at, "an entry runs past the end of the archive's index");
      const name = decodeText(
        new Uint8Array(index.buffer, index.byteOffset + nameAt, end - nameAt),
      );
      const offset = Number(index.getBigUint64(at, little));
      const size = Number(index.getBigUint64(at + 8, little));
      if (offset + size > file.size) {
        fail(start + at, `the archive ends before the end of its member ${quote(name)}`);
      }
      members.set(name.replaceAll("\\", "/"), { offset, size });
      at = end;
    }
    block = next;
  }
  const fileNames = [...members.keys()];
  return {
    fileNames,
    read: (name) => file.read(members.get(name)!.offset, members.get(name)!.size),
  };
}
