// The six effects of osgFX, each on a ball:
//
//   ./tessera view examples/wall-2x2.json examples/fx.ts
import {
  BumpMapping,
  Cartoon,
  Group,
  Image,
  MultiTextureControl,
  Outline,
  Scribe,
  ShapeDrawable,
  SpecularHighlights,
  Sphere,
  Texture2D,
  type Viewer,
} from "../mod.ts";

const SIZE = 128;

/** `color` gets two waves, one across and one up, and gives red, green and blue from 0 to 1. */
function waves(color: (across: number, up: number) => number[]): Texture2D {
  const wave = (texel: number): number => Math.sin(16 * Math.PI * texel / SIZE);
  const texels = Array.from({ length: SIZE * SIZE }, (_, index) => {
    return [...color(wave(2 * index), wave(Math.floor(index / SIZE))), 1];
  });
  const data = Uint8Array.from(texels.flat(), (part) => 255 * part);
  return new Texture2D({ image: new Image({ width: SIZE, height: SIZE, data }) });
}

export default function fx(viewer: Viewer): Group {
  const mixed = new MultiTextureControl({ textureWeights: [1, 2] });
  mixed.getOrCreateStateSet()
    .setTextureAttributeAndModes(0, waves((across) => [1, 1, +(across > 0)]))
    .setTextureAttributeAndModes(1, waves(() => [0.3, 1, 0.6]));
  const children = [
    new Outline({ color: [1, 1, 0, 1], width: 8 }),
    new Scribe(),
    new Cartoon({ outlineLineWidth: 5 }),
    new SpecularHighlights(),
    new BumpMapping({ overrideNormalMapTexture: waves((u, v) => [0.5 + u / 4, 0.5 + v / 4, 0.9]) }),
    mixed,
  ];
  children.forEach((effect, index) => {
    const shape = new Sphere({ center: [2.4 * (index % 3 - 1), 0, index < 3 ? 1.2 : -1.2] });
    effect.addChild(new ShapeDrawable({ shape, color: [0.9, 0.6, 0.4, 1] }));
  });
  viewer.view.homePosition = { eye: [0, -11, 0], center: [0, 0, 0], up: [0, 0, 1] };
  return new Group({ children });
}
