/** Reports an application's wrong edits: by class and property, at the line that made them. */
import { AsyncLocalStorage } from "node:async_hooks";
import { notify } from "./notify.ts";

/** Takes the reports that would be printed or thrown. If it returns, a fatal one is still thrown. */
export type MistakeHandler = (message: string, isFatal: boolean) => void;

const ROOT = new URL("../../", import.meta.url).href;
const LIBRARY = ["core", "config", "viewer", "kits", "cluster", "app"].map((name) =>
  `${ROOT}${name}/`
);
/** A stack is slow to read, so a mistake that a loop repeats is traced only this often in a second. */
const TRACES_A_SECOND = 50;
const MOST_REMEMBERED = 4096;

const handlers = new AsyncLocalStorage<MistakeHandler>();
const traces = new Map<string, { second: number; count: number }>();
const reported = new Set<string>();

/** Runs `action`, and all that it awaits, with its mistakes going to `handler`. File readers run so. */
export function withMistakeHandler<T>(handler: MistakeHandler, action: () => T): T {
  return handlers.run(handler, action);
}

/** Whether mistakes go to a handler just now. */
export function hasMistakeHandler(): boolean {
  return handlers.getStore() !== undefined;
}

/** The present stack, deep enough to reach the application. It is cheap until it is read. */
export function captureStack(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 24;
  const error = new Error();
  Error.stackTraceLimit = limit;
  return error;
}

/** The innermost call of a stack that is not Tessera's own, as the stack gives it. */
export function applicationCall({ stack = "" }: Error): string | undefined {
  return stack.split("\n").find((line) =>
    /^\s+at .*\b(file|https?):\/\//.test(line) && !LIBRARY.some((folder) => line.includes(folder))
  )?.trim();
}

/** `Material.diffuse`, and the object's name if it has one. */
export function propertyLabel(owner: object, property: string): string {
  const { name } = owner as { name?: unknown };
  const own = typeof name === "string" && name ? ` of ${JSON.stringify(name.slice(0, 60))}` : "";
  return `${owner.constructor.name}.${property}${own}`;
}

/** Warns once for each class, property and line. `stack` gives the line, if it is not the caller's. */
export function warnOfMistake(
  owner: object,
  property: string,
  problem: string,
  stack?: Error | null,
): void {
  const message = `${propertyLabel(owner, property)}: ${problem}`;
  const handler = handlers.getStore();
  if (handler) return handler(message, false);
  const subject = `${owner.constructor.name}.${property}`;
  if (stack !== null && !mayTrace(subject)) return;
  const call = stack === null ? undefined : applicationCall(stack ?? captureStack());
  const key = `${subject} ${call}`;
  if (reported.has(key)) return;
  if (reported.size >= MOST_REMEMBERED) reported.clear();
  // A later report that knows no line would add nothing.
  reported.add(key).add(`${subject} undefined`);
  notify("WARN", call ? `${message}\n    ${call}` : message);
}

/** Throws a TypeError, for a value that nothing could be drawn with. */
export function refuseMistake(owner: object, property: string, problem: string): never {
  const message = `${propertyLabel(owner, property)}: ${problem}`;
  handlers.getStore()?.(message, true);
  throw new TypeError(message);
}

function mayTrace(subject: string): boolean {
  const second = Math.floor(performance.now() / 1000);
  let recent = traces.get(subject);
  if (traces.size >= MOST_REMEMBERED) traces.clear();
  if (recent?.second !== second) traces.set(subject, recent = { second, count: 0 });
  return recent.count++ < TRACES_A_SECOND;
}

/** Any value, in few words. */
export function describeValue(value: unknown, depth = 0): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (typeof value === "function") return value.name ? `the function ${value.name}` : "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) {
    if (depth > 1 || value.length > 6) return `a list of ${value.length}`;
    return `[${value.map((each) => describeValue(each, depth + 1)).join(", ")}]`;
  }
  const type = value.constructor?.name ?? "Object";
  if (type === "Object") return `{ ${Object.keys(value).slice(0, 6).join(", ")} }`;
  const length = ArrayBuffer.isView(value) && "length" in value ? ` of ${value.length}` : "";
  return `${withArticle(type)}${length}`;
}

/** "a Light", "an Image". */
export function withArticle(type: string): string {
  return `${/^[AEIO]/.test(type) ? "an" : "a"} ${type}`;
}
