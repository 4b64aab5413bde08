/** The thread behind `ThreadedSideLink`. */
import { messageOf } from "../../core/base/errors.ts";
import { DirectSideLink } from "./side_link.ts";
import type { SideCall, SideReply } from "./side_thread.ts";

const thread = self as unknown as Pick<Worker, "onmessage" | "postMessage">;
let link: DirectSideLink;

thread.onmessage = async ({ data }: MessageEvent<SideCall>) => {
  if (!("method" in data)) return void (link = new DirectSideLink(data));
  const { id, method, args } = data;
  try {
    const result: Uint8Array<ArrayBuffer> | undefined = await Reflect.apply(
      link[method],
      link,
      args,
    );
    thread.postMessage({ id, result } satisfies SideReply, result ? [result.buffer] : []);
  } catch (error) {
    thread.postMessage({ id, failure: messageOf(error) } satisfies SideReply);
  }
};
