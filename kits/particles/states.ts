/** The StateSets and images that particles come with. */
import { BlendFunc, Depth } from "../../core/state/fragment.ts";
import { Image } from "../../core/state/image.ts";
import { OFF, ON, StateSet } from "../../core/state/state_set.ts";
import { Texture2D } from "../../core/state/texture.ts";

/** A white square, whose opacity is a function of x and y from -1 to 1. */
function whiteImage(side: number, opacity: (x: number, y: number) => number): Image {
  const data = new Uint8Array(4 * side * side).fill(255);
  const at = (index: number): number => (2 * index + 1) / side - 1;
  for (let pixel = 0; pixel < side * side; pixel++) {
    data[4 * pixel + 3] = 255 * opacity(at(pixel % side), at(Math.floor(pixel / side)));
  }
  return new Image({ width: side, height: side, data });
}

function puffOpacity(x: number, y: number): number {
  const lumps = Math.sin(7 * x + 2 * Math.sin(5 * y)) * Math.sin(6 * y + 2 * Math.sin(4 * x + 1));
  return Math.max(0, 1 - x * x - y * y) ** 2 * (0.7 + 0.12 * lumps);
}

let plain: StateSet | undefined, puff: Image | undefined;

/** Particles write no depth, and have a white texture unless they bring their own. */
export function plainState(): StateSet {
  return plain ??= new StateSet().setAttribute(new Depth({ writeMask: false })).setTextureAttribute(
    0,
    new Texture2D({ image: whiteImage(1, () => 1) }),
  );
}

/** Unlit and blended. */
export function blendedState(image: Image | undefined, emissive: boolean): StateSet {
  const state = new StateSet().setRenderingHint("TRANSPARENT_BIN");
  return state.setMode("LIGHTING", OFF).setMode("CULL_FACE", OFF).setMode("BLEND", ON)
    .setAttribute(
      new BlendFunc({ source: "SRC_ALPHA", destination: emissive ? "ONE" : "ONE_MINUS_SRC_ALPHA" }),
    )
    .setTextureAttributeAndModes(
      0,
      new Texture2D({ image: image ?? (puff ??= whiteImage(64, puffOpacity)) }),
    );
}
