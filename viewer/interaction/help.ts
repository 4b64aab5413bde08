import type { View } from "../view/view.ts";
import { TableHandler } from "./table_handler.ts";
import type { TextTable } from "./table_hud.ts";

/** On `h`, lists the `usage` of the view's manipulator and handlers. */
export class HelpHandler extends TableHandler {
  constructor() {
    super("h", "Help", "right");
  }

  protected table({ manipulator, handlers, viewer: { quitKey } }: View): TextTable {
    const usage = new Map<string, string>();
    // A key belongs to the first that gets the event.
    for (const handler of [...handlers, manipulator]) {
      for (const [key, does] of Object.entries(handler?.usage ?? {})) {
        if (!usage.has(key)) usage.set(key, does);
      }
    }
    if (quitKey && !usage.has(quitKey)) usage.set(quitKey, "Quit");
    return { title: "Keys and mouse", rows: [...usage] };
  }
}
