import type { Address } from "../../config/values/address.ts";
import { messageOf, RunError } from "../../core/base/errors.ts";

/** An ordered stream of bytes in each direction. */
export interface Connection {
  readonly remoteHost: string;
  read(buffer: Uint8Array): Promise<number | null>;
  write(bytes: Uint8Array): Promise<number>;
  close(): void;
}

/** Accepts connections. `accept` rejects once it is closed. */
export interface Listener {
  readonly address: Address;
  accept(): Promise<Connection>;
  close(): void;
}

/** The master's certificate and its private key, as PEM. */
export interface TlsIdentity {
  readonly cert: string;
  readonly key: string;
}

/** How a slave checks the master's certificate. */
export interface TlsTrust {
  /** The certificate, or its authority's, as PEM. */
  readonly ca: string;
  /** The name in the certificate; unset for the host that is dialled. */
  readonly name?: string;
}

/** How connections are made. */
export interface Transport {
  listen(address: Address, tls?: TlsIdentity): Promise<Listener>;
  connect(address: Address, options: { tls?: TlsTrust; signal: AbortSignal }): Promise<Connection>;
}

/** TCP, with TLS if asked for. */
export const TCP: Transport = {
  async listen(address, tls) {
    try {
      if (tls) return await (await import("./tls_listener.ts")).listenTls(address, tls);
      const listener = Deno.listen({ hostname: address.host, port: address.port });
      return {
        address: { host: listener.addr.hostname, port: listener.addr.port },
        accept: async () => wrap(await listener.accept()),
        close: () => listener.close(),
      };
    } catch (error) {
      const hint = (error as { code?: string }).code === "EADDRINUSE"
        ? "the port is in use. Stop the program that has it, or choose another with --listen"
        : messageOf(error);
      throw new RunError(`Cannot listen on ${formatAddress(address)}: ${hint}`);
    }
  },

  async connect({ host, port }, { tls, signal }) {
    const connection = await Deno.connect({ hostname: host, port, signal });
    if (!tls) return wrap(connection);
    connection.setNoDelay(true);
    const trust = { hostname: tls.name ?? host, caCerts: [tls.ca] };
    return wrap(await Deno.startTls(connection, trust));
  },
};

function wrap(connection: Deno.TcpConn | Deno.TlsConn): Connection {
  if ("setNoDelay" in connection) connection.setNoDelay(true);
  return {
    remoteHost: connection.remoteAddr.hostname,
    read: (buffer) => connection.read(buffer),
    write: (bytes) => connection.write(bytes),
    close: () => connection.close(),
  };
}

/** Whether the host stands for every address of this machine. */
export function isWildcard(host: string): boolean {
  return host === "0.0.0.0" || host === "::";
}

/** HOST:PORT, with brackets around an IPv6 host. */
export function formatAddress({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
