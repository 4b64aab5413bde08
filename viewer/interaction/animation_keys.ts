import { notify } from "../../core/base/notify.ts";
import { descendants } from "../../core/scene/node_visitor.ts";
import type { KeyBinding } from "./keys.ts";

/** An update callback that has animations to choose from, as a BasicAnimationManager does. */
interface AnimationChooser {
  playNext?(): string | undefined;
  readonly nestedCallback?: AnimationChooser;
}

/** The key that steps each character through its animations. */
export const ANIMATION_KEY: KeyBinding = {
  key: "a",
  does: "Next animation",
  action: ({ scene }) => {
    const choosers = new Set<AnimationChooser>();
    for (const node of scene ? descendants(scene) : []) {
      let each = node.updateCallback as AnimationChooser | undefined;
      for (; each; each = each.nestedCallback) if (each.playNext) choosers.add(each);
    }
    const names = new Set([...choosers].map((each) => each.playNext!() ?? "none"));
    notify(
      "NOTICE",
      `Animation: ${[...names].slice(0, 5).join(", ") || "there is none to choose"}`,
    );
  },
};
