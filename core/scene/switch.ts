import { arrayOf, BOOLEAN, NUMBER, oneOf } from "../base/checks.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { assignOptions, checked } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Group } from "./group.ts";
import type { Node, UpdateErrorHandler } from "./node.ts";

/** A group whose children can be turned on and off. Those that are off stay loaded on the slaves. */
export class Switch extends Group {
  /** Whether each child is on. */
  @tracked("selection", arrayOf(BOOLEAN))
  accessor values: readonly boolean[] = [];
  /** The value of children past the end of `values`. */
  @tracked("selection")
  accessor newChildDefaultValue: boolean = true;

  constructor(options?: Options<Switch>) {
    super();
    assignOptions(this, options);
  }

  override isChildActive(index: number): boolean {
    return this.values[index] ?? this.newChildDefaultValue;
  }

  /** Appends a child, on or off, and returns it. */
  override addChild<T extends Node>(child: T, on?: boolean): T {
    super.addChild(child);
    if (on !== undefined) this.setValue(this.children.length - 1, on);
    return child;
  }

  override insertChild<T extends Node>(index: number, child: T): T {
    const displaces = index < this.children.length && index < this.values.length;
    super.insertChild(index, child);
    if (displaces) this.values = this.values.toSpliced(index, 0, this.newChildDefaultValue);
    return child;
  }

  override removeChildren(index = 0, count = Infinity): void {
    this.values = this.values.toSpliced(index, count);
    super.removeChildren(index, count);
  }

  /** Turns the child at `index` on or off. */
  setValue(index: number, on: boolean): void {
    this.checkChildIndex("setValue", index);
    this.values = this.children.map((_, each) => each === index ? on : this.isChildActive(each));
  }

  /** Turns one child on and the others off. */
  setSingleChildOn(index: number): void {
    if (index !== -1) this.checkChildIndex("setSingleChildOn", index);
    this.values = this.children.map((_, each) => each === index);
  }

  /** Turns every child on or off, and those added later too. */
  setAllChildren(on: boolean): void {
    this.newChildDefaultValue = on;
    this.values = [];
  }
}

/** A flip book: shows one child at a time, following simulation time. */
export class Sequence extends Group {
  /** The index of the child on show; −1 for none. */
  @tracked("selection")
  accessor value: number = -1;
  /** Seconds for each child. */
  @checked(arrayOf(NUMBER))
  accessor times: readonly number[] = [];
  /** Seconds for children past the end of `times`. */
  @checked()
  accessor defaultTime = 1;
  /** Whether to start over at the end, or run back. */
  @checked(oneOf("LOOP", "SWING"))
  accessor loopMode: "LOOP" | "SWING" = "LOOP";
  /** The first child; negative counts from the end. It may come after `end`, to run backwards. */
  @checked()
  accessor begin = 0;
  /** The last child; negative counts from the end. */
  @checked()
  accessor end = -1;
  /** How fast time passes; negative runs backwards. */
  @checked()
  accessor speed = 1;
  /** How many times to run through; negative for ever. */
  @checked()
  accessor repeats = -1;
  /** Show nothing, rather than the last child, when stopped. */
  @checked()
  accessor clearOnStop = false;
  /** `START` runs from the beginning, `RESUME` from where `PAUSE` held it. */
  @checked(oneOf("START", "STOP", "PAUSE", "RESUME"))
  accessor mode: "START" | "STOP" | "PAUSE" | "RESUME" = "START";
  #elapsed = 0;
  #lastTime: number | undefined = undefined;
  #lastMode: Sequence["mode"] = "STOP";

  constructor(options?: Options<Sequence>) {
    super();
    assignOptions(this, options);
  }

  override isChildActive(index: number): boolean {
    return index === this.value;
  }

  override get needsUpdate(): boolean {
    return true;
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    const step = stamp.simulationTime - (this.#lastTime ?? stamp.simulationTime);
    if (this.mode === "START" && this.#lastMode !== "START") this.#elapsed = 0;
    else if (this.mode === "START" || this.mode === "RESUME") {
      this.#elapsed += step * Math.abs(this.speed);
    }
    this.#lastTime = stamp.simulationTime;
    this.#lastMode = this.mode;
    if (this.mode !== "STOP") this.value = this.#childAt(this.#elapsed);
    else if (this.clearOnStop) this.value = -1;
    super.update(stamp, onError);
  }

  #childAt(elapsed: number): number {
    const count = this.children.length;
    if (count === 0) return -1;
    const [first, last] = [this.begin, this.end].map((index) =>
      Math.min(count - 1, Math.max(0, index < 0 ? count + index : index))
    );
    const pass = Array.from(
      { length: Math.abs(last - first) + 1 },
      (_, step) => first + step * Math.sign(last - first),
    );
    if (this.speed < 0) pass.reverse();
    const swings = this.loopMode === "SWING";
    const order = swings ? [...pass, ...pass.slice(1, -1).reverse()] : pass;
    const timeOf = (index: number): number => this.times[index] ?? this.defaultTime;
    const period = order.reduce((sum, index) => sum + timeOf(index), 0);
    if (this.repeats >= 0 && elapsed >= this.repeats * period) {
      return this.clearOnStop ? -1 : swings ? pass[0] : pass[pass.length - 1];
    }
    let left = period > 0 ? elapsed % period : 0;
    return order.find((index) => (left -= timeOf(index)) < 0) ?? order[0];
  }
}
