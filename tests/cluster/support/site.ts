/** A master's host and slaves' hosts as network namespaces, which reach nothing but each other. */
import { dirname } from "node:path";
import { cleanEnvironment, Running, runOk, TempFolder, tessera } from "../../support/process.ts";

const PATH = { PATH: `${Deno.env.get("PATH")}:/usr/sbin:/sbin` };

/** A namespace. It lasts as long as the process that holds it, so a failed test leaves nothing. */
export class Host {
  constructor(readonly address: string, readonly holder: Running) {}

  /** The command, run on this host. */
  command(...words: string[]): string[] {
    return ["nsenter", `--net=/proc/${this.holder.pid}/ns/net`, ...words];
  }

  async run(words: string, input?: string): Promise<string> {
    return (await runOk(this.command(...words.split(" ")), { env: PATH, input })).stdout;
  }

  /** Drops this share of the packets in each direction, without a word to either end. */
  async lose(percent: number): Promise<void> {
    const chain = (name: string, hook: string) =>
      `chain ${name} { type filter hook ${hook} priority 0; ` +
      `numgen random mod 100 <= ${percent - 1} counter drop; }`;
    const table = `table netdev loss {\n${chain("in", 'ingress device "eth0"')}\n}`;
    await this.run("nft -f -", `flush ruleset\n${percent > 0 ? table : ""}\n`);
  }
}
