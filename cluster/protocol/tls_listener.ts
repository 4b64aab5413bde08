/**
 * The master's side of TLS. `Deno.listenTls` cannot turn off Nagle's algorithm, which would hold
 * each frame back until the order to swap before it is acknowledged, some 20 to 40 ms.
 */
import { createPrivateKey, X509Certificate } from "node:crypto";
import { on, once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createSecureContext, TLSSocket } from "node:tls";
import type { Address } from "../../config/values/address.ts";
import { InputError, messageOf } from "../../core/base/errors.ts";
import type { Connection, Listener, TlsIdentity } from "./transport.ts";

/** A name for which the certificate is valid, so that launched slaves may dial any address. */
export function certifiedName({ cert, key }: TlsIdentity): string {
  try {
    const certificate = new X509Certificate(cert);
    if (!certificate.checkPrivateKey(createPrivateKey(key))) {
      throw new Error("the key belongs to another certificate");
    }
    const name = /(?:DNS|IP Address):([^,\s]+)/.exec(certificate.subjectAltName ?? "")?.[1];
    if (!name) throw new Error("it has no subjectAltName");
    return name.replace("*", "master");
  } catch (error) {
    const reason = `cannot use the certificate: ${messageOf(error)}`;
    throw new InputError(reason, { source: "cluster.tls" });
  }
}

/** Listens. A connection is accepted before its TLS handshake, so that the caller can bound those. */
export async function listenTls({ host, port }: Address, identity: TlsIdentity): Promise<Listener> {
  const secureContext = createSecureContext(identity);
  const server = createServer({ noDelay: true, pauseOnConnect: true });
  await once(server.listen(port, host), "listening");
  const closing = new AbortController();
  const arrivals = on(server, "connection", closing);
  const bound = server.address() as AddressInfo;
  return {
    address: { host: bound.address, port: bound.port },
    async accept() {
      const [socket] = (await arrivals.next()).value as [Socket];
      const remoteHost = socket.remoteAddress ?? "";
      return wrap(new TLSSocket(socket, { isServer: true, secureContext }), remoteHost);
    },
    close() {
      closing.abort();
      server.close();
    },
  };
}

function wrap(socket: TLSSocket, remoteHost: string): Connection {
  // Errors reach the reader through the iterator.
  socket.on("error", () => {});
  const chunks: AsyncIterator<Uint8Array> = socket[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return {
    remoteHost,
    async read(buffer) {
      if (rest.length === 0) {
        const { done, value } = await chunks.next();
        if (done) return null;
        rest = value;
      }
      const count = Math.min(buffer.length, rest.length);
      buffer.set(rest.subarray(0, count));
      rest = rest.subarray(count);
      return count;
    },
    write: (bytes) =>
      new Promise((resolve, reject) => {
        socket.write(bytes, (error) => error ? reject(error) : resolve(bytes.length));
      }),
    close: () => void socket.destroy(),
  };
}
