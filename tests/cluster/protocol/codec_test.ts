import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  concatenate,
  encode,
  MessageDecoder,
  ProtocolError,
} from "../../../cluster/protocol/codec.ts";
import { FrameDecoder } from "../../../cluster/protocol/frame_decoder.ts";
import { encodeFrame } from "../../../cluster/protocol/frame_encoder.ts";
import {
  FROM_SIDE,
  TO_ACCEPTOR,
  TO_MASTER,
  TO_SLAVE,
  validate,
} from "../../../cluster/protocol/messages.ts";
import { makeViewport, mapWindows } from "../../../config/layout/defaults.ts";
import { axisAngle, compose } from "../../../core/base/math.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import { FrameSource, layoutOf } from "../support/frames.ts";
import { triangleSoup } from "../support/scenes.ts";

const INLINE = { cacheable: false, isShipped: () => false };
const CACHEABLE = { ...INLINE, cacheable: true };

/** The messages in `bytes`, read at most `step` bytes at a time. */
function decodeAll(bytes: Uint8Array, step = Infinity) {
  const decoder = new MessageDecoder(2 ** 20);
  const messages = [];
  for (let at = 0; at < bytes.length;) {
    const { space } = decoder;
    const count = Math.min(step, space.length, bytes.length - at);
    space.set(bytes.subarray(at, at += count));
    decoder.filled(count);
    for (let message; (message = decoder.next());) messages.push(message);
  }
  return messages;
}

/** A decoder for a node, and the ids of the payloads that it has fetched. */
function receiver(node: string) {
  const payloads = new Map();
  const fetched: number[] = [];
  const decoder = new FrameDecoder(node, ([id]) => {
    fetched.push(id);
    return Promise.resolve(payloads.get(id).slice());
  });
  const pass = async (frame: Frame, policy = INLINE) => {
    const encoded = encodeFrame(1, frame, policy);
    for (const { id, bytes } of encoded.payloads) payloads.set(id, bytes);
    return decoder.decode(validate(TO_SLAVE, decodeAll(await encoded.bytes)[0]));
  };
  return { pass, fetched };
}

function sceneSource() {
  const source = new FrameSource(layoutOf(["a"]));
  const places = Array.from({ length: 100 }, () => source.root.addChild(new MatrixTransform()));
  places.forEach((place, i) => place.addChild(triangleSoup(i === 0 ? 100_000 : 100, i)));
  return { source, places };
}

Deno.test("messages come out whole however the stream is cut", () => {
  const message = fc.tuple(fc.string(), fc.uint8Array({ maxLength: 40_000, size: "max" }));
  const property = fc.property(
    fc.array(message),
    fc.integer({ min: 1, max: 50_000 }),
    (sent, step) => {
      assert.deepEqual(decodeAll(encode(...sent), step), sent);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

Deno.test("random, truncated and altered bytes give a ProtocolError or a valid message", async () => {
  const { source } = sceneSource();
  const valid = concatenate([
    await encodeFrame(1, source.next(), CACHEABLE).bytes,
    await encodeFrame(2, source.next(), INLINE).bytes,
    encode(["ready", 1, 1, 1, 1, 1, 1, 1, 1, 1], ["want", new Uint8Array(32)], ["swap", 1]),
  ]);
  const withLength = (body: Uint8Array) =>
    concatenate([Uint8Array.of(0, 0, body.length >> 8, body.length), body]);
  const place = fc.nat(valid.length - 1);
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 64 }),
    fc.uint8Array({ minLength: 1, maxLength: 200 }).map(withLength),
    place.map((end) => valid.slice(0, end)),
    place.map((end) => withLength(valid.slice(4, end))),
    fc.tuple(place, fc.nat(255)).map(([at, byte]) => valid.with(at, byte)),
    fc.constantFrom(0x91, 0x81, 0xdd, 0xdf).map((byte) =>
      withLength(new Uint8Array(60_000).fill(byte))
    ),
  );
  const outcomes = { refused: 0, accepted: 0 };
  const attempt = async (action: () => unknown) => {
    try {
      await action();
      outcomes.accepted++;
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      outcomes.refused++;
    }
  };
  const frames = new FrameDecoder("a", () => Promise.resolve(valid.slice(0, 64)));
  const property = fc.asyncProperty(bytes, (input) =>
    attempt(async () => {
      for (const message of decodeAll(input)) {
        for (const words of [TO_ACCEPTOR, TO_MASTER, FROM_SIDE]) {
          await attempt(() => validate(words, message));
        }
        const order = validate(TO_SLAVE, message);
        if (order[0] === "frame") await attempt(() => frames.decode(order));
      }
    }));
  await fc.assert(property, { seed: 2, numRuns: 3000 });
  assert(outcomes.refused > 1000 && outcomes.accepted > 500, Deno.inspect(outcomes));
  assert.equal(decodeAll(valid).length, 5, "the decoder was left in a bad state");
});

Deno.test("a claimed length allocates nothing until the bytes come", () => {
  const decoder = new MessageDecoder(2 ** 30);
  decoder.space.set([0x3f, 0, 0, 0, 1]);
  decoder.filled(5);
  assert.equal(decoder.next(), undefined);
  assert(decoder.space.buffer.byteLength < 100_000);
});

Deno.test("a frame survives the wire, inline or as payloads", async () => {
  const frame: Frame = { ...sceneSource().source.next(), eye: "left" };
  for (const policy of [INLINE, CACHEABLE]) {
    const { pass, fetched } = receiver("a");
    const { views: [view], ...rest } = await pass(frame, policy);
    assert.deepEqual([rest.stamp, rest.head, rest.eye], [frame.stamp, frame.head, "left"]);
    assert.deepEqual(rest.layout, frame.layout);
    const viewMatrix = frame.views[0].viewMatrix.map((value) => value + 0);
    assert.deepEqual(view, { ...frame.views[0], viewMatrix });
    assert.equal(fetched.length > 0, policy.cacheable);
  }
});

Deno.test("a payload cannot be placed outside its frame's gaps", async () => {
  const [message] = decodeAll(await encodeFrame(1, sceneSource().source.next(), INLINE).bytes);
  const decoder = new FrameDecoder("a", () => Promise.resolve(Uint8Array.of(1)));
  for (const path of [["__proto__", "x"], ["stamp", "constructor", "x"], ["stamp"], []]) {
    message[6] = [[path, "msgpack", [0, 1, new Uint8Array(32)]]];
    await assert.rejects(decoder.decode(validate(TO_SLAVE, message)), /has no place/);
  }
});

Deno.test("a slave fetches only its own calibration, and only once", async () => {
  const layout = mapWindows(layoutOf(["a", "b"]), (window) => {
    const warp = { vertices: new Float32Array(5000).fill(0.5), indices: new Uint32Array(3000) };
    return { ...window, viewports: [makeViewport({ correction: { warp } })] };
  });
  const warpOf = ({ layout }: Frame, node: number) =>
    layout.nodes[node].windows[0].viewports[0].correction.warp;
  const frame = new FrameSource(layout).next();
  const { pass, fetched } = receiver("b");
  const [first, second] = [await pass(frame), await pass(frame)];
  assert.deepEqual(warpOf(first, 1), warpOf(frame, 1));
  assert.equal(warpOf(first, 0).vertices.length, 0);
  assert.equal(warpOf(second, 1).vertices, warpOf(first, 1).vertices);
  assert.equal(fetched.length, 2);
});

Deno.test("a camera move takes under 300 bytes, and a moved transform under 32", () => {
  const { source, places } = sceneSource();
  source.next();
  source.frameNumber = 1e9;
  const size = () =>
    encodeFrame(1e9, source.next(), INLINE).bytes.length + encode(["swap", 1e9]).length;
  const still = size();
  assert(still < 300, `${still} bytes`);
  places.forEach((place, i) => place.matrix = compose([i / 7, 1.1, 2.2], axisAngle([1, 2, 3], i)));
  const each = (size() - still) / places.length;
  assert(each > 12 && each < 32, `${each} bytes`);
});
