import type { Layout } from "../../config/layout/layout.ts";
import type { Address } from "../../config/values/address.ts";
import type { Connection, Listener } from "../protocol/transport.ts";

/**
 * Listens where the layout says. Slaves that dial the address that their ssh connection came from may
 * dial an IPv6 one, so for them 0.0.0.0 takes in this machine's IPv6 addresses too.
 */
export async function listenForSlaves(
  { nodes, cluster: { listen, advertise } }: Layout,
  open: (address: Address) => Promise<Listener>,
): Promise<Listener> {
  const dialsSshClient = advertise === undefined && nodes.some(({ host }) => host !== undefined);
  if (listen.host !== "0.0.0.0" || !dialsSshClient) return await open(listen);
  const ipv6 = await open({ ...listen, host: "::" }).catch(() => undefined);
  if (!ipv6) return await open(listen);
  const address = { ...listen, port: ipv6.address.port };
  // This fails where the IPv6 socket serves both, as it does unless the system is set otherwise.
  const ipv4 = await open(address).catch(() => undefined);
  const listeners = ipv4 ? [ipv6, ipv4] : [ipv6];
  const waiting = new Map<Listener, Promise<readonly [Listener, Connection]>>();
  return {
    address,
    async accept() {
      if (!ipv4) return await ipv6.accept();
      for (const listener of listeners.filter((listener) => !waiting.has(listener))) {
        const next = listener.accept().then((connection) => [listener, connection] as const);
        next.catch(() => waiting.delete(listener));
        waiting.set(listener, next);
      }
      const [listener, connection] = await Promise.race(waiting.values());
      waiting.delete(listener);
      return connection;
    },
    close: () => listeners.forEach((listener) => listener.close()),
  };
}
