import type { ThreadingModel } from "../../config/settings/settings.ts";
import { warnOnce } from "../../core/base/notify.ts";

/** A threading model that says how the work is split. */
export type ConcreteModel = Exclude<ThreadingModel, "AutomaticSelection">;

/** What the automatic choice goes by. */
export interface Hardware {
  readonly windows: number;
  readonly cores: number;
  /** Whether only the main thread may present, as on macOS. */
  readonly mainThreadOnly?: boolean;
}

/**
 * Resolves `AutomaticSelection`. Each thread keeps its own replica and its own copy of the scene on
 * the GPU, so threads are chosen only where several windows each get a core that is otherwise idle.
 */
export function chooseModel(model: ThreadingModel, hardware: Hardware): ConcreteModel {
  if (hardware.mainThreadOnly) {
    if (model.endsWith("PerContext")) {
      warnOnce(`${model} runs as SingleThreaded: here only the main thread may draw in windows`);
    }
    return "SingleThreaded";
  }
  if (model !== "AutomaticSelection") return model;
  const { windows, cores } = hardware;
  const coresToSpare = cores > windows + 1;
  return windows > 1 && coresToSpare ? "CullDrawThreadPerContext" : "SingleThreaded";
}
