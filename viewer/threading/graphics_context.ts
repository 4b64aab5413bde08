import { filled, makeWindow } from "../../config/layout/defaults.ts";
import type { ViewportLayout, WindowLayout } from "../../config/layout/layout.ts";
import type { Traits } from "../window/window_set.ts";

/**
 * Code for a context's thread, run after a frame is drawn and before it is shown. A function cannot
 * cross to another thread, so an operation names a module, which that thread imports.
 */
export interface GraphicsOperation {
  /** For `remove`. */
  readonly name?: string;
  /** An absolute URL, such as `import.meta.resolve("./watermark.ts")`. */
  readonly module: string | URL;
  /** The function to call with an `OperationContext`; the default export if unset. */
  readonly exportName?: string;
  /** Copied to the thread for each run, as by `postMessage`. */
  readonly data?: unknown;
  /** True runs it in every frame until it is removed, and false once. */
  readonly keep?: boolean;
  /** Receives what the function returned, on the main thread. */
  onResult?(value: unknown): void;
}

/** How a BarrierOperation behaves. */
export interface BarrierOptions {
  readonly name?: string;
  /** `GL_FINISH` also waits for each context's GPU work. */
  readonly preBlockOp?: "NO_OPERATION" | "GL_FINISH";
  /** True, the default, keeps it for every frame. */
  readonly keep?: boolean;
}

/**
 * Add one to several contexts: the operations after it run only once `numThreads` contexts have run
 * those before it. Until that many have it, those operations wait while frames go on.
 */
export class BarrierOperation {
  readonly name?: string;
  readonly preBlockOp: NonNullable<BarrierOptions["preBlockOp"]>;
  readonly keep: boolean;

  constructor(readonly numThreads: number, options: BarrierOptions = {}) {
    checkInteger("a barrier's numThreads", numThreads, 1);
    this.name = options.name;
    this.preBlockOp = options.preBlockOp ?? "NO_OPERATION";
    this.keep = options.keep ?? true;
  }
}

/** What a context's queue holds. */
export type QueuedOperation = GraphicsOperation | BarrierOperation;

let unnamed = 0;

/** A window of an application's own. It opens with the first frame of a view that has a slave in it. */
export class GraphicsContext {
  readonly traits: Traits;
  #operations: readonly QueuedOperation[] = [];

  constructor(traits: Partial<Traits> = {}) {
    const { screen: screenNum, x, y, width, height } = makeWindow();
    this.traits = filled<Traits>({
      name: traits.name ?? `window${unnamed++}`,
      ...{ screenNum, x, y, width, height },
      fullscreen: false,
      windowDecoration: true,
      supportsResize: true,
      pbuffer: false,
      useCursor: true,
    }, traits);
    checkTraits(this.traits);
  }

  /** Those that have yet to run, or are kept, in order. */
  get operations(): readonly QueuedOperation[] {
    return this.#operations;
  }

  /** Queues an operation for the next frame. */
  add(operation: QueuedOperation): void {
    if ("module" in operation && !URL.canParse(operation.module)) {
      throw new TypeError(
        `Cannot add an operation: expected its module as an absolute URL, got "${operation.module}". ` +
          "Pass it through import.meta.resolve",
      );
    }
    this.#operations = [...this.#operations, operation];
  }

  /** Takes out an operation, or all of that name. */
  remove(operation: QueuedOperation | string): void {
    const index = this.#operations.indexOf(operation as QueuedOperation);
    this.#operations = this.#operations.filter(({ name }, at) =>
      at !== index && name !== operation
    );
  }

  /** Empties the queue. */
  removeAllOperations(): void {
    this.#operations = [];
  }
}

/** The window that `traits` describe, showing `viewports`. */
export function windowLayoutOf(traits: Traits, viewports: readonly ViewportLayout[]): WindowLayout {
  const { name, windowName: title, screenNum: screen, x, y, width, height, fullscreen } = traits;
  const decoration = traits.windowDecoration;
  return makeWindow({
    name,
    title,
    screen,
    x,
    y,
    width,
    height,
    fullscreen,
    decoration,
    viewports,
  });
}

function checkTraits(traits: Traits): void {
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_. -]*$/u.test(traits.name)) {
    throw new RangeError(
      `Cannot make a GraphicsContext: expected a name that can be a file's, got "${traits.name}"`,
    );
  }
  const least = { screenNum: 0, x: -32768, y: -32768, width: 1, height: 1 };
  for (const key of Object.keys(least) as (keyof typeof least)[]) {
    checkInteger(`traits.${key}`, traits[key], least[key]);
  }
}

function checkInteger(what: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least && value <= 32767) return;
  throw new RangeError(
    `Cannot use ${what}: expected a whole number from ${least} to 32767, got ${value}`,
  );
}
