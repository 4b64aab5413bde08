/**
 * A client for VRPN 07 trackers, over TCP alone as with a `tcp://` device name. Each side sends a
 * 24-byte greeting; then come big-endian messages whose sender and type numbers the server names.
 */
import { connect } from "node:net";
import type { TrackerLayout } from "../../config/layout/layout.ts";
import { quote } from "../../core/base/text.ts";
import { type ReportSink, TrackerProtocolError } from "./source.ts";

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
const MAX_MESSAGE_BYTES = 1 << 20;
/** A server that lost power closes nothing, so a connection this quiet is made again. */
const QUIET_MILLISECONDS = 10_000;

const decoder = new TextDecoder();

/** Picks one sensor's poses out of a server's stream, however the stream is cut into pieces. */
export class VrpnDecoder {
  #pending = new Uint8Array(0);
  #greeted = false;
  #sender: number | undefined;
  #poseType: number | undefined;

  constructor(
    private readonly wanted: Pick<TrackerLayout, "name" | "sensor">,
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
      if (type === TYPE_DESCRIPTION && name === POSE_TYPE) this.#poseType = sender;
      if (type === SENDER_DESCRIPTION && name === this.wanted.name) {
        this.#sender = sender;
        this.sink.hint("the device is there, but reports nothing");
      }
    } else if (sender === this.#sender && type === this.#poseType) this.#takePose(body);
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
    const at = (index: number): number => view.getFloat64(8 + 8 * index);
    this.sink.report({
      position: [at(0), at(1), at(2)],
      orientation: [at(3), at(4), at(5), at(6)],
    });
  }
}

/** Receives poses over one connection. It settles when that ends, or on `signal`. */
export function receive(
  layout: TrackerLayout,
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
