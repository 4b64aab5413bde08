import { formatBytes } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import type { Peer } from "./peer.ts";

/** Logs how far a transfer has come, once it has gone on for longer than one call to `report`. */
export class TransferProgress {
  #calls = 0;
  #last = "";

  /** Call it at a steady interval. */
  report(peers: Iterable<Peer>): void {
    // Pieces flow all through a flight, which is not worth a line.
    const fetching = [...peers].filter(({ side: { transfer }, pieces }) =>
      transfer.sent > 0 && transfer.total - transfer.sent > pieces.bytesUnderWay
    );
    if (fetching.length === 0) {
      if (this.#last) notify("NOTICE", "Sending data: done");
      this.#calls = 0;
      this.#last = "";
      return;
    }
    if (this.#calls++ % 2 === 0) return;
    const share = ({ side: { transfer } }: Peer) => transfer.sent / transfer.total;
    const slowest = fetching.reduce((a, b) => share(a) <= share(b) ? a : b);
    const line = `Sending data: ${Math.floor(100 * share(slowest))}% of ` +
      `${formatBytes(slowest.side.transfer.total)} (slowest: ${slowest.name})`;
    if (line !== this.#last) notify("NOTICE", this.#last = line);
  }
}
