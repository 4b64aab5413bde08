import { COLOR, instanceOf, optional } from "../base/checks.ts";
import type { Vec4 } from "../base/math.ts";
import { accept, assignOptions } from "../base/properties.ts";
import { type Options, type SceneObject, Watcher } from "../base/scene_object.ts";
import { type GeneratedArrays, GeneratedGeometry } from "./generated_geometry.ts";
import { Shape, TessellationHints } from "./shapes.ts";
import { partsOf, tessellate } from "./tessellate.ts";

/** Holds its drawable weakly, or a shape that many share would keep all of them alive. */
class SourceWatcher extends Watcher {
  constructor(readonly source: SceneObject, readonly drawable: WeakRef<ShapeDrawable>) {
    super();
    source.watch(this);
  }

  edited(): void {
    this.drawable.deref()?.invalidate();
  }
}

function release(watchers: SourceWatcher[]): void {
  for (const watcher of watchers.splice(0)) watcher.source.unwatch(watcher);
}

const collected = new FinalizationRegistry(release);
const SHAPE = optional(instanceOf(Shape));
const HINTS = optional(instanceOf(TessellationHints));
const DEFAULT_HINTS = new TessellationHints();

/** Draws a Shape. It follows edits to the shape, its own colour and its hints. */
export class ShapeDrawable extends GeneratedGeometry {
  #shape: Shape | undefined = undefined;
  #color: Vec4 = [1, 1, 1, 1];
  #hints: TessellationHints | undefined = undefined;
  #watchers: SourceWatcher[] = [];

  constructor(options?: Options<ShapeDrawable>) {
    super();
    collected.register(this, this.#watchers);
    this.colorBinding = "OVERALL";
    assignOptions(this, options);
  }

  /** What is drawn. */
  get shape(): Shape | undefined {
    return this.#shape;
  }
  set shape(value: Shape | undefined) {
    this.#shape = accept(this, "shape", SHAPE, value, this.#shape);
    this.invalidate();
  }

  /** The colour of all of it. A Material hides it, unless its `colorMode` says otherwise. */
  get color(): Vec4 {
    return this.#color;
  }
  set color(value: Vec4) {
    this.#color = accept(this, "color", COLOR, value, this.#color);
    this.invalidate();
  }

  /** How finely it is divided; unset for the defaults. */
  get tessellationHints(): TessellationHints | undefined {
    return this.#hints;
  }
  set tessellationHints(value: TessellationHints | undefined) {
    this.#hints = accept(this, "tessellationHints", HINTS, value, this.#hints);
    this.invalidate();
  }

  protected generate(): GeneratedArrays {
    const parts = partsOf(this.#shape);
    const self = new WeakRef(this);
    release(this.#watchers);
    for (const source of this.#hints ? [...parts, this.#hints] : parts) {
      this.#watchers.push(new SourceWatcher(source, self));
    }
    const colors = new Float32Array(this.#color);
    return { ...tessellate(parts, this.#hints ?? DEFAULT_HINTS), colors };
  }
}
