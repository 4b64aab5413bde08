import { tentacle } from "../../examples/tentacles.ts";
import { Group } from "../../mod.ts";

/** 200 characters of eight bones and 768 triangles, each with a manager and a phase of its own. */
export function crowd(plays) {
  const children = Array.from({ length: 200 }, (_, i) => {
    const skeleton = tentacle([2.5 * (i % 40) - 49, 0, 10 * Math.floor(i / 40) - 25], i);
    Object.assign(skeleton.children[1], { morphTargets: [], updateCallback: undefined });
    if (!plays) skeleton.updateCallback.stopAll();
    return skeleton;
  });
  return new Group({ children });
}
