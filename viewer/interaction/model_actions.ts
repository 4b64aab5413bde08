/** The actions that go through what a model file offers: its variants and its cameras. */
import { compose, invert, multiply, scale, translation } from "../../core/base/math.ts";
import { notify } from "../../core/base/notify.ts";
import { MaterialVariants } from "../../core/scene/material_variants.ts";
import type { Node } from "../../core/scene/node.ts";
import { NodeVisitor } from "../../core/scene/node_visitor.ts";
import { CameraView, computeLocalToWorld } from "../../core/scene/transform.ts";
import type { ActionTable } from "../view/actions.ts";
import { poseOf } from "../view/manipulator.ts";
import type { View } from "../view/view.ts";

/** The names of the variants in a scene, and the one that is shown. */
export function variantsOf(scene: Node | undefined): { names: string[]; current?: string } {
  const models = MaterialVariants.in(scene);
  return {
    names: [...new Set(models.flatMap(({ names }) => names))],
    current: models.find(({ current }) => current !== undefined)?.current,
  };
}

/** Shows a variant on the models that have it, and the default materials on the others. */
export function showVariant(view: View, name: string | undefined): void {
  for (const model of MaterialVariants.in(view.scene)) {
    model.current = model.names.includes(name!) ? name : undefined;
  }
  view.requestRedraw();
  notify("NOTICE", `Variant: ${name ?? "the default materials"}`);
}

class CameraFinder extends NodeVisitor {
  readonly paths: Node[][] = [];

  override apply(node: Node): void {
    if (node instanceof CameraView) this.paths.push([...this.nodePath]);
    this.traverse(node);
  }
}

const lastCameras = new WeakMap<Node, number>();

function goToNextCamera(view: View): void {
  const { scene } = view, finder = new CameraFinder("TRAVERSE_ACTIVE_CHILDREN");
  if (scene) finder.visit(scene);
  const { paths } = finder;
  if (paths.length === 0) return notify("NOTICE", "The scene has no cameras");
  const index = ((lastCameras.get(scene!) ?? -1) + 1) % paths.length;
  lastCameras.set(scene!, index);
  const { position, orientation } = poseOf(invert(computeLocalToWorld(paths[index])));
  const { head } = view.viewer.layout;
  const toHead = translation(scale(head.position, 1 / view.scale));
  (view.manipulator ?? view.camera).viewMatrix = multiply(
    toHead,
    invert(compose(position, orientation)),
  );
  view.requestRedraw();
  notify("NOTICE", `Camera ${index + 1} of ${paths.length} ${paths[index].at(-1)!.name}`.trim());
}

function goToNextVariant(view: View): void {
  const { names, current } = variantsOf(view.scene);
  if (names.length === 0) notify("NOTICE", "The scene has no material variants");
  else showVariant(view, names[names.indexOf(current!) + 1]);
}

/** Adds them on the keys `v` and `o`. Actions and bindings that the table has already stay. */
export function addModelActions(table: ActionTable): void {
  for (
    const [name, does, control, run] of [
      ["variant", "Next material variant", "key.v", goToNextVariant],
      ["viewpoint", "Next camera of the model", "key.o", goToNextCamera],
    ] as const
  ) {
    if (!table.get(name)) table.add({ name, does, press: (_, view) => run(view) });
    if (!table.bindings.has(control)) table.bind(control, name);
  }
}
