/** The pages that list the nodes of a COPC file. */
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import type { LasChunk } from "./las_chunks.ts";
import { faultAt, viewOf } from "./las_header.ts";

/** Nodes by depth, x, y and z, joined with commas. A count of −1 stands for a further page. */
export type CopcPage = ReadonlyMap<string, LasChunk>;

const ENTRY_BYTES = 32;
const MOST_PAGE_BYTES = 64 << 20;

/** Reads one page. */
export async function readCopcPage(
  file: RangeFile,
  { offset, bytes }: Omit<LasChunk, "count">,
): Promise<CopcPage> {
  if (!(bytes > 0 && bytes <= MOST_PAGE_BYTES && bytes % ENTRY_BYTES === 0)) {
    throw faultAt(file, offset, `a page of the hierarchy cannot have ${bytes} bytes`);
  }
  const view = viewOf(await readRange(file, offset, bytes)), page = new Map<string, LasChunk>();
  for (let at = 0; at < bytes; at += ENTRY_BYTES) {
    page.set([0, 4, 8, 12].map((field) => view.getInt32(at + field, true)).join(), {
      offset: Number(view.getBigUint64(at + 16, true)),
      bytes: view.getInt32(at + 24, true),
      count: view.getInt32(at + 28, true),
    });
  }
  return page;
}
