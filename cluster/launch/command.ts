/** The command lines that start slaves. */
import { fileURLToPath } from "node:url";
import type { NodeLayout } from "../../config/layout/layout.ts";

/** A slave starts no programs, so it is not given `run`. */
const PERMISSIONS = ["read", "write", "net", "env", "sys", "ffi"] as const;

/** The words that run a slave on this machine. */
export function slaveCommand(): string[] {
  return [...ownCommand(), "slave"];
}

/** The words that run this Tessera on this Deno, with no permission that this process lacks. */
export function ownCommand(): string[] {
  const granted = PERMISSIONS.filter((name) =>
    Deno.permissions.querySync({ name }).state === "granted"
  );
  const config = localFile(new URL("../../deno.json", import.meta.url));
  const main = new URL("../../main.ts", import.meta.url);
  return [
    Deno.execPath(),
    "run",
    // As in deno.json's slave task. A larger young generation costs 50 MB and gains a scene nothing.
    "--v8-flags=--max-semi-space-size=8",
    // Deno otherwise announces downloads of packages that it has, even with no network.
    "--quiet",
    "--no-prompt",
    "--unstable-webgpu",
    ...granted.map((name) => `--allow-${name}`),
    ...config ? ["--config", config] : [],
    localFile(main) ?? main.href,
  ];
}

function localFile(url: URL): string | undefined {
  try {
    return Deno.statSync(url).isFile ? fileURLToPath(url) : undefined;
  } catch {
    return undefined;
  }
}

/** One word for a POSIX shell, whatever it holds. */
export function shellQuote(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** As `shellQuote`, but a leading `~/` still stands for the home folder on that host. */
function quotePath(path: string): string {
  if (path === "~" || path === "~/") return path;
  return path.startsWith("~/") ? `~/${shellQuote(path.slice(2))}` : shellQuote(path);
}

/** The words that run Tessera with `args` on a node's host, in its folder and on its X display. */
export function sshCommand(node: NodeLayout, args: readonly string[]): string[] {
  const { user, port, command, folder, sshOptions } = node.launch;
  const remote = [
    ...folder === undefined ? [] : ["cd", "--", quotePath(folder), "&&"],
    "exec",
    ...node.xDisplay === undefined ? [] : ["env", shellQuote(`DISPLAY=${node.xDisplay}`)],
    ...command.map(quotePath),
    ...args.map(shellQuote),
  ];
  // ssh keeps the first value that it gets for an option, so the user's come before ours.
  const ours = ["BatchMode=yes", "ConnectTimeout=10", "ServerAliveInterval=10"];
  return [
    "ssh",
    ...sshOptions,
    "-T",
    ...ours.flatMap((option) => ["-o", option]),
    ...user === undefined ? [] : ["-l", user],
    ...port === undefined ? [] : ["-p", String(port)],
    "--",
    node.host!,
    remote.join(" "),
  ];
}
