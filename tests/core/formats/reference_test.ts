/** Compares real windows with osgviewer's, from the same camera path. */
import { assimpModel } from "../../support/data.ts";
import {
  osgviewerScreenshot,
  stillCameraPath,
  tesseraScreenshot,
} from "../../support/osgviewer.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";

async function compare(model: string, eye: number[], center?: number[]): Promise<void> {
  using dir = new TempFolder();
  const args = ["-p", dir.write("still.path", stillCameraPath(eye, center)), model];
  const [actual, expected] = await Promise.all([
    tesseraScreenshot(args),
    osgviewerScreenshot(args),
  ]);
  const share = assertSimilar(actual, expected, { maxShare: 0.03, levels: 24, minDrawn: 0.05 });
  console.log(`${(100 * share).toFixed(2)}% of the drawn pixels differ`);
}

/** A ring of quads without normals, in a glossy, a matte, a glowing and a translucent material. */
function ring(): string {
  const [around, across] = [32, 12];
  const lines = ["mtllib ring.mtl"];
  const vertex = (i: number, j: number) => 1 + i % around * across + j % across;
  for (let i = 0; i < around * across; i++) {
    const [u, v] = [Math.floor(i / across) / around, i / across].map((turns) =>
      2 * Math.PI * turns
    );
    const radius = 1 + 0.4 * Math.cos(v);
    lines.push(`v ${radius * Math.cos(u)} ${radius * Math.sin(u)} ${0.4 * Math.sin(v)}`);
  }
  for (let i = 0; i < around; i++) {
    lines.push(`usemtl m${Math.floor(4 * i / around)}`);
    for (let j = 0; j < across; j++) {
      lines.push(
        `f ${vertex(i, j)} ${vertex(i + 1, j)} ${vertex(i + 1, j + 1)} ${vertex(i, j + 1)}`,
      );
    }
  }
  return lines.join("\n");
}

Deno.test("a lit, coloured OBJ looks as it does in osgviewer", async () => {
  using dir = new TempFolder();
  const materials = [
    "Kd 0.9 0.1 0.1\nKs 1 1 1\nNs 200",
    "Kd 0.1 0.8 0.2\nKa 0.6 0.6 0\nKs 1 1 1\nillum 1",
    "Kd 0.2 0.3 0.9\nKe 0.3 0.1 0",
    "Kd 1 0.9 0.2\nd 0.6",
  ];
  dir.write("ring.mtl", materials.map((text, i) => `newmtl m${i}\n${text}\n`).join(""));
  await compare(dir.write("ring.obj", ring()), [2, -5, 2.5]);
});

Deno.test("a textured OBJ looks as it does in osgviewer", () =>
  compare(assimpModel("OBJ/spider.obj"), [90, -150, 130], [-10, 10, 0]));

Deno.test("an STL with wrong normals looks as it does in osgviewer", () =>
  compare(assimpModel("STL/Spider_binary.stl"), [3, -6, 9]));
