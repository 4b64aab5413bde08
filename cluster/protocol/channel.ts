import { messageOf } from "../../core/base/errors.ts";
import { encode, MessageDecoder, ProtocolError } from "./codec.ts";
import { LIMITS, type Message, validate, type Vocabulary } from "./messages.ts";
import type { Connection } from "./transport.ts";

/** What to do with a channel's messages. */
export interface Receiver<V extends Vocabulary> {
  readonly vocabulary: V;
  /** The longest message, in bytes. */
  readonly limit: number;
  /** Throwing closes the channel. */
  onMessage(message: Message<V>): void;
  /** Called whenever bytes come, before the messages that they complete. */
  onBytes?(): void;
}

/** Validated messages over a connection. It reads only during `receive` and after `listen`. */
export class Channel {
  /** Resolves with the reason when either side has closed it. */
  readonly closed: Promise<string>;
  readonly remoteHost: string;
  /** How many bytes the operating system has taken. */
  bytesSent = 0;
  /** How many bytes wait for the operating system to take them. */
  queuedBytes = 0;
  /** Set if it was closed because the other side broke the protocol. */
  violation: ProtocolError | undefined;
  readonly #connection: Connection;
  readonly #decoder = new MessageDecoder(LIMITS.handshake);
  readonly #close: (reason: string) => void;
  #queue: Uint8Array[] = [];
  #open = true;
  #onDrained: (() => void) | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.remoteHost = connection.remoteHost.replace(/^::ffff:(?=\d+\.)/, "");
    const { promise, resolve } = Promise.withResolvers<string>();
    this.closed = promise;
    this.#close = resolve;
  }

  get open(): boolean {
    return this.#open;
  }

  /** Whether a message has begun to arrive. */
  get receiving(): boolean {
    return this.#decoder.partial;
  }

  /** Sends one message. */
  send<V extends Vocabulary>(message: Message<V>): void {
    this.write(encode(message));
  }

  /** Sends encoded messages. The bytes are not copied, so many channels can share them. */
  write(bytes: Uint8Array): void {
    if (!this.#open) return;
    this.queuedBytes += bytes.length;
    if (this.#queue.push(bytes) === 1) this.#writeNext();
  }

  /** The next message, unchecked. Rejects if the connection ends first. */
  async receive(): Promise<unknown[]> {
    for (;;) {
      const message = this.#decoder.next();
      if (message) return message;
      const count = await this.#connection.read(this.#decoder.space);
      if (count === null) throw new Error("the connection was closed");
      this.#decoder.filled(count);
    }
  }

  /** Passes every further message to `receiver`. */
  async listen<V extends Vocabulary>(receiver: Receiver<V>): Promise<void> {
    const decoder = this.#decoder;
    decoder.limit = receiver.limit;
    try {
      while (this.#open) {
        for (let message; this.#open && (message = decoder.next());) {
          receiver.onMessage(validate(receiver.vocabulary, message));
        }
        const count = await this.#connection.read(decoder.space);
        if (count === null) return this.close("the connection was closed");
        decoder.filled(count);
        receiver.onBytes?.();
      }
    } catch (error) {
      this.fail(error);
    }
  }

  /** Closes it once all is sent, or after a second. */
  async finish(reason: string): Promise<void> {
    if (this.#queue.length > 0) {
      const timer = setTimeout(() => this.close(reason), 1000);
      this.#onDrained = () => this.close(reason);
      await this.closed;
      clearTimeout(timer);
    }
    this.close(reason);
  }

  /** Closes it at once. Only the first reason counts. */
  close(reason: string): void {
    if (!this.#open) return;
    this.#open = false;
    this.#queue = [];
    this.queuedBytes = 0;
    this.#close(reason);
    try {
      this.#connection.close();
    } catch { /* A failed TLS handshake has closed it already. */ }
  }

  /** Closes it because of an error. */
  fail(error: unknown): void {
    if (this.#open && error instanceof ProtocolError) {
      this.violation = error;
      this.close(`it sent ${error.message}`);
    } else this.close(`the connection failed: ${messageOf(error)}`);
  }

  #writeNext(): void {
    this.#connection.write(this.#queue[0]).then(this.#wrote, this.#writeFailed);
  }

  readonly #wrote = (count: number): void => {
    if (!this.#open) return;
    this.bytesSent += count;
    this.queuedBytes -= count;
    if (count < this.#queue[0].length) this.#queue[0] = this.#queue[0].subarray(count);
    else this.#queue.shift();
    if (this.#queue.length > 0) this.#writeNext();
    else this.#onDrained?.();
  };

  /** The reader closes the channel, once it has had the other side's last words. */
  readonly #writeFailed = (): void => {
    this.#queue = [];
    this.queuedBytes = 0;
    this.#onDrained?.();
  };
}
