/** GraphicsContext operations for the tests. */
import type { OperationContext } from "../../../viewer/threading/operations.ts";

export default function describe({ window, thread, target, stamp, data }: OperationContext) {
  return { window, thread, width: target.width, frame: stamp.frameNumber, data };
}

export function fillGreen({ device, target }: OperationContext): void {
  const encoder = device.createCommandEncoder();
  const view = target.createView();
  encoder.beginRenderPass({
    colorAttachments: [{ view, loadOp: "clear", storeOp: "store", clearValue: [0, 1, 0, 1] }],
  }).end();
  device.queue.submit([encoder.finish()]);
}

/** Blocks for `delay` milliseconds, then takes the next number from a shared counter. */
export function takeTicket({ data }: OperationContext<{ counter: Int32Array; delay: number }>) {
  Atomics.wait(data.counter, 1, 0, data.delay);
  return Atomics.add(data.counter, 0, 1);
}

export function destroyDevice({ device }: OperationContext): void {
  device.destroy();
}

export function fail(): void {
  throw new Error("the operation broke");
}

/** Throws outside any call. */
export function failLater(): Promise<void> {
  return new Promise(() => setTimeout(fail));
}
