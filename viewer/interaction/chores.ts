import { existsSync } from "node:fs";
import { messageOf } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import { KeyHandler } from "./keys.ts";

/** A KeyHandler whose actions go on between frames: one at a time, and to the end when it closes. */
export class ChoreHandler extends KeyHandler {
  #chores: Promise<void> = Promise.resolve();

  /** Queues work. A failure is a warning that it could not `purpose`, and the show goes on. */
  protected queue(purpose: string, work: () => Promise<void>): void {
    this.#chores = this.#chores.then(work).catch((error) =>
      notify("WARN", `could not ${purpose}: ${messageOf(error)}`)
    );
  }

  close(): Promise<void> {
    return this.#chores;
  }
}

/** The paths that `namesFor` gives for the lowest number with which none of them exists. */
export function unusedPaths(namesFor: (number: number) => string[]): string[] {
  for (let number = 0;; number++) {
    const paths = namesFor(number).map(userPath);
    if (!paths.some((path) => existsSync(path))) return paths;
  }
}
