/** Both sides of the handshake. Each proves that it has the cluster key without sending it. */
import { type Address, isLoopback } from "../../config/values/address.ts";
import { messageOf, RunError } from "../../core/base/errors.ts";
import { Channel } from "./channel.ts";
import { pack } from "./codec.ts";
import {
  FROM_ACCEPTOR,
  HASH_BYTES,
  type Identity,
  printable,
  PROTOCOL_VERSION,
  TO_ACCEPTOR,
  validate,
} from "./messages.ts";
import { formatAddress, TCP, type TlsTrust, type Transport } from "./transport.ts";

/** One side will not work with the other. Trying again does not help. */
export class HandshakeRefusal extends RunError {}

/** The master's machine took the connection, but the master said nothing. */
export class NoGreeting extends Error {}

/** Everything that a slave needs to reach its master. It is plain data. */
export interface Route {
  readonly master: Address;
  readonly key?: string;
  readonly tls?: TlsTrust;
}

/** Milliseconds to wait for a connection, and then for a handshake. */
const CONNECT_TIMEOUT = 1500;
export const HANDSHAKE_TIMEOUT = 10_000;

const NO_PROOF = new Uint8Array(HASH_BYTES);

/**
 * The master's side. Returns who the slave is, and the proof to welcome it with. Throws a HandshakeRefusal,
 * which the caller passes on to the slave.
 */
export async function challenge(
  channel: Channel,
  key: string | undefined,
): Promise<{ identity: Identity; proof: Uint8Array }> {
  const nonce = newNonce();
  channel.send<typeof FROM_ACCEPTOR>(["tessera", PROTOCOL_VERSION, nonce, key !== undefined]);
  const first = await channel.receive();
  if (first[0] === "hello") checkVersions(PROTOCOL_VERSION, first[1]);
  const hello = validate(TO_ACCEPTOR, first);
  if (hello[0] === "refused") throw new HandshakeRefusal(printable(hello[1]));
  const [, , slaveNonce, proof, identity] = hello;
  const transcript = transcriptOf(nonce, slaveNonce, identity);
  if (!sameBytes(proof, await prove(key, "slave", transcript))) {
    throw new HandshakeRefusal(
      `node ${JSON.stringify(identity.node)} has the wrong cluster key. Give it the master's`,
    );
  }
  return { identity, proof: await prove(key, "master", transcript) };
}

/** How `dial` connects and when it gives up. */
export interface DialOptions {
  readonly transport?: Transport;
  readonly signal: AbortSignal;
}

/** The slave's side. Throws a HandshakeRefusal if either side refuses, and other errors if it may retry. */
export function dial(
  route: Route,
  identity: Identity,
  options: DialOptions,
): Promise<{ channel: Channel; deadline: number }> {
  return withChannel(route, options, async (channel) => {
    try {
      return { channel, deadline: await answer(channel, route, identity) };
    } catch (error) {
      const where = `Cannot join the master at ${formatAddress(route.master)}`;
      if (error instanceof HandshakeRefusal) {
        channel.send<typeof TO_ACCEPTOR>(["refused", error.message]);
        await channel.finish("refused");
        throw new HandshakeRefusal(`${where}: ${error.message}`);
      }
      if (route.tls && /certificate|corrupt message/i.test(messageOf(error))) {
        throw new HandshakeRefusal(
          `${where} over TLS: ${
            messageOf(error)
          }. Check --tls-ca, --tls-name and the master's "tls"`,
        );
      }
      throw error;
    }
  });
}

/** Resolves if a master greets a new connection. */
export function probe(route: Route, options: DialOptions): Promise<void> {
  return withChannel(route, options, async (channel) => {
    await channel.receive();
    channel.close("probed");
  });
}

async function withChannel<T>(
  route: Route,
  { transport = TCP, signal }: DialOptions,
  use: (channel: Channel) => Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  const attempt = new AbortController();
  let channel: Channel | undefined;
  const giveUp = () => {
    attempt.abort(new Error("no answer"));
    channel?.close("no answer");
  };
  let timer = setTimeout(giveUp, CONNECT_TIMEOUT);
  signal.addEventListener("abort", giveUp);
  try {
    const { master, tls } = route;
    channel = new Channel(await transport.connect(master, { tls, signal: attempt.signal }));
    attempt.signal.throwIfAborted();
    clearTimeout(timer);
    timer = setTimeout(giveUp, HANDSHAKE_TIMEOUT);
    return await use(channel);
  } catch (error) {
    channel?.close("no handshake");
    if (!attempt.signal.aborted) throw error;
    if (!channel) throw new Error("no answer");
    throw new NoGreeting(`it does not greet. It may be busy${route.tls ? "" : ", or expect TLS"}`);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", giveUp);
  }
}

async function answer(channel: Channel, { key }: Route, identity: Identity): Promise<number> {
  const first = await channel.receive();
  if (first[0] === "tessera") checkVersions(first[1], PROTOCOL_VERSION);
  const greeting = validate(FROM_ACCEPTOR, first);
  if (greeting[0] !== "tessera") throw new HandshakeRefusal("it did not greet as a master does");
  const [, , masterNonce, needsKey] = greeting;
  const node = `node ${JSON.stringify(identity.node)}`;
  if (key === undefined && (needsKey || !isLoopback(channel.remoteHost))) {
    throw new HandshakeRefusal(`${node} has no cluster key. Give it the master's with --key-file`);
  }
  if (key !== undefined && !needsKey) {
    throw new HandshakeRefusal(`${node} has a cluster key, but the master has none`);
  }
  const nonce = newNonce();
  const transcript = transcriptOf(masterNonce, nonce, identity);
  const proof = await prove(key, "slave", transcript);
  channel.send<typeof TO_ACCEPTOR>(["hello", PROTOCOL_VERSION, nonce, proof, identity]);
  const reply = validate(FROM_ACCEPTOR, await channel.receive());
  if (reply[0] === "refused") throw new HandshakeRefusal(printable(reply[1]));
  if (reply[0] !== "welcome" || !sameBytes(reply[1], await prove(key, "master", transcript))) {
    throw new HandshakeRefusal("the master did not prove that it has the cluster key");
  }
  return reply[2];
}

/** Comes before any other check, as the rest of a message may differ between versions. */
function checkVersions(master: unknown, slave: unknown): void {
  if (master === slave || typeof master !== "number" || typeof slave !== "number") return;
  throw new HandshakeRefusal(
    `the master speaks protocol version ${master} and the slave ${slave}. ` +
      "Install the same Tessera on both",
  );
}

function newNonce(): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(HASH_BYTES));
}

function transcriptOf(masterNonce: Uint8Array, slaveNonce: Uint8Array, who: Identity): unknown[] {
  return [PROTOCOL_VERSION, [...masterNonce], [...slaveNonce], who.node, who.instance, who.role];
}

async function prove(
  key: string | undefined,
  side: "master" | "slave",
  transcript: unknown[],
): Promise<Uint8Array> {
  if (key === undefined) return NO_PROOF;
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const secret = new TextEncoder().encode(key);
  const signer = await crypto.subtle.importKey("raw", secret, hmac, false, ["sign"]);
  const signed = pack([side, ...transcript]) as BufferSource;
  return new Uint8Array(await crypto.subtle.sign("HMAC", signer, signed));
}

/** Takes as long wherever the first difference is. */
function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.reduce((difference, byte, i) => difference | byte ^ b[i], a.length ^ b.length) === 0;
}
