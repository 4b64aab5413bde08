import assert from "node:assert/strict";
import type { Picture } from "../../core/base/picture.ts";
import { crop, differingShare, isBlank, paint, type Rect } from "./pictures.ts";
import { denoCommand, Running, runOk } from "./process.ts";
import { waitFor } from "./wait.ts";

/** Looks at an X display, and works its pointer and keys. */
export class XDisplay {
  /** What a program needs in its environment to open windows here. */
  readonly env: { readonly DISPLAY: string };

  constructor(name: string) {
    this.env = { DISPLAY: name };
  }

  /** The screen, or a part of it, as it is now. */
  async screenshot(rect?: Rect): Promise<Picture> {
    const command = new Deno.Command("xwd", { args: ["-root", "-silent"], env: this.env });
    let complaint = "";
    // It fails if a window closes while it looks.
    const dump = await waitFor(() => `xwd, which says: ${complaint}`, async () => {
      const { stdout, stderr, success } = await command.output();
      complaint = new TextDecoder().decode(stderr);
      return success && stdout;
    }, { timeout: 20_000 });
    const header = new DataView(dump.buffer, dump.byteOffset);
    const [headerSize, width, height, bitsPerPixel, rowBytes, colors] = [0, 4, 5, 11, 12, 19]
      .map((word) => header.getUint32(4 * word));
    const start = headerSize + 12 * colors;
    const screen = paint(width, height, (x, y) => {
      const i = start + y * rowBytes + x * bitsPerPixel / 8;
      return [dump[i + 2], dump[i + 1], dump[i]];
    });
    return rect ? crop(screen, rect) : screen;
  }

  /** Waits until `program` shows something in `rect` and it has stopped changing. */
  stillPicture(program: Running, rect?: Rect): Promise<Picture> {
    let before: Picture | undefined;
    return program.until("a picture that stands still", async () => {
      const picture = await this.screenshot(rect);
      const still = before && differingShare(before, picture, { levels: 0 }) === 0;
      before = isBlank(picture) ? undefined : picture;
      return still && before;
    }, { interval: 200 });
  }

  /** Runs xdotool, for example with `"mousemove", 10, 20, "click", 1`. Returns what it prints. */
  async xdotool(...args: (string | number)[]): Promise<string> {
    return (await runOk(["xdotool", ...args.map(String)], { env: this.env })).stdout;
  }

  /** The titles and places of the top-level windows that have a title. */
  async windows(): Promise<(Rect & { title: string })[]> {
    const { stdout } = await runOk(["xwininfo", "-root", "-children"], { env: this.env });
    const rows = stdout.matchAll(/^ +0x\w+ "(.*)": .* (\d+)x(\d+)\S+ +\+(-?\d+)\+(-?\d+)$/gm);
    return [...rows].map(([, title, ...numbers]) => {
      const [width, height, x, y] = numbers.map(Number);
      return { title, x, y, width, height };
    });
  }
}

/** An X display of a test's own, with a black screen and no window manager. */
export class Xvfb extends XDisplay implements AsyncDisposable {
  readonly #server: Running;

  private constructor(server: Running, number: string) {
    super(`:${number}`);
    this.#server = server;
  }

  /** Starts a server on a free display number. */
  static async start({ width = 800, height = 600, screens = 1 } = {}): Promise<Xvfb> {
    const screenFlags = Array.from(
      { length: screens },
      (_, screen) => ["-screen", `${screen}`, `${width}x${height}x24`],
    );
    const flags = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", ...screenFlags.flat()];
    const server = new Running(["Xvfb", ...flags], { timeout: 900_000 });
    return new Xvfb(server, (await server.output(/^(\d+)\n/))[1]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#server[Symbol.asyncDispose]();
  }
}

/**
 * `Deno.test` for a test that opens windows itself. SDL connects to one display for the life of a
 * process, so the test runs in a process of its own, under an Xvfb of its own.
 */
export function testWithWindows(
  file: ImportMeta,
  name: string,
  fn: (display: XDisplay) => Promise<void>,
  screen?: Parameters<typeof Xvfb.start>[0],
): void {
  const { DISPLAY, TESSERA_WINDOW_TEST: chosen } = Deno.env.toObject();
  if (chosen === name) {
    setTimeout(() => fn(new XDisplay(DISPLAY)).then(() => console.log("passed")));
  }
  if (chosen) return;
  Deno.test(name, async () => {
    await using display = await Xvfb.start(screen);
    const env = { ...display.env, TESSERA_WINDOW_TEST: name };
    assert.match((await runOk(denoCommand(file.filename!), { env })).stdout, /^passed$/m);
  });
}
