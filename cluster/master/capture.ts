import type { NodeLayout } from "../../config/layout/layout.ts";
import { messageOf } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { WindowPicture } from "../../viewer/frame/display.ts";
import { within } from "../protocol/clock.ts";
import type { Peer } from "./peer.ts";

/** How many milliseconds a slave in the barrier may take to answer. */
const PATIENCE = { thumbnail: 3000, full: 60_000 } as const;
/** No more thumbnails are asked of a slave that owes this many. */
const MOST_PENDING = 4;

/** A node's pictures, or none if it does not answer. With `maxSize` they are only thumbnails. */
export async function captureNode(
  { name, windows }: NodeLayout,
  peer: Peer | undefined,
  maxSize: number | undefined,
): Promise<WindowPicture[]> {
  const isThumbnail = maxSize !== undefined;
  try {
    if (!peer?.member) throw new Error("it is not running");
    if (peer.side.pendingCaptures >= MOST_PENDING && isThumbnail) return [];
    const size = Number.isFinite(maxSize) ? maxSize : undefined;
    const answer = peer.capture(size, windows.map((window) => window.name));
    const end = performance.now() + PATIENCE[isThumbnail ? "thumbnail" : "full"];
    while (!await within(100, answer)) {
      if (!peer.member || performance.now() > end) throw new Error("it does not answer");
    }
    return await answer;
  } catch (error) {
    if (!isThumbnail) notify("WARN", `Cannot capture node ${name}: ${messageOf(error)}`);
    return [];
  }
}
