/** A flat picture on the canvas: fitted at first, then panned and zoomed. */
import {
  add,
  clamp,
  cross,
  dot,
  invert,
  type Mat4,
  normalize,
  scale,
  subtract,
  transformPoint,
  transformVector,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { type PointerPlace, worldRay } from "../../viewer/view/pointer.ts";
import type { View } from "../../viewer/view/view.ts";
import type { MediaNode } from "./media_node.ts";

/** The most pixels of the canvas that one of the picture may be zoomed to. */
const LARGEST_PIXEL = 32;

/** The canvas in the room: its top left corner, and the steps for one pixel. */
interface CanvasAxes {
  readonly corner: Vec3;
  readonly right: Vec3;
  readonly down: Vec3;
  readonly pixels: Vec2;
}

/** Places are in pixels from the canvas's top left corner. */
export class CanvasPlacement {
  /** The picture's height in pixels of the canvas; unset while it is fitted. */
  #height: number | undefined;
  /** The point of the picture that is in the middle of the canvas. */
  #center: Vec2 = [0.5, 0.5];

  constructor(private readonly view: View, private readonly media: MediaNode) {}

  /** Shows all of the picture. */
  fit(): void {
    this.#height = undefined;
  }

  /** Moves the picture. */
  pan([x, y]: Vec2): void {
    const { size, center } = this.#measure();
    this.#center = [center[0] - x / size[0], center[1] - y / size[1]];
  }

  /** Enlarges the picture about a place, by default the middle. */
  zoom(factor: number, about?: Vec2): void {
    const { size, center, pixels, fitted } = this.#measure(), own = this.media.eyeSize[1];
    const most = Math.max(own * LARGEST_PIXEL, 4 * fitted);
    this.#height = clamp(size[1] * factor, Math.min(fitted, own), most);
    const shift = 1 - size[1] / this.#height;
    const [u, v] = center.map((at, i) =>
      at + (about ? about[i] - pixels[i] / 2 : 0) / size[i] * shift
    );
    this.#center = [u, v];
  }

  /** Gives each pixel of the picture one of the canvas. */
  showActualSize(about?: Vec2): void {
    const own = this.media.eyeSize[1];
    this.zoom(own / this.#measure().size[1], about);
    this.#height = own;
  }

  /** The place under the pointer, which may be beside the canvas. */
  placeOf(pointer: PointerPlace): Vec2 | undefined {
    const ray = worldRay(this.view, pointer), { viewMatrix } = this.view.camera;
    if (!ray) return undefined;
    const { corner, right, down } = this.#axes(), normal = cross(right, down);
    const from = subtract(transformPoint(viewMatrix, ray.origin), corner);
    const direction = transformVector(viewMatrix, ray.direction);
    const reach = -dot(from, normal) / dot(direction, normal);
    const hit = add(from, scale(direction, reach));
    if (!(reach > 0 && reach < Infinity)) return undefined;
    return [dot(hit, right) / dot(right, right), dot(hit, down) / dot(down, down)];
  }

  /** From the picture's node to the room, and the pixels that a unit of the node spans. */
  place(): { matrix: Mat4; pixelsPerUnit: number } {
    const { corner, right, down } = this.#axes(), { size, center, pixels } = this.#measure();
    const [x, y] = center.map((at, i) => {
      const edge = pixels[i] / 2 - at * size[i];
      // At 1:1 the picture's pixels fall on the canvas's.
      const isActual = Math.abs(size[1] - this.media.eyeSize[1]) < 1e-6;
      return (isActual ? Math.round(edge) : edge) + size[i] / 2;
    });
    const pixelsPerUnit = size[1] / 2;
    const [across, up] = [scale(right, pixelsPerUnit), scale(down, -pixelsPerUnit)];
    const away = scale(normalize(cross(up, across)), Math.hypot(...up));
    const middle = add(corner, add(scale(right, x), scale(down, y)));
    return {
      matrix: Float64Array.of(...across, 0, ...away, 0, ...up, 0, ...middle, 1),
      pixelsPerUnit,
    };
  }

  /** A picture that is larger than the canvas covers it, and a smaller one is centred. */
  #measure(): { size: Vec2; center: Vec2; pixels: Vec2; fitted: number } {
    const pixels = this.view.settings.canvasPixels, { aspect } = this.media.shape;
    const fitted = Math.min(pixels[1], pixels[0] / aspect), height = this.#height ?? fitted;
    const size: Vec2 = [height * aspect, height];
    const [u, v] = this.#center.map((at, i) => {
      const half = Math.min(0.5, pixels[i] / size[i] / 2);
      return clamp(at, half, 1 - half);
    });
    return { size, center: [u, v], pixels, fitted };
  }

  /** Without a place in the room, the canvas is where the eyes' pictures coincide. */
  #axes(): CanvasAxes {
    const { view } = this, { projection, canvasPixels: pixels } = view.settings;
    const { plane } = view.viewer.layout.canvas;
    const depth = transformPoint(projection, [0, 0, -view.fusionDistance])[2];
    const [corner, lowerLeft, lowerRight] = plane
      ? [plane.upperLeft, plane.lowerLeft, plane.lowerRight].map((at) => scale(at, 1 / view.scale))
      : [[-1, 1], [-1, -1], [1, -1]].map(([x, y]) =>
        transformPoint(invert(projection), [x, y, depth])
      );
    const right = scale(subtract(lowerRight, lowerLeft), 1 / pixels[0]);
    return { corner, right, down: scale(subtract(lowerLeft, corner), 1 / pixels[1]), pixels };
  }
}
