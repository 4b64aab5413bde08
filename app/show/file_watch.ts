/** Milliseconds between looks. Polling, unlike change events, also follows renames, links and NFS. */
const INTERVAL = 200;

/** Calls a function after files have changed and then stayed as they are for a moment. */
export class FileWatch implements Disposable {
  #files: readonly string[] = [];
  #handled = "";
  #lastSeen = "";
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isStopped = false;

  /** `onChange` must not throw. It is never called again before it has finished. */
  constructor(files: readonly string[], private readonly onChange: () => Promise<void>) {
    this.files = files;
    this.#schedule();
  }

  /** The files to watch. */
  set files(files: readonly string[]) {
    if (files.join("\0") === this.#files.join("\0")) return;
    this.#files = files;
    this.#handled = this.#lastSeen = files.map((file) => {
      try {
        return signature(Deno.statSync(file));
      } catch {
        return "";
      }
    }).join();
  }

  [Symbol.dispose](): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(): void {
    if (!this.#isStopped) Deno.unrefTimer(this.#timer = setTimeout(() => this.#look(), INTERVAL));
  }

  async #look(): Promise<void> {
    const seen =
      (await Promise.all(this.#files.map((file) => Deno.stat(file).then(signature, () => ""))))
        .join();
    const isSettled = seen === this.#lastSeen;
    this.#lastSeen = seen;
    if (isSettled && seen !== this.#handled && !this.#isStopped) {
      this.#handled = seen;
      await this.onChange();
    }
    this.#schedule();
  }
}

function signature({ ino, size, mtime }: Deno.FileInfo): string {
  return `${ino} ${size} ${mtime?.getTime()}`;
}
