// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
import { Group, KeyHandler, readNodeFile, ShapeDrawable, Sphere, type Viewer } from "tessera";
export default (viewer: Viewer) => {
  const root = new Group({ children: [new ShapeDrawable({ shape: new Sphere() })] });
  root.updateCallback = (_, { frameNumber }) => { if (frameNumber % 10 === 0) console.log("frame", frameNumber); };
  viewer.view.addEventHandler(new KeyHandler([
    { key: "x", does: "Throw", action: () => { throw new Error("sync"); } },
    { key: "n", does: "Next model", action: async () => { root.addChild(await readNodeFile("missing.glb")); } },
  ]));
  return root;
};
