/** Trackers on loopback, written from the wire formats and sharing no code with the client. */
import { Buffer } from "node:buffer";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";

function ints(...values: number[]) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeInt32BE(value, 4 * index));
  return bytes;
}

function padded(bytes: Uint8Array, multiple: number) {
  return Buffer.concat([bytes], multiple * Math.ceil(bytes.length / multiple));
}

export const VRPN_GREETING = padded(Buffer.from("vrpn: ver. 07.34  0"), 24);

export function vrpnMessage(sender: number, type: number, body: Uint8Array) {
  return padded(Buffer.concat([ints(24 + body.length, 1, 2, sender, type, 0), body]), 8);
}

function vrpnName(type: number, id: number, name: string) {
  return vrpnMessage(id, type, Buffer.concat([ints(name.length + 1), Buffer.from(`${name}\0`)]));
}

/** Wand0 is sender 1, Tracker0 is sender 2, and poses are type 5. */
export const VRPN_OPENING = Buffer.concat([
  VRPN_GREETING,
  ...["VRPN Control", "Wand0", "Tracker0"].map((name, id) => vrpnName(-1, id, name)),
  vrpnName(-2, 4, "vrpn_Tracker Velocity"),
  vrpnName(-2, 5, "vrpn_Tracker Pos_Quat"),
  vrpnName(-2, 6, "vrpn_Button Change"),
  vrpnName(-2, 7, "vrpn_Button States"),
  vrpnName(-2, 8, "vrpn_Analog Channel"),
]);

function doubles(...values: number[]) {
  const bytes = Buffer.alloc(8 * values.length);
  values.forEach((value, index) => bytes.writeDoubleBE(value, 8 * index));
  return bytes;
}

export const vrpnButton = (button: number, state: number) => vrpnMessage(1, 6, ints(button, state));
export const vrpnButtons = (...states: number[]) =>
  vrpnMessage(1, 7, ints(states.length, ...states));
export const vrpnAnalog = (...values: number[]) =>
  vrpnMessage(1, 8, doubles(values.length, ...values));

export function vrpnPose(values: number[], { sender = 2, type = 5, sensor = 0 } = {}) {
  return vrpnMessage(sender, type, Buffer.concat([ints(sensor, sensor), doubles(...values)]));
}

export class VrpnServer implements AsyncDisposable {
  /** What each client sent first. */
  readonly greetings: string[] = [];
  port = 0;
  readonly #clients = new Set<Socket>();
  readonly #server = createServer((client) => {
    this.#clients.add(client);
    client.on("error", () => {}).on("close", () => this.#clients.delete(client));
    client.once("data", (greeting) => {
      client.write(VRPN_OPENING);
      this.greetings.push(greeting.toString());
    });
  });

  static async start(port = 0) {
    const mock = new VrpnServer();
    await once(mock.#server.listen(port, "127.0.0.1"), "listening");
    mock.port = (mock.#server.address() as AddressInfo).port;
    return mock;
  }

  send(...messages: Uint8Array[]) {
    for (const client of this.#clients) client.write(Buffer.concat(messages));
  }

  async [Symbol.asyncDispose]() {
    for (const client of this.#clients) client.destroy();
    await new Promise((resolve) => this.#server.close(resolve));
  }
}

const oscString = (text: string) => padded(Buffer.from(`${text}\0`), 4);

/** Only the types i, f and s. */
export function oscMessage(address: string, values: (number | string)[], tags?: string) {
  tags ??= values.map((value) => typeof value === "string" ? "s" : "f").join("");
  const data = values.map((value, i) => {
    if (typeof value === "string") return oscString(value);
    const bytes = Buffer.alloc(4);
    bytes[tags[i] === "i" ? "writeInt32BE" : "writeFloatBE"](value);
    return bytes;
  });
  return Buffer.concat([oscString(address), oscString(`,${tags}`), ...data]);
}

/** A TUIO 1.1 frame, with the cursors by session id. */
export function tuioFrame(frame: number, cursors: Record<number, number[]>, source = "mock@host") {
  const message = (values, tags?) => oscMessage("/tuio/2Dcur", values, tags);
  const ids = Object.keys(cursors).map(Number);
  return oscBundle(
    message(["source", source]),
    message(["alive", ...ids], `s${"i".repeat(ids.length)}`),
    ...ids.map((id) => message(["set", id, ...cursors[id], 0, 0, 0], "sifffff")),
    message(["fseq", frame], "si"),
  );
}

export function oscBundle(...packets: Uint8Array[]) {
  const elements = packets.flatMap((packet) => [ints(packet.length), packet]);
  return Buffer.concat([oscString("#bundle"), ints(0, 1), ...elements]);
}

/** A UDP socket on a free loopback port. */
export async function udpSocket() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return {
    port: socket.address().port,
    send: (bytes: Uint8Array, port: number) => socket.send(bytes, port, "127.0.0.1"),
    [Symbol.asyncDispose]: () => new Promise<void>((resolve) => socket.close(resolve)),
  };
}

/** A loopback UDP port that is free now. */
export async function freeUdpPort() {
  await using socket = await udpSocket();
  return socket.port;
}
