/** Finds fonts: the bundled ones, files, and those of the system. Only the master does this. */
import { Buffer } from "node:buffer";
import { closeSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
import { basename, delimiter, join, parse } from "node:path";
import process from "node:process";
import { Font, type FontBytes, MAX_FONT_BYTES, tablesOfFaces } from "./font.ts";

/** The tables that say what a face is called and which characters it has. */
const SUMMARY_TABLES = ["cmap", "maxp", "name"];
const MAX_TABLE_BYTES = 8 << 20;

const opened = new Map<string, Font | string>();
const summaries = new Map<string, Font[]>();
const fallbacks = new Map<string, Font | undefined>();
let installed: string[] | undefined;

/** The font that comes with Tessera. */
export function bundledFont(bold: boolean = false): Font {
  const name = `./fonts/sans${bold ? "-bold" : ""}.ttf`;
  const key = `\0${name}`;
  if (!opened.has(key)) {
    opened.set(key, new Font(name, readFileSync(new URL(name, import.meta.url))));
  }
  return opened.get(key) as Font;
}

/** A font's name as a file and the number of a face, which follows a `#`. */
export function splitFontName(name: string): [file: string, face: number] {
  const [, file, face = 0] = /^(.*?)(?:#(\d+))?$/s.exec(name)!;
  return [file.replaceAll("\\", "/"), Number(face)];
}

function remember(name: string, open: () => Font | string): Font | string {
  if (!opened.has(name)) {
    try {
      opened.set(name, open());
    } catch (error) {
      opened.set(name, `cannot be read: ${(error as Error).message}`);
    }
  }
  return opened.get(name)!;
}

/** Makes a font that was read with a model known by a name. */
export function addFont(name: string, bytes: Uint8Array): void {
  if (typeof opened.get(name) === "string") opened.delete(name);
  remember(name, () => Font.parse(name, bytes, splitFontName(name)[1]));
}

/** The font of a path, a file name or a font's own name; otherwise why there is none. */
export function findFont(name: string): Font | string {
  return remember(name, () => {
    const [file, face] = splitFontName(name);
    const path = locate(file);
    if (!path) {
      const found = systemFaces().find(({ names }) =>
        names.some((each) => plainName(each) === plainName(name))
      );
      return found ? findFont(found.fileName) : "was not found";
    }
    if (statSync(path).size > MAX_FONT_BYTES) throw new Error("it is over the limit of 256 MB");
    return Font.parse(name, readFileSync(path), face);
  });
}

/** A font of the system that has a character. Plain sans-serif ones are preferred. */
export function fallbackFont(character: string): Font | undefined {
  if (!fallbacks.has(character)) {
    const fonts = systemFaces().filter((face) => face.has(character))
      .map(({ fileName }) => findFont(fileName));
    fallbacks.set(character, fonts.find((font) => font instanceof Font) as Font | undefined);
  }
  return fallbacks.get(character);
}

function plainName(name: string): string {
  return name.toLowerCase().replace(/[\s_-]|regular$|book$/g, "");
}

function locate(file: string): string | undefined {
  const { INIT_CWD = ".", OSG_FILE_PATH = "" } = process.env;
  const folders = [INIT_CWD, ...OSG_FILE_PATH.split(delimiter).filter(Boolean)];
  const paths = folders.flatMap((folder) => [join(folder, file), join(folder, "fonts", file)]);
  const wanted = basename(file).toLowerCase();
  return [file, ...paths].find((path) => statSync(path, { throwIfNoEntry: false })?.isFile()) ??
    systemFiles().find((path) => basename(path).toLowerCase() === wanted);
}

function systemFiles(): string[] {
  if (installed) return installed;
  const { HOME, WINDIR, LOCALAPPDATA } = process.env;
  const folders = [
    ...HOME ? [".fonts", ".local/share/fonts", "Library/Fonts"].map((end) => join(HOME, end)) : [],
    ...WINDIR ? [join(WINDIR, "Fonts")] : [],
    ...LOCALAPPDATA ? [join(LOCALAPPDATA, "Microsoft/Windows/Fonts")] : [],
    ...["/usr/local/share/fonts", "/usr/share/fonts", "/Library/Fonts", "/System/Library/Fonts"],
  ];
  const files = folders.flatMap((folder) => {
    try {
      return readdirSync(folder, { recursive: true, encoding: "utf8" })
        .filter((name) => /\.[ot]t[fc]$/i.test(name)).map((name) => join(folder, name));
    } catch {
      return [];
    }
  });
  const rank = (path: string): number => {
    const { name } = parse(path);
    const styled = /bold|italic|oblique|light|thin|black|medium|condensed/i.test(name);
    return 2 * Number(styled) + Number(/serif|mono|math|unifont/i.test(name));
  };
  return installed = files.sort((a, b) => rank(a) - rank(b) || (a < b ? -1 : 1));
}

/** The system's faces without their outlines, so that a search reads little of each file. */
function* systemFaces(): Generator<Font, undefined> {
  for (const path of systemFiles()) {
    if (!summaries.has(path)) summaries.set(path, summarize(path));
    yield* summaries.get(path)!;
  }
}

function summarize(path: string): Font[] {
  let file: number | undefined;
  const read: FontBytes = (offset, length) => {
    const bytes = Buffer.alloc(Math.min(length, MAX_TABLE_BYTES));
    if (readSync(file!, bytes, 0, bytes.length, offset) < length) throw new Error("cut short");
    return bytes;
  };
  try {
    file = openSync(path, "r");
    return tablesOfFaces(read).map((tables, face) => {
      const parts = SUMMARY_TABLES.map((tag) => read(...tables.get(tag) ?? [0, 0]));
      const directory = Buffer.alloc(12 + 16 * parts.length);
      directory.set([0, 1, 0, 0, 0, parts.length]);
      let offset = directory.length;
      parts.forEach(({ length }, i) => {
        directory.write(SUMMARY_TABLES[i], 12 + 16 * i, "latin1");
        directory.writeUInt32BE(offset, 20 + 16 * i);
        directory.writeUInt32BE(length, 24 + 16 * i);
        offset += length;
      });
      return new Font(`${path}#${face}`, Buffer.concat([directory, ...parts]));
    });
  } catch {
    // A broken font that nobody has asked for is not worth a warning.
    return [];
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
