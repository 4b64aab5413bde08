/** OSG's notify levels, from the least to the most verbose. */
export const NOTIFY_LEVELS = [
  "ALWAYS",
  "FATAL",
  "WARN",
  "NOTICE",
  "INFO",
  "DEBUG_INFO",
  "DEBUG_FP",
] as const;

/** How important a message is. */
export type NotifyLevel = typeof NOTIFY_LEVELS[number];

/** Receives each message that passes the notify level. */
export type NotifyListener = (level: NotifyLevel, message: string) => void;

const PREFIXES: Partial<Record<NotifyLevel, string>> = { FATAL: "error: ", WARN: "warning: " };
const REMEMBERED_WARNINGS = 4096;

let threshold = NOTIFY_LEVELS.indexOf("NOTICE");
const listeners = new Set<NotifyListener>();
const warned = new Set<string>();

/** Hides messages more verbose than `level` on this thread. */
export function setNotifyLevel(level: NotifyLevel): void {
  threshold = NOTIFY_LEVELS.indexOf(level);
}

/** Writes a message to standard error, which leaves standard output to a command's result. */
export function notify(level: NotifyLevel, message: string): void {
  if (NOTIFY_LEVELS.indexOf(level) > threshold) return;
  console.error("%s", (PREFIXES[level] ?? "") + message);
  for (const listener of listeners) listener(level, message);
}

/** Warns unless the same words were already given; for faults that would recur every frame. */
export function warnOnce(message: string): void {
  if (warned.has(message)) return;
  if (warned.size >= REMEMBERED_WARNINGS) warned.clear();
  warned.add(message);
  notify("WARN", message);
}

/** Also passes messages to `listener`, until the result is disposed. */
export function onNotify(listener: NotifyListener): Disposable {
  listeners.add(listener);
  return { [Symbol.dispose]: () => void listeners.delete(listener) };
}
