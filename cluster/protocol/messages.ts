/** Every message of the protocol: a list of its name and its fields. See docs/protocol.md. */
import type { DisplaySettings } from "../../config/settings/settings.ts";
import { SETTINGS } from "../../config/settings/table.ts";
import type { ChoiceType } from "../../config/values/value_types.ts";
import { type DeviceReport, MOST_FINGERS } from "../../viewer/frame/device_events.ts";
import type { InputEvent } from "../../viewer/frame/events.ts";
import * as is from "./checks.ts";
import { ProtocolError } from "./codec.ts";

/** Changes whenever a message or anything in a Frame does. Both sides must have the same. */
export const PROTOCOL_VERSION = 3;

/** How many bytes a SHA-256 hash, a nonce and a proof have. */
export const HASH_BYTES = 32;
/** Large data is hashed, sent and cached in chunks of this many bytes. */
export const CHUNK_BYTES = 2 ** 20;
/** The largest single array, in bytes. */
export const LARGEST_PAYLOAD = 2 ** 32;

/** The longest message of each kind of connection and direction, in bytes. */
export const LIMITS = {
  handshake: 4096,
  toSlave: 2 ** 30,
  toMaster: 2 ** 20,
  toSide: CHUNK_BYTES + 64,
  /** One picture of 16,384 pixels square. */
  fromSide: 2 ** 30 + 4096,
} as const;

/** The most input events in one message. */
export const MOST_EVENTS = 1024;

/** The messages that one side may send, by name, each with a check for every field. */
export type Vocabulary = Readonly<Record<string, readonly is.TypeGuard<unknown>[]>>;

/** Any message of a vocabulary. */
export type Message<V extends Vocabulary> = {
  [Name in keyof V]: readonly [Name, ...is.AllChecked<V[Name]>];
}[keyof V];

/** Returns the message if the vocabulary has it, and throws a ProtocolError if not. */
export function validate<V extends Vocabulary>(vocabulary: V, message: unknown[]): Message<V> {
  const name = message[0];
  if (typeof name !== "string" || !Object.hasOwn(vocabulary, name)) {
    const shown = typeof name === "string" ? ` ${JSON.stringify(name.slice(0, 40))}` : "";
    throw new ProtocolError(`an unexpected message${shown}`);
  }
  if (!is.fits(message, 1, vocabulary[name])) {
    throw new ProtocolError(`a malformed "${name}" message`);
  }
  return message as unknown as Message<V>;
}

/** Text from the network, made fit for a terminal and a log line. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "?");
}

const name = is.text(256);
const hash = is.bytes(HASH_BYTES);
const reason = is.text(2048);

const button = is.oneOf("left", "middle", "right");
const source = { window: name, width: is.count, height: is.count };
const modifiers = { shift: is.flag, ctrl: is.flag, alt: is.flag };
const inputEvent = is.either(
  is.shape({
    type: is.oneOf("push", "release", "drag", "move", "scroll"),
    ...source,
    ...modifiers,
    x: is.finite,
    y: is.finite,
    button: is.optional(button),
    buttons: is.listOf(button, 3),
    scroll: is.optional(is.finite),
  }),
  is.either(
    is.shape({
      type: is.oneOf("keydown", "keyup"),
      ...source,
      ...modifiers,
      key: is.text(64),
      repeat: is.flag,
    }),
    is.shape({ type: is.oneOf("resize", "expose", "close"), ...source }),
  ),
) as is.TypeGuard<InputEvent>;
const deviceReport = is.either(
  is.shape({
    type: is.oneOf("gamepad"),
    window: name,
    device: name,
    name,
    connected: is.flag,
    buttons: is.count,
    axes: is.listOf(is.finite, 16),
  }),
  is.shape({
    type: is.oneOf("fingers"),
    ...source,
    fingers: is.listOf(is.shape({ id: name, x: is.finite, y: is.finite }), MOST_FINGERS),
  }),
) as is.TypeGuard<DeviceReport>;

const choice = <Key extends "stereoMode" | "displayType">(key: Key) =>
  is.optional(is.oneOf(...(SETTINGS[key].type as ChoiceType).values as DisplaySettings[Key][]));

/** The settings that the master must know to work out which pieces a slave needs. */
export const REPORTED_SETTINGS = {
  pieceBudget: is.optional(is.finite),
  stereo: is.optional(is.flag),
  stereoMode: choice("stereoMode"),
  eyeSeparation: is.optional(is.finite),
  screenDistance: is.optional(is.finite),
  displayType: choice("displayType"),
  splitStereoAutoAdjustAspectRatio: is.optional(is.flag),
} as const;

const hasReportedSettings = is.shape(REPORTED_SETTINGS);
const overrides = (value: unknown): value is Partial<DisplaySettings> =>
  hasReportedSettings(value) &&
  Object.keys(value).every((key) => Object.hasOwn(REPORTED_SETTINGS, key));

const identity = is.shape({
  node: name,
  /** Tells one run of a slave from another, so that only a slave itself can replace its link. */
  instance: name,
  role: is.oneOf("frames", "side"),
  pid: is.count,
  host: name,
  gpu: name,
  overrides: is.optional(overrides),
});

/** Who a slave says it is. */
export type Identity = Omit<is.Checked<typeof identity>, "overrides"> & {
  overrides?: Partial<DisplaySettings>;
};

/** What the master says during the handshake. */
export const FROM_ACCEPTOR = {
  /** Protocol version, nonce, whether a key is needed. */
  tessera: [is.count, hash, is.flag],
  /** The master's proof, and the barrier deadline in milliseconds. */
  welcome: [hash, is.finite],
  refused: [reason],
} as const;

/** What a slave says during the handshake. */
export const TO_ACCEPTOR = {
  /** Protocol version, nonce, the slave's proof, identity. */
  hello: [is.count, hash, hash, identity as is.TypeGuard<Identity>],
  refused: [reason],
} as const;

/** The typed arrays that travel as payloads. */
export const ARRAY_TYPES = {
  Uint8Array,
  Uint8ClampedArray,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
} as const;

/** What a payload's bytes are: a typed array, or msgpack. */
export type PayloadKind = keyof typeof ARRAY_TYPES | "msgpack";

const manifest = is.tuple(is.count, is.count, is.bytes());
/** A payload's id, its size in bytes, and the hashes of its chunks. */
export type Manifest = is.Checked<typeof manifest>;

const reference = is.tuple(
  is.listOf(is.either(is.count, name), 32),
  is.oneOf<PayloadKind>("msgpack", ...Object.keys(ARRAY_TYPES) as PayloadKind[]),
  manifest,
);
/** The keys that lead to a place in a Frame, and the payload that belongs there. */
export type PayloadReference = is.Checked<typeof reference>;

const { number } = is;
const matrix = (value: unknown): value is number[] =>
  Array.isArray(value) && value.length === 16 && value.every(number);

/** What the master says to a slave. */
export const TO_SLAVE = {
  /** Sequence number, stamp, head, views, then the eye and layout, then the payloads. */
  frame: [
    is.count,
    is.tuple(is.count, number, number, number),
    is.tuple(number, number, number, number, number, number, number),
    is.listOf(is.tuple(matrix, number, is.optional(is.record)), 256),
    is.optional(is.record),
    is.optional(is.listOf(reference)),
  ],
  swap: [is.count],
  /** Whether to swap after each frame without waiting, as it is too slow for the barrier. */
  alone: [is.flag],
  prefetch: [manifest],
  /** The id of a prefetched payload that no frame will use. */
  drop: [is.count],
  /** With the next frame: pieces to fetch, the ids of those that it must wait for, and ids to drop. */
  pieces: [is.listOf(manifest), is.listOf(is.count), is.listOf(is.count)],
  /** The master's clock. */
  ping: [is.finite],
  /** Request id, longest side. */
  capture: [is.count, is.optional(is.finite)],
  quit: [],
} as const;

/** What a slave says to the master. Times are on its own clock. */
export const TO_MASTER = {
  /** Sequence number, frame number, time; ms in all, in cull, draw and GPU; items, triangles. */
  ready: [is.count, is.count, ...Array(7).fill(is.finite) as SevenNumbers],
  /** Sequence number, frame number, simulation time, time, ms waited in the barrier. */
  swapped: [is.count, is.count, number, is.finite, is.finite],
  prefetched: [is.count],
  /** The id of a piece that it has fetched. */
  holding: [is.count],
  input: [is.listOf(is.either(inputEvent, deviceReport), MOST_EVENTS)],
  /** The time in the ping, and the slave's. */
  pong: [is.finite, is.finite],
  bye: [reason],
} as const;

type Finite = typeof is.finite;
type SevenNumbers = [Finite, Finite, Finite, Finite, Finite, Finite, Finite];

/** What the master says on a slave's side connection. */
export const TO_SIDE = { chunk: [hash, is.bytes()] } as const;

/** What a slave says on its side connection. */
export const FROM_SIDE = {
  want: [hash],
  /** The slave is at work, although its frame thread may not answer. */
  busy: [],
  /** Request id, window, width, height, pixels. */
  picture: [is.count, name, is.count, is.count, is.bytes()],
  /** Request id, and why it failed. */
  captured: [is.count, is.optional(reason)],
} as const;

/** A `frame` message. */
export type FrameMessage = Extract<Message<typeof TO_SLAVE>, { 0: "frame" }>;
