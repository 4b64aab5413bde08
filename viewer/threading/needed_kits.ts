/** Finds the kits that frames name, and loads their GPU code on the threads that draw. */
import { messageOf } from "../../core/base/errors.ts";
import { listedKits, loadKit } from "../../core/base/kits.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { quote } from "../../core/base/text.ts";
import type { SceneChanges } from "../../core/flat/records.ts";
import type { Frame } from "../frame/frame.ts";

/** The kits that the frames so far have named. */
export class NeededKits {
  readonly names: string[] = [];

  /** Takes note of a frame, and returns whether it needs a further kit. */
  note(frame: Frame): boolean {
    const { length } = this.names;
    for (const { changes } of frame.views) if (changes) this.#noteChanges(changes);
    return this.names.length > length;
  }

  #noteChanges({ drawables = [], stages = [], states = [] }: SceneChanges): void {
    for (const [, record] of drawables) this.#add(record?.kit);
    for (const [, record] of stages) this.#add(record?.pass?.kit);
    for (const [, record] of states) {
      for (const values of Object.values(record?.attributes ?? {})) this.#add(values?.kit);
    }
  }

  #add(name: unknown): void {
    if (typeof name !== "string" || this.names.includes(name)) return;
    if (listedKits().get(name)?.drawing) return void this.names.push(name);
    warnOnce(
      `The kit ${quote(name)} is not drawn: kits/list.ts has no drawing module for it here. ` +
        "Install the same Tessera on every machine",
    );
  }
}

/** Loads kits on this thread. One that fails is reported, and the rest of the scene is drawn. */
export async function loadDrawings(names: readonly string[]): Promise<void> {
  await Promise.all(
    names.map((name) => loadKit(name, "drawing").catch((error) => warnOnce(messageOf(error)))),
  );
}
