import { assertSimilar, paint, writePng } from "../../support/pictures.ts";
import {
  osgviewerScreenshot,
  stillCameraPath,
  tesseraScreenshot,
} from "../../support/osgviewer.ts";
import { TempFolder } from "../../support/process.ts";

const SHAPES = [
  "Sphere { Center -3 0 1.5 Radius 1.2 }",
  "Box { Center 0 0 1.5 HalfLengths 1 0.7 0.8 Rotation 0.2 0.1 0.3 0.927362 }",
  "Cone { Center 3 0 1.2 Radius 1.2 Height 2 Rotation -0.5 0.3 0 0.812404 }",
  "Cylinder { Center -3 0 -1.5 Radius 1 Height 1.5 Rotation 0.4 0 0.2 0.894427 }",
  "Capsule { Center 0 0 -1.5 Radius 0.7 Height 1.2 Rotation 0 0.3 0 0.953939 }",
  `HeightField { Origin 1.8 -1 -2 XInterval 1.2 YInterval 1.2 SkirtHeight 0.4 BorderWidth 0
    Rotation 0.3 0 0 0.953939 NumColumnsAndRows 3 3
    Heights { 0 0.3 0 0.2 0.9 0.1 0 0.5 0.4 } }`,
];

Deno.test("textured shapes look as they do in osgviewer", async () => {
  using folder = new TempFolder();
  const texture = folder.file("chart.png");
  writePng(texture, paint(64, 64, (x, y) => [4 * x, 4 * y, (x >> 4 ^ y >> 4) & 1 ? 255 : 60]));
  const drawables = SHAPES.map((shape) => `ShapeDrawable {\n${shape}\ncolor 1 0.9 0.8 1\n}`);
  const model = folder.write(
    "shapes.osg",
    `Geode {
      StateSet { textureUnit 0 { GL_TEXTURE_2D ON Texture2D { file "${texture}" min_filter LINEAR } } }
      num_drawables ${SHAPES.length}
      ${drawables.join("\n")}
    }\n`,
  );
  const args = [model, "-p", folder.write("still.path", stillCameraPath([1, -14, 3]))];
  const [ours, theirs] = await Promise.all([tesseraScreenshot(args), osgviewerScreenshot(args)]);
  assertSimilar(ours, theirs, { maxShare: 0.03, minDrawn: 0.2 });
});
