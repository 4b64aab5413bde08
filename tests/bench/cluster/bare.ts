/**
 * The least that a barrier could cost: one length-prefixed msgpack message to each of some processes
 * and one back, with no checks. As a program, this is such a process. Argument: the port.
 */
import { Packr } from "msgpackr";
import { denoCommand, Running } from "../../support/process.ts";

const packer = new Packr({ useRecords: false });

function framed(message: unknown): Uint8Array {
  const body = packer.pack(message);
  const bytes = new Uint8Array(4 + body.length);
  new DataView(bytes.buffer).setUint32(0, body.length);
  bytes.set(body, 4);
  return bytes;
}

/** Only one small message is ever under way on a connection, so each read brings a whole one. */
async function receive(connection: Deno.Conn, buffer: Uint8Array): Promise<number[] | undefined> {
  const count = await connection.read(buffer);
  return count === null ? undefined : packer.unpack(buffer.subarray(4, count));
}

/** Processes that answer each message. */
export class BareCluster implements AsyncDisposable {
  readonly #owned = new AsyncDisposableStack();
  readonly #links: { connection: Deno.TcpConn; buffer: Uint8Array }[] = [];
  readonly #message = Array.from({ length: 17 }, (_, i) => i + 0.5);

  static async start(count: number): Promise<BareCluster> {
    const cluster = new BareCluster();
    using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const command = denoCommand("tests/bench/cluster/bare.ts", String(listener.addr.port));
    for (let i = 0; i < count; i++) cluster.#owned.use(new Running(command));
    while (cluster.#links.length < count) {
      const connection = cluster.#owned.use(await listener.accept());
      connection.setNoDelay(true);
      cluster.#links.push({ connection, buffer: new Uint8Array(1024) });
    }
    return cluster;
  }

  /** Sends a number and a matrix to all, and waits for every answer. */
  async roundTrip(number: number): Promise<void> {
    this.#message[0] = number;
    const bytes = framed(this.#message);
    await Promise.all(this.#links.map(async ({ connection, buffer }) => {
      await connection.write(bytes);
      if ((await receive(connection, buffer))?.[0] !== number) throw new Error("A wrong answer");
    }));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#owned.disposeAsync();
  }
}

if (import.meta.main) {
  const connection = await Deno.connect({ hostname: "127.0.0.1", port: Number(Deno.args[0]) });
  connection.setNoDelay(true);
  const buffer = new Uint8Array(1024);
  for (let message; (message = await receive(connection, buffer));) {
    await connection.write(framed([message[0]]));
  }
}
