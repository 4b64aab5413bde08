import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeText, narrowText, quote, splitLines } from "../../../core/base/text.ts";

const TEXT = "café €1\nnext\n";
const utf16 = (text: string) => Buffer.from(text, "utf16le");

Deno.test("text reads the same however it was saved", () => {
  const saved = {
    utf8: Buffer.from(TEXT),
    marked: Buffer.from(`\ufeff${TEXT}`),
    dos: Buffer.from(`${TEXT.replaceAll("\n", "\r\n")}\x1a`),
    mac: Buffer.from(TEXT.replaceAll("\n", "\r")),
    utf16le: utf16(`\ufeff${TEXT}`),
    utf16be: utf16(`\ufeff${TEXT}`).swap16(),
    unmarked16: utf16(TEXT),
    utf32: new Uint8Array(Uint32Array.from(`\ufeff${TEXT}`, (c) => c.codePointAt(0)!).buffer),
    windows1252: Buffer.from("caf\xe9 \x801\nnext\n", "latin1"),
  };
  for (const [name, bytes] of Object.entries(saved)) {
    assert.equal(decodeText(bytes), TEXT, name);
    assert.equal(narrowText(bytes)[0], "c".charCodeAt(0), name);
    assert.equal(decodeText(narrowText(bytes)), TEXT, name);
  }
});

Deno.test("lines are split at any line end, and quotes are short and printable", () => {
  assert.deepEqual(splitLines("a\r\nb\r\rc\n"), ["a", "b", "", "c"]);
  assert.deepEqual(splitLines(""), []);
  assert.equal(quote("\x1b[2Jabcdef", 6), '"?[2Jab…"');
});
