import { existsSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { format, parse } from "node:path";
import { userPath } from "../../core/base/files.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { invert, multiply } from "../../core/base/math.ts";
import { notify } from "../../core/base/notify.ts";
import { writeCameraPath } from "../../core/formats/camera_path.ts";
import { AnimationPath } from "../../core/scene/animation_path.ts";
import type { CameraManipulator } from "../view/handler.ts";
import type { View } from "../view/view.ts";
import { ChoreHandler, unusedPaths } from "./chores.ts";
import { poseOf } from "../view/manipulator.ts";
import { AnimationPathManipulator } from "./path.ts";

/** Eleven hours at the usual rate. */
const MAX_POINTS = 1_000_000;

/** Records the camera's path between two presses of `z`, for `-p`; `Z` plays it back. */
export class RecordCameraPathHandler extends ChoreHandler {
  readonly #file: string;
  #path: AnimationPath | undefined;
  #recording: { path: AnimationPath; start?: number; samples: number } | undefined;
  #playing: { interrupted: CameraManipulator | undefined } | undefined;

  /** An earlier recording in `file` is kept under a numbered name. */
  constructor({ file = "saved_animation.path" }: { file?: string } = {}) {
    super();
    this.#file = userPath(file);
    this.bind({
      key: "z",
      does: "Record the camera's path, or stop",
      action: (view) => this.#recording ? this.#finish() : this.#begin(view),
    });
    this.bind({
      key: "Z",
      does: "Play that path, or stop",
      action: (view) => this.#playing ? this.#stopPlaying(view) : this.#play(view),
    });
  }

  frame({ referenceTime }: FrameStamp, view: View): void {
    const recording = this.#recording;
    if (!recording) return;
    view.requestRedraw();
    const time = referenceTime - (recording.start ??= referenceTime);
    const rate = view.viewer.layout.display.recordCameraPathFps;
    // The nudge keeps a frame that is exactly due from being put off by rounding.
    const due = Math.floor(time * rate + 1e-6) + 1;
    if (rate > 0 && due <= recording.samples) return;
    recording.samples = due;
    const { position, orientation } = poseOf(
      multiply(invert(view.fromPath()), view.camera.viewMatrix),
    );
    recording.path.insert({ time, position, rotation: orientation });
    if (recording.path.points.length >= MAX_POINTS) this.#finish();
  }

  override close(): Promise<void> {
    this.#finish();
    return super.close();
  }

  #begin(view: View): void {
    this.#stopPlaying(view);
    this.#recording = { path: new AnimationPath(), samples: 0 };
    notify("NOTICE", "Recording the camera's path; press z to stop");
  }

  #finish(): void {
    const path = this.#recording?.path;
    this.#recording = undefined;
    if (!path?.points.length) return;
    this.#path = path;
    this.queue("save the camera's path", async () => {
      if (existsSync(this.#file)) {
        const { dir, name, ext } = parse(this.#file);
        const [kept] = unusedPaths((number) => [format({ dir, name: `${name}_${number}`, ext })]);
        await copyFile(this.#file, kept);
      }
      await writeCameraPath(path, this.#file);
      notify("NOTICE", `Saved ${path.period.toFixed(1)} s of the camera's path to ${this.#file}`);
    });
  }

  #play(view: View): void {
    this.#finish();
    if (!this.#path) return notify("NOTICE", "There is no path to play; press z to record one");
    this.#playing = { interrupted: view.manipulator };
    view.setManipulator(new AnimationPathManipulator(this.#path), false);
  }

  #stopPlaying(view: View): void {
    if (this.#playing) view.setManipulator(this.#playing.interrupted, false);
    this.#playing = undefined;
  }
}
