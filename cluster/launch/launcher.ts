import { type Address, isLoopback } from "../../config/values/address.ts";
import type { Layout, NodeLayout } from "../../config/layout/layout.ts";
import { withoutSettingVariables } from "../../config/command_line/environment.ts";
import { InputError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { Secrets } from "../protocol/credentials.ts";
import { KEY_VARIABLE } from "../protocol/credentials.ts";
import { printable } from "../protocol/messages.ts";
import { formatAddress, isWildcard } from "../protocol/transport.ts";
import { slaveCommand, sshCommand } from "./command.ts";
import { type Launch, Supervisor } from "./supervisor.ts";

/** What a launcher works with. */
export interface LauncherOptions {
  /** Where the master listens. */
  readonly address: Address;
  readonly secrets: Secrets;
  readonly headless: boolean;
  /** The words that run a slave on this machine; unset for this Tessera's `slave` command. */
  readonly command?: readonly string[];
  isConnected(node: string): boolean;
  onFailure(node: NodeLayout, reason: string, attempts: number): void;
}

/** A line is shown once in this many milliseconds, however many slaves of a host print it. */
const REPEAT_INTERVAL = 60_000;
const REMEMBERED_LINES = 1024;

/** Throws an InputError if a node's host could not reach a master that listens as the layout says. */
export function checkReachable({ nodes, cluster }: Layout): void {
  const remote = nodes.find(({ host }) => host !== undefined && !isLoopback(host));
  if (!remote || cluster.advertise !== undefined || !isLoopback(cluster.listen.host)) return;
  throw new InputError(
    `Node ${
      JSON.stringify(remote.name)
    } runs on ${remote.host}, which cannot reach a master that ` +
      `listens on ${cluster.listen.host}. Set "cluster.listen" or --listen, for example to ` +
      "0.0.0.0:7400, and a cluster key",
  );
}

/** Starts the slaves of a layout, here or through ssh, and keeps them running. */
export class Launcher implements AsyncDisposable {
  readonly #options: LauncherOptions;
  readonly #slaves = new Map<string, { recipe: string; supervisor: Supervisor }>();
  readonly #stopping = new Map<Supervisor, Promise<void>>();
  readonly #shown = new Map<string, number>();
  #command: readonly string[] | undefined;

  constructor(options: LauncherOptions) {
    this.#options = options;
    this.#command = options.command;
    globalThis.addEventListener("unload", this.#killAll);
  }

  supervisorOf(node: string): Supervisor | undefined {
    return this.#slaves.get(node)?.supervisor;
  }

  /** Starts and stops slaves to match the layout. Returns the nodes that must be started anew. */
  follow(layout: Layout): string[] {
    const names = new Set(layout.nodes.map(({ name }) => name));
    for (const name of this.#slaves.keys()) if (!names.has(name)) this.#stop(name);
    const moved: string[] = [];
    for (const node of layout.nodes) {
      const { name, host, xDisplay } = node;
      const recipe = JSON.stringify([host, xDisplay, node.display.gpu, host && node.launch]);
      if (this.#slaves.get(name)?.recipe === recipe) continue;
      const stopped = this.#stop(name);
      if (stopped) moved.push(name);
      const supervisor = new Supervisor(this.#launchOf(node, layout), {
        isConnected: () => this.#options.isConnected(name),
        onLine: (line) => this.#show(node, line),
        onFailure: (reason, attempts) => this.#options.onFailure(node, printable(reason), attempts),
      }, stopped);
      this.#slaves.set(name, { recipe, supervisor });
    }
    return moved;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const name of this.#slaves.keys()) this.#stop(name);
    await Promise.all(this.#stopping.values());
    globalThis.removeEventListener("unload", this.#killAll);
  }

  readonly #killAll = (): void => {
    for (const { supervisor } of this.#slaves.values()) supervisor.kill();
    for (const supervisor of this.#stopping.keys()) supervisor.kill();
  };

  #stop(name: string): Promise<void> | undefined {
    const supervisor = this.supervisorOf(name);
    if (!supervisor) return undefined;
    this.#slaves.delete(name);
    const stopped = supervisor.stop().then(() => void this.#stopping.delete(supervisor));
    this.#stopping.set(supervisor, stopped);
    return stopped;
  }

  #launchOf(node: NodeLayout, { cluster }: Layout): Launch {
    const { address: { host: listening, port }, secrets, headless } = this.#options;
    const remote = node.host !== undefined;
    const anywhere = isWildcard(listening);
    const host = remote
      ? cluster.advertise ?? (anywhere ? Deno.hostname() : listening)
      : { "0.0.0.0": "127.0.0.1", "::": "::1" }[listening] ?? listening;
    const args = [
      "--master",
      formatAddress({ host, port }),
      ...node.name.startsWith("-") ? [`--node=${node.name}`] : ["--node", node.name],
      ...node.display.gpu === undefined ? [] : [`--gpu=${node.display.gpu}`],
      "--launched",
      ...headless ? ["--headless"] : [],
    ];
    const env = withoutSettingVariables(Deno.env.toObject());
    delete env[KEY_VARIABLE];
    if (!remote && node.xDisplay !== undefined) env.DISPLAY = node.xDisplay;
    const dialSshClient = remote && anywhere && cluster.advertise === undefined;
    return {
      command: remote
        ? sshCommand(node, ["slave", ...args])
        : [...this.#command ??= slaveCommand(), ...args],
      env,
      ticket: { ...secrets, gracePeriod: cluster.gracePeriod, dialSshClient },
    };
  }

  #show({ name, host }: NodeLayout, line: string): void {
    const key = `${host} ${line}`;
    const time = performance.now();
    if (time - (this.#shown.get(key) ?? -Infinity) < REPEAT_INTERVAL) return;
    if (this.#shown.size >= REMEMBERED_LINES) this.#shown.clear();
    this.#shown.set(key, time);
    const text = line.replace(/^warning: /, "");
    notify(text === line ? "NOTICE" : "WARN", `[${name}] ${printable(text.slice(0, 4096))}`);
  }
}
