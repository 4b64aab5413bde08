/** Network addresses as users write them. */

/** A host and a port. An IPv6 host has no brackets. */
export interface Address {
  readonly host: string;
  readonly port: number;
}

/** What `parseAddress` accepts, as the words after "expected". */
export const ADDRESS_FORM = "HOST:PORT with a port from 0 to 65535, such as 127.0.0.1:7400";

/** A host name, an ssh alias or an address. It cannot start with a dash, which ssh would obey. */
export const HOST_PATTERN = /^[\w:][\w.:%-]*$/;

/** Reads `HOST:PORT`, `[IPV6]:PORT`, or `:PORT` and `PORT` for loopback. */
export function parseAddress(text: string): Address | undefined {
  const match = /^(?:(?:\[([\w:.%]+)\]|(\w[\w.-]*)?):)?(\d{1,5})$/.exec(text.trim());
  if (!match || Number(match[3]) > 65535) return undefined;
  return { host: match[1] ?? match[2] ?? "127.0.0.1", port: Number(match[3]) };
}

/** Whether `host` can only mean this machine. */
export function isLoopback(host: string): boolean {
  return /^(localhost|::1|127(\.\d{1,3}){3})$/i.test(host);
}
