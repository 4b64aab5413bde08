import { messageOf } from "../../core/base/errors.ts";
import { sleep, within } from "../protocol/clock.ts";
import { FAILURE_MARK, linesOf, QUIT_LINE, type Ticket } from "./ticket.ts";

/** How to start one slave. */
export interface Launch {
  readonly command: readonly string[];
  readonly env: Record<string, string>;
  readonly ticket: Ticket;
}

/** What a supervisor needs to know, and what it tells. */
export interface SupervisorListener {
  /** Whether a slave for the node is connected, whoever started it. */
  isConnected(): boolean;
  onLine(line: string): void;
  /** It could not start or go on, for the `attempts`th time in a row. Being killed is no failure. */
  onFailure(reason: string, attempts: number): void;
}

/** Milliseconds before a restart. They double until a slave has lasted for `steady`. */
export const BACK_OFF = { first: 250, longest: 15_000, steady: 10_000 } as const;
const KILLS: readonly (string | null)[] = ["SIGKILL", "SIGTERM", "SIGINT", "SIGHUP"];
/** The rule with which Deno starts the report of a panic. */
const PANIC = /^={60}$/;
/** Deno panics with this if the GPU is lost just while it waits for it. */
const LOST_DEVICE = /Device\(Lost\)/;
const LONGEST_PANIC = 100;

/** Keeps one slave running. */
export class Supervisor {
  /** How often it has been started again. */
  restarts = 0;
  /** Why the latest attempt failed, until a slave connects. */
  failure: string | undefined;
  readonly #launch: Launch;
  readonly #listener: SupervisorListener;
  readonly #stopping = new AbortController();
  readonly #running: Promise<void>;
  #hurry = new AbortController();
  #process: SlaveProcess | undefined;

  /** It begins once `after` has resolved. */
  constructor(launch: Launch, listener: SupervisorListener, after?: Promise<void>) {
    this.#launch = launch;
    this.#listener = listener;
    this.#running = this.#run(after);
  }

  /** Ends the slave, if there is one, and starts another without delay. */
  restart(): void {
    this.#hurry.abort();
    this.#process?.stop();
  }

  /** Asks the slave to quit, kills it if it does not, and resolves when it has gone. */
  stop(): Promise<void> {
    this.#stopping.abort();
    this.restart();
    return this.#running;
  }

  /** Kills the slave at once, for a master that is exiting. */
  kill(): void {
    this.#process?.kill();
  }

  async #run(after?: Promise<void>): Promise<void> {
    if (after) await after;
    const { signal } = this.#stopping;
    for (let attempts = 1; !signal.aborted; attempts++, this.restarts++) {
      this.#hurry = new AbortController();
      const started = performance.now();
      const failure = await this.#runOnce();
      if (this.#hurry.signal.aborted) attempts = 0;
      else if (performance.now() - started > BACK_OFF.steady) attempts = 1;
      // A slave from an earlier master, or one whose ssh has gone, may be doing the job.
      if (failure && attempts > 0 && !(await this.#isTaken())) {
        this.#listener.onFailure(this.failure = failure, attempts);
      }
      const delay = Math.min(BACK_OFF.first * 2 ** (attempts - 1), BACK_OFF.longest);
      await sleep(delay, this.#hurry.signal);
      while (!signal.aborted && this.#listener.isConnected()) await sleep(100, signal);
    }
  }

  /** The connection of a slave that has just died may not have been noticed to close. */
  async #isTaken(): Promise<boolean> {
    if (this.#listener.isConnected()) await sleep(200, this.#stopping.signal);
    return this.#listener.isConnected() || this.#stopping.signal.aborted;
  }

  async #runOnce(): Promise<string | undefined> {
    try {
      this.#process = new SlaveProcess(this.#launch, (line) => this.#listener.onLine(line));
      return await this.#process.ended;
    } catch (error) {
      const missing = error instanceof Deno.errors.NotFound;
      const cause = missing ? "it is not installed" : messageOf(error);
      return `Cannot run ${this.#launch.command[0]}: ${cause}`;
    } finally {
      this.#process = undefined;
    }
  }
}

/** One run of a slave, or of the ssh that stands for it. */
class SlaveProcess {
  /** Resolves when it has gone, with the reason if it failed. */
  readonly ended: Promise<string | undefined>;
  readonly #child: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;

  constructor(
    { command: [program, ...args], env, ticket }: Launch,
    onLine: (line: string) => void,
  ) {
    const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
    this.#child = new Deno.Command(program, { args, env, clearEnv: true, ...pipes }).spawn();
    this.#input = this.#child.stdin.getWriter();
    this.#say(`${JSON.stringify(ticket)}\n`);
    this.ended = this.#watch(onLine);
  }

  async stop(): Promise<void> {
    this.#say(QUIT_LINE);
    if (!await within(1000, this.#child.status)) this.kill();
  }

  kill(): void {
    try {
      this.#child.kill("SIGKILL");
    } catch { /* It has gone already. */ }
  }

  #say(line: string): void {
    this.#input.write(new TextEncoder().encode(line)).catch(() => {});
  }

  async #watch(onLine: (line: string) => void): Promise<string | undefined> {
    let reported: string | undefined;
    const panic: string[] = [];
    const done = new AbortController();
    const read = async (stream: ReadableStream<Uint8Array>) => {
      const cut = stream.pipeThrough(new TransformStream(), { signal: done.signal });
      let panics = false;
      for await (const line of linesOf(cut)) {
        panics ||= PANIC.test(line);
        if (line.startsWith(FAILURE_MARK)) {
          reported = String(JSON.parse(line.slice(FAILURE_MARK.length)));
        } else if (line.trim()) {
          if (panics && panic.length < LONGEST_PANIC) panic.push(line);
          else onLine(line);
        }
      }
    };
    const output = Promise.allSettled([read(this.#child.stdout), read(this.#child.stderr)]);
    const { code, signal } = await this.#child.status;
    // Something that it started, such as a shared ssh connection, may keep its output open.
    await within(500, output);
    done.abort();
    await this.#input.close().catch(() => {});
    if (panic.some((line) => LOST_DEVICE.test(line))) return "its GPU was lost";
    for (const line of panic) onLine(line);
    if (reported !== undefined || code === 0 || KILLS.includes(signal)) return reported;
    return signal ? `it crashed with ${signal}` : `it exited with status ${code}`;
  }
}
