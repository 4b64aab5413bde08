/** UDP ports for OSC. A head, a wand, actions and TUIO may all share one. */
import { createSocket, type Socket } from "node:dgram";
import type { ReceiverLayout } from "../../config/layout/input.ts";

interface PortListener {
  take(datagram: Uint8Array): void;
  fail(error: Error): void;
}

const ports = new Map<string, { socket: Socket; listeners: Set<PortListener> }>();

/** Passes on each datagram. It rejects if the port cannot be had, and resolves on `signal`. */
export function receiveDatagrams(
  { host, port }: ReceiverLayout,
  take: PortListener["take"],
  signal: AbortSignal,
): Promise<void> {
  const key = `${host} ${port}`;
  const { socket, listeners } = ports.getOrInsertComputed(key, () => {
    const listeners = new Set<PortListener>();
    const socket = createSocket(host.includes(":") ? "udp6" : "udp4")
      .on("message", (bytes) => listeners.forEach((each) => each.take(bytes)))
      .on("error", (error) => listeners.forEach((each) => each.fail(error)))
      .bind(port, host);
    return { socket, listeners };
  });
  const { promise, resolve, reject } = Promise.withResolvers<void>();
  const [listener, stop] = [{ take, fail: reject }, () => resolve()];
  listeners.add(listener);
  signal.addEventListener("abort", stop);
  return promise.finally(() => {
    signal.removeEventListener("abort", stop);
    listeners.delete(listener);
    if (listeners.size > 0) return;
    ports.delete(key);
    socket.close();
  });
}
