import assert from "node:assert/strict";
import { onNotify } from "../../../core/base/notify.ts";
import { addFont, bundledFont, findFont } from "../../../core/text/font_library.ts";
import { typeset } from "../../../core/text/typeset.ts";
import * as T from "../../../mod.ts";
import { PagedWall, wallConfig } from "../../cluster/support/paged_wall.ts";
import { assertSimilar, differingShare, stitch } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";

const SANS = Deno.readFileSync(new URL("../../../core/text/fonts/sans.ttf", import.meta.url));
const glyphsOf = (text, font = "DejaVu Sans") =>
  typeset(text, { font }).glyphs.map(({ glyph }) => glyph);

Deno.test("fonts are found by file, by name and in collections", () => {
  assert.equal(findFont("fonts\\DEJAVUSERIF.TTF").names[0], "DejaVu Serif");
  assert.equal(findFont("dejavu serif bold").names[0], "DejaVu Serif Bold");
  assert.match(findFont("wqy-microhei.ttc#1").names[0], /Mono/);
  assert.match(findFont("WenQuanYi Micro Hei Mono").fileName, /#1$/);
  assert.match(findFont("wqy-microhei.ttc#9"), /expected a face below 2/);
  assert(typeset("ŁЖΩ∑≈µ→ế").glyphs.every(({ font }) => font === bundledFont()));
});

Deno.test("Arabic joins, Hebrew runs from the right around numbers, and pairs are kerned", () => {
  assert.deepEqual(glyphsOf("ببب"), ["\ufe90", "\ufe92", "\ufe91"].flatMap((c) => glyphsOf(c)));
  assert.deepEqual(glyphsOf("a אב 12 ג z"), [..."aג12באz"].flatMap((c) => glyphsOf(c)));
  assert(typeset("AV").width < typeset("A").width + typeset("V").width - 0.03);
});

Deno.test("six scripts load without a warning, and what is missing warns once", async () => {
  const warnings = [];
  using _ = onNotify((_, message) => warnings.push(message));
  assert((await T.readNodeFile(`${import.meta.dirname}/scripts.osg`)).bound.radius > 4);
  assert.deepEqual(warnings, []);
  for (const text of ["a\u{10fffc}", "b\u{10fffc}"]) {
    assert(new T.Text({ text, font: "absent.ttf" }).bound.radius > 0);
  }
  assert.equal(warnings.length, 2);
  assert.match(warnings.join(), /"absent.ttf" was not found.*U\+10FFFC/);
});

Deno.test("a font beside a model is used", async () => {
  using folder = new TempFolder();
  folder.write("my font.ttf", SANS);
  const file = folder.write("a.osg", 'Geode {\nosgText::Text {\nfont my font.ttf\ntext "a"\n}\n}');
  const [text] = (await T.readNodeFile(file)).children;
  assert.equal(findFont(text.font).names[0], "Tessera Sans Regular");
});

Deno.test("damaged fonts are used or refused, and harm no other", () => {
  let seed = 15;
  const random = (below) => (seed = seed * 48271 % 2147483647) % below;
  const before = typeset("Intact").width;
  const outcomes = new Set();
  for (let round = 0; round < 150; round++) {
    const bytes = SANS.slice(0, round % 10 ? undefined : random(SANS.length));
    const [count, reach] = round % 2 ? [3, 300] : [2000, SANS.length];
    for (let i = 0; i < count; i++) bytes[random(reach)] = random(256);
    const font = `damaged ${round}`;
    addFont(font, bytes);
    outcomes.add(typeof findFont(font));
    assert(Number.isFinite(typeset("AVfi é Ж", { font }).width));
    assert(new T.Text({ text: "é8", font }).boundingBox.max.every(Number.isFinite));
  }
  assert.equal(outcomes.size, 2);
  assert.equal(typeset("Intact").width, before);
});

Deno.test("text has no seam, shows new glyphs at once, and is right after a rejoin", async () => {
  const open = async (side) => {
    const text = new T.Text({
      ...{ text: "Жg&", font: "DejaVu Serif", characterSize: 6, backdropType: "OUTLINE" },
      ...{ axisAlignment: "XZ_PLANE", alignment: "CENTER_CENTER" },
    });
    const options = { lockstep: true, drawEvery: 1, args: [] };
    const wall = await PagedWall.open(wallConfig(side), new T.Group({ children: [text] }), options);
    for (const slave of wall.slaves.values()) slave.onDraw = () => {};
    const shoot = async () => {
      wall.look([0, -15, 0], 0, 0);
      await wall.viewer.frame();
      const tiles = await wall.viewer.capture();
      return side === 1 ? tiles[0] : stitch([tiles.slice(0, 2), tiles.slice(2)]);
    };
    return Object.assign(wall, { text, shoot });
  };
  const same = { maxShare: 0.001, minDrawn: 0.02 };
  await using one = await open(1);
  await using four = await open(2);
  const first = await one.shoot();
  assertSimilar(await four.shoot(), first, same);
  one.text.text = four.text.text = "厅قاξ";
  const edited = await four.shoot();
  assert(differingShare(edited, first) > 0.3);
  await one.shoot();
  assertSimilar(edited, await one.shoot(), same);
  await four.slaves.get("r1c1").stop();
  four.addSlave("r1c1").onDraw = () => {};
  await four.show(3);
  await four.showUntil("the rejoin", () => four.stateOf("r1c1") === "running");
  assertSimilar(await four.shoot(), edited, same);
});
