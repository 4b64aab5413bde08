/** A viewer whose display only keeps frames and hands out the events that a test gives it. */
import assert from "node:assert/strict";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import type { Layout } from "../../../config/layout/layout.ts";
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import {
  invert,
  length,
  subtract,
  transformPoint,
  transformVector,
  type Vec3,
} from "../../../core/base/math.ts";
import type { Node } from "../../../core/scene/node.ts";
import type { Display, NodeStatistics, WindowPicture } from "../../../viewer/frame/display.ts";
import type { Button, InputEvent, PointerEvent } from "../../../viewer/frame/events.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import {
  addStandardInteraction,
  type InteractionOptions,
} from "../../../viewer/interaction/standard.ts";
import { Viewer } from "../../../viewer/view/viewer.ts";
import { paint } from "../../support/pictures.ts";

const NO_MODIFIERS = { shift: false, ctrl: false, alt: false };

export const WALL = {
  wall: { columns: 2, rows: 2, pixels: [200, 150], size: [1.2, 0.9], distance: 2 },
};

export async function layoutOf(config: object) {
  return (await resolveLayout({ config: { version: 1, ...config }, env: {} })).layout;
}

export function assertNear(actual: Vec3, expected: Vec3, tolerance = 1e-6) {
  assert(length(subtract(actual, expected)) <= tolerance, `${actual} is not ${expected}`);
}

export class Stage implements Display {
  readonly overlapsUpdate = false;
  readonly wantsFrame = false;
  statistics: NodeStatistics[] = [];
  readonly frames: Frame[] = [];
  readonly viewer: Viewer;
  #events: InputEvent[] = [];

  /** Frames are a tenth of a second apart. */
  constructor(layout: Layout = oneWindowLayout({ width: 400, height: 300 })) {
    this.viewer = new Viewer({ layout, display: this, fixedStep: 0.1 });
  }

  /** With the standard interaction, after its first frame. */
  static async showing(scene: Node, options: InteractionOptions & { layout?: Layout } = {}) {
    const stage = new Stage(options.layout);
    stage.viewer.scene = scene;
    await addStandardInteraction(stage.viewer, options);
    await stage.run();
    return stage;
  }

  get view() {
    return this.viewer.view;
  }

  get windows() {
    return this.viewer.layout.nodes.flatMap((node) => node.windows);
  }

  get eye() {
    return transformPoint(invert(this.view.camera.viewMatrix), [0, 0, 0]);
  }

  /** A direction of the camera's, in the world. */
  axis(direction: Vec3) {
    return transformVector(invert(this.view.camera.viewMatrix), direction);
  }

  place(x: number, y: number, window = this.windows[0].name) {
    const { width, height } = this.windows.find(({ name }) => name === window)!;
    return { window, width, height, x, y };
  }

  pointer(type: PointerEvent["type"], x: number, y: number, rest: Partial<PointerEvent> = {}) {
    this.#events.push({
      type,
      buttons: [],
      ...NO_MODIFIERS,
      ...this.place(x, y, rest.window),
      ...rest,
    });
  }

  /** A whole drag within one frame, which therefore throws nothing. */
  drag(button: Button, [x0, y0]: number[], [x1, y1]: number[], window = this.windows[0].name) {
    this.pointer("push", x0, y0, { window, button, buttons: [button] });
    this.pointer("drag", x1, y1, { window, buttons: [button] });
    this.pointer("release", x1, y1, { window, button });
    return this.run();
  }

  key(type: "keydown" | "keyup", key: string, rest = {}) {
    this.#events.push({ type, key, repeat: false, ...NO_MODIFIERS, ...this.place(0, 0), ...rest });
  }

  press(key: string, rest = {}) {
    this.key("keydown", key, rest);
    this.key("keyup", key, rest);
    return this.run();
  }

  async run(frames = 1) {
    for (let frame = 0; frame < frames; frame++) await this.viewer.frame();
    assert.equal(this.viewer.errorCount, 0);
  }

  show(frame: Frame) {
    this.frames.push(frame);
    return Promise.resolve();
  }

  takeEvents() {
    return this.#events.splice(0);
  }

  capture(): Promise<WindowPicture[]> {
    return Promise.resolve(this.windows.map(({ name, width, height }, index) => (
      { window: name, ...paint(width, height, () => [index, 200, 0]) }
    )));
  }

  async [Symbol.asyncDispose]() {}
}
