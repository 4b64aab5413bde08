import { assimpModel } from "../support/data.ts";
import { assertSimilar, crop, stitch } from "../support/pictures.ts";
import { captured, TILES, wallConfig } from "./support.ts";

const [width, height] = [240, 136];
const SCENES = {
  "the demo": () => [],
  "an application": () => ["examples/waves.ts"],
  "spider.obj": () => [assimpModel("OBJ/spider.obj")],
  "2CylinderEngine.glb":
    () => [assimpModel("glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb")],
};

for (const [name, scene] of Object.entries(SCENES)) {
  for (const bezel of name === "an application" ? [0] : [0, 8]) {
    Deno.test(`four tiles of ${name} equal one large view, ${bezel ? "with" : "without"} bezels`, async () => {
      const [tiles, [whole]] = await Promise.all([
        captured(wallConfig(2, 2, [width, height], bezel), TILES, ...scene()),
        captured(wallConfig(1, 1, [2 * width + bezel, 2 * height + bezel]), ["r0c0"], ...scene()),
      ]);
      const part = (row, column) =>
        crop(whole, { x: column * (width + bezel), y: row * (height + bezel), width, height });
      const expected = stitch([[part(0, 0), part(0, 1)], [part(1, 0), part(1, 1)]]);
      const share = assertSimilar(stitch([tiles.slice(0, 2), tiles.slice(2)]), expected, {
        maxShare: 0.001,
        levels: 2,
      });
      console.log(`${(100 * share).toFixed(3)}% of the drawn pixels differ`);
    });
  }
}
