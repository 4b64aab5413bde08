import assert from "node:assert/strict";
import { setImmediate } from "node:timers/promises";
import { Master, type MasterOptions } from "../../../cluster/master/master.ts";
import { type Connection, TCP, type Transport } from "../../../cluster/protocol/transport.ts";
import { runSlave, type SlaveOptions } from "../../../cluster/slave/slave.ts";
import { stateHash } from "../../../cluster/slave/state_hash.ts";
import type { TraceEvent } from "../../../cluster/master/trace.ts";
import type { Layout } from "../../../config/layout/layout.ts";
import { onNotify } from "../../../core/base/notify.ts";
import { FrameSource } from "./frames.ts";
import { ReplicaDisplay } from "./replica_display.ts";

/** A slave's TCP connections, which a test can hold up or cut. */
export class Cable implements Transport {
  readonly listen = TCP.listen;
  /** In the order made: the frame connection, then the side connection, and so on. */
  readonly connections: Connection[] = [];
  #held: { which: (index: number) => boolean; gate: PromiseWithResolvers<void> } | undefined;

  async connect(...args: Parameters<Transport["connect"]>): Promise<Connection> {
    const real = await TCP.connect(...args);
    const index = this.connections.push(real) - 1;
    const closed = Promise.withResolvers<void>();
    return {
      ...real,
      read: async (buffer) => {
        const count = await real.read(buffer);
        if (this.#held?.which(index)) {
          await Promise.race([this.#held.gate.promise, closed.promise]);
        }
        return count;
      },
      close() {
        closed.resolve();
        real.close();
      },
    };
  }

  /** Delivers nothing more on the chosen connections until `release`. */
  hold(which = (_index: number) => true): void {
    this.#held = { which, gate: Promise.withResolvers() };
  }

  release(): void {
    this.#held?.gate.resolve();
    this.#held = undefined;
  }

  cut(): void {
    for (const connection of this.connections) {
      try {
        connection.close();
      } catch { /* It was closed before. */ }
    }
  }
}

/** A slave in this process. */
export class RigSlave {
  readonly cable = new Cable();
  readonly displays: ReplicaDisplay[] = [];
  readonly ended: Promise<void>;
  onDraw: ReplicaDisplay["onDraw"] = () => {};
  readonly #stop = new AbortController();

  constructor(options: Pick<SlaveOptions, "node" | "master"> & Partial<SlaveOptions>) {
    this.ended = runSlave({
      transport: this.cable,
      signal: this.#stop.signal,
      openDisplay: () => {
        const display = new ReplicaDisplay(options.node);
        display.onDraw = (frame) => this.onDraw(frame);
        this.displays.push(display);
        return display;
      },
      ...options,
    });
    this.ended.catch(() => {});
  }

  get display(): ReplicaDisplay {
    return this.displays.at(-1)!;
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    this.cable.release();
    await this.ended.catch(() => {});
  }
}

/** A master in this process, with its trace, its log and a scene. It launches nothing by default. */
export class Rig implements AsyncDisposable {
  readonly slaves = new Map<string, RigSlave>();
  readonly log: string[] = [];
  readonly source: FrameSource;
  readonly #all: RigSlave[] = [];
  readonly #listening = onNotify((_, message) => this.log.push(message));

  private constructor(readonly master: Master, readonly trace: TraceEvent[], layout: Layout) {
    this.source = new FrameSource(layout, master.prefetcher);
  }

  static async start(layout: Layout, options: Partial<MasterOptions> = {}): Promise<Rig> {
    const events: TraceEvent[] = [];
    const trace = (event: TraceEvent) => void events.push(event);
    return new Rig(
      await Master.start({ layout, launch: false, trace, ...options }),
      events,
      layout,
    );
  }

  /** With a slave for every node, and the first frame shown. */
  static async running(layout: Layout, options: Partial<MasterOptions> = {}): Promise<Rig> {
    const rig = await Rig.start(layout, options);
    if (!options.launch) { for (const { name } of layout.nodes) rig.addSlave(name); }
    await rig.show();
    return rig;
  }

  addSlave(node: string, options: Partial<SlaveOptions> = {}): RigSlave {
    const slave = new RigSlave({ node, master: this.master.address, ...options });
    this.slaves.set(node, slave);
    this.#all.push(slave);
    return slave;
  }

  slave(node: string): RigSlave {
    return this.slaves.get(node)!;
  }

  statusOf(node: string) {
    return this.master.status.find((status) => status.node === node)!;
  }

  events(event: TraceEvent["event"], node?: string): TraceEvent[] {
    return this.trace.filter((e) => e.event === event && (node === undefined || e.node === node));
  }

  async show(frames = 1): Promise<void> {
    for (let i = 0; i < frames; i++) await this.master.show(this.source.next());
  }

  /** Shows frames until the condition holds. */
  async showUntil(what: string, condition: () => unknown): Promise<void> {
    const end = performance.now() + 60_000;
    while (!condition()) {
      assert(performance.now() < end, `Gave up waiting for ${what}:\n${this.log.join("\n")}`);
      await this.show();
      await setImmediate();
    }
  }

  /** Shows frames until the node is in the state. */
  until(node: string, state: string): Promise<void> {
    return this.showUntil(`${node} to be ${state}`, () => this.statusOf(node).state === state);
  }

  /** Fails unless the slave's replica equals the master's. */
  assertInStep(node: string): void {
    const { replica } = this.slave(node).display;
    assert.equal(stateHash(replica, node), stateHash(this.master.replica, node), `${node} differs`);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    for (const slave of this.#all) slave.cable.release();
    await this.master[Symbol.asyncDispose]();
    await Promise.all(this.#all.map((slave) => slave.stop()));
    this.#listening[Symbol.dispose]();
  }
}
