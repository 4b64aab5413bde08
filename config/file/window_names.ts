/** The names by which a Layout knows a config's windows. */
import type { NodeConfig } from "./schema.ts";

/** Names that Windows keeps for devices, and the one that `--capture` keeps for itself. */
const RESERVED = /^(overview|(con|prn|aux|nul|com\d|lpt\d)(\..*)?)$/i;
const MAX_NAME_BYTES = 200;

/** `name`, changed as little as makes it a plain file name on Linux, macOS and Windows. */
export function safeFileName(name: string): string {
  const plain = name.toWellFormed().replace(/[\p{C}/\\:*?"<>|]|^[. -]|[. ]$/gu, "_");
  const short = plain.slice(
    0,
    new TextEncoder().encodeInto(plain, new Uint8Array(MAX_NAME_BYTES)).read,
  );
  return RESERVED.test(short) ? `_${short}` : short;
}

/** For each node, the names of its windows: safe as file names, and distinct whatever the letter case. */
export function windowNames(nodes: readonly NodeConfig[]): string[][] {
  const taken = new Set<string>();
  return nodes.map((node) =>
    node.windows.map((window, index) => {
      const wanted = safeFileName(
        window.name ?? (node.windows.length > 1 ? `${node.name}-${index}` : node.name),
      );
      let name = wanted;
      for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${wanted}-${count}`;
      taken.add(name.toLowerCase());
      return name;
    })
  );
}
