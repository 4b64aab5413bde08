import type { Environment } from "../../config/command_line/environment.ts";
import { join } from "node:path";
import { type Address, parseAddress } from "../../config/values/address.ts";
import { type Flag, parseFlags } from "../../config/values/flag_parser.ts";
import { flagHelp } from "../../config/command_line/help.ts";
import { parseValue } from "../../config/values/value_types.ts";
import { withoutSettingFlags } from "../../config/command_line/slave_settings.ts";
import { InputError } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";
import { cacheHome, type CacheOptions } from "../../core/base/disk_cache.ts";

/** What `slave` was asked to do, apart from display settings. */
export interface SlaveArguments {
  master: Address;
  node: string;
  headless: boolean;
  /** Whether a master started it, and sends a ticket on standard input. */
  launched: boolean;
  keyFile?: string;
  tlsCa?: string;
  tlsName?: string;
  cache?: CacheOptions;
  /** Milliseconds to add to each frame. */
  delay: number;
}

type PartialArguments = Partial<SlaveArguments> & { cacheFolder?: string; cacheSize?: number };

const USUAL_CACHE_MEGABYTES = 4096;
const SIZE = { kind: "number", min: 0 } as const;

const FLAGS: readonly Flag<PartialArguments>[] = [
  {
    name: "--master",
    values: "HOST:PORT",
    summary: "Where the master listens. The slave waits for it, and outlives it.",
    read(to, [word], source) {
      to.master = parseAddress(word);
      if (to.master?.port) return;
      throw new InputError(`expected HOST:PORT with a port from 1 to 65535, got ${word}`, {
        source,
      });
    },
  },
  {
    name: "--node",
    values: "NAME",
    summary: "Which node of the master's config this is.",
    read: (to, [word]) => to.node = word,
  },
  {
    name: "--headless",
    summary: "Draws offscreen; no display is needed.",
    read: (to) => to.headless = true,
  },
  {
    name: "--key-file",
    values: "FILE",
    summary: "The cluster key. The default is the value of TESSERA_CLUSTER_KEY.",
    read: (to, [word]) => to.keyFile = userPath(word),
  },
  {
    name: "--tls-ca",
    values: "FILE",
    summary: "Uses TLS, and trusts this certificate or authority.",
    read: (to, [word]) => to.tlsCa = userPath(word),
  },
  {
    name: "--tls-name",
    values: "NAME",
    summary: "The name in the master's certificate, if it is not the host of --master.",
    read: (to, [word]) => to.tlsName = word,
  },
  {
    name: "--cache",
    values: "DIR",
    summary: "Where large data is kept between runs. The default is TESSERA_CACHE_DIR, or " +
      "tessera/pieces in the user's cache folder.",
    read: (to, [word]) => to.cacheFolder = userPath(word),
  },
  {
    name: "--cache-size",
    values: "MB",
    summary: "The cache's limit; 0 turns it off. The default is TESSERA_CACHE_SIZE, or " +
      `${USUAL_CACHE_MEGABYTES}.`,
    read: (to, [word], name) => to.cacheSize = parseValue(SIZE, word, name),
  },
  {
    name: "--launched",
    summary: "For a master's own use: reads the key from standard input, and ends with the master.",
    read: (to) => to.launched = true,
  },
];

/** The text of `slave --help`. */
export function slaveHelp(): string {
  return [
    "Usage: tessera slave --master HOST:PORT --node NAME [OPTION...]",
    "Runs one slave. It needs no config and no models: the master sends everything.",
    flagHelp("Options", FLAGS),
    "The display settings of `view`, as flags or OSG_* variables, override the master's here.",
  ].join("\n\n");
}

/** Reads the command line and the `TESSERA_*` variables. */
export function parseSlaveArguments(args: readonly string[], env: Environment): SlaveArguments {
  const draft: PartialArguments = {};
  const [extra] = parseFlags(withoutSettingFlags(args), FLAGS, draft);
  if (extra !== undefined) {
    throw new InputError("a slave takes no files; give them to the master", { source: extra });
  }
  const { master, node, headless = false, launched = false, keyFile, tlsCa, tlsName } = draft;
  if (!master || node === undefined) {
    const missing = master ? "--node NAME" : "--master HOST:PORT";
    throw new InputError(`expected ${missing}; --help lists the options`, { source: "slave" });
  }
  if (node.length > 256) {
    throw new InputError("expected at most 256 characters", { source: "--node" });
  }
  if (tlsName && !tlsCa) throw new InputError("expected --tls-ca too", { source: "--tls-name" });
  const cache = cacheOf(draft, env);
  return {
    master,
    node,
    headless,
    launched,
    keyFile,
    tlsCa,
    tlsName,
    cache,
    delay: delayOf(node, env),
  };
}

function cacheOf(
  { cacheFolder, cacheSize }: PartialArguments,
  env: Environment,
): CacheOptions | undefined {
  const { TESSERA_CACHE_DIR: named, TESSERA_CACHE_SIZE: size } = env;
  const megabytes = cacheSize ??
    (size ? parseValue<number>(SIZE, size, "TESSERA_CACHE_SIZE") : USUAL_CACHE_MEGABYTES);
  const base = cacheHome(env);
  const folder = cacheFolder ?? (named ? userPath(named) : base && join(base, "pieces"));
  return folder && megabytes > 0 ? { folder, maxBytes: megabytes * 2 ** 20 } : undefined;
}

/** TESSERA_SLOW_NODE is a list such as `r0c1:50,r1c1:20`. */
function delayOf(node: string, { TESSERA_SLOW_NODE: list }: Environment): number {
  for (const entry of list ? list.split(",") : []) {
    const parts = /^(.+):(\d+)$/s.exec(entry.trim());
    if (!parts) {
      throw new InputError(`expected NODE:MILLISECONDS, got ${entry}`, {
        source: "TESSERA_SLOW_NODE",
      });
    }
    if (parts[1] === node) return Number(parts[2]);
  }
  return 0;
}
