import type { WindowPicture } from "../../viewer/frame/display.ts";
import type { ThumbnailHeader } from "./api_types.ts";

/** What thumbnails are taken from. */
export interface ThumbnailSource {
  readonly windowCount: () => number;
  readonly capture: (maxSize: number) => Promise<WindowPicture[]>;
}

/** The pixels of all thumbnails together if they were square, and the limits of their longer side. */
const PIXELS = { total: 480_000, least: 16, most: 512 } as const;
/** The rest after a round, in milliseconds: a multiple of the time that it took, within limits. */
const REST = { factor: 4, least: 500, most: 4000 } as const;

/**
 * Small pictures of every window. It has no timer: they are taken only for a request, and however many
 * pages ask, they share one round. They go out unencoded, since the master's thread is the frames'.
 */
export class Thumbnails {
  #round: Promise<Uint8Array[]> | undefined;
  #freshUntil = 0;

  constructor(private readonly source: ThumbnailSource) {}

  /** One line of JSON that lists the pictures, and then the RGBA bytes of each. */
  take(): Promise<Uint8Array[]> {
    const start = performance.now();
    if (this.#round && start < this.#freshUntil) return this.#round;
    this.#freshUntil = Infinity;
    return this.#round = this.#capture().finally(() => {
      const end = performance.now();
      this.#freshUntil = end + clamp(REST.factor * (end - start), REST);
    });
  }

  async #capture(): Promise<Uint8Array[]> {
    const side = clamp(Math.floor(Math.sqrt(PIXELS.total / this.source.windowCount())), PIXELS);
    const pictures = await this.source.capture(side);
    const headers = pictures.map(({ window, width, height }): ThumbnailHeader => (
      { window, width, height }
    ));
    const line = new TextEncoder().encode(`${JSON.stringify(headers)}\n`);
    return [line, ...pictures.map(({ data }) => data)];
  }
}

function clamp(value: number, { least, most }: { least: number; most: number }): number {
  return Math.min(most, Math.max(least, value));
}
