import { onNotify } from "../../core/base/notify.ts";
import type { LogLine } from "./api_types.ts";

const KEPT_LINES = 500;
const LONGEST_LINE = 4096;

/** The latest messages of this process, which include those of the slaves that it launched. */
export class Log implements Disposable {
  readonly #lines: LogLine[] = [];
  readonly #subscription = onNotify((level, message) => {
    const text = message.slice(0, LONGEST_LINE);
    this.#lines.push({ number: this.latest + 1, time: Date.now(), level, text });
    if (this.#lines.length > KEPT_LINES) this.#lines.shift();
  });

  /** The number of the latest line. The first is 1. */
  get latest(): number {
    return this.#lines.at(-1)?.number ?? 0;
  }

  /** The lines that it still has with a greater number than this. */
  after(number: number): LogLine[] {
    return this.#lines.filter((line) => line.number > number);
  }

  [Symbol.dispose](): void {
    this.#subscription[Symbol.dispose]();
  }
}
