/** The thread on which the pager reads and parses files. */
import { messageOf } from "../base/errors.ts";
import { Registry } from "../formats/registry.ts";
import type { LoadReply, LoadRequest } from "./loader.ts";
import { NotTransferable, packScene } from "./transfer.ts";

const port = self as unknown as Worker;

port.onmessage = async ({ data: { id, location, settings, kits } }: MessageEvent<LoadRequest>) => {
  const warnings: string[] = [];
  const reply = (result: Partial<LoadReply>, buffers: ArrayBuffer[] = []): void =>
    port.postMessage({ id, warnings, ...result }, buffers);
  try {
    if (kits) await import(kits);
    const node = await Object.assign(Registry.instance, settings)
      .readNode(location, { onWarning: (message) => warnings.push(message) });
    const { scene, buffers } = packScene(node);
    reply({ scene }, buffers);
  } catch (error) {
    reply(error instanceof NotTransferable ? { warnings: [] } : { error: messageOf(error) });
  }
};
