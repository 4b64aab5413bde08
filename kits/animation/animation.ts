import { arrayOf, between, oneOf, satisfying } from "../../core/base/checks.ts";
import { clamp } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject } from "../../core/base/scene_object.ts";
import { type AnimationChannel, isChannel } from "./channel.ts";

/** At its end an animation stops, keeps its last pose, starts over, or runs backwards. */
export type PlayMode = "ONCE" | "STAY" | "LOOP" | "PPONG";

const CHANNEL = satisfying<AnimationChannel>(
  "a channel with a targetName, a name, times, and 1 to 4 or 16 values for each time",
  isChannel,
);

/** Channels that play together, such as a walk. Several managers may share one. */
export class Animation extends SceneObject {
  /** The keyframes. Assign a new list to change them. */
  @checked(arrayOf(CHANNEL))
  accessor channels: readonly AnimationChannel[] = [];
  /** What happens at the end. */
  @checked(oneOf("ONCE", "STAY", "LOOP", "PPONG"))
  accessor playMode: PlayMode = "LOOP";
  /** The seconds to which it is stretched; 0 plays it as its keys say. */
  @checked(between(0, Infinity))
  accessor duration = 0;
  #measured: readonly AnimationChannel[] | undefined = undefined;
  #lastKeyTime = 0;

  constructor(options?: Options<Animation>) {
    super();
    assignOptions(this, options);
  }

  /** The time of its last key. */
  get lastKeyTime(): number {
    if (this.#measured !== this.channels) {
      this.#measured = this.channels;
      this.#lastKeyTime = this.channels
        .reduce((last, { times }) => Math.max(last, times[times.length - 1]), 0);
    }
    return this.#lastKeyTime;
  }

  /** @internal The time among the keys, so many seconds after it was started. */
  keyTime(seconds: number): number {
    const end = this.lastKeyTime;
    if (!(end > 0)) return 0;
    const time = this.duration > 0 ? seconds * end / this.duration : seconds;
    if (this.playMode === "LOOP") return time - end * Math.floor(time / end);
    if (this.playMode !== "PPONG") return clamp(time, 0, end);
    return end - Math.abs(Math.abs(time) % (2 * end) - end);
  }
}
