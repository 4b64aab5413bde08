/** The messages of an Open Sound Control 1.0 packet. */
import { fromBuffer, type OscPacketOutput } from "osc-min";
import type { OscValue } from "../frame/device_events.ts";
import type { OscMessage } from "./osc_message.ts";
import { TrackerProtocolError } from "./source.ts";

const MAX_BUNDLE_DEPTH = 16;

/** The messages of a packet, in order; time tags are ignored. Throws a TrackerProtocolError. */
export function decodeOscPacket(bytes: Uint8Array): OscMessage[] {
  let packet;
  try {
    packet = fromBuffer(bytes);
  } catch {
    throw new TrackerProtocolError("a packet is not OSC, or is cut short");
  }
  return messagesOf(packet, 0);
}

function messagesOf(packet: OscPacketOutput, depth: number): OscMessage[] {
  if (packet.oscType === "message") {
    return [{ address: packet.address, args: valuesOf(packet.args) }];
  }
  if (depth >= MAX_BUNDLE_DEPTH) {
    throw new TrackerProtocolError(`bundles are nested more than ${MAX_BUNDLE_DEPTH} deep`);
  }
  return packet.elements.flatMap((element) => messagesOf(element, depth + 1));
}

function valuesOf(args: readonly { type: string; value: unknown }[], depth = 0): OscValue[] {
  return args.flatMap(({ type, value }) => {
    if (type === "array" && depth < MAX_BUNDLE_DEPTH) return valuesOf(value as [], depth + 1);
    if (type === "bigint") return Number(value);
    return typeof value === "object" || type === "bang" ? [] : value as OscValue;
  });
}
