import { MATRIX } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { invert, type Mat4, multiply, transformPoint } from "../../core/base/math.ts";
import { notify } from "../../core/base/notify.ts";
import { accept } from "../../core/base/properties.ts";
import type { AnimationPath } from "../../core/scene/animation_path.ts";
import type { InputEvent } from "../frame/events.ts";
import type { CameraManipulator } from "../view/handler.ts";
import { distanceBetween, sceneSize } from "../view/manipulator.ts";
import type { View } from "../view/view.ts";

const SPEED_KEYS = new Map([["(", 1 / 1.1], [")", 1.1]]);
/** A fitted scale grows no further within this share of the scene's radius from its centre. */
const NEAREST = 0.1;

/** Carries the camera along a path by simulation time, so that runs with a fixed step repeat. */
export class AnimationPathManipulator implements CameraManipulator {
  readonly usage: Readonly<Record<string, string>> = {
    "p": "Pause the path, or go on",
    "(, )": "Slower, faster",
  };
  /** Seconds of the path for each second of simulation time. */
  timeScale = 1;
  /** Holds the camera where it is. */
  paused = false;
  /** Seconds since the path's first point. */
  #elapsed = 0;
  /** Where the present rate began. Measuring from there keeps rounding from adding up. */
  #anchor: { elapsed: number; simulationTime: number; rate: number } | undefined;
  #view: View | undefined;

  constructor(
    /** Each point is the camera's pose in the world. */
    public path: AnimationPath,
  ) {}

  /** The path decides it. Assigning one only makes the path go on from where it was. */
  get viewMatrix(): Mat4 {
    const own = invert(this.#pose());
    return this.#view ? multiply(this.#view.fromPath(this.fusionDistance), own) : own;
  }
  set viewMatrix(_matrix: Mat4) {
    _matrix = accept(this, "viewMatrix", MATRIX, _matrix, this.viewMatrix);
    this.#anchor = undefined;
  }

  /** Where the scale is fitted to a room, the scene's centre stays at the depth of the screens. */
  get fusionDistance(): number | undefined {
    const view = this.#view;
    if (!view?.fittedDistance || !view.scene) return undefined;
    const { head, scale = 1 } = view.viewer.layout;
    const [x, y, z] = head.position;
    const inWorld = transformPoint(this.#pose(), [x / scale, y / scale, z / scale]);
    return Math.max(distanceBetween(inWorld, view.scene.bound.center), NEAREST * sceneSize(view));
  }

  #pose(): Mat4 {
    return this.path.computeMatrix((this.path.points[0]?.time ?? 0) + this.#elapsed);
  }

  /** Starts the path again. */
  home(): void {
    this.#elapsed = 0;
    this.#anchor = undefined;
    this.paused = false;
  }

  handle(event: InputEvent, view: View): boolean {
    if (event.type !== "keydown") return false;
    if (event.key === "p" && !event.repeat) this.paused = !this.paused;
    else if (SPEED_KEYS.has(event.key)) {
      this.timeScale *= SPEED_KEYS.get(event.key)!;
      notify("NOTICE", `The path runs at ${Math.round(100 * this.timeScale)}% of its speed`);
    } else return false;
    view.requestRedraw();
    return true;
  }

  frame({ simulationTime }: FrameStamp, view: View): void {
    this.#view = view;
    const anchor = this.#anchor;
    const rate = this.paused ? 0 : this.timeScale;
    if (anchor) {
      this.#elapsed = anchor.elapsed + anchor.rate * (simulationTime - anchor.simulationTime);
    }
    if (anchor?.rate !== rate) this.#anchor = { elapsed: this.#elapsed, simulationTime, rate };
    const { period, loopMode } = this.path;
    const hasEnded = period === 0 || (loopMode === "NO_LOOPING" && this.#elapsed >= period);
    if (rate !== 0 && !hasEnded) view.requestRedraw();
  }
}
