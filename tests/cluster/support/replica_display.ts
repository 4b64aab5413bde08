import type { SlaveDisplay } from "../../../cluster/slave/slave.ts";
import type { InputEvent } from "../../../viewer/frame/events.ts";
import type { Frame } from "../../../viewer/frame/frame.ts";
import { Replica } from "../../../viewer/frame/replica.ts";

/** A display that keeps a replica and draws nothing. Each window's picture is one pixel. */
export class ReplicaDisplay implements SlaveDisplay {
  readonly gpuName = "none";
  readonly replica = new Replica();
  statistics: SlaveDisplay["statistics"] = [];
  events: InputEvent[] = [];
  /** The number of the frame that was last swapped. */
  shown = -1;
  disposed = false;
  onDraw: (frame: Frame) => void | Promise<void> = () => {};

  constructor(readonly node: string) {}

  skip(frame: Frame): void {
    this.replica.apply(frame);
  }

  draw(frame: Frame): void | Promise<void> {
    this.replica.apply(frame);
    return this.onDraw(frame);
  }

  swap(): void {
    this.shown = this.replica.frame.stamp.frameNumber;
  }

  takeEvents(): InputEvent[] {
    return this.events.splice(0);
  }

  capture() {
    const { windows } = this.replica.layout.nodes.find(({ name }) => name === this.node)!;
    const data = Uint8Array.of(this.shown, 0, 0, 255);
    return Promise.resolve(
      windows.map(({ name }) => ({ window: name, width: 1, height: 1, data })),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.disposed = true;
    return Promise.resolve();
  }
}
