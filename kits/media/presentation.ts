/** Makes a picture or a film the whole scene, with the pointer and keys that suit it. */
import { mat4 } from "gl-matrix";
import {
  clamp,
  invert,
  lookAt,
  multiply,
  rotation,
  scaling,
  transformVector,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import type { InputEvent, KeyEvent, PointerEvent } from "../../viewer/frame/events.ts";
import type { EventHandler } from "../../viewer/view/handler.ts";
import { worldRay } from "../../viewer/view/pointer.ts";
import type { View } from "../../viewer/view/view.ts";
import { CanvasPlacement } from "./canvas_placement.ts";
import type { MediaKey, MediaNode } from "./media_node.ts";
import { separateEyes } from "./stereo_layout.ts";

const ZOOM_STEP = 2 ** (1 / 4);
const DEGREE = Math.PI / 180;
/** Looking straight up or down would lose the heading. */
const STEEPEST = 89.9 * DEGREE;

/**
 * Shows a picture or a film as `tessera view` does: on black, and if it is flat, fitted to the
 * canvas. The view is as it was again once it gets another scene.
 */
export function presentMedia(view: View, media: MediaNode): void {
  view.handlers.find((each) => each instanceof Presentation)?.end();
  const isFlat = media.mapping === "flat";
  view.handlers.unshift(new (isFlat ? FlatPresentation : SurroundPresentation)(view, media));
}

abstract class Presentation implements EventHandler {
  protected readonly root: MatrixTransform;
  protected readonly undo = new DisposableStack();
  #previous: PointerEvent | undefined;

  constructor(protected readonly view: View, protected readonly media: MediaNode) {
    const { camera, camera: { clearColor } } = view;
    view.scene = this.root = new MatrixTransform({ children: [media] });
    camera.clearColor = [0, 0, 0, 1];
    this.undo.defer(() => void (camera.clearColor = clearColor));
    if (media.stereoLayout !== "mono") this.undo.use(separateEyes(view));
    // A single window would show little of a dome's horizon.
    const looksUp = media.mapping === "fulldome" && !view.settings.surround;
    const home = { eye: [0, 0, 0], center: [0, 1, looksUp ? 1 : 0], up: [0, 0, 1] } as const;
    view.homePosition = home;
    this.undo.defer(() => {
      if (view.homePosition === home) view.homePosition = undefined;
    });
  }

  get usage(): Record<string, string> {
    return Object.fromEntries(this.#keys.map(({ keys, does }) => [keys.join(" "), does]));
  }

  handle(event: InputEvent): boolean {
    if (this.view.scene !== this.root) return false;
    if (event.type === "keydown") return this.#press(event);
    if (!("buttons" in event)) return false;
    if (event.type === "scroll") this.zoom(ZOOM_STEP ** (event.scroll ?? 0), event);
    if (event.type === "drag" && this.#previous) {
      if (!event.buttons.includes("right")) this.drag(this.#previous, event);
      else this.zoom(Math.exp(4 * (this.#previous.y - event.y) / event.height));
    }
    this.#previous = event;
    return event.type !== "move";
  }

  frame(): void {
    if (this.view.scene !== this.root) return this.end();
    const matrix = this.place();
    if (!mat4.exactEquals(matrix, this.root.matrix)) this.root.matrix = matrix;
  }

  end(): void {
    this.undo.dispose();
    this.root.children = [];
    this.media.pixelsPerUnit = undefined;
    this.view.handlers.splice(this.view.handlers.indexOf(this), 1);
  }

  protected abstract place(): Float64Array;
  protected abstract drag(from: PointerEvent, to: PointerEvent): void;
  protected abstract zoom(factor: number, about?: PointerEvent): void;
  protected abstract reset(): void;

  protected ownKeys(_pointer: PointerEvent | undefined): MediaKey[] {
    return [];
  }

  get #keys(): MediaKey[] {
    return [
      { keys: ["+", "="], does: "Zoom in", action: () => this.zoom(ZOOM_STEP ** 2) },
      { keys: ["-"], does: "Zoom out", action: () => this.zoom(ZOOM_STEP ** -2) },
      ...this.ownKeys(this.#previous),
      ...this.media.keys,
    ];
  }

  #press({ key }: KeyEvent): boolean {
    // The key goes on to send the camera home.
    if (key === " ") this.reset();
    const found = this.#keys.find(({ keys }) => keys.includes(key));
    found?.action();
    return found !== undefined;
  }
}

/** The picture lies on the screens themselves, whatever the camera and the head do. */
class FlatPresentation extends Presentation {
  readonly #canvas = new CanvasPlacement(this.view, this.media);

  protected place(): Float64Array {
    const { matrix, pixelsPerUnit } = this.#canvas.place();
    if (this.root.referenceFrame !== "ABSOLUTE_RF") this.root.referenceFrame = "ABSOLUTE_RF";
    this.media.pixelsPerUnit = pixelsPerUnit;
    return matrix;
  }

  protected drag(from: PointerEvent, to: PointerEvent): void {
    const [a, b] = [from, to].map((each) => this.#canvas.placeOf(each));
    if (a && b) this.#canvas.pan([b[0] - a[0], b[1] - a[1]]);
  }

  protected zoom(factor: number, about?: PointerEvent): void {
    this.#canvas.zoom(factor, about && this.#canvas.placeOf(about));
  }

  protected reset(): void {
    this.#canvas.fit();
  }

  protected override ownKeys(pointer: PointerEvent | undefined): MediaKey[] {
    const action = () => this.#canvas.showActualSize(pointer && this.#canvas.placeOf(pointer));
    return [{ keys: ["1"], does: "Actual size", action }];
  }
}

/** The camera turns inside the picture, so paths and other manipulators work too. */
class SurroundPresentation extends Presentation {
  readonly #projection = this.view.camera.projectionMatrix;
  #zoom = 1;

  constructor(view: View, media: MediaNode) {
    super(view, media);
    this.undo.defer(() => this.reset());
  }

  /** A fulldome master leans as the dome does, and so fills it. */
  protected place(): Float64Array {
    const dome = this.view.viewer.layout.nodes.flatMap((node) => node.windows)
      .flatMap((window) => window.viewports).map((each) => each.projection)
      .find((each) => each.kind === "fisheye" || each.kind === "sphericalMirror");
    const usual = this.media.mapping === "fulldome" ? dome?.tilt : 0;
    return rotation(-(this.media.options.tilt ?? usual ?? 0) * DEGREE, [1, 0, 0]);
  }

  protected drag(from: PointerEvent, to: PointerEvent): void {
    this.#turn(worldRay(this.view, from)?.direction, worldRay(this.view, to)?.direction);
  }

  /** Screens that have a place in the room show true directions, and so do not zoom. */
  protected zoom(factor: number, about?: PointerEvent): void {
    const { view } = this, { projection, surround } = view.settings;
    if (view.viewer.layout.canvas.plane || surround) return;
    const before = about && worldRay(view, about)?.direction;
    const step = clamp(this.#zoom * factor, 0.2, 1000) / this.#zoom;
    this.#zoom *= step;
    view.camera.projectionMatrix = multiply(scaling([step, step, 1]), projection);
    this.#turn(before, about && worldRay(view, about)?.direction);
  }

  protected reset(): void {
    if (this.#zoom !== 1) this.view.camera.projectionMatrix = this.#projection;
    this.#zoom = 1;
  }

  /** Turns the camera, with a level horizon, so that `from` comes to where `to` is. */
  #turn(from: Vec3 | undefined, to: Vec3 | undefined): void {
    if (!from || !to) return;
    const { camera, manipulator } = this.view;
    const ahead = transformVector(invert(camera.viewMatrix), [0, 0, -1]);
    const [now, a, b] = [ahead, from, to].map(anglesOf);
    const heading = now[0] + a[0] - b[0];
    const pitch = clamp(now[1] + (a[1] - b[1]) * Math.cos(b[0] - now[0]), -STEEPEST, STEEPEST);
    const center: Vec3 = [Math.sin(heading), Math.cos(heading), Math.tan(pitch)];
    camera.viewMatrix = lookAt([0, 0, 0], center, [0, 0, 1]);
    if (manipulator) manipulator.viewMatrix = camera.viewMatrix;
  }
}

function anglesOf([x, y, z]: Vec3): Vec2 {
  return [Math.atan2(x, y), Math.atan2(z, Math.hypot(x, y))];
}
