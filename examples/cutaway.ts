// Shells within shells, opened by a clip plane. Press [ and ] to move it.
import { ClipNode, ClipPlane, KeyHandler, LightModel } from "tessera";
import { ShapeDrawable, Sphere, type Viewer } from "tessera";

export default function cutaway({ view }: Viewer): ClipNode {
  const cut = new ClipPlane({ plane: [0, 1, 0, 0.3] });
  const shells = new ClipNode();
  shells.addClipPlane(cut);
  for (const radius of [0.25, 0.5, 0.75, 1]) {
    const shape = new Sphere({ radius });
    shells.addChild(new ShapeDrawable({ shape, color: [1.2 - radius, 0.6, radius, 1] }));
  }
  shells.getOrCreateStateSet().setAttribute(new LightModel({ twoSided: true }));
  const move = (step: number) => (): void => {
    cut.plane = [0, 1, 0, cut.plane[3] + step];
  };
  view.addEventHandler(
    new KeyHandler([
      { key: "[", does: "Cut away more", action: move(-0.1) },
      { key: "]", does: "Cut away less", action: move(0.1) },
    ]),
  );
  view.homePosition = { eye: [1.8, -3.6, 1.4], center: [0, 0, 0], up: [0, 0, 1] };
  return shells;
}
