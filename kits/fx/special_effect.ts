/** What the effects of osgFX share: each draws its children once for each of its passes. */
import { tracked } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Group } from "../../core/scene/group.ts";
import type { StateSet } from "../../core/state/state_set.ts";

/** `osgFX::Effect`. Every property of a subclass is `structure`, so its passes are made anew. */
export abstract class SpecialEffect extends Group {
  /** False draws the children as they are. */
  @tracked("structure")
  accessor enabled: boolean = true;

  /** @internal The state of each pass. */
  abstract createPasses(): StateSet[];
}

const passesByEffect = new WeakMap<SpecialEffect, readonly StateSet[]>();

defineNodeKind(SpecialEffect, {
  enter: (node) => void passesByEffect.set(node, node.enabled ? node.createPasses() : []),
  below(node) {
    const passes = passesByEffect.get(node)!;
    return passes.length > 1 ? passes.flatMap(() => node.children) : node.children;
  },
  enterChild(node, index, child): void {
    const pass = passesByEffect.get(node)![Math.floor(index / node.children.length)];
    if (pass) child.addState(pass);
  },
});
