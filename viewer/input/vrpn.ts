/**
 * A client for VRPN 07 trackers, buttons and analogs, over TCP alone as with a `tcp://` device name. Each side sends a
 * 24-byte greeting; then come big-endian messages whose sender and type numbers the server names.
 */
import { connect } from "node:net";
import { warnOnce } from "../../core/base/notify.ts";
import { quote } from "../../core/base/text.ts";
import {
  type ReportSink,
  type SensorLayout,
  TrackerProtocolError,
  type WantedSensor,
} from "./source.ts";

const MAJOR_VERSION = "vrpn: ver. 07.";
/** The last digit asks for no remote logging. */
const GREETING = `${MAJOR_VERSION}35  0`.padEnd(24, "\0");
/** Length, seconds, microseconds, sender, type and a sequence number. */
const HEADER_BYTES = 24;
const SENDER_DESCRIPTION = -1;
const TYPE_DESCRIPTION = -2;
const POSE_TYPE = "vrpn_Tracker Pos_Quat";
/** The sensor, four spare bytes, then x, y, z and the quaternion's x, y, z, w as doubles. */
const POSE_BYTES = 64;
/** The button and its state, as 32-bit integers. */
const BUTTON_TYPE = "vrpn_Button Change";
/** A count, then each button's state, likewise. It is sent to each new client. */
const BUTTONS_TYPE = "vrpn_Button States";
/** A count, then each channel, all as doubles. */
const ANALOG_TYPE = "vrpn_Analog Channel";
const MAX_MESSAGE_BYTES = 1 << 20;
/** A server that lost power closes nothing, so a connection this quiet is made again. */
const QUIET_MILLISECONDS = 10_000;

const decoder = new TextDecoder();

/** Picks one sensor's poses, and its buttons and axes, out of a server's stream, however the stream is cut into pieces. */
export class VrpnDecoder {
  #pending = new Uint8Array(0);
  #greeted = false;
  /** The server's numbers for the senders and types that matter here, by name. */
  readonly #senders = new Map<string | undefined, number>();
  readonly #types = new Map<string, number>();

  constructor(
    private readonly wanted: WantedSensor,
    private readonly sink: ReportSink,
  ) {}

  /** Takes the next bytes. After a TrackerProtocolError the stream is of no more use. */
  push(chunk: Uint8Array): void {
    const bytes = new Uint8Array(this.#pending.length + chunk.length);
    bytes.set(this.#pending);
    bytes.set(chunk, this.#pending.length);
    const view = new DataView(bytes.buffer);
    let start = 0;
    if (!this.#greeted && bytes.length >= GREETING.length) {
      this.#checkGreeting(decoder.decode(bytes.subarray(0, 16)));
      start = GREETING.length;
    }
    while (this.#greeted && start + HEADER_BYTES <= bytes.length) {
      const length = view.getUint32(start);
      if (length < HEADER_BYTES || length > MAX_MESSAGE_BYTES) {
        throw new TrackerProtocolError(
          `the server sent a message that claims to have ${length} bytes`,
        );
      }
      const end = start + 8 * Math.ceil(length / 8);
      if (end > bytes.length) break;
      const body = bytes.subarray(start + HEADER_BYTES, start + length);
      this.#take(view.getInt32(start + 12), view.getInt32(start + 16), body);
      start = end;
    }
    this.#pending = bytes.subarray(start);
  }

  #checkGreeting(greeting: string): void {
    if (!greeting.startsWith(MAJOR_VERSION)) {
      throw new TrackerProtocolError(
        `expected a VRPN 07 server, but it began with ${quote(greeting)}`,
      );
    }
    this.#greeted = true;
    this.sink.hint(`the server has no device named ${quote(this.wanted.name)}`);
  }

  #take(sender: number, type: number, body: Uint8Array): void {
    if (type === SENDER_DESCRIPTION || type === TYPE_DESCRIPTION) {
      // The name follows its length and ends in a zero; its number is in the sender's place.
      const [name] = decoder.decode(body.subarray(4)).split("\0", 1);
      return type === TYPE_DESCRIPTION
        ? this.#nameType(name, sender)
        : this.#nameSender(name, sender);
    }
    const is = (device: string | undefined, typeName: string): boolean =>
      sender === this.#senders.get(device) && type === this.#types.get(typeName);
    const { name, buttons, analogs } = this.wanted;
    const view = new DataView(body.buffer, body.byteOffset, body.length);
    if (is(name, POSE_TYPE)) this.#takePose(body);
    else if (is(buttons, BUTTON_TYPE) && body.length >= 8) {
      this.sink.control?.("button", view.getInt32(0), view.getInt32(4));
    } else if (is(buttons, BUTTONS_TYPE)) {
      this.#takeList("button", body, 4, (at) => view.getInt32(at));
    } else if (is(analogs, ANALOG_TYPE)) {
      this.#takeList("axis", body, 8, (at) => view.getFloat64(at));
    }
  }

  #nameType(name: string, id: number): void {
    if ([POSE_TYPE, BUTTON_TYPE, BUTTONS_TYPE, ANALOG_TYPE].includes(name)) {
      this.#types.set(name, id);
    }
  }

  #nameSender(name: string, id: number): void {
    const { wanted } = this;
    if ([wanted.name, wanted.buttons, wanted.analogs].includes(name)) this.#senders.set(name, id);
    if (name === wanted.name) this.sink.hint("the device is there, but reports nothing");
  }

  #takeList(
    kind: "button" | "axis",
    body: Uint8Array,
    size: number,
    read: (at: number) => number,
  ): void {
    const count = body.length < size ? 0 : Math.min(read(0), Math.floor(body.length / size) - 1);
    for (let i = 0; i + 1 <= count; i++) this.sink.control?.(kind, i, read(size * (i + 1)));
  }

  #takePose(body: Uint8Array): void {
    if (body.length !== POSE_BYTES) {
      return this.sink.hint(`expected poses of ${POSE_BYTES} bytes, got ${body.length}`);
    }
    const view = new DataView(body.buffer, body.byteOffset);
    const sensor = view.getInt32(0);
    if (sensor !== this.wanted.sensor) {
      return this.sink.hint(`the device reports sensor ${sensor}, not ${this.wanted.sensor}`);
    }
    // A server names all its devices before it reports.
    for (const device of [this.wanted.buttons, this.wanted.analogs]) {
      if (device && !this.#senders.has(device)) {
        warnOnce(`the wand's VRPN server has no device named ${quote(device)}`);
      }
    }
    const at = (index: number): number => view.getFloat64(8 + 8 * index);
    this.sink.report({
      position: [at(0), at(1), at(2)],
      orientation: [at(3), at(4), at(5), at(6)],
    });
  }
}

/** Receives over one connection. It settles when that ends, or on `signal`. */
export function receive(
  layout: SensorLayout,
  sink: ReportSink,
  signal: AbortSignal,
): Promise<void> {
  const stream = new VrpnDecoder(layout, sink);
  const socket = connect({ host: layout.host, port: layout.port, noDelay: true });
  const close = (): void => void socket.destroy();
  signal.addEventListener("abort", close);
  socket.setTimeout(QUIET_MILLISECONDS, close);
  socket.write(GREETING);
  sink.hint("the server does not answer");
  socket.on("end", () => socket.destroy(new Error("the server closed the connection")));
  socket.on("data", (chunk: Uint8Array) => {
    try {
      stream.push(chunk);
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
  return new Promise<void>((resolve, reject) => socket.on("error", reject).on("close", resolve))
    .finally(() => signal.removeEventListener("abort", close));
}
