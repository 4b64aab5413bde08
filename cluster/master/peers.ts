import type { Layout } from "../../config/layout/layout.ts";
import type { Launcher } from "../launch/launcher.ts";
import type { Channel } from "../protocol/channel.ts";
import { type AwakeClock, now, within } from "../protocol/clock.ts";
import { HandshakeRefusal } from "../protocol/handshake.ts";
import type { Identity } from "../protocol/messages.ts";
import { Peer, type PeerListener } from "./peer.ts";
import type { NodeStatus } from "./status.ts";

/** In milliseconds. */
const TIMES = {
  /** A slave this silent gives way to another for its node, and at `dead` is disconnected. */
  replaceable: 2000,
  dead: 10_000,
  /** A launched slave that is not connected for this long is started again. */
  absent: 90_000,
  /** So is one outside the barrier that is at work on one frame for this long. */
  hung: 120_000,
  quit: 3000,
} as const;

/** The reasons for a loss that somebody asked for. */
export const INTENDED_LOSS = {
  reconfigured: "its node was removed or moved",
  restarted: "it was restarted",
} as const;

/** What the connected slaves work with. */
export interface PeersOptions {
  readonly clock: AwakeClock;
  /** Whether a silent slave is waited for without end. */
  readonly lockstep: boolean;
  readonly launcher: Launcher | undefined;
  readonly listener: PeerListener;
  /** Called when both of a slave's connections are up. */
  onArrival(peer: Peer): void;
  onDeparture(peer: Peer, reason: string): void;
}

/** The connected slaves, at most one for each node of the layout: who may come, and who must go. */
export class Peers {
  readonly byNode: Map<string, Peer> = new Map();
  readonly lastLost: Map<string, NonNullable<NodeStatus["lastLost"]>> = new Map();
  /** When the latest slave came, on the awake clock. */
  arrivalAt = 0;
  readonly #options: PeersOptions;
  /** When each node was last connected, on the awake clock. */
  readonly #seenAt = new Map<string, number>();
  #names: readonly string[] = [];

  constructor(options: PeersOptions) {
    this.#options = options;
  }

  /** The layout's nodes. */
  get names(): readonly string[] {
    return this.#names;
  }

  /** Starts and stops slaves as nodes come, go or change host. */
  follow(layout: Layout): void {
    this.#names = layout.nodes.map(({ name }) => name);
    const moved = new Set(this.#options.launcher?.follow(layout));
    for (const peer of this.byNode.values()) {
      if (this.#names.includes(peer.name) && !moved.has(peer.name)) continue;
      peer.send(["quit"]);
      this.#drop(peer, INTENDED_LOSS.reconfigured);
    }
  }

  /** Why a name is no node's; unset if it is one. */
  faultOf(name: string): string | undefined {
    const names = this.#names;
    if (names.includes(name)) return undefined;
    const listed = names.slice(0, 6).join(", ") + (names.length > 6 ? ", …" : "");
    return `there is no node ${JSON.stringify(name)}; the nodes are ${listed}`;
  }

  /** Takes a connection that has passed the handshake, or throws a HandshakeRefusal. */
  accept(identity: Identity, channel: Channel, welcome: () => void): void {
    const { clock, launcher, listener } = this.#options;
    const { node, instance, role } = identity;
    const fault = this.faultOf(node);
    if (fault) throw new HandshakeRefusal(fault);
    const old = this.byNode.get(node);
    const same = old?.identity.instance === instance;
    if (role === "side") {
      if (!old || !same || old.side.attached) return channel.close("no slave to go with");
      welcome();
      old.side.attach(channel);
      this.arrivalAt = clock.read();
      return this.#options.onArrival(old);
    }
    if (old && !same && clock.read() - old.heardAt < TIMES.replaceable) {
      const { host, pid } = old.identity;
      throw new HandshakeRefusal(
        `node ${JSON.stringify(node)} is already running, on ${host} as process ${pid}`,
      );
    }
    if (old) this.#drop(old, same ? "it reconnected" : "another slave took its place");
    welcome();
    const peer = new Peer(identity, channel, clock, listener);
    this.byNode.set(node, peer);
    const supervisor = launcher?.supervisorOf(node);
    if (supervisor) supervisor.failure = undefined;
    channel.closed.then((reason) => this.#drop(peer, reason));
  }

  noteLoss(node: string, reason: string): void {
    this.lastLost.set(node, { reason, time: now() });
  }

  /** Ends a launched slave and starts it again. Any other slave is made to reconnect and reload. */
  restart(name: string): void {
    const supervisor = this.#options.launcher?.supervisorOf(name);
    const peer = this.byNode.get(name);
    if (peer && supervisor) peer.send(["quit"]);
    if (peer) this.#drop(peer, INTENDED_LOSS.restarted);
    supervisor?.restart();
  }

  /** Pings all, and gets rid of the dead and the hung. Call it at a steady interval. */
  heartbeat(): void {
    const { clock, lockstep, launcher } = this.#options;
    const time = clock.read();
    for (const name of this.#names) {
      const peer = this.byNode.get(name);
      peer?.ping();
      if (peer && !lockstep && time - peer.heardAt > TIMES.dead) {
        this.#drop(peer, `no answer for ${TIMES.dead / 1000} s`);
      }
      if (peer && peer.stuckFor(time) > TIMES.hung && !peer.member) this.restart(name);
      const absent = !peer && time - this.#seenAt.getOrInsert(name, time) > TIMES.absent;
      if (absent) launcher?.supervisorOf(name)?.restart();
      if (peer || absent) this.#seenAt.set(name, time);
    }
  }

  /** Tells the slaves that the master quits, and resolves when those that it launched have gone. */
  async dismiss(): Promise<void> {
    const peers = [...this.byNode.values()];
    this.byNode.clear();
    for (const peer of peers) peer.send(["quit"]);
    // A slave reports its last swap and then hangs up.
    const members = peers.filter((peer) => peer.member);
    await within(TIMES.quit, Promise.all(members.map((peer) => peer.channel.closed)));
    await Promise.all([
      ...peers.map((peer) => peer.channel.finish("the master quit")),
      this.#options.launcher?.[Symbol.asyncDispose](),
    ]);
  }

  #drop(peer: Peer, reason: string): void {
    if (this.byNode.get(peer.name) !== peer) return;
    this.byNode.delete(peer.name);
    if (!peer.member) this.noteLoss(peer.name, reason);
    this.#options.onDeparture(peer, reason);
    peer.channel.finish(reason);
  }
}
