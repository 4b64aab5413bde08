/** Runs Tessera and other programs as a user would, but apart from the user's settings. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { waitFor } from "./wait.ts";

/** The checkout. */
export const ROOT = resolve(import.meta.dirname!, "../..");

/** A temporary folder that is removed when disposed. */
export class TempFolder implements Disposable {
  readonly path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "tessera-test-" }));

  /** The full path of something inside. */
  file(...names: string[]): string {
    return join(this.path, ...names);
  }

  /** Writes text or bytes as they are and anything else as JSON. Returns the full path. */
  write(name: string, content: unknown): string {
    const path = this.file(name);
    const plain = typeof content === "string" || content instanceof Uint8Array;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, plain ? content : JSON.stringify(content, null, 2));
    return path;
  }

  [Symbol.dispose](): void {
    Deno.removeSync(this.path, { recursive: true });
  }
}

/** How to run a program. */
export interface RunOptions {
  /** The checkout by default. */
  cwd?: string;
  /** Added to a clean environment, which has no `OSG_*` and no display. `undefined` unsets. */
  env?: Record<string, string | undefined>;
  /** Written to standard input, which is then closed. */
  input?: string;
  /** Milliseconds after which it is killed. */
  timeout?: number;
}

/** How a program ended. */
export interface RunResult {
  code: number;
  signal: Deno.Signal | null;
  stdout: string;
  stderr: string;
}

const PERSONAL = /^(OSG_.*|TESSERA_.*|SDL_.*|DISPLAY|WAYLAND_DISPLAY|INIT_CWD|FORCE_COLOR)$/;

/** This process's environment without the user's settings, and with `cache` as the cache folder. */
export function cleanEnvironment(
  cache: string,
  env: RunOptions["env"] = {},
): Record<string, string> {
  const inherited = Deno.env.toObject();
  const userCache = inherited.XDG_CACHE_HOME ?? join(inherited.HOME ?? "/", ".cache");
  const all = {
    ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !PERSONAL.test(name))),
    NO_COLOR: "1",
    XDG_CACHE_HOME: cache,
    // Both would follow XDG_CACHE_HOME, and then be filled afresh for every child.
    DENO_DIR: inherited.DENO_DIR ?? join(userCache, "deno"),
    MESA_SHADER_CACHE_DIR: inherited.MESA_SHADER_CACHE_DIR ?? userCache,
    ...env,
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

/** A running program. Disposing it stops it. */
export class Running implements AsyncDisposable {
  /** What it has written so far. */
  stdout = "";
  stderr = "";
  ended = false;
  readonly pid: number;
  /** Resolves when it has exited. */
  readonly result: Promise<RunResult>;
  readonly #child: Deno.ChildProcess;

  constructor(command: readonly string[], options: RunOptions = {}) {
    const { cwd = ROOT, env, input, timeout = 300_000 } = options;
    const cache = new TempFolder();
    const child = this.#child = new Deno.Command(command[0], {
      args: command.slice(1),
      cwd,
      clearEnv: true,
      env: cleanEnvironment(cache.path, env),
      stdin: input === undefined ? "null" : "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    this.pid = child.pid;
    if (input !== undefined) new Response(input).body!.pipeTo(child.stdin).catch(() => {});
    const limit = setTimeout(() => {
      this.stderr += `\n[killed by the test after ${timeout / 1000} s]\n`;
      this.kill("SIGKILL");
    }, timeout);
    const abandon = new AbortController();
    const drained = Promise.all((["stdout", "stderr"] as const).map((name) => {
      const sink = new WritableStream<string>({ write: (text) => void (this[name] += text) });
      return child[name].pipeThrough(new TextDecoderStream()).pipeTo(sink, abandon).catch(() => {});
    }));
    this.result = child.status.then(async ({ code, signal }) => {
      clearTimeout(limit);
      // Its own children may outlive it and hold the pipes open.
      const patience = setTimeout(() => abandon.abort(), 2000);
      await drained;
      clearTimeout(patience);
      this.ended = true;
      await Deno.remove(cache.path, { recursive: true }).catch(() => {});
      // Whether a load reports its progress depends on how busy the machine is.
      const stderr = this.stderr.replace(/^(Reading|Building|Making) .*[: ] ?[\d.]+ s\n/gm, "");
      return { code, signal, stdout: this.stdout, stderr };
    });
  }

  /** Sends a signal, unless it has already exited. */
  kill(signal: Deno.Signal = "SIGTERM"): void {
    try {
      this.#child.kill(signal);
    } catch (error) {
      if (!(error instanceof TypeError || error instanceof Deno.errors.NotFound)) throw error;
    }
  }

  /** Like `waitFor`, but fails at once, and with the program's messages, if the program ends. */
  until<T>(what: string, probe: () => T | Promise<T>, options?: Parameters<typeof waitFor>[2]) {
    return waitFor(() => `${what}. The program said:\n${this.stderr}`, async () => {
      const ended = this.ended;
      const found = await probe();
      if (!found && ended) throw new Error(`The program ended before ${what}:\n${this.stderr}`);
      return found;
    }, options);
  }

  /** Waits until either of its outputs matches. */
  output(pattern: RegExp): Promise<RegExpMatchArray> {
    return this.until(
      `output like ${pattern}`,
      () => this.stdout.match(pattern) ?? this.stderr.match(pattern),
    );
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.kill("SIGTERM");
    this.kill("SIGCONT");
    const force = setTimeout(() => this.kill("SIGKILL"), 10_000);
    await this.result;
    clearTimeout(force);
  }
}

/** Runs a program to its end, whatever its exit status. */
export function run(command: readonly string[], options?: RunOptions): Promise<RunResult> {
  return new Running(command, options).result;
}

/** Runs a program to its end, and throws with its messages unless it succeeds. */
export async function runOk(command: readonly string[], options?: RunOptions): Promise<RunResult> {
  const result = await run(command, options);
  if (result.code === 0) return result;
  throw new Error(`${command.join(" ")} exited with ${result.code}:\n${result.stderr}`);
}

/** The command that runs a module with the checkout's imports. `script` is relative to `ROOT`. */
export function denoCommand(script: string, ...args: string[]): string[] {
  const config = join(ROOT, "deno.json");
  return [Deno.execPath(), "run", "-qA", "--config", config, resolve(ROOT, script), ...args];
}

/** The command `tessera ARGS`, for `run`, `runOk` or `new Running`. */
export function tessera(...args: string[]): string[] {
  return denoCommand("main.ts", ...args);
}

/** Whether a process exists and is no zombie. */
export function isAlive(pid: number): boolean {
  try {
    return !/\) Z /.test(Deno.readTextFileSync(`/proc/${pid}/stat`));
  } catch {
    return false;
  }
}
