import { dirname, isAbsolute, resolve } from "node:path";

/** Whether a name is an http or https address. */
export function isUrl(name: string): boolean {
  return /^https?:\/\//i.test(name);
}

/** The last part of a path or URL, whichever slash it uses. */
export function baseNameOf(name: string): string {
  return (isUrl(name) ? name.replace(/[?#].*/s, "") : name).split(/[\\/]/).at(-1)!;
}

/** The extension of a path or URL, in lower case and without the dot. */
export function extensionOf(name: string): string {
  return /\.([^.]*)$/.exec(baseNameOf(name))?.[1].toLowerCase() ?? "";
}

/** The folder or URL that holds a file. */
export function directoryOf(location: string): string {
  return isUrl(location) ? new URL(".", location).href : dirname(location);
}

/** Whether a name starts from a root, on this system or on Windows. */
export function isRooted(name: string): boolean {
  return isAbsolute(name) || /^([a-z]:)?[\\/]/i.test(name);
}

/** Where a name leads from a folder or URL. From a URL it never leads to the local disk. */
export function joinLocation(directory: string, name: string): string {
  if (isUrl(name)) return name;
  if (!isUrl(directory)) return resolve(directory, name);
  const escaped = name.split(/[\\/]/).map((part) => encodeURIComponent(part.toWellFormed()));
  return new URL(escaped.join("/").replace(/^\/+/, "/"), directory.replace(/\/?$/, "/")).href;
}
