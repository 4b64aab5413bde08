import { arrayOf, instanceOf, satisfying } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { clamp } from "../../core/base/math.ts";
import { refuseMistake } from "../../core/base/mistakes.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { quote } from "../../core/base/text.ts";
import type { Node } from "../../core/scene/node.ts";
import { descendants } from "../../core/scene/node_visitor.ts";
import { Animation } from "./animation.ts";
import { AnimationCallback, callbacksOf } from "./callbacks.ts";
import { type AnimationChannel, sampleChannel } from "./channel.ts";
import { type BlendTarget, TargetIndex } from "./targets.ts";

/** An animation that plays. Its members may be edited meanwhile. */
export interface Playback {
  readonly animation: Animation;
  /** Its share among those that drive the same value. */
  weight: number;
  /** Lower priorities get only what the weights of higher ones lack of 1. */
  readonly priority: number;
  /** The simulation time of its beginning. Unset, it begins in the next frame. */
  startTime?: number;
  /** @internal The weight goes from `from` to `to`; at 0 the playback ends. */
  fade?: { from: number; to: number; seconds: number; start?: number };
}

/** An animation, its name, or its index. */
export type AnimationChoice = Animation | string | number;

type Links = { readonly channel: AnimationChannel; readonly target: BlendTarget }[];

const sample = new Float64Array(16);

/** The update callback that plays and blends animations on the subgraph of its node. */
export class BasicAnimationManager extends AnimationCallback {
  /** What it can play. */
  @checked(arrayOf(instanceOf(Animation)))
  accessor animations: readonly Animation[] = [];
  /** What it plays, highest priority first. */
  @checked(arrayOf(satisfying<Playback>(
    "what playAnimation returns",
    (value) => (value as Playback)?.animation instanceof Animation,
  )))
  accessor playing: readonly Playback[] = [];
  #linked = new WeakMap<Node, { index: TargetIndex; links: WeakMap<object, Links> }>();
  #mustReset = false;

  constructor(options?: Options<BasicAnimationManager>) {
    super();
    assignOptions(this, options);
  }

  /** The first manager at or below a node, such as a model that was read. */
  static find(root: Node): BasicAnimationManager | undefined {
    for (const node of descendants(root)) {
      for (const each of callbacksOf(node)) if (each instanceof BasicAnimationManager) return each;
    }
  }

  /** Starts an animation from its beginning, beside those that play. */
  playAnimation(
    choice: AnimationChoice,
    { weight = 1, priority = 0, startTime }: Partial<Omit<Playback, "animation">> = {},
  ): Playback {
    const playback = { animation: this.#resolve(choice), weight, priority, startTime };
    this.stopAnimation(playback.animation);
    this.playing = [...this.playing, playback].sort((a, b) => b.priority - a.priority);
    return playback;
  }

  /** Stops an animation, and leaves the pose as it is. */
  stopAnimation(choice: AnimationChoice): void {
    const animation = this.#resolve(choice);
    this.playing = this.playing.filter((each) => each.animation !== animation);
  }

  /** Stops all animations, and goes back to the pose at rest. */
  stopAll(): void {
    this.playing = [];
    this.#mustReset = true;
  }

  /** Whether an animation plays. */
  isPlaying(choice: AnimationChoice): boolean {
    const animation = this.#resolve(choice);
    return this.playing.some((each) => each.animation === animation);
  }

  /** Fades an animation in, and all others out. */
  crossFade(choice: AnimationChoice, seconds = 0.3): Playback {
    const animation = this.#resolve(choice);
    const next = this.playing.find((each) => each.animation === animation) ??
      this.playAnimation(animation, { weight: 0 });
    for (const each of this.playing) {
      each.fade = { from: each.weight, to: Number(each === next), seconds };
    }
    return next;
  }

  /** Plays the next animation alone, or none after the last. Returns its name or index. */
  playNext(): string | undefined {
    const index = this.animations.indexOf(this.playing.at(-1)?.animation!) + 1;
    this.stopAll();
    if (index >= this.animations.length) return undefined;
    return this.playAnimation(index).animation.name || String(index);
  }

  /** Looks for the channels' targets again. Call it after adding some to the subgraph. */
  link(): void {
    this.#linked = new WeakMap();
  }

  override update(node: Node, stamp: FrameStamp): void {
    const now = stamp.simulationTime;
    let linked = this.#linked.get(node);
    if (!linked) {
      this.#linked.set(node, linked = { index: new TargetIndex(node), links: new WeakMap() });
      for (const { channels } of this.animations) {
        for (const each of channels) linked.index.find(each);
      }
    }
    const { index, links } = linked;
    if (this.#mustReset) { for (const target of index.used) target.reset(); }
    this.#mustReset = false;
    for (const playback of this.playing) {
      const { animation, priority } = playback, { channels } = animation;
      const seconds = now - (playback.startTime ??= now);
      const isOver = advanceFade(playback, now) ||
        animation.playMode === "ONCE" && seconds >= (animation.duration || animation.lastKeyTime);
      if (isOver) this.stopAnimation(animation);
      if (!(playback.weight > 0)) continue;
      const time = animation.keyTime(seconds);
      const pairs = links.getOrInsertComputed(
        channels,
        () =>
          channels.flatMap((channel) => index.find(channel).map((target) => ({ channel, target }))),
      );
      for (const { channel, target } of pairs) {
        sampleChannel(channel, time, target.value.length, target.isRotation, sample);
        target.add(sample, playback.weight, priority);
      }
    }
    for (const target of index.used) target.finish();
    super.update(node, stamp);
  }

  #resolve(choice: AnimationChoice): Animation {
    if (choice instanceof Animation) return choice;
    const found = chooseAnimation(this.animations, String(choice));
    if (!found) refuseMistake(this, "animations", describeMissing(this.animations, String(choice)));
    return found!;
  }
}

/** Moves a fading weight on, and returns whether it has faded out. */
function advanceFade(playback: Playback, now: number): boolean {
  const { fade } = playback;
  if (!fade) return false;
  const done = fade.seconds > 0 ? clamp((now - (fade.start ??= now)) / fade.seconds, 0, 1) : 1;
  playback.weight = fade.from + done * (fade.to - fade.from);
  if (done === 1) playback.fade = undefined;
  return done === 1 && fade.to === 0;
}

function chooseAnimation(all: readonly Animation[], wanted: string): Animation | undefined {
  return all.find(({ name }) => name === wanted) ?? all.find((_, i) => String(i) === wanted);
}

function describeMissing(all: readonly Animation[], wanted: string): string {
  const names = all.slice(0, 20).map(({ name }, index) => quote(name || String(index)));
  return `there is no animation ${quote(wanted)}; it has ${names.join(", ") || "none"}`;
}

/** Follows a reader's option `animation=`. */
export function playOption(
  manager: BasicAnimationManager,
  wanted: string,
  warn: (message: string) => void,
): void {
  const animation = chooseAnimation(manager.animations, wanted);
  manager.playing = [];
  if (animation) manager.playAnimation(animation, { startTime: 0 });
  else if (wanted !== "none") warn(describeMissing(manager.animations, wanted));
}
