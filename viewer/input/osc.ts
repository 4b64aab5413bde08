import { createSocket } from "node:dgram";
import type { TrackerLayout } from "../../config/layout/layout.ts";
import { quote } from "../../core/base/text.ts";
import { decodeOscPacket, matchesAddress, type OscMessage } from "./osc_packet.ts";
import { type ReportSink, TrackerProtocolError } from "./source.ts";

/** The addresses below the tracker's name, and how many numbers each may carry. */
const FORMS = [
  { suffix: "", counts: [7, 3] },
  { suffix: "/position", counts: [3] },
  { suffix: "/orientation", counts: [4] },
];

/** Passes on the poses in one datagram. */
export function takeDatagram(
  bytes: Uint8Array,
  wanted: Pick<TrackerLayout, "name" | "sensor">,
  sink: ReportSink,
): void {
  try {
    for (const message of decodeOscPacket(bytes)) takeMessage(message, wanted, sink);
  } catch (error) {
    if (!(error instanceof TrackerProtocolError)) throw error;
    sink.hint(error.message);
  }
}

function takeMessage(
  { address, numbers }: OscMessage,
  { name, sensor }: Pick<TrackerLayout, "name" | "sensor">,
  sink: ReportSink,
): void {
  const form = FORMS.find(({ suffix }) =>
    matchesAddress(address, name + suffix) || matchesAddress(name + suffix, address)
  );
  if (!form) return sink.hint(`messages arrive for ${quote(address)}`);
  const numbered = form.counts.includes(numbers.length - 1) && Number.isInteger(numbers[0]);
  if (numbered && numbers[0] !== sensor) {
    return sink.hint(`messages arrive for sensor ${numbers[0]}, not ${sensor}`);
  }
  const values = numbered ? numbers.slice(1) : numbers;
  if (!form.counts.includes(values.length)) {
    const expected = form.counts.join(" or ");
    return sink.hint(`expected ${expected} numbers for ${quote(address)}, got ${numbers.length}`);
  }
  const [x, y, z, w] = values.slice(-4);
  sink.report({
    position: values.length === 4 ? undefined : [values[0], values[1], values[2]],
    orientation: values.length === 3 ? undefined : [x, y, z, w],
  });
}

/** Receives poses on a UDP port. It rejects if the port cannot be had, and resolves on `signal`. */
export function receive(
  layout: TrackerLayout,
  sink: ReportSink,
  signal: AbortSignal,
): Promise<void> {
  const socket = createSocket(layout.host.includes(":") ? "udp6" : "udp4");
  socket.on("message", (bytes) => takeDatagram(bytes, layout, sink));
  socket.on("listening", () => sink.hint("nothing arrives"));
  let stop: () => void;
  return new Promise<void>((resolve, reject) => {
    signal.addEventListener("abort", stop = () => resolve());
    socket.on("error", reject).bind(layout.port, layout.host);
  }).finally(() => {
    signal.removeEventListener("abort", stop);
    socket.close();
  });
}
