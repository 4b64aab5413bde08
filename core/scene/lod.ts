import type { BoundingSphere } from "../base/bounds.ts";
import { arrayOf, COUNT, oneOf, optional, TEXT, VEC2, VEC3 } from "../base/checks.ts";
import type { Vec2, Vec3 } from "../base/math.ts";
import { assignOptions, checked } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Group } from "./group.ts";
import type { Node } from "./node.ts";

/** What a LOD's ranges measure. */
export type RangeMode = "DISTANCE_FROM_EYE_POINT" | "PIXEL_SIZE_ON_SCREEN";

/** Levels of detail: shows the children whose range holds the distance, or the size in pixels. */
export class LOD extends Group {
  /** What the ranges measure. Both are judged from the viewer's head, so all tiles agree. */
  @tracked("selection", oneOf("DISTANCE_FROM_EYE_POINT", "PIXEL_SIZE_ON_SCREEN"))
  accessor rangeMode: RangeMode = "DISTANCE_FROM_EYE_POINT";
  /** For each child, from the minimum up to but not including the maximum. */
  @tracked("selection", arrayOf(VEC2))
  accessor ranges: readonly Vec2[] = [];
  /** The point that distance is measured to; by default the centre of the children. */
  @tracked("selection", optional(VEC3))
  accessor center: Vec3 | undefined = undefined;
  /** With `center`, the node's bound whatever its children; negative to use theirs. */
  @tracked("selection")
  accessor radius: number = -1;

  constructor(options?: Options<LOD>) {
    super();
    assignOptions(this, options);
  }

  /** Appends a child that shows from `min` up to `max`, and returns it. */
  override addChild<T extends Node>(child: T, min?: number, max = Infinity): T {
    super.addChild(child);
    if (min !== undefined) this.setRange(this.children.length - 1, min, max);
    return child;
  }

  /** Sets the range of the child at `index`. */
  setRange(index: number, min: number, max: number): void {
    this.ranges = Array.from(
      { length: Math.max(index + 1, this.ranges.length) },
      (_, each) => each === index ? [min, max] : this.ranges[each] ?? [0, 0],
    );
  }

  /** The range in which the child at `index` shows now. */
  visibleRange(index: number): Vec2 {
    return this.ranges[index] ?? [0, 0];
  }

  override removeChildren(index = 0, count = Infinity): void {
    this.childrenRemoved(index, count);
    super.removeChildren(index, count);
  }

  /** Drops what was kept for children that are being removed. */
  protected childrenRemoved(index: number, count: number): void {
    this.ranges = this.ranges.toSpliced(index, count);
  }

  protected override computeBound(): BoundingSphere {
    return userBound(this) ?? super.computeBound();
  }
}

function userBound({ center, radius }: LOD | ProxyNode): BoundingSphere | undefined {
  return center && radius >= 0 ? { center, radius } : undefined;
}

/** A LOD whose levels the DatabasePager loads in order when wanted, and unloads when not. */
export class PagedLOD extends LOD {
  /** The file of each level; empty for one that is always there. */
  @checked(arrayOf(TEXT))
  accessor fileNames: readonly string[] = [];
  /** The folder or URL that `fileNames` are relative to. */
  @checked()
  accessor databasePath = "";
  /** The pager never unloads this many leading children. */
  @checked(COUNT)
  accessor numChildrenThatCannotBeExpired = 0;
  /** @internal How many leading children the slaves can show. The pager sets it. */
  @tracked("selection")
  accessor readyChildren: number = Infinity;

  constructor(options?: Options<PagedLOD>) {
    super();
    assignOptions(this, options);
  }

  /** The last level loaded also stands in for those still to come. */
  override visibleRange(index: number): Vec2 {
    const count = this.children.length;
    return index < count ? this.rangeAmong(index, count) : super.visibleRange(index);
  }

  /** @internal What `visibleRange` would be with only `count` children. */
  rangeAmong(index: number, count: number): Vec2 {
    if (index >= count) return [0, 0];
    if (index < count - 1 || index >= this.ranges.length) return super.visibleRange(index);
    const rest = this.ranges.slice(index);
    return [Math.min(...rest.map(([min]) => min)), Math.max(...rest.map(([, max]) => max))];
  }

  /** Ranges and file names outlast their children, which may be loaded again. */
  protected override childrenRemoved(): void {}
}

/** A group whose children come from other files. */
export class ProxyNode extends Group {
  /** The file of each child. */
  @checked(arrayOf(TEXT))
  accessor fileNames: readonly string[] = [];
  /** The folder or URL that `fileNames` are relative to. */
  @checked()
  accessor databasePath = "";
  /** Who loads the files: the reader of this node, the DatabasePager, or the application. */
  @checked(oneOf("LOAD_IMMEDIATELY", "DEFER_LOADING_TO_DATABASE_PAGER", "NO_AUTOMATIC_LOADING"))
  accessor loadingMode:
    | "LOAD_IMMEDIATELY"
    | "DEFER_LOADING_TO_DATABASE_PAGER"
    | "NO_AUTOMATIC_LOADING" = "LOAD_IMMEDIATELY";
  /** @internal How many leading children the slaves can show. The pager sets it. */
  @tracked("selection")
  accessor readyChildren: number = Infinity;
  /** With `radius`, the node's bound before its children are loaded. */
  @tracked("selection", optional(VEC3))
  accessor center: Vec3 | undefined = undefined;
  /** Negative to use the children's bound. */
  @tracked("selection")
  accessor radius: number = -1;

  constructor(options?: Options<ProxyNode>) {
    super();
    assignOptions(this, options);
  }

  protected override computeBound(): BoundingSphere {
    return userBound(this) ?? super.computeBound();
  }
}
