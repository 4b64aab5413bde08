import type { FrameStamp } from "../../core/base/frame_stamp.ts";

/** Makes the FrameStamps: from real time, or in fixed steps so that runs repeat exactly. */
export class FrameClock {
  /** Holds simulation time still. */
  paused = false;
  #stamp: FrameStamp | undefined;
  #start = 0;
  /** The reference time that passed while paused. */
  #pausedFor = 0;

  constructor(readonly fixedStep: number | undefined) {}

  /** The latest stamp, if there has been a frame. */
  get stamp(): FrameStamp | undefined {
    return this.#stamp;
  }

  /** The next frame's stamp. A given `simulationTime` replaces the clock's own for that frame. */
  advance(simulationTime?: number): FrameStamp {
    const last = this.#stamp;
    const now = performance.now();
    if (!last) this.#start = now;
    const frameNumber = last ? last.frameNumber + 1 : 0;
    const referenceTime = this.fixedStep === undefined
      ? (now - this.#start) / 1000
      : frameNumber * this.fixedStep;
    if (this.paused && last) {
      this.#pausedFor += referenceTime - last.referenceTime;
      simulationTime ??= last.simulationTime;
    }
    simulationTime ??= referenceTime - this.#pausedFor;
    return this.#stamp = { frameNumber, referenceTime, simulationTime, calendarTime: Date.now() };
  }
}
