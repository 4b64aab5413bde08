import type { StateSet } from "../state/state_set.ts";
import type { Node } from "./node.ts";

const byModel = new WeakMap<Node, MaterialVariants>();
/** The models that have variants. Looking up from these is quicker than searching a large scene. */
const models = new Set<WeakRef<Node>>();

function isWithin(node: Node, scene: Node | undefined): boolean {
  return node === scene || node.parents.some((parent) => isWithin(parent, scene));
}

/** The named stateSets of a model, such as a shoe's colours. Each gives some nodes another StateSet. */
export class MaterialVariants {
  readonly #parts = new Map<Node, { plain?: StateSet; stateSets: ReadonlyMap<string, StateSet> }>();
  #current: string | undefined;

  /** @internal */
  constructor(
    /** In the order of the file. */
    readonly names: readonly string[] = [],
  ) {}

  /** Those of every model in a scene. */
  static in(scene: Node | undefined): MaterialVariants[] {
    return [...models].flatMap((reference) => {
      const model = reference.deref();
      if (!model) models.delete(reference);
      return model && isWithin(model, scene) ? byModel.get(model)! : [];
    });
  }

  /** The one that is shown. Unset, the model has its default materials. */
  get current(): string | undefined {
    return this.#current;
  }
  set current(name: string | undefined) {
    if (name !== undefined && !this.names.includes(name)) {
      throw new RangeError(
        `MaterialVariants.current: there is no variant "${String(name)}"; there are ${
          this.names.join(", ") || "none"
        }`,
      );
    }
    this.#current = name;
    for (const [node, { plain, stateSets }] of this.#parts) {
      node.stateSet = stateSets.get(name!) ?? plain;
    }
  }

  /** @internal Gives a part its StateSet in each variant that changes it. */
  add(part: Node, stateSets: ReadonlyMap<string, StateSet>): void {
    this.#parts.set(part, { plain: part.stateSet, stateSets });
  }

  /** @internal Lets `in` find these below a node. */
  attach(model: Node): void {
    byModel.set(model, this);
    models.add(new WeakRef(model));
  }
}
