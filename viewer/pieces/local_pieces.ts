import type { PiecePlan } from "../frame/display.ts";
import type { Frame } from "../frame/frame.ts";
import { PieceInstaller, withoutPieces } from "./installer.ts";

/** Gives this process's own windows the pieces that a slave would hold, with no wait for them. */
export class LocalPieces {
  readonly #installer = new PieceInstaller<Uint8Array>();

  /** The frame as its display should have it. It must be given every frame. */
  install(frame: Frame, plan: PiecePlan): Frame {
    const nodes = [...plan.values()];
    return this.#installer.install(
      withoutPieces(frame, (blob) => blob),
      (blob) => nodes.some(({ kept }) => kept.has(blob)) ? blob : undefined,
    );
  }
}
