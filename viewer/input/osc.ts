/** Poses, buttons and axes from OSC messages. */
import { quote } from "../../core/base/text.ts";
import { matchesAddress, numbersOf, type OscMessage } from "./osc_message.ts";
import { decodeOscPacket } from "./osc_packet.ts";
import { receiveDatagrams } from "./osc_port.ts";
import {
  type ReportSink,
  type SensorLayout,
  TrackerProtocolError,
  type WantedSensor,
} from "./source.ts";

/** The addresses below the tracker's name, and how many numbers each may carry. */
const FORMS = [
  { suffix: "", counts: [7, 3] },
  { suffix: "/position", counts: [3] },
  { suffix: "/orientation", counts: [4] },
];

/** Passes on the poses in one datagram. */
export function takeDatagram(
  bytes: Uint8Array,
  wanted: WantedSensor,
  sink: ReportSink,
): void {
  try {
    for (const message of decodeOscPacket(bytes)) takeMessage(message, wanted, sink);
  } catch (error) {
    if (!(error instanceof TrackerProtocolError)) throw error;
    sink.hint(error.message);
  }
}

/** Takes `BASE index value`, or `BASE/index value`. False if the message is neither. */
function takeControl(
  { address, args }: OscMessage,
  kind: "button" | "axis",
  base: string | undefined,
  sink: ReportSink,
): boolean {
  if (!base || !`${address}/`.startsWith(`${base}/`)) return false;
  const [index, value] = (address === base ? args : [address.slice(base.length + 1), ...args])
    .map(Number);
  if (!Number.isInteger(index) || value === undefined) return false;
  sink.control?.(kind, index, value);
  return true;
}

function takeMessage(
  message: OscMessage,
  { name, sensor, buttons, analogs }: WantedSensor,
  sink: ReportSink,
): void {
  if (takeControl(message, "button", buttons, sink)) return;
  if (takeControl(message, "axis", analogs, sink)) return;
  const [{ address }, numbers] = [message, numbersOf(message)];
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

/** Receives on a UDP port. It rejects if the port cannot be had, and resolves on `signal`. */
export function receive(
  layout: SensorLayout,
  sink: ReportSink,
  signal: AbortSignal,
): Promise<void> {
  sink.hint("nothing arrives");
  return receiveDatagrams(layout, (bytes) => takeDatagram(bytes, layout, sink), signal);
}
