import type { NodeLayout } from "../../config/layout/layout.ts";
import { RunError } from "../../core/base/errors.ts";
import { notify, warnOnce } from "../../core/base/notify.ts";
import type { Launcher } from "../launch/launcher.ts";
import { type AwakeClock, sleep } from "../protocol/clock.ts";
import { INTENDED_LOSS, type Peers } from "./peers.ts";

/** In milliseconds. */
const TIMES = {
  /** How long the first frame waits for further slaves after the latest one came. */
  gatherLaunched: 20_000,
  gatherOthers: 5000,
  /** How long it then waits to hear why a slave failed in it. */
  verdict: 3000,
} as const;

/** What a run's state depends on. */
export interface RunStateOptions {
  readonly clock: AwakeClock;
  readonly peers: Peers;
  readonly launcher: Launcher | undefined;
  /** Whether the run needs every node. */
  readonly lockstep: boolean;
}

/** Decides when a run can start, and which of its slaves' failures end it. */
export class RunState {
  /** Whether the first frame is over. */
  started = false;
  /** Set it when the master quits. */
  quitting = false;
  failure: RunError | undefined;
  readonly #options: RunStateOptions;
  /** The launched nodes that were lost before the first frame was over. */
  readonly #earlyLosses: string[] = [];
  #awaited = { names: "", heartbeats: 0 };

  constructor(options: RunStateOptions) {
    this.#options = options;
  }

  get isOver(): boolean {
    return this.quitting || this.failure !== undefined;
  }

  /** Waits until all slaves are there, or some are and the rest are not likely to come soon. */
  async gather(): Promise<void> {
    const { clock, peers, launcher, lockstep } = this.#options;
    const patience = launcher ? TIMES.gatherLaunched : TIMES.gatherOthers;
    while (!this.isOver) {
      const missing = peers.names.filter((name) => !peers.byNode.get(name)?.side.attached);
      if (missing.length === 0) return;
      const overdue = missing.every(this.#hasFailed) || clock.read() - peers.arrivalAt > patience;
      if (!lockstep && missing.length < peers.names.length && overdue) {
        return notify("WARN", `Starting without ${missing.join(", ")}, which can join later`);
      }
      await sleep(5);
    }
  }

  /** Ends the first frame. A slave that failed in it gives its reason as it exits, a moment later. */
  async finishStart(): Promise<void> {
    const { clock, peers } = this.#options;
    const end = clock.read() + TIMES.verdict;
    const undecided = (node: string) => !peers.byNode.has(node) && !this.#hasFailed(node);
    const lost = () => this.isOver ? [] : this.#earlyLosses.filter(undecided);
    while (lost().length > 0 && clock.read() < end) await sleep(5);
    this.started = true;
    for (const node of lost()) this.onLost(node, peers.lastLost.get(node)!.reason);
  }

  /** Reports a slave that has left the barrier. */
  onLost(node: string, reason: string): void {
    this.#options.peers.noteLoss(node, reason);
    if (this.failure) return;
    if (Object.values<string>(INTENDED_LOSS).includes(reason)) {
      return notify("NOTICE", `Node ${node} has left: ${reason}`);
    }
    if (this.#options.launcher && !this.started) this.#earlyLosses.push(node);
    else notify("WARN", `Lost node ${node}: ${reason}`);
  }

  /** Judges a launched slave's exit, and sets `failure` if the run cannot go on. */
  onFailure(node: NodeLayout, reason: string, attempts: number): void {
    if (this.isOver) return;
    const { peers, lockstep } = this.#options;
    peers.noteLoss(node.name, reason);
    const who = `Node ${node.name}${node.host ? ` on ${node.host}` : ""}`;
    const fatal = this.started
      ? lockstep && attempts >= 3
      : lockstep || node.host === undefined || peers.names.every(this.#hasFailed);
    if (!fatal) return warnOnce(`${who} failed, and will be started again: ${reason}`);
    this.failure = new RunError(`${who} cannot ${this.started ? "go on" : "start"}: ${reason}`);
  }

  /** Where the wall stands still for want of slaves, says so once it has for a while. */
  heartbeat(): void {
    const { peers, lockstep } = this.#options;
    const missing = peers.names.filter((name) => !peers.byNode.has(name));
    const names = lockstep || !this.started ? missing.join(", ") : "";
    if (names !== this.#awaited.names) this.#awaited = { names, heartbeats: 0 };
    if (names && ++this.#awaited.heartbeats === 30) notify("NOTICE", `Waiting for ${names}`);
  }

  readonly #hasFailed = (node: string): boolean =>
    Boolean(this.#options.launcher?.supervisorOf(node)?.failure);
}
