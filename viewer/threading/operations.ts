/** GraphicsContext operations as they travel to a context's thread and run there. */
import type { FrameStamp } from "../../core/base/frame_stamp.ts";

/** What an operation's function is given, on its context's thread. */
export interface OperationContext<Data = unknown> {
  /** The context's name. */
  readonly window: string;
  /** `main`, or `draw` and the context's name. */
  readonly thread: string;
  readonly device: GPUDevice;
  /** The frame, drawn but not yet shown. It can be a render attachment. */
  readonly target: GPUTexture;
  readonly stamp: FrameStamp;
  readonly data: Data;
}

/** One run of an operation. */
export interface OperationCall {
  /** Counts the calls of a frame. */
  readonly id: number;
  readonly window: string;
  readonly module: string;
  readonly exportName: string;
  readonly data: unknown;
}

/** Calls that need not wait for other contexts. All threads meet between one phase and the next. */
export interface OperationPhase {
  readonly calls: readonly OperationCall[];
  /** Whether the GPU must be done before they meet. */
  readonly finish: boolean;
}

/** What a call returned. */
export interface OperationResult {
  readonly id: number;
  readonly value: unknown;
}

type OperationFunction = (context: OperationContext) => unknown;

const modules = new Map<string, Record<string, unknown>>();

/** Imports the call's module into this thread the first time, and runs its function. */
export async function runOperation(
  { id, window, module, exportName, data }: OperationCall,
  context: Omit<OperationContext, "window" | "data">,
): Promise<OperationResult> {
  if (!modules.has(module)) modules.set(module, await import(module));
  const operation = modules.get(module)![exportName];
  if (typeof operation !== "function") {
    throw new TypeError(`Cannot run an operation: ${module} exports no function "${exportName}"`);
  }
  return { id, value: await (operation as OperationFunction)({ ...context, window, data }) };
}
