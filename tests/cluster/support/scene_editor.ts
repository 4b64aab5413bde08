import { axisAngle, compose } from "../../../core/base/math.ts";
import { Billboard } from "../../../core/scene/facing.ts";
import { LightSource } from "../../../core/scene/fixtures.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { LOD } from "../../../core/scene/lod.ts";
import type { Node } from "../../../core/scene/node.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Image } from "../../../core/state/image.ts";
import { Material } from "../../../core/state/lighting.ts";
import { Uniform } from "../../../core/state/program.ts";
import { StateSet } from "../../../core/state/state_set.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { randomNumbers, triangleSoup } from "./scenes.ts";

/** The kinds of edit, in an order in which each finds something to act on. */
export const EDITS = [
  "addTransform",
  "addSwitch",
  "addLod",
  "addBillboard",
  "addLight",
  "addGeometry",
  "addLargeGeometry",
  "share",
  "move",
  "switch",
  "mask",
  "dress",
  "mode",
  "material",
  "uniform",
  "vertices",
  "image",
  "reparent",
  "remove",
] as const;

/** Makes edits of every kind to a scene, each decided by a number. */
export class SceneEditor {
  constructor(readonly root: Group) {}

  apply(edit: typeof EDITS[number], seed: number): void {
    const random = randomNumbers(Math.imul(seed, 2654435761));
    const nodes = [...new Set(below(this.root))];
    const pick = <T>(list: readonly T[]): T | undefined => list[Math.floor(random() * list.length)];
    const any = <T>(type: new () => T) =>
      pick(nodes.filter((node) => node instanceof type)) as T | undefined;
    const groups = [this.root, ...nodes.filter((node) => node instanceof Group)];
    const parent = pick(groups.filter((group) => !(group instanceof Billboard)))!;
    const node = pick(nodes);
    const state = pick(nodes.flatMap((node) => node.stateSet ?? []));
    const part = () => triangleSoup(100 + 5000 * random() ** 3, seed);
    const pixels = () => Uint8Array.from({ length: 4 * 32 * 32 }, () => 256 * random());
    const add = (group: Group) => parent.addChild(group).addChild(part());
    const fits = node && node !== parent && !below(node).includes(parent);
    const actions: Record<typeof edit, () => unknown> = {
      addTransform: () => add(new MatrixTransform()),
      addSwitch: () => add(new Switch()),
      addLod: () => add(new LOD({ ranges: [[0, 9 * random()], [5, 99]] })),
      addBillboard: () => add(new Billboard()),
      addLight: () => parent.addChild(new LightSource()),
      addGeometry: () => parent.addChild(part()),
      addLargeGeometry: () => parent.addChild(triangleSoup((0.1 + 1.4 * random()) * 2 ** 20, seed)),
      share: () => fits && node instanceof Geometry && parent.addChild(node),
      move: () => {
        const turn = axisAngle([random(), random(), 1], random());
        assign(any(MatrixTransform), { matrix: compose([random(), 1e7 * random(), 0], turn) });
      },
      switch: () => any(Switch)?.setValue(0, random() < 0.3),
      mask: () => assign(node, { nodeMask: 1 + Math.floor(255 * random()) }),
      dress: () => {
        const image = new Image({ width: 32, height: 32, data: pixels() });
        const stateSet = new StateSet().setAttribute(new Material())
          .addUniform(new Uniform("level", random()))
          .setTextureAttributeAndModes(0, new Texture2D({ image }));
        assign(any(Geometry), { stateSet });
      },
      mode: () =>
        state?.setMode(pick(["BLEND", "CULL_FACE", "LIGHTING"] as const)!, pick([0, 1, 3])!),
      material: () => assign(attribute(state, Material), { diffuse: [random(), 0, 1, 1] }),
      uniform: () => assign(state?.getUniform("level"), { value: random() }),
      vertices: () => {
        const geometry = any(Geometry);
        assign(geometry, { vertices: geometry?.vertices.map((value) => value + 0.25) });
      },
      image: () => assign(attribute(state, Texture2D)?.images[0], { data: pixels() }),
      reparent: () => fits && node.parents[0].removeChild(node) && parent.addChild(node),
      remove: () => node?.parents[0].removeChild(node),
    };
    actions[edit]();
  }
}

function below(node: Node): Node[] {
  return node instanceof Group ? node.children.flatMap((child) => [child, ...below(child)]) : [];
}

function assign<T extends object>(target: T | undefined, values: Partial<T>): void {
  if (target) Object.assign(target, values);
}

function attribute<T>(state: StateSet | undefined, type: new () => T): T | undefined {
  return state?.entries.flatMap(Object.values).find((value) => value instanceof type);
}
