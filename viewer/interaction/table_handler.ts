import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import type { View } from "../view/view.ts";
import { ChoreHandler } from "./chores.ts";
import type { TableHud, TextTable } from "./table_hud.ts";

/** A key that shows or hides a table over the scene. The font is loaded at the first press. */
export abstract class TableHandler extends ChoreHandler {
  #isWanted = false;
  #makeHud: (() => TableHud) | undefined;
  #hud: TableHud | undefined;
  #shown = "";

  constructor(key: string, does: string, corner: "left" | "right") {
    super();
    const action = (view: View): void => {
      this.#isWanted = !this.#isWanted;
      if (this.#makeHud) return;
      this.queue("show the table", async () => {
        const { TableHud } = await import("./table_hud.ts");
        this.#makeHud = () => new TableHud(does, corner);
        view.requestRedraw();
      });
    };
    this.bind({ key, does, action });
  }

  /** What to show in this frame. It is asked only while the table is up. */
  protected abstract table(view: View, isFirst: boolean): TextTable;

  frame(_stamp: FrameStamp, view: View): void {
    if (!this.#isWanted || !this.#makeHud) {
      if (this.#hud) view.overlay.removeChild(this.#hud.node);
      this.#hud = undefined;
      return;
    }
    const isFirst = !this.#hud;
    const hud = this.#hud ??= this.#makeHud();
    if (isFirst) view.overlay.addChild(hud.node);
    const table = this.table(view, isFirst);
    const { canvasPixels } = view.settings;
    const content = JSON.stringify([table, canvasPixels]);
    if (isFirst || content !== this.#shown) hud.show(table, canvasPixels);
    this.#shown = content;
  }
}
