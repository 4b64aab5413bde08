import { makeLayout, makeNode, makeSettings, makeWindow } from "../../../config/layout/defaults.ts";
import type { Layout, WindowLayout } from "../../../config/layout/layout.ts";
import type { DisplaySettings } from "../../../config/settings/settings.ts";
import { multiply, rotation, translation } from "../../../core/base/math.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Box, ShapeDrawable } from "../../../core/shapes/mod.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import { FrameSource } from "../../cluster/support/frames.ts";

export const MODELS = [
  "SingleThreaded",
  "CullDrawThreadPerContext",
  "DrawThreadPerContext",
  "CullThreadPerCameraDrawThreadPerContext",
] as const;

/** The module with the tests' GraphicsContext operations. */
export const OPERATIONS = import.meta.resolve("./operations.ts");

/** The node "local" with windows of 96×64 side by side, unless they say otherwise. */
export function layoutWith(
  windows: Partial<WindowLayout>[],
  display: Partial<DisplaySettings> = {},
): Layout {
  const placed = windows.map((window, index) =>
    makeWindow({ name: "ab"[index], x: 100 * index, width: 96, height: 64, ...window })
  );
  return makeLayout({ nodes: [makeNode({ display: makeSettings(display), windows: placed })] });
}

/** Boxes that turn. In every frame the oldest gives way to one of a new size and colour. */
export class Carousel extends FrameSource {
  override next(): Frame {
    const { root, frameNumber: n } = this;
    const shape = new Box({ size: [1 + n % 5 / 10, 1, 1] });
    const box = new ShapeDrawable({ shape, color: [1, n % 3 / 2, n % 4 / 3, 1] });
    root.addChild(new MatrixTransform({ children: [box] }));
    if (root.children.length > 3) root.removeChild(root.children[0]);
    root.children.forEach((child, index) => {
      const turn = rotation(n / 3 + index, [0, 1, 1]);
      (child as MatrixTransform).matrix = multiply(translation([index - 1, 1 - index, 0]), turn);
    });
    return super.next();
  }
}
