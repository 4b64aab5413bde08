import assert from "node:assert/strict";
import { findFile, readInputFile, writeFileAtomically } from "../../../core/base/files.ts";
import { TempFolder } from "../../support/process.ts";

Deno.test("findFile forgives letter case, backslashes and decomposed accents", () => {
  using dir = new TempFolder();
  const wood = dir.write("b/Maps/Café.PNG", "x");
  const exact = dir.write("b/Maps/a.png", "x");
  dir.write("b/Maps/A.png", "x");
  const folders = [dir.file("a"), dir.file("b")];
  assert.equal(findFile(".\\maps\\cafe\u0301.png", folders), wood);
  assert.equal(findFile("Maps/a.png", folders), exact);
  for (const name of ["Maps", "none.png", "a\0b", ""]) {
    assert.equal(findFile(name, folders), undefined);
  }
});

Deno.test("readInputFile names the file and the cause", async () => {
  using dir = new TempFolder();
  const file = dir.write("a", "12345");
  assert.equal((await readInputFile(file, { maxBytes: 5 })).length, 5);
  await assert.rejects(readInputFile(file, { maxBytes: 4 }), /a: .*limit of 4 bytes/);
  await assert.rejects(readInputFile(dir.file("b")), /InputError: .*b: no such file/);
  await assert.rejects(readInputFile(dir.path), /found a folder/);
});

Deno.test("writeFileAtomically keeps links and permissions, and leaves nothing behind", async () => {
  using dir = new TempFolder();
  const file = dir.file("new", "a.txt");
  await writeFileAtomically(file, "one");
  Deno.chmodSync(file, 0o600);
  Deno.symlinkSync(file, dir.file("link"));
  await writeFileAtomically(dir.file("link"), "two");
  assert.equal(Deno.readTextFileSync(file), "two");
  assert.equal(Deno.statSync(file).mode! & 0o777, 0o600);
  await assert.rejects(writeFileAtomically(dir.file("new"), "x"), /it is a folder/);
  await assert.rejects(writeFileAtomically(`${file}/below`, "x"), /InputError: .*cannot write/);
  assert.deepEqual([...Deno.readDirSync(dir.file("new"))].map(({ name }) => name), ["a.txt"]);
});
