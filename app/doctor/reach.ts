/** Finds out whether a host can connect to the master's address, without a master. */
import type { Layout } from "../../config/layout/layout.ts";
import { listenForSlaves } from "../../cluster/launch/listen.ts";
import type { Address } from "../../config/values/address.ts";
import { messageOf } from "../../core/base/errors.ts";
import { formatAddress, isWildcard, type Listener, TCP } from "../../cluster/protocol/transport.ts";
import { about, type Finding } from "./finding.ts";

const CONNECT_SECONDS = 5;

/** Stands in for a master of that layout: it accepts connections and closes them, reading nothing. */
export async function standIn(layout: Layout): Promise<Disposable & Pick<Listener, "address">> {
  const listener = await listenForSlaves(layout, TCP.listen);
  (async () => {
    while (true) (await listener.accept()).close();
  })().catch(() => {});
  return { address: listener.address, [Symbol.dispose]: () => listener.close() };
}

/** Connects as a launched slave would: for a wildcard, to where its ssh connection came from. */
export async function checkReach({ host, port }: Address): Promise<Finding> {
  const { ok, failed } = about("Network");
  const sshClient = isWildcard(host) && Deno.env.get("SSH_CONNECTION")?.split(" ")[0];
  const address = { host: sshClient || host, port };
  const start = performance.now();
  try {
    (await TCP.connect(address, { signal: AbortSignal.timeout(CONNECT_SECONDS * 1000) })).close();
    const milliseconds = (performance.now() - start).toFixed(1);
    return ok(`reaches the master at ${formatAddress(address)} in ${milliseconds} ms`);
  } catch (error) {
    return failed(
      `cannot reach the master at ${formatAddress(address)}: ${messageOf(error)}. Open that port ` +
        'in the master\'s firewall, or set "cluster.advertise" to an address that this host can reach',
    );
  }
}
