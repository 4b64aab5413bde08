import {
  BarrierOperation,
  type GraphicsContext,
  type GraphicsOperation,
} from "./graphics_context.ts";
import type { OperationCall, OperationPhase } from "./operations.ts";

/** One frame's operations. */
export interface Schedule {
  readonly phases: readonly OperationPhase[];
  /** By the id of each call. */
  readonly operations: readonly GraphicsOperation[];
}

/**
 * Takes from the contexts' queues what can run in this frame. Barriers are resolved here, ahead of
 * time, so they work on one thread as on many and cannot deadlock.
 */
export function takeSchedule(contexts: readonly GraphicsContext[]): Schedule {
  const queues = contexts.map((context) => ({ context, rest: [...context.operations] }));
  const phases: OperationPhase[] = [];
  const operations: GraphicsOperation[] = [];
  const advance = ({ context, rest }: typeof queues[number]): void => {
    const operation = rest.shift()!;
    if (!operation.keep) context.remove(operation);
  };
  const waitingAt = (barrier: unknown) => queues.filter(({ rest }) => rest[0] === barrier);
  while (true) {
    const calls: OperationCall[] = [];
    for (const queue of queues) {
      for (
        let next;
        (next = queue.rest[0]) && !(next instanceof BarrierOperation);
        advance(queue)
      ) {
        const { module, exportName = "default", data } = next;
        const id = operations.push(next) - 1;
        calls.push({
          id,
          window: queue.context.traits.name,
          module: `${module}`,
          exportName,
          data,
        });
      }
    }
    const barrier = queues.map(({ rest }) => rest[0] as BarrierOperation | undefined)
      .find((barrier) => barrier && waitingAt(barrier).length >= barrier.numThreads);
    if (barrier || calls.length) {
      phases.push({ calls, finish: barrier?.preBlockOp === "GL_FINISH" });
    }
    if (!barrier) return { phases, operations };
    waitingAt(barrier).forEach(advance);
  }
}
