import type { TlsTrust } from "./transport.ts";
import { InputError } from "../../core/base/errors.ts";
import { readInputFile } from "../../core/base/files.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { decodeText } from "../../core/base/text.ts";

/** The variable that holds the cluster key where no file is named. */
export const KEY_VARIABLE = "TESSERA_CLUSTER_KEY";
/** How to make a key, for messages. */
export const MAKE_KEY = "(umask 077; openssl rand -hex 32 > cluster.key)";

const SHORTEST_KEY = 16;

/** The cluster key from a file, or else from the environment. */
export async function readKey(file: string | undefined): Promise<string | undefined> {
  const text = file === undefined
    ? Deno.env.get(KEY_VARIABLE) || undefined
    : decodeText(await readInputFile(file, { maxBytes: 4096 }));
  const key = text?.trim();
  if (key !== undefined && key.length < SHORTEST_KEY) {
    throw new InputError(
      `expected a cluster key of at least ${SHORTEST_KEY} characters, got ${key.length}. ` +
        `Make one with: ${MAKE_KEY}`,
      { source: file ?? KEY_VARIABLE },
    );
  }
  if (file !== undefined && Deno.build.os !== "windows" && (await Deno.stat(file)).mode! & 0o004) {
    warnOnce(`${file}: every user of this machine can read the cluster key; chmod 600 it`);
  }
  return key;
}

/** The text of a PEM file that has a block of the given kind. */
export async function readPem(file: string, kind: "CERTIFICATE" | "PRIVATE KEY"): Promise<string> {
  const text = decodeText(await readInputFile(file, { maxBytes: 2 ** 20 }));
  if (!new RegExp(`-----BEGIN [A-Z ]*${kind}-----[^]+-----END [A-Z ]*${kind}-----`).test(text)) {
    throw new InputError(`expected a PEM file with a ${kind} block`, { source: file });
  }
  return text;
}

/** What a launched slave must be told to get in. */
export interface Secrets {
  readonly key?: string;
  readonly tls?: TlsTrust;
}
