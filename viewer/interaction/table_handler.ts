import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import type { View } from "../view.ts";
import { ChoreHandler } from "./chores.ts";
import type { Table, TableHud } from "./table_hud.ts";

/** A key that shows or hides a table over the scene. The font is loaded at the first press. */
export abstract class TableHandler extends ChoreHandler {
  #hud: TableHud | undefined;
  #shown = "";

  constructor(key: string, does: string, corner: "left" | "right") {
    super();
    const toggle = async (view: View): Promise<void> => {
      if (this.#hud) {
        view.overlay.removeChild(this.#hud.node);
        this.#hud = undefined;
      } else {
        this.#hud = new (await import("./table_hud.ts")).TableHud(does, corner);
        this.#shown = "";
        view.overlay.addChild(this.#hud.node);
      }
      view.requestRedraw();
    };
    this.bind({ key, does, action: (view) => this.queue("show the table", () => toggle(view)) });
  }

  /** What to show in this frame. It is asked only while the table is up. */
  protected abstract table(view: View, isFirst: boolean): Table;

  frame(_stamp: FrameStamp, view: View): void {
    if (!this.#hud) return;
    const table = this.table(view, this.#shown === "");
    const { canvasPixels } = view.settings;
    const content = JSON.stringify([table, canvasPixels]);
    if (content !== this.#shown) this.#hud.show(table, canvasPixels);
    this.#shown = content;
  }
}
