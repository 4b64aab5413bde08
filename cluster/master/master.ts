import type { Address } from "../../config/values/address.ts";
import type { Layout } from "../../config/layout/layout.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import { InputError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { BlobPrefetcher } from "../../core/flat/records.ts";
import type {
  Display,
  NodeStatistics,
  PiecePlan,
  WindowPicture,
} from "../../viewer/frame/display.ts";
import type { DisplayEvent } from "../../viewer/frame/device_events.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import type { Replica } from "../../viewer/frame/replica.ts";
import { AwakeClock } from "../protocol/clock.ts";
import { captureNode } from "./capture.ts";
import { Acceptor } from "./acceptor.ts";
import type { Peer } from "./peer.ts";
import { Peers } from "./peers.ts";
import { RunState } from "./run_state.ts";
import { TransferProgress } from "./progress.ts";
import { Roster } from "./roster.ts";
import { type NodeStatus, statusOf } from "./status.ts";
import { checkReachable, Launcher } from "../launch/launcher.ts";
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
const TIMES = { tick: 20, heartbeat: 500 } as const;
const MOST_QUEUED_EVENTS = 8192;

/** Shows frames on a cluster of slaves. */
export class Master implements Display {
  readonly overlapsUpdate = true;
  readonly prefetcher: BlobPrefetcher | undefined;
  readonly #acceptor: Acceptor;
  readonly #roster: Roster;
  readonly #launcher: Launcher | undefined;
  readonly #traceFile: TraceFile | undefined;
  readonly #clock = new AwakeClock(TIMES.tick);
  readonly #peers: Peers;
  readonly #run: RunState;
  readonly #progress = new TransferProgress();
  readonly #timer: ReturnType<typeof setInterval>;
  #layout: Layout;
  #events: DisplayEvent[] = [];
  #heartbeatAt = 0;
  #disposal: Promise<void> | undefined;

  /** Listens and launches the slaves. It does not wait for them: the first `show` does. */
  static async start(options: MasterOptions): Promise<Master> {
    const { layout, launch = true, trace, transport = TCP } = options;
    if (launch) checkReachable(layout);
    using undo = new DisposableStack();
    const acceptor = undo.use(await Acceptor.open(layout, transport));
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
    const clock = this.#clock;
    const launcher = this.#launcher = !launch ? undefined : new Launcher({
      address: acceptor.address,
      secrets: acceptor.secrets,
      headless,
      command: options.slaveCommand,
      isConnected: (node) => this.#peers.byNode.has(node),
      onFailure: (node, reason, attempts) => {
        if (this.#run.isOver) return;
        this.#run.onFailure(node, reason, attempts);
        if (!this.#run.failure) return;
        this.#roster.barrier.abandon();
        this.#launcher![Symbol.asyncDispose]();
      },
    });
    const peers = this.#peers = new Peers({
      clock,
      lockstep,
      launcher,
      listener: {
        onReady: (peer, drawn) => this.#roster.onReady(peer, drawn),
        onSwapped: (peer, swapped) => trace?.({ event: "swap", node: peer.name, ...swapped }),
        onInput: (peer, events) => this.#takeInput(peer, events),
      },
      onArrival: (peer) => this.#roster.add(peer),
      onDeparture: (peer, reason) => this.#roster.remove(peer, reason),
    });
    const run = this.#run = new RunState({ clock, peers, launcher, lockstep });
    const roster = this.#roster = new Roster({
      clock,
      peers: peers.byNode,
      lockstep,
      trace,
      onLost: (node, reason) => run.onLost(node, reason),
    });
    this.prefetcher = lockstep ? undefined : roster.prefetcher;
    this.#follow(layout);
    acceptor.serve({
      deadline: () => roster.barrier.deadline,
      accept: (identity, channel, welcome) => peers.accept(identity, channel, welcome),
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
      peer: this.#peers.byNode.get(node.name),
      supervisor: this.#launcher?.supervisorOf(node.name),
      lastLost: this.#peers.lastLost.get(node.name),
    })));
  }

  get statistics(): readonly NodeStatistics[] {
    return this.#layout.nodes.flatMap(({ name: node }) => {
      const peer = this.#peers.byNode.get(node);
      if (!peer?.member || !peer.drawn) return [];
      const { cull, draw, gpu, items, triangles } = peer.drawn;
      return { node, cull, draw, gpu, barrier: peer.barrierTime, items, triangles };
    });
  }

  get wantsFrame(): boolean {
    return this.#run.failure !== undefined || this.#roster.wantsFrame;
  }

  /** Rejects with a RunError if the slaves cannot start. Disposing resolves a pending call. */
  async show(frame: Frame, pieces?: PiecePlan): Promise<void> {
    if (frame.layout && !this.#disposal) this.#follow(frame.layout);
    const run = this.#run;
    if (!run.started) await run.gather();
    if (!run.isOver) await this.#roster.show(frame, pieces);
    if (!run.started) await run.finishStart();
    if (run.failure) throw run.failure;
  }

  /** A slave outside the barrier holds nobody back: it waits for its pieces by itself. */
  holdsPiece(node: string, blob: Uint8Array): boolean {
    const peer = this.#peers.byNode.get(node);
    return peer?.member ? peer.pieces.holds(blob) : this.#run.started;
  }

  overridesOf(node: string): Partial<DisplaySettings> | undefined {
    return this.#peers.byNode.get(node)?.identity.overrides;
  }

  takeEvents(): DisplayEvent[] {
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
      this.#layout.nodes.map((node) =>
        captureNode(node, this.#peers.byNode.get(node.name), maxSize)
      ),
    );
    return pictures.flat();
  }

  /** Ends a launched slave and starts it again. Any other slave is made to reconnect and reload. */
  restartNode(name: string): void {
    const fault = this.#peers.faultOf(name);
    if (fault) throw new InputError(fault);
    this.#peers.restart(name);
  }

  /** Tells the slaves that it quits, and resolves when those that it launched have gone. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.#disposal ??= this.#quit();
  }

  async #quit(): Promise<void> {
    this.#run.quitting = true;
    clearInterval(this.#timer);
    this.#acceptor[Symbol.dispose]();
    this.#roster.barrier.abandon();
    await this.#peers.dismiss();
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
    this.#peers.follow(layout);
  }

  #takeInput(peer: Peer, events: readonly DisplayEvent[]): void {
    const windows = this.#layout.nodes.find(({ name }) => name === peer.name)?.windows ?? [];
    this.#events.push(...events.filter((event) => windows.some((w) => w.name === event.window)));
    this.#events.splice(0, this.#events.length - MOST_QUEUED_EVENTS);
  }

  #tick(): void {
    this.#roster.barrier.enforce();
    // By the real clock, since slaves judge the master by it.
    if (performance.now() - this.#heartbeatAt < TIMES.heartbeat) return;
    this.#heartbeatAt = performance.now();
    this.#peers.heartbeat();
    this.#progress.report(this.#peers.byNode.values());
    this.#run.heartbeat();
  }
}
