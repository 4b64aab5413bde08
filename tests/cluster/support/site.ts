/** Hosts as network namespaces that reach nothing but each other, with a real sshd on each slave's. */
import { cleanEnvironment, Running, runOk, TempFolder, tessera } from "../../support/process.ts";

const env = { PATH: `${Deno.env.get("PATH")}:/usr/sbin:/sbin` };

/** `Deno.test` for a test that needs a Site. Where it cannot have one it skips, and says so. */
export function testWithSite(name: string, fn: Deno.TestDefinition["fn"]): void {
  const possible = Deno.build.os === "linux" && Deno.uid() === 0 &&
    new Deno.Command("unshare", { args: ["--net", "--mount", "true"] }).outputSync().success;
  if (possible) Deno.test(name, fn);
  else Deno.test({ name: `${name} (skipped: network namespaces need root)`, ignore: true, fn });
}

/** One namespace. It lasts as long as its processes do, so a failed test leaves none behind. */
export class Host {
  constructor(readonly address: string, readonly holder: Running) {}

  /** The command, run on this host. */
  command(words: readonly string[]): string[] {
    return ["nsenter", `--net=/proc/${this.holder.pid}/ns/net`, ...words];
  }

  async run(words: string, input?: string): Promise<string> {
    return (await runOk(this.command(words.split(" ")), { env, input })).stdout;
  }

  /** Drops this share of the packets that it receives, without a word to either end. */
  async lose(percent: number, from: readonly Host[]): Promise<void> {
    const rule = `ip saddr { ${from.map(({ address }) => address)} } ` +
      `numgen random mod 100 <= ${percent - 1} counter drop`;
    const table = `table inet loss { chain in { type filter hook input priority 0; ${rule}; }; }`;
    await this.run("nft -f -", `flush ruleset\n${percent > 0 ? table : ""}\n`);
  }

  /** How many packets it has dropped since `lose`. */
  async dropped(): Promise<number> {
    return Number(/packets (\d+)/.exec(await this.run("nft list ruleset"))![1]);
  }

  /** How many bytes it has received. */
  bytesReceived(): number {
    const counters = Deno.readTextFileSync(`/proc/${this.holder.pid}/net/dev`);
    return Number(/eth0:\s*(\d+)/.exec(counters)![1]);
  }
}

/** A master's host and some slaves' hosts on one bridge. */
export class Site implements AsyncDisposable {
  readonly slaves: Host[] = [];
  master!: Host;
  readonly #owned = new AsyncDisposableStack();
  readonly folder = this.#owned.use(new TempFolder());
  /** The slaves' working folder, which starts empty. */
  readonly workingFolder = this.folder.file("it's empty");

  static async start(slaves: number): Promise<Site> {
    await using undo = new AsyncDisposableStack();
    const site = undo.use(new Site());
    await site.#build(slaves);
    undo.move();
    return site;
  }

  /** The parts of a config that run a row of tiles on the slaves' hosts. */
  config(wall: object) {
    const options = [
      `UserKnownHostsFile=${this.folder.file("known_hosts")}`,
      "IdentitiesOnly=yes",
      "IdentityAgent=none",
    ].flatMap((option) => ["-o", option]);
    return {
      version: 1,
      wall: { ...wall, hosts: this.slaves.map(({ address }) => address) },
      cluster: { listen: "0.0.0.0:7400", keyFile: this.folder.file("cluster.key") },
      launch: {
        command: tessera(),
        folder: this.workingFolder,
        sshOptions: ["-F", "/dev/null", "-i", this.folder.file("user"), ...options],
      },
    };
  }

  /** Drops this share of the packets between the master and some slaves, in both directions. */
  async lose(percent: number, slaves: readonly Host[] = this.slaves): Promise<void> {
    await Promise.all([
      this.master.lose(percent, slaves),
      ...slaves.map((slave) => slave.lose(percent, [this.master])),
    ]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#owned.disposeAsync();
  }

  async #build(slaves: number): Promise<void> {
    const { folder } = this;
    Deno.mkdirSync(this.workingFolder);
    Deno.chmodSync(folder.write("cluster.key", crypto.randomUUID()), 0o600);
    for (const name of ["host", "user"]) {
      await runOk(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder.file(name)]);
    }
    folder.write("known_hosts", `* ${Deno.readTextFileSync(folder.file("host.pub"))}`);
    this.master = await this.#addHost("10.77.0.1");
    await this.master.run("ip -batch -", `link add name eth0 type bridge\n${bringUp(this.master)}`);
    for (let i = 0; i < slaves; i++) {
      const host = await this.#addHost(`10.77.0.${i + 2}`);
      this.slaves.push(host);
      const cable = `link add name port${i} type veth peer name eth0 netns ${host.holder.pid}`;
      await this.master.run("ip -batch -", `${cable}\nlink set dev port${i} master eth0 up\n`);
      await host.run("ip -batch -", bringUp(host));
      await this.#startSshd(host);
    }
  }

  async #addHost(address: string): Promise<Host> {
    const hold = ["unshare", "--net", "sh", "-c", "echo held; exec sleep 900"];
    const holder = this.#owned.use(new Running(hold, { timeout: 900_000 }));
    await holder.output(/held/);
    return new Host(address, holder);
  }

  async #startSshd(host: Host): Promise<void> {
    const { folder } = this;
    const { XDG_CACHE_HOME, DENO_DIR, MESA_SHADER_CACHE_DIR } = cleanEnvironment(
      folder.file(host.address),
    );
    const variables = { XDG_CACHE_HOME, DENO_DIR, MESA_SHADER_CACHE_DIR, HOME: folder.path };
    const config = folder.write(
      `sshd-${host.address}`,
      [
        `ListenAddress ${host.address}`,
        "ListenAddress ::",
        `HostKey ${folder.file("host")}`,
        `AuthorizedKeysFile ${folder.file("user.pub")}`,
        `SetEnv ${Object.entries(variables).map((pair) => `"${pair.join("=")}"`).join(" ")}`,
        "AuthenticationMethods publickey",
        "StrictModes no",
        "PidFile none",
      ].join("\n"),
    );
    // sshd wants an empty /run/sshd, which it gets in a mount namespace of its own.
    const script =
      'mount -t tmpfs none /run && mkdir /run/sshd && exec /usr/sbin/sshd -D -e -f "$0"';
    const command = host.command(["unshare", "--mount", "sh", "-c", script, config]);
    await this.#owned.use(new Running(command, { timeout: 900_000 })).output(/Server listening/);
  }
}

/** One packet for each segment, as on a wire, so that a loss rate means what it says. */
function bringUp({ address }: Host): string {
  return `link set dev lo up\naddress add ${address}/24 dev eth0\nlink set dev eth0 gso_max_segs 1 up\n`;
}
