// Conway's Game of Life, in an Image that changes in every frame.
import { Geometry, Image, OFF, Texture2D, type Viewer } from "tessera";

const [WIDTH, HEIGHT] = [96, 54];
const NEIGHBOURS = [-WIDTH - 1, -WIDTH, -WIDTH + 1, -1, 1, WIDTH - 1, WIDTH, WIDTH + 1];

export default function life({ view }: Viewer): Geometry {
  const data = new Uint8Array(WIDTH * HEIGHT).map((_, i) => Math.sin(i * i) > 0.5 ? 255 : 0);
  const image = new Image({ width: WIDTH, height: HEIGHT, pixelFormat: "LUMINANCE", data });
  image.dataVariance = "DYNAMIC";
  const board = new Geometry({
    vertices: new Float32Array([-8, 0, -4.5, 8, 0, -4.5, 8, 0, 4.5, -8, 0, 4.5]),
    texCoords: [{ size: 2, data: new Float32Array([0, 0, 1, 0, 1, 1, 0, 1]) }],
    colors: new Float32Array([0.4, 1, 0.6, 1]),
    colorBinding: "OVERALL",
    primitiveSets: [{ mode: "QUADS", first: 0, count: 4 }],
  });
  board.getOrCreateStateSet().setMode("LIGHTING", OFF)
    .setTextureAttributeAndModes(0, new Texture2D({ image, magFilter: "NEAREST" }));
  board.updateCallback = () => {
    data.set(data.map((cell, i) => {
      const count = NEIGHBOURS.filter((step) => data.at((i + step) % data.length) === 255).length;
      return count === 3 || count === 2 && cell === 255 ? 255 : cell * 0.6;
    }));
    image.dirty();
  };
  view.homePosition = { eye: [0, -18, 0], center: [0, 0, 0], up: [0, 0, 1] };
  return board;
}
