import type { DisplaySettings } from "../../config/settings/settings.ts";
import { messageOf, RunError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { DisplayEvent } from "../../viewer/frame/device_events.ts";
import { AwakeClock, sleep } from "../protocol/clock.ts";
import type { CacheOptions } from "../../core/base/disk_cache.ts";
import { DirectSideLink, type SideLink } from "./side_link.ts";
import { ThreadedSideLink } from "./side_thread.ts";
import type { Channel } from "../protocol/channel.ts";
import { dial, HandshakeRefusal, NoGreeting, probe, type Route } from "../protocol/handshake.ts";
import { type Identity, REPORTED_SETTINGS } from "../protocol/messages.ts";
import { formatAddress, type Transport } from "../protocol/transport.ts";
import { type SlaveDisplay, SlaveSession } from "./session.ts";

export type { SlaveDisplay };

/** How to run a slave. */
export interface SlaveOptions extends Route {
  readonly node: string;
  /** Called at the start, and again after the display has failed, as when the GPU is reset. */
  openDisplay(): SlaveDisplay | Promise<SlaveDisplay>;
  readonly cache?: CacheOptions;
  /** The settings in which its display departs from the master's. */
  readonly overrides?: Partial<DisplaySettings>;
  /**
   * For a launched slave: the seconds that it outlives its master. It also ends when the master
   * quits. Unset, it waits for the next master for ever.
   */
  readonly gracePeriod?: number;
  /** Milliseconds between looks for input. */
  readonly inputInterval?: number;
  /** Ends it. */
  readonly signal?: AbortSignal;
  /** Called when a connection to the master has ended. */
  onDisconnect?(): void;
  /** With this, both connections are made through it, and no thread is started. */
  readonly transport?: Transport;
}

/** In milliseconds. */
const TIMES = {
  retry: 250,
  /** After this much silence the connection is suspect, and is replaced if a new one works. */
  suspect: 2000,
  /** The least grace period before a first connection, as masters take time to start. */
  firstContact: 60_000,
} as const;

/** Shows a master's frames until it is told to stop. Throws a RunError if it cannot. */
export async function runSlave(options: SlaveOptions): Promise<void> {
  const { cache, transport } = options;
  const busy = new Int32Array(new SharedArrayBuffer(4));
  using thread = transport ? undefined : new ThreadedSideLink({ busy, cache });
  const side = thread ?? new DirectSideLink({ busy, cache, transport });
  await new Slave(options, side, busy).run();
}

class Slave {
  readonly #options: SlaveOptions;
  readonly #route: Route;
  readonly #side: SideLink;
  readonly #busy: Int32Array;
  readonly #instance = crypto.randomUUID();
  readonly #stop = new AbortController();
  /** A slave that was stopped or busy has not been listening, so it cannot blame the master. */
  readonly #clock = new AwakeClock(100);
  /** Each window's latest size, for a master that was not there to hear it. */
  readonly #sizes = new Map<string, DisplayEvent>();
  #display: SlaveDisplay | undefined;
  #link: { session: SlaveSession; channel: Channel } | undefined;
  #heardAt: number | undefined;
  /** Whether any connection has been made. */
  #reached = false;
  #probing = false;
  #failure: unknown;

  constructor(options: SlaveOptions, side: SideLink, busy: Int32Array) {
    this.#options = options;
    this.#route = { master: options.master, key: options.key, tls: options.tls };
    this.#side = side;
    this.#busy = busy;
  }

  async run(): Promise<void> {
    const { signal, inputInterval = 8, gracePeriod } = this.#options;
    const stop = () => this.#end("it was stopped");
    if (signal?.aborted) return;
    signal?.addEventListener("abort", stop);
    const timer = setInterval(() => this.#tick(), inputInterval);
    try {
      for (let proven = false; !this.#stop.signal.aborted;) {
        this.#display ??= await this.#options.openDisplay();
        const session = await this.#serve(this.#display);
        proven ||= session?.hasDrawn ?? false;
        if (session?.quit && gracePeriod !== undefined) break;
        if (!session?.failure) continue;
        // A display that fails before it has drawn anything would do so again.
        if (!proven) throw session.failure.error;
        notify("WARN", `${messageOf(session.failure.error)}. Opening the display again`);
        proven = false;
        await this.#closeDisplay().catch(() => {});
      }
      if (this.#failure) throw this.#failure;
    } finally {
      clearInterval(timer);
      signal?.removeEventListener("abort", stop);
      this.#stop.abort();
      await this.#closeDisplay();
    }
  }

  async #closeDisplay(): Promise<void> {
    const display = this.#display;
    this.#display = undefined;
    await display?.[Symbol.asyncDispose]();
  }

  #end(reason: string, failure?: unknown): void {
    this.#failure ??= failure;
    this.#stop.abort();
    this.#link?.session.leave(reason);
  }

  /** Connects and follows the master until the connection ends. */
  async #serve(display: SlaveDisplay): Promise<SlaveSession | undefined> {
    const { node, master, gracePeriod, overrides } = this.#options;
    const identity: Identity = {
      node,
      instance: this.#instance,
      role: "frames",
      pid: Deno.pid,
      host: Deno.hostname().slice(0, 256),
      gpu: display.gpuName?.slice(0, 256) ?? "",
      overrides: Object.fromEntries(
        Object.entries(overrides ?? {}).filter(([key]) => key in REPORTED_SETTINGS),
      ),
    };
    const channel = await this.#connect(identity);
    if (!channel) return undefined;
    this.#reached = true;
    const level = gracePeriod === undefined ? "NOTICE" : "INFO";
    notify(level, `Connected to the master at ${formatAddress(master)} as ${node}`);
    const side = this.#side;
    const session = new SlaveSession({ node, channel, side, display, busy: this.#busy });
    session.onHeard = () => this.#heardAt = this.#clock.read();
    session.onHeard();
    this.#link = { session, channel };
    session.report([...this.#sizes.values()]);
    // The master closes the side connection with the other, whose last words must be read first.
    const over = new AbortController();
    const sideEnded = side.run(this.#route, identity).catch(() => {})
      .then(() => sleep(1000, over.signal))
      .then(() => channel.close("the side connection was closed"));
    const reason = await session.run();
    this.#link = undefined;
    over.abort();
    await sideEnded;
    this.#options.onDisconnect?.();
    if (this.#stop.signal.aborted || session.failure) return session;
    if (session.quit) notify(level, "The master has quit");
    else notify(channel.violation ? "WARN" : level, `Lost the master: ${reason}`);
    if (!session.hasDrawn && !session.quit) await sleep(TIMES.retry, this.#stop.signal);
    return session;
  }

  async #connect(identity: Identity): Promise<Channel | undefined> {
    const { signal } = this.#stop;
    const { transport, master, gracePeriod } = this.#options;
    for (let told = ""; !signal.aborted; await sleep(TIMES.retry, signal)) {
      try {
        const { channel } = await dial(this.#route, identity, { transport, signal });
        if (!signal.aborted) return channel;
        channel.close("it was stopped");
      } catch (error) {
        if (error instanceof HandshakeRefusal) throw error;
        if (error instanceof NoGreeting) this.#reached = true;
        const cause = messageOf(error).replace(/ \(os error \d+\)/, "");
        if (signal.aborted || cause === told) continue;
        const routine = gracePeriod !== undefined && this.#reached;
        const line = `Waiting for the master at ${formatAddress(master)}: ${told = cause}`;
        notify(routine ? "INFO" : "NOTICE", line);
      }
    }
  }

  #tick(): void {
    if (this.#stop.signal.aborted) return;
    const { gracePeriod, master } = this.#options;
    const silence = this.#clock.read() - (this.#heardAt ?? 0);
    const events = this.#display?.takeEvents() ?? [];
    for (const event of events) if (event.type === "resize") this.#sizes.set(event.window, event);
    this.#link?.session.report(events);
    const orphaned = !this.#link || silence > TIMES.suspect;
    if (orphaned && events.some(asksToClose)) return this.#end("its window was closed");
    if (orphaned && events.some(({ type }) => type === "expose" || type === "resize")) {
      this.#display?.redraw?.().catch((error) => notify("WARN", messageOf(error)));
    }
    if (this.#link && silence > TIMES.suspect) this.#checkConnection(this.#link.channel);
    if (gracePeriod === undefined || !orphaned) return;
    const grace = Math.max(
      1000 * gracePeriod,
      this.#heardAt === undefined ? TIMES.firstContact : 0,
    );
    if (silence <= grace) return;
    const reason = `No word from the master at ${formatAddress(master)} for ${grace / 1000} s`;
    // A master that was only busy for that long should start its slave again, not give it up.
    if (this.#reached) notify("NOTICE", reason);
    this.#end(reason, this.#reached ? undefined : new RunError(reason));
  }

  /**
   * A silent master may only be busy, and then the connection is worth keeping. But if it greets a
   * new one, the old one is dead, or TCP is still backing off after a break in the network.
   */
  async #checkConnection(channel: Channel): Promise<void> {
    if (this.#probing) return;
    this.#probing = true;
    const heardAt = this.#heardAt;
    const { signal } = this.#stop;
    const how = { transport: this.#options.transport, signal };
    const greeted = await probe(this.#route, how).then(() => true, () => false);
    await sleep(TIMES.retry, signal);
    if (greeted && this.#heardAt === heardAt) channel.close("the connection went silent");
    this.#probing = false;
  }
}

function asksToClose(event: DisplayEvent): boolean {
  return event.type === "close" || event.type === "keydown" && event.key === "Escape";
}
