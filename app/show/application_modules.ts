/** Loads an application's own modules afresh for each run, and ends the timers that they set. */
import { registerHooks } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = new URL("../../", import.meta.url).href;
/** Tessera's own modules, of which there must be one copy. */
const LIBRARY = /^(mod\.ts|(app|cluster|config|core|kits|viewer)\/)/;

/** The run that each loaded module belongs to, by its URL. */
const owners = new Map<string, ApplicationModules>();
let runs = 0;

/** One run's copies of an application and of the files that it imports, npm packages apart. */
export class ApplicationModules implements Disposable {
  /** The paths of those that have been imported so far. */
  readonly files: Set<string> = new Set();
  readonly #number = ++runs;
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();
  #hasEnded = false;

  constructor() {
    if (this.#number > 1) return;
    registerHooks({
      resolve(specifier, context, next) {
        const resolved = next(specifier, context);
        const owner = owners.get(context.parentURL ?? "");
        return owner && isLocal(specifier, resolved.url, context.parentURL!)
          ? { ...resolved, url: owner.#adopt(resolved.url) }
          : resolved;
      },
    });
    ApplicationModules.#followTimers("setTimeout");
    ApplicationModules.#followTimers("setInterval");
  }

  /** The exports of a new copy of this module. */
  import(file: string): Promise<{ default?: unknown }> {
    return import(this.#adopt(pathToFileURL(file).href));
  }

  /** Clears their timers, and any that they set later. */
  [Symbol.dispose](): void {
    this.#hasEnded = true;
    for (const timer of this.#timers) clearTimeout(timer);
    this.#timers.clear();
  }

  /** Deno keeps a module for ever under its URL, so each run has URLs of its own. */
  #adopt(href: string): string {
    const url = new URL(href);
    url.searchParams.set("run", String(this.#number));
    this.files.add(fileURLToPath(url));
    owners.set(url.href, this);
    return url.href;
  }

  static #followTimers(name: "setTimeout" | "setInterval"): void {
    const original = globalThis[name];
    const follow = (action: (...args: unknown[]) => void, delay?: number, ...args: unknown[]) => {
      const caller = new Error().stack?.split("\n", 3)[2]?.match(/(file:.*):\d+:\d+/)?.[1];
      const owner = owners.get(caller ?? "");
      if (!owner) return original(action, delay, ...args);
      const timer = original(() => {
        if (name === "setTimeout") owner.#timers.delete(timer);
        action(...args);
      }, delay);
      if (owner.#hasEnded) clearTimeout(timer);
      else owner.#timers.add(timer);
      return timer;
    };
    Object.assign(globalThis, { [name]: Object.assign(follow, original) });
  }
}

function isLocal(specifier: string, url: string, parent: string): boolean {
  if (!url.startsWith("file:") || /^(npm|jsr):/.test(specifier) || /\.cjs$/.test(url)) return false;
  if (url.startsWith(ROOT)) return !LIBRARY.test(url.slice(ROOT.length));
  const isRelative = specifier.startsWith(".") && !parent.includes("/node_modules/");
  return isRelative || !/\/(node_modules|npm\/[^/]+\.[^/]+|npm\/localhost[^/]*)\//.test(url);
}
