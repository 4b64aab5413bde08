import type { Address } from "../../config/values/address.ts";
import type { Layout, NodeLayout } from "../../config/layout/layout.ts";
import { InputError, RunError } from "../../core/base/errors.ts";
import { notify, warnOnce } from "../../core/base/notify.ts";
import type { BlobCourier } from "../../core/flat/records.ts";
import type { Display, NodeStatistics, WindowPicture } from "../../viewer/frame/display.ts";
import type { InputEvent } from "../../viewer/frame/events.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import type { Replica } from "../../viewer/frame/replica.ts";
import { AwakeClock, now, sleep, within } from "../protocol/clock.ts";
import { captureNode } from "./capture.ts";
import { Acceptor } from "./acceptor.ts";
import { Peer, type PeerListener } from "./peer.ts";
import { TransferProgress } from "./progress.ts";
import { Roster } from "./roster.ts";
import { type NodeStatus, statusOf } from "./status.ts";
import { checkReachable, Launcher } from "../launch/launcher.ts";
import type { Channel } from "../protocol/channel.ts";
import { Refusal } from "../protocol/handshake.ts";
import type { Identity } from "../protocol/messages.ts";
import { formatAddress, TCP, type Transport } from "../protocol/transport.ts";
import { type TraceEvent, TraceFile } from "./trace.ts";

export type { NodeState, NodeStatus } from "./status.ts";

/** How to run a cluster. */
export interface MasterOptions {
  readonly layout: Layout;
  /** Whether launched slaves draw offscreen. */
  readonly headless?: boolean;
  /** False waits for slaves that are started by other means. */
  readonly launch?: boolean;
  /** Whether every frame waits for every node and all data, so that runs repeat exactly. */
  readonly lockstep?: boolean;
  /** The file to write the trace to, or a function that takes its events. */
  readonly trace?: string | ((event: TraceEvent) => void);
  readonly transport?: Transport;
  /** The words that run a slave on this machine; unset for this Tessera's `slave` command. */
  readonly slaveCommand?: readonly string[];
}

/** In milliseconds. */
const TIMES = {
  tick: 20,
  heartbeat: 500,
  /** A slave this silent gives way to another for its node, and at `dead` is disconnected. */
  replaceable: 2000,
  dead: 10_000,
  /** A launched slave that is not connected for this long is started again. */
  absent: 90_000,
  /** So is one outside the barrier that is at work on one frame for this long. */
  hung: 120_000,
  /** How long the first frame waits for further slaves after the latest one came. */
  gatherLaunched: 20_000,
  gatherOthers: 5000,
  /** How long it then waits to hear why a slave failed in it. */
  verdict: 3000,
  quit: 3000,
} as const;
const MOST_QUEUED_EVENTS = 8192;
/** The reasons for a loss that somebody asked for. */
const RECONFIGURED = "its node was removed or moved";
const RESTARTED = "it was restarted";

/** Shows frames on a cluster of slaves. */
export class Master implements Display {
  readonly overlapsUpdate = true;
  readonly courier: BlobCourier | undefined;
  readonly #acceptor: Acceptor;
  readonly #roster: Roster;
  readonly #launcher: Launcher | undefined;
  readonly #lockstep: boolean;
  readonly #traceFile: TraceFile | undefined;
  readonly #listener: PeerListener;
  readonly #clock = new AwakeClock(TIMES.tick);
  readonly #peers = new Map<string, Peer>();
  readonly #lastLost = new Map<string, NodeStatus["lastLost"]>();
  /** When each node was last connected, on the awake clock. */
  readonly #seenAt = new Map<string, number>();
  readonly #progress = new TransferProgress();
  readonly #timer: ReturnType<typeof setInterval>;
  #layout: Layout;
  #events: InputEvent[] = [];
  #heartbeatAt = 0;
  #arrivalAt = 0;
  /** Whether the first frame is over, and the launched nodes that were lost before that. */
  #started = false;
  readonly #earlyLosses: string[] = [];
  #awaited = { names: "", heartbeats: 0 };
  #failure: RunError | undefined;
  #disposal: Promise<void> | undefined;

  /** Listens and launches the slaves. It does not wait for them: the first `show` does. */
  static async start(options: MasterOptions): Promise<Master> {
    const { layout, launch = true, trace, transport = TCP } = options;
    if (launch) checkReachable(layout);
    using undo = new DisposableStack();
    const acceptor = undo.use(await Acceptor.open(layout.cluster, transport));
    const traceFile = undo.use(typeof trace === "string" ? new TraceFile(trace) : undefined);
    const master = new Master(options, acceptor, traceFile);
    undo.move();
    return master;
  }

  private constructor(options: MasterOptions, acceptor: Acceptor, traceFile?: TraceFile) {
    const { layout, headless = false, launch = true, lockstep = false } = options;
    const trace = typeof options.trace === "function"
      ? options.trace
      : traceFile?.write.bind(traceFile);
    this.#acceptor = acceptor;
    this.#traceFile = traceFile;
    this.#layout = layout;
    this.#lockstep = lockstep;
    const roster = this.#roster = new Roster({
      clock: this.#clock,
      peers: this.#peers,
      lockstep,
      trace,
      onLost: (node, reason) => this.#noteLoss(node, reason),
    });
    this.courier = lockstep ? undefined : roster.prefetcher;
    this.#listener = {
      onReady: (peer, drawn) => roster.onReady(peer, drawn),
      onSwapped: (peer, swapped) => trace?.({ event: "swap", node: peer.name, ...swapped }),
      onInput: (peer, events) => this.#takeInput(peer, events),
    };
    this.#launcher = !launch ? undefined : new Launcher({
      address: acceptor.address,
      secrets: acceptor.secrets,
      headless,
      command: options.slaveCommand,
      isConnected: (node) => this.#peers.has(node),
      onFailure: (node, reason, attempts) => this.#onFailure(node, reason, attempts),
    });
    this.#follow(layout);
    acceptor.serve({
      deadline: () => roster.barrier.deadline,
      accept: (identity, channel, welcome) => this.#accept(identity, channel, welcome),
    });
    this.#timer = setInterval(() => this.#tick(), TIMES.tick);
    if (!launch) {
      const names = layout.nodes.map(({ name }) => name).join(", ");
      notify("NOTICE", `Listening on ${formatAddress(acceptor.address)} for ${names}`);
    }
  }

  /** Where it listens, with the real port. */
  get address(): Address {
    return this.#acceptor.address;
  }

  /** The sum of the frames shown so far, which every slave should equal. Do not edit it. */
  get replica(): Replica {
    return this.#roster.replica;
  }

  /** How each node of the layout is doing. */
  get status(): NodeStatus[] {
    return statusOf(this.#layout.nodes.map((node) => ({
      node,
      peer: this.#peers.get(node.name),
      supervisor: this.#launcher?.supervisorOf(node.name),
      lastLost: this.#lastLost.get(node.name),
    })));
  }

  get statistics(): readonly NodeStatistics[] {
    return this.#layout.nodes.flatMap(({ name: node }) => {
      const peer = this.#peers.get(node);
      if (!peer?.member || !peer.drawn) return [];
      const { cull, draw, gpu, items, triangles } = peer.drawn;
      return { node, cull, draw, gpu, barrier: peer.barrierTime, items, triangles };
    });
  }

  get wantsFrame(): boolean {
    return this.#failure !== undefined || this.#roster.wantsFrame;
  }

  /** Rejects with a RunError if the slaves cannot start. Disposing resolves a pending call. */
  async show(frame: Frame): Promise<void> {
    if (frame.layout && !this.#disposal) this.#follow(frame.layout);
    if (!this.#started) await this.#gather();
    if (!this.#disposal && !this.#failure) await this.#roster.show(frame);
    if (!this.#started) await this.#hearEarlyLosses();
    if (this.#failure) throw this.#failure;
  }

  takeEvents(): InputEvent[] {
    const events = this.#events;
    this.#events = [];
    return events;
  }

  /**
   * The pictures of the nodes in the barrier. Frames go on meanwhile. A node that does not answer is
   * left out: quietly with `maxSize`, and otherwise with a warning.
   */
  async capture({ maxSize }: { maxSize?: number } = {}): Promise<WindowPicture[]> {
    this.#roster.barrier.flush();
    const pictures = await Promise.all(
      this.#layout.nodes.map((node) => captureNode(node, this.#peers.get(node.name), maxSize)),
    );
    return pictures.flat();
  }

  /** Ends a launched slave and starts it again. Any other slave is made to reconnect and reload. */
  restartNode(name: string): void {
    if (!this.#layout.nodes.some((node) => node.name === name)) {
      throw new InputError(this.#unknownNode(name));
    }
    const supervisor = this.#launcher?.supervisorOf(name);
    const peer = this.#peers.get(name);
    if (peer && supervisor) peer.send(["quit"]);
    if (peer) this.#drop(peer, RESTARTED);
    supervisor?.restart();
  }

  /** Tells the slaves that it quits, and resolves when those that it launched have gone. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#disposal ??= this.#quit();
  }

  async #quit(): Promise<void> {
    clearInterval(this.#timer);
    this.#acceptor[Symbol.dispose]();
    this.#roster.barrier.abandon();
    const peers = [...this.#peers.values()];
    this.#peers.clear();
    for (const peer of peers) peer.send(["quit"]);
    // A slave reports its last swap and then hangs up.
    const members = peers.filter((peer) => peer.member);
    await within(TIMES.quit, Promise.all(members.map((peer) => peer.channel.closed)));
    await Promise.all([
      ...peers.map((peer) => peer.channel.finish("the master quit")),
      this.#launcher?.[Symbol.asyncDispose](),
    ]);
    this.#traceFile?.[Symbol.dispose]();
  }

  #follow(layout: Layout): void {
    const fixed = ({ cluster: { listen, keyFile, tls } }: Layout) =>
      JSON.stringify([listen, keyFile, tls]);
    if (fixed(layout) !== fixed(this.#layout)) {
      notify("WARN", "A new address, key or certificate takes effect when the master is restarted");
    }
    this.#layout = layout;
    this.#roster.barrier.deadline = layout.cluster.barrierDeadline;
    this.#roster.barrier.flush();
    const names = new Set(layout.nodes.map(({ name }) => name));
    for (const name of this.#launcher?.follow(layout) ?? []) names.delete(name);
    for (const peer of this.#peers.values()) {
      if (names.has(peer.name)) continue;
      peer.send(["quit"]);
      this.#drop(peer, RECONFIGURED);
    }
  }

  /** Waits until all slaves are there, or some are and the rest are not likely to come soon. */
  async #gather(): Promise<void> {
    const patience = this.#launcher ? TIMES.gatherLaunched : TIMES.gatherOthers;
    while (!this.#disposal && !this.#failure) {
      const { nodes } = this.#layout;
      const missing = nodes.map(({ name }) => name)
        .filter((name) => !this.#peers.get(name)?.side.attached);
      if (missing.length === 0) return;
      const hopeless = missing.every((name) => this.#launcher?.supervisorOf(name)?.failure);
      const overdue = hopeless || this.#clock.read() - this.#arrivalAt > patience;
      if (!this.#lockstep && missing.length < nodes.length && overdue) {
        return notify("WARN", `Starting without ${missing.join(", ")}, which can join later`);
      }
      await sleep(5);
    }
  }

  /** A slave that fails in the first frame gives its reason as it exits, a moment later. */
  async #hearEarlyLosses(): Promise<void> {
    const end = this.#clock.read() + TIMES.verdict;
    const undecided = (node: string) =>
      !this.#peers.has(node) && !this.#launcher?.supervisorOf(node)?.failure;
    const lost = () => this.#disposal || this.#failure ? [] : this.#earlyLosses.filter(undecided);
    while (lost().length > 0 && this.#clock.read() < end) await sleep(5);
    this.#started = true;
    for (const node of lost()) this.#noteLoss(node, this.#lastLost.get(node)!.reason);
  }

  #unknownNode(name: string): string {
    const names = this.#layout.nodes.map((node) => node.name);
    const listed = names.slice(0, 6).join(", ") + (names.length > 6 ? ", …" : "");
    return `there is no node ${JSON.stringify(name)}; the nodes are ${listed}`;
  }

  #accept(identity: Identity, channel: Channel, welcome: () => void): void {
    const { node, instance, role } = identity;
    if (!this.#layout.nodes.some(({ name }) => name === node)) {
      throw new Refusal(this.#unknownNode(node));
    }
    const old = this.#peers.get(node);
    const same = old?.identity.instance === instance;
    if (role === "side") {
      if (!old || !same || old.side.attached) return channel.close("no slave to go with");
      welcome();
      old.side.attach(channel);
      this.#arrivalAt = this.#clock.read();
      return this.#roster.add(old);
    }
    if (old && !same && this.#clock.read() - old.heardAt < TIMES.replaceable) {
      const { host, pid } = old.identity;
      throw new Refusal(
        `node ${JSON.stringify(node)} is already running, on ${host} as process ${pid}`,
      );
    }
    if (old) this.#drop(old, same ? "it reconnected" : "another slave took its place");
    welcome();
    const peer = new Peer(identity, channel, this.#clock, this.#listener);
    this.#peers.set(node, peer);
    const supervisor = this.#launcher?.supervisorOf(node);
    if (supervisor) supervisor.failure = undefined;
    channel.closed.then((reason) => this.#drop(peer, reason));
  }

  #drop(peer: Peer, reason: string): void {
    if (this.#peers.get(peer.name) !== peer) return;
    this.#peers.delete(peer.name);
    if (!peer.member) this.#lastLost.set(peer.name, { reason, time: now() });
    this.#roster.remove(peer, reason);
    peer.channel.finish(reason);
  }

  #noteLoss(node: string, reason: string): void {
    this.#lastLost.set(node, { reason, time: now() });
    if (this.#failure) return;
    if (reason === RECONFIGURED || reason === RESTARTED) {
      return notify("NOTICE", `Node ${node} has left: ${reason}`);
    }
    if (this.#launcher && !this.#started) this.#earlyLosses.push(node);
    else notify("WARN", `Lost node ${node}: ${reason}`);
  }

  #onFailure(node: NodeLayout, reason: string, attempts: number): void {
    if (this.#disposal || this.#failure) return;
    this.#lastLost.set(node.name, { reason, time: now() });
    const who = `Node ${node.name}${node.host ? ` on ${node.host}` : ""}`;
    const allFailed = this.#layout.nodes.every(({ name }) =>
      this.#launcher!.supervisorOf(name)?.failure
    );
    const fatal = this.#started
      ? this.#lockstep && attempts >= 3
      : this.#lockstep || node.host === undefined || allFailed;
    if (!fatal) return warnOnce(`${who} failed, and will be started again: ${reason}`);
    this.#failure = new RunError(
      `${who} cannot ${this.#started ? "go on" : "start"}: ${reason}`,
    );
    this.#roster.barrier.abandon();
    this.#launcher![Symbol.asyncDispose]();
  }

  #takeInput(peer: Peer, events: readonly InputEvent[]): void {
    const windows = this.#layout.nodes.find(({ name }) => name === peer.name)?.windows ?? [];
    this.#events.push(...events.filter((event) => windows.some((w) => w.name === event.window)));
    this.#events.splice(0, this.#events.length - MOST_QUEUED_EVENTS);
  }

  #tick(): void {
    const time = this.#clock.read();
    this.#roster.barrier.enforce();
    // By the real clock, since slaves judge the master by it.
    if (performance.now() - this.#heartbeatAt < TIMES.heartbeat) return;
    this.#heartbeatAt = performance.now();
    for (const { name } of this.#layout.nodes) {
      const peer = this.#peers.get(name);
      peer?.ping();
      if (peer && !this.#lockstep && time - peer.heardAt > TIMES.dead) {
        this.#drop(peer, `no answer for ${TIMES.dead / 1000} s`);
      }
      if (peer && peer.stuckFor(time) > TIMES.hung && !peer.member) this.restartNode(name);
      const absent = !peer && time - this.#seenAt.getOrInsert(name, time) > TIMES.absent;
      if (absent) this.#launcher?.supervisorOf(name)?.restart();
      if (peer || absent) this.#seenAt.set(name, time);
    }
    this.#progress.report(this.#peers.values());
    this.#tellWhoIsAwaited();
  }

  /** Where the wall stands still for want of slaves, says so once it has for a while. */
  #tellWhoIsAwaited(): void {
    const missing = this.#layout.nodes.filter(({ name }) => !this.#peers.has(name));
    const names = this.#lockstep || !this.#started
      ? missing.map(({ name }) => name).join(", ")
      : "";
    if (names !== this.#awaited.names) this.#awaited = { names, heartbeats: 0 };
    if (names && ++this.#awaited.heartbeats === 30) notify("NOTICE", `Waiting for ${names}`);
  }
}
