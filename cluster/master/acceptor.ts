import { type Address, isLoopback } from "../../config/values/address.ts";
import type { Layout } from "../../config/layout/layout.ts";
import { listenForSlaves } from "../launch/listen.ts";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { notify, warnOnce } from "../../core/base/notify.ts";
import { sleep } from "../protocol/clock.ts";
import { Channel } from "../protocol/channel.ts";
import { ProtocolError } from "../protocol/codec.ts";
import { KEY_VARIABLE, MAKE_KEY, readKey, readPem } from "../protocol/credentials.ts";
import { challenge, HANDSHAKE_TIMEOUT, HandshakeRefusal } from "../protocol/handshake.ts";
import { type FROM_ACCEPTOR, type Identity, printable } from "../protocol/messages.ts";
import { formatAddress, type Listener, type Transport } from "../protocol/transport.ts";
import type { Secrets } from "../protocol/credentials.ts";

/** The most connections that have not finished the handshake: in all, and from another host. */
export const MOST_STRANGERS = { all: 1024, host: 64 } as const;
/** The most different refusals that are logged in a minute. */
const MOST_WARNINGS = 32;

/** Decides on slaves that have proved themselves. */
export interface Host {
  /** The barrier deadline in milliseconds. */
  deadline(): number;
  /** Calls `welcome` and takes the channel, or throws a HandshakeRefusal. */
  accept(identity: Identity, channel: Channel, welcome: () => void): void;
}

/** The master's listening socket. Nothing gets past it without the handshake. */
export class Acceptor implements Disposable {
  readonly secrets: Secrets;
  readonly #listener: Listener;
  readonly #strangers = new Set<Channel>();
  readonly #closing = new AbortController();
  #warnings = { since: 0, count: 0 };

  private constructor(listener: Listener, secrets: Secrets) {
    this.#listener = listener;
    this.secrets = secrets;
  }

  /** Reads the key and certificates, and listens. */
  static async open(layout: Layout, transport: Transport): Promise<Acceptor> {
    const { cluster } = layout;
    const { listen, tls } = cluster;
    const key = await readKey(cluster.keyFile);
    if (key === undefined && !isLoopback(listen.host)) {
      throw new InputError(
        `Cannot listen on ${formatAddress(listen)} without a cluster key, as other machines can ` +
          `reach it. Make one with: ${MAKE_KEY}; then give --key-file, "cluster.keyFile" or ${KEY_VARIABLE}`,
      );
    }
    if (!tls) {
      return new Acceptor(await listenForSlaves(layout, (at) => transport.listen(at)), { key });
    }
    const cert = await readPem(tls.certFile, "CERTIFICATE");
    const ca = tls.caFile ? await readPem(tls.caFile, "CERTIFICATE") : cert;
    const identity = { cert, key: await readPem(tls.keyFile, "PRIVATE KEY") };
    const name = (await import("../protocol/tls_listener.ts")).certifiedName(identity);
    const listener = await listenForSlaves(layout, (at) => transport.listen(at, identity));
    return new Acceptor(listener, { key, tls: { ca, name } });
  }

  /** Where it listens, with the real port. */
  get address(): Address {
    return this.#listener.address;
  }

  /** Hands slaves to `host` until it is disposed. */
  async serve(host: Host): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      try {
        this.#greet(new Channel(await this.#listener.accept()), host);
      } catch (error) {
        if (signal.aborted) return;
        warnOnce(`Cannot accept a connection: ${messageOf(error)}`);
        await sleep(50, signal);
      }
    }
  }

  [Symbol.dispose](): void {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort();
    this.#listener.close();
    for (const channel of this.#strangers) channel.close("the master quit");
  }

  async #greet(channel: Channel, host: Host): Promise<void> {
    this.#makeRoomFor(channel);
    this.#strangers.add(channel);
    const timer = setTimeout(() => channel.close("no handshake"), HANDSHAKE_TIMEOUT);
    try {
      const { identity, proof } = await challenge(channel, this.secrets.key);
      if (!channel.open) return;
      const welcome = () => channel.send<typeof FROM_ACCEPTOR>(["welcome", proof, host.deadline()]);
      host.accept(identity, channel, welcome);
    } catch (error) {
      if (error instanceof HandshakeRefusal) {
        this.#warn(`Refused a slave at ${channel.remoteHost}: ${error.message}`);
        channel.send<typeof FROM_ACCEPTOR>(["refused", error.message]);
      } else if (
        error instanceof ProtocolError || /certificate|corrupt|alert/i.test(messageOf(error))
      ) {
        const hint = this.secrets.tls ? "A slave needs --tls-ca" : "It is not a Tessera slave";
        this.#warn(
          `Refused a connection from ${channel.remoteHost}. ${hint}, or TLS is on one side only`,
        );
      }
      await channel.finish("refused");
    } finally {
      clearTimeout(timer);
      this.#strangers.delete(channel);
    }
  }

  /** The oldest stranger goes, since a real slave is through in a moment. */
  #makeRoomFor({ remoteHost }: Channel): void {
    const all = [...this.#strangers];
    const same = isLoopback(remoteHost) ? [] : all.filter((c) => c.remoteHost === remoteHost);
    const oldest = same.length >= MOST_STRANGERS.host
      ? same[0]
      : all.length >= MOST_STRANGERS.all && all[0];
    if (!oldest) return;
    this.#strangers.delete(oldest);
    oldest.close("too many connections");
  }

  #warn(message: string): void {
    const time = performance.now();
    if (time - this.#warnings.since > 60_000) this.#warnings = { since: time, count: 0 };
    notify(++this.#warnings.count <= MOST_WARNINGS ? "WARN" : "DEBUG_INFO", printable(message));
  }
}
