import { arrayOf, BOOLEAN, NUMBER } from "../../core/base/checks.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { Switch } from "../../core/scene/switch.ts";

function applySet(node: MultiSwitch): void {
  const set = node.switchSets[node.activeSwitchSet];
  node.values = Array.from(
    { length: Math.max(node.children.length, set?.length ?? 0) },
    (_, index) => set?.[index] ?? false,
  );
}

/** A Switch with several sets of values. Assigning either property copies the active set to `values`. */
export class MultiSwitch extends Switch {
  /** For each set, whether each child is on. */
  @checked(arrayOf(arrayOf(BOOLEAN)), applySet)
  accessor switchSets: readonly (readonly boolean[])[] = [];
  /** The index of the set that counts. */
  @checked(NUMBER, applySet)
  accessor activeSwitchSet: number = 0;

  constructor(options?: Options<MultiSwitch>) {
    super();
    assignOptions(this, options);
  }
}
