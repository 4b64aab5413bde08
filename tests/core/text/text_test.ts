import assert from "node:assert/strict";
import { identity, transformVector } from "../../../core/base/math.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { clone } from "../../../core/scene/copy.ts";
import { Group } from "../../../core/scene/group.ts";
import { rasterizeText } from "../../../core/text/rasterize.ts";
import { Text } from "../../../core/text/text.ts";
import { typeset } from "../../../core/text/typeset.ts";

const STAMP = { frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 };

Deno.test("every printable character of Latin-1 has a picture of its own", () => {
  const pictures = new Map([[
    rasterizeText("\u{10fffd}", { size: 48 }).data.join(),
    "a missing glyph",
  ]]);
  for (let code = 0x21; code <= 0xff; code++) {
    if ((code >= 0x7f && code <= 0xa0) || code === 0xad) continue;
    const character = String.fromCharCode(code);
    const { data } = rasterizeText(character, { size: 48 });
    assert(data.some((value, index) => index % 4 === 3 && value > 200), `${character} is blank`);
    assert.equal(pictures.get(data.join()), undefined, `${character} looks like another`);
    pictures.set(data.join(), character);
  }
});

Deno.test("accents compose either way, and line ends of any kind are alike", () => {
  assert.deepEqual(typeset("Z\u030co\u0301\r\ni\u0308\r!"), typeset("Žó\nï\n!"));
  assert.deepEqual(typeset("o\u030b"), typeset("ő"));
  assert.equal(typeset("\u200b\u0007").width, 0);
  assert.equal(typeset("1111").width, typeset("8080").width);
});

Deno.test("long lines break at spaces, and inside a word that has none", () => {
  const maximumWidth = typeset("one two").width + 0.01;
  assert.deepEqual(typeset("one two one", { maximumWidth }), typeset("one two\none"));
  const narrow = typeset("wide", { maximumWidth: 0.01 });
  assert.deepEqual(narrow, typeset("w\ni\nd\ne"));
});

Deno.test("alignment puts the named point at the position", () => {
  const box = (alignment: Text["alignment"]) =>
    new Text({ text: "Two\nlines", characterSize: 10, alignment }).boundingBox;
  assert.deepEqual([box("LEFT_TOP").min[0], box("LEFT_TOP").max[1]], [0, 0]);
  assert.deepEqual([box("RIGHT_BOTTOM").max[0], box("RIGHT_BOTTOM").min[1]], [0, 0]);
  const { min, max } = box("CENTER_CENTER");
  assert(Math.hypot(min[0] + max[0], min[1] + max[1]) < 1e-9 && max[0] > 9);
  const lineHeight = box("LEFT_BOTTOM_BASE_LINE").max[1] - box("LEFT_BASE_LINE").max[1];
  assert(Math.abs(lineHeight - 12) < 1e-9);
});

Deno.test("each axis alignment reads along the axes that OSG gives it", () => {
  const expected = {
    XY_PLANE: "1,0,0 0,1,0",
    REVERSED_XY_PLANE: "-1,0,0 0,1,0",
    XZ_PLANE: "1,0,0 0,0,1",
    REVERSED_XZ_PLANE: "-1,0,0 0,0,1",
    YZ_PLANE: "0,1,0 0,0,1",
    REVERSED_YZ_PLANE: "0,-1,0 0,0,1",
  };
  const text = new Text({ axisAlignment: "SCREEN" });
  assert.equal(text.autoRotateMode, "ROTATE_TO_SCREEN");
  for (const [plane, axes] of Object.entries(expected)) {
    text.axisAlignment = plane as Text["axisAlignment"];
    const matrix = text.computeMatrix(identity());
    const turned = ([[1, 0, 0], [0, 1, 0]] as const).map((axis) => transformVector(matrix, axis));
    assert.equal(turned.map((axis) => axis.map(Math.round)).join(" "), axes);
    assert.equal(text.axisAlignment, plane);
  }
});

Deno.test("an edit sends only the label's quads, and an assignment of the same sends nothing", () => {
  const text = new Text({ text: "frame 0" });
  using recorder = new SceneRecorder(new Group({ children: [text, new Text({ text: "still" })] }));
  assert.equal(recorder.commit(STAMP)!.images!.length, 2, "labels share the atlas's two images");
  text.text = "främe ½";
  const { images, textures, states, blobs = [], liveBytes } = recorder.commit(STAMP)!;
  assert.deepEqual([images, textures, states], [undefined, undefined, undefined]);
  const bytes = blobs.reduce((sum, [, blob]) => sum + (blob?.length ?? 0), liveBytes?.length ?? 0);
  assert(bytes > 0 && bytes < 200 * text.text.length, `${bytes} bytes`);
  text.text = "främe ½";
  assert.equal(recorder.commit(STAMP), undefined);
});

Deno.test("a copy has the same settings and letters of its own", () => {
  const original = new Text({
    text: "a",
    axisAlignment: "SCREEN",
    characterSizeMode: "SCREEN_COORDS",
  });
  for (const deep of [false, true]) {
    const copy = clone(original, { deep });
    assert.deepEqual([copy.axisAlignment, copy.characterSizeMode], ["SCREEN", "SCREEN_COORDS"]);
    assert.deepEqual(copy.computeLocalBound(), original.computeLocalBound());
    copy.text = "a longer one";
    assert.equal(copy.children.length, 1);
    assert(copy.computeLocalBound().radius > 3 * original.computeLocalBound().radius);
  }
});

Deno.test("too much text is refused at once, and the label keeps what it had", () => {
  const text = new Text({ text: "kept" });
  assert.throws(() => text.text = "x".repeat(100_001), /the limit is 100000/);
  assert.equal(text.text, "kept");
  assert.throws(() => rasterizeText("big", { size: 1e6 }), /Cannot draw text at size/);
});
