import assert from "node:assert/strict";
import { MOST_STRANGERS } from "../../cluster/master/acceptor.ts";
import { Master } from "../../cluster/master/master.ts";
import { Channel } from "../../cluster/protocol/channel.ts";
import { encode } from "../../cluster/protocol/codec.ts";
import { readKey } from "../../cluster/protocol/credentials.ts";
import { dial } from "../../cluster/protocol/handshake.ts";
import { PROTOCOL_VERSION } from "../../cluster/protocol/messages.ts";
import { TCP } from "../../cluster/protocol/transport.ts";
import { makeNode } from "../../config/layout/defaults.ts";
import { InputError, RunError } from "../../core/base/errors.ts";
import { runOk, TempFolder } from "../support/process.ts";
import { waitFor } from "../support/wait.ts";
import { BLIND_SLAVE, layoutOf } from "./support/frames.ts";
import { Rig, RigSlave } from "./support/rig.ts";
import { triangleSoup } from "./support/scenes.ts";

const KEY = "a key that is long enough";
const LOOPBACK = { host: "127.0.0.1", port: 0 };
const NONCE = new Uint8Array(32);
const signal = new AbortController().signal;

function keyFileIn(folder: TempFolder, content: string | Uint8Array = `${KEY}\n`) {
  const file = folder.write("cluster.key", content);
  Deno.chmodSync(file, 0o600);
  return file;
}

async function assertRefusedOnBothSides(rig: Rig, slave: RigSlave, pattern: RegExp) {
  await assert.rejects(
    slave.ended,
    (error) => error instanceof RunError && pattern.test(error.message),
  );
  await waitFor(
    "the master's word",
    () => rig.log.some((l) => /^Refused/.test(l) && pattern.test(l)),
  );
  assert(!slave.display.replica.ready, "it was sent the scene");
}

/** A slave, and the channel of a mock master that it has dialled. */
async function mockMaster(key?: string) {
  const listener = await TCP.listen(LOOPBACK);
  const slave = new RigSlave({ node: "a", master: listener.address, key });
  const channel = new Channel(await listener.accept());
  listener.close();
  return { slave, channel, [Symbol.dispose]: () => channel.close("done") };
}

Deno.test("a wrong or missing key, a wrong name and a duplicate are refused on both sides", async () => {
  using folder = new TempFolder();
  await using rig = await Rig.start(layoutOf(["a"], { keyFile: keyFileIn(folder) }));
  const good = rig.addSlave("a", { key: KEY });
  await rig.show();
  const refused = (node: string, key: string | undefined, pattern: RegExp) =>
    assertRefusedOnBothSides(rig, rig.addSlave(node, { key }), pattern);
  await refused("a", `${KEY}!`, /node "a" has the wrong cluster key/);
  await refused("a", undefined, /node "a" has no cluster key/);
  await refused("z", KEY, /there is no node "z"; the nodes are a/);
  await refused("a", KEY, /node "a" is already running, on .* as process \d+/);
  await rig.show();
  assert.equal(good.display.replica.frame.stamp.frameNumber, 1);
  assert.deepEqual(rig.events("lost"), []);
});

Deno.test("a slave with a key refuses a master that has none, or cannot prove it", async () => {
  await using rig = await Rig.start(layoutOf(["a"]));
  await assertRefusedOnBothSides(rig, rig.addSlave("a", { key: KEY }), /the master has none/);

  using mock = await mockMaster(KEY);
  mock.channel.send(["tessera", PROTOCOL_VERSION, NONCE, true]);
  const hello = await mock.channel.receive();
  assert(!new TextDecoder().decode(encode(hello)).includes(KEY));
  mock.channel.send(["welcome", hello[3], 250]);
  await assert.rejects(mock.slave.ended, /the master did not prove that it has the cluster key/);
});

Deno.test("another protocol version is refused by either side, whatever else it says", async () => {
  using mock = await mockMaster();
  mock.channel.send(["tessera", PROTOCOL_VERSION + 1, "something new"]);
  await assert.rejects(
    mock.slave.ended,
    /the master speaks protocol version \d+ and the slave \d+/,
  );
  assert.match((await mock.channel.receive()).join(), /^refused,.*protocol version/);

  await using rig = await Rig.start(layoutOf(["a"]));
  const channel = new Channel(await TCP.connect(rig.master.address, { signal }));
  await channel.receive();
  channel.send(["hello", 99, "something new"]);
  assert.match((await channel.receive()).join(), /^refused,.*and the slave 99/);
  channel.close("done");
  assert(rig.log.some((line) => /^Refused.*and the slave 99/.test(line)));
});

Deno.test("a slave that breaks the protocol is dropped, and the wall goes on", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], { barrierDeadline: 60_000 }));
  await rig.slave("b").stop();
  await rig.until("b", "lost");
  const identity = {
    node: "b",
    instance: "x",
    role: "frames",
    pid: 1,
    host: "h",
    gpu: "",
  } as const;
  const faults = [
    [encode(["ready", 5, 5, 0, 0, 0, 0, 0, 0, 0]), /a frame that it was not sent/],
    [encode(["input", [{ type: "drag", x: NaN }]]), /a malformed "input" message/],
    [encode(["toString"]), /an unexpected message "toString"/],
    [Uint8Array.of(127, 0, 0, 0), /a message of 2130706432 bytes/],
  ] as const;
  for (const [bytes, reason] of faults) {
    const { channel } = await dial({ master: rig.master.address }, identity, { signal });
    channel.write(bytes);
    await rig.showUntil(`${reason}`, () => reason.test(rig.statusOf("b").lastLost!.reason));
    channel.close("done");
  }
  assert.deepEqual(rig.events("lost", "a"), []);
});

Deno.test("connections that never finish the handshake are bounded, and keep no slave out", async () => {
  const open = new Set<object>();
  let strangers = 3 * MOST_STRANGERS.host;
  const stranger = () => {
    const closed = Promise.withResolvers<null>();
    const connection = {
      remoteHost: "a mock host",
      read: () => closed.promise,
      write: (bytes: Uint8Array) => Promise.resolve(bytes.length),
      close: () => void (open.delete(connection), closed.resolve(null)),
    };
    open.add(connection);
    return Promise.resolve(connection);
  };
  const listen = async (address: typeof LOOPBACK) => {
    const real = await TCP.listen(address);
    return { ...real, accept: () => strangers-- > 0 ? stranger() : real.accept() };
  };
  await using rig = await Rig.running(layoutOf(["a"]), { transport: { ...TCP, listen } });
  assert.equal(rig.statusOf("a").state, "running");
  assert.equal(open.size, MOST_STRANGERS.host);
});

Deno.test("other addresses than loopback need a key, and other hosts need such an address", async () => {
  const transport = { ...TCP, listen: () => assert.fail("it listened") };
  const refuses = (layout: object, pattern: RegExp) =>
    assert.rejects(
      Master.start({ layout, transport }),
      (error) => error instanceof InputError && pattern.test(error.message),
    );
  await refuses(
    layoutOf(["a"], { listen: { host: "0.0.0.0", port: 7400 } }),
    /without a cluster key/,
  );
  await refuses(
    { ...layoutOf(["a"]), nodes: [makeNode({ host: "wall.invalid" })] },
    /cannot reach/,
  );
});

Deno.test("key files read the same however they were saved; short ones are refused", async () => {
  using folder = new TempFolder();
  const utf16 = new Uint8Array(Uint16Array.from(`\ufeff${KEY}\r\n`, (c) => c.charCodeAt(0)).buffer);
  for (const content of [KEY, `\ufeff${KEY}\r\n`, utf16]) {
    assert.equal(await readKey(keyFileIn(folder, content)), KEY);
  }
  await assert.rejects(
    readKey(keyFileIn(folder, "secret\n")),
    /cluster.key: .*at least 16 .* got 6/,
  );
  await assert.rejects(readKey(folder.file("none")), /none: no such file/);
});

Deno.test("with TLS, launched slaves join, and one that trusts another certificate refuses", async () => {
  using folder = new TempFolder();
  const certificate = async (name: string) => {
    const [certFile, keyFile] = [folder.file(`${name}.crt`), folder.file(`${name}.key`)];
    const words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=wall " +
      "-addext subjectAltName=DNS:wall -addext basicConstraints=critical,CA:FALSE";
    await runOk(["openssl", ...words.split(" "), "-out", certFile, "-keyout", keyFile]);
    return { certFile, keyFile };
  };
  const [tls, other] = [await certificate("ours"), await certificate("other")];
  const layout = layoutOf(["a"], { tls, keyFile: keyFileIn(folder), barrierDeadline: 60_000 });
  await using rig = await Rig.running(layout, { launch: true, slaveCommand: BLIND_SLAVE });
  await rig.show(5);
  assert.equal((await rig.master.capture())[0].data[0], 5);
  rig.source.root.addChild(triangleSoup(12e6, 1));
  await rig.show();
  await rig.showUntil("large data", () => !rig.source.pending);
  assert(rig.statusOf("a").bytesSent > 10e6 && rig.events("lost").length === 0);
  const ca = Deno.readTextFileSync(other.certFile);
  await assert.rejects(
    rig.addSlave("a", { key: KEY, tls: { ca, name: "wall" } }).ended,
    /over TLS/,
  );

  const mismatched = layoutOf(["a"], { tls: { ...tls, keyFile: other.keyFile } });
  await assert.rejects(Master.start({ layout: mismatched, launch: false }), InputError);
});
