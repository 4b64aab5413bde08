import { setTimeout as sleep } from "node:timers/promises";
import type { ReceiverLayout } from "../../config/layout/input.ts";
import { messageOf } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { TrackerProtocolError } from "./source.ts";
import type { OscMessage } from "./osc_message.ts";

const RETRY_MILLISECONDS = 1000;

/** Passes on the messages that come to a port, and keeps trying to get it. `what` is for warnings. */
export function openOscReceiver(
  what: string,
  layout: ReceiverLayout,
  take: (message: OscMessage) => void,
): Disposable {
  const closed = new AbortController();
  keepReceiving(`${what} at ${layout.host}:${layout.port}`, layout, take, closed.signal);
  return { [Symbol.dispose]: () => closed.abort() };
}

async function keepReceiving(
  title: string,
  layout: ReceiverLayout,
  take: (message: OscMessage) => void,
  signal: AbortSignal,
): Promise<void> {
  const [{ decodeOscPacket }, { receiveDatagrams }] = await Promise.all([
    import("./osc_packet.ts"),
    import("./osc_port.ts"),
  ]);
  const takeDatagram = (bytes: Uint8Array): void => {
    try {
      for (const message of decodeOscPacket(bytes)) take(message);
    } catch (error) {
      if (!(error instanceof TrackerProtocolError)) throw error;
      warnOnce(`${title}: ${error.message}; such packets are dropped`);
    }
  };
  while (!signal.aborted) {
    try {
      await receiveDatagrams(layout, takeDatagram, signal);
    } catch (error) {
      warnOnce(`${title} cannot be received (${messageOf(error)}); it is tried again each second`);
    }
    // It rejects only when the receiver is closed, which the loop's condition sees.
    await sleep(RETRY_MILLISECONDS, undefined, { signal }).catch(() => {});
  }
}
