import { boxOfPoints, largestScale } from "../base/bounds.ts";
import {
  identity,
  invert,
  length,
  type Mat4,
  multiply,
  subtract,
  transformPoint,
  translation,
  type Vec2,
} from "../base/math.ts";
import { messageOf } from "../base/errors.ts";
import { warnOnce } from "../base/notify.ts";
import { lodMeasure } from "../cull/conditions.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { applyFacing } from "../flat/facing_solver.ts";
import { autoFacing, billboardFacing, ownProjection } from "../flat/recording/node_records.ts";
import type { FacingRecord } from "../flat/records.ts";
import { MAX_FILE_NESTING } from "../formats/reading.ts";
import { locationOf } from "../paging/location.ts";
import { Camera } from "../scene/camera.ts";
import { AutoTransform, Billboard } from "../scene/facing.ts";
import { Geometry } from "../scene/geometry.ts";
import {
  forEachInstanceBox,
  hasPlacedInstances,
  instanceMatrix,
} from "../scene/geometry_instances.ts";
import { Group } from "../scene/group.ts";
import { LOD, PagedLOD, ProxyNode } from "../scene/lod.ts";
import type { Node } from "../scene/node.ts";
import { NodeVisitor } from "../scene/node_visitor.ts";
import { StreamedPoints } from "../scene/streamed_points.ts";
import { Transform } from "../scene/transform.ts";
import type { Intersection, Intersector, Probe } from "./intersector.ts";
import { PolytopeIntersector } from "./polytope_intersector.ts";
import { isLoose, queryChildren } from "./spatial_index.ts";

/** How an IntersectionVisitor sees a scene. */
export interface IntersectionOptions {
  /** Nodes whose mask shares no bit with this one are passed over. */
  readonly traversalMask?: number;
  /**
   * With a viewpoint, LODs and billboards are as it sees them. Without one, LODs show their finest
   * level and nothing turns.
   */
  readonly viewpoint?: Viewpoint;
  /**
   * Gives the model in a paged node's file, when the search needs one that is not loaded. The scene is
   * not changed. If it returns promises, as `readNodeFile` does, await the visitor's `finish`.
   */
  readonly readCallback?: (location: string) => Node | undefined | Promise<Node | undefined>;
}

const box = new Float64Array(6);

/**
 * Takes an intersector through what a scene shows: `scene.accept(new IntersectionVisitor(ray))`.
 * HUDs and other parts that are not in the world are passed over, unless the search starts at one.
 */
export class IntersectionVisitor extends NodeVisitor {
  readonly #viewpoint: Viewpoint | undefined;
  readonly #roomToWorld: Mat4;
  readonly #readCallback: IntersectionOptions["readCallback"];
  /** The parts of the search that wait for a file. */
  readonly #waiting: (() => Promise<void>)[] = [];
  /** The files being searched, from the outermost in. */
  #files: readonly string[] = [];
  #matrix = identity();
  #probe: Probe<Intersection> | undefined;

  constructor(
    /** What is searched with, and holds the results. */
    readonly intersector: Intersector,
    { traversalMask, viewpoint, readCallback }: IntersectionOptions = {},
  ) {
    super("TRAVERSE_ACTIVE_CHILDREN");
    this.traversalMask = traversalMask ?? this.traversalMask;
    this.#viewpoint = viewpoint;
    this.#readCallback = readCallback;
    this.#roomToWorld = viewpoint ? invert(viewpoint.viewMatrix) : identity();
    this.#probe = intersector.localize(this.#matrix);
  }

  /** Goes on through the files that `readCallback` has promised, and those that they name. */
  async finish(): Promise<void> {
    while (this.#waiting.length > 0) await this.#waiting.shift()!();
  }

  override apply(node: Node): void {
    if (!this.#probe || this.intersector.finished) return;
    if (node instanceof Group && isOutsideWorld(node)) {
      if (this.nodePath.length === 1) this.#visitChildren(node);
    } else if (!this.#mayTouch(node)) return;
    else if (node instanceof Geometry) {
      if (node.instanceCount !== undefined) this.#searchInstances(node);
      else this.intersector.search(this.#probe, node, this.nodePath, this.#matrix);
    } else if (node instanceof StreamedPoints) this.#searchStreamed(node);
    else if (node instanceof Billboard) {
      node.children.forEach((child, index) => {
        const placed = translation(node.positionOf(index));
        this.#within(placed, billboardFacing(node), () => this.visit(child));
      });
    } else if (node instanceof AutoTransform && this.#viewpoint) {
      const placed = node.computePlacement(identity());
      this.#within(placed, autoFacing(node), () => this.#visitChildren(node));
    } else if (node instanceof Transform) {
      this.#within(node.computeMatrix(identity()), undefined, () => this.#visitChildren(node));
    } else if (node instanceof Group) this.#visitChildren(node);
  }

  /** Instances that only a Program places are passed over, rather than found where none is drawn. */
  #searchInstances(geometry: Geometry): void {
    if (!hasPlacedInstances(geometry)) return;
    const { intersector, nodePath } = this;
    const { touches } = this.#probe!;
    forEachInstanceBox(geometry, boxOfPoints(geometry.vertices), (box, instance) => {
      if (!touches(box, 0) || intersector.finished) return;
      this.#within(
        instanceMatrix(geometry, instance),
        undefined,
        () => intersector.search(this.#probe!, geometry, nodePath, this.#matrix, instance),
      );
    });
  }

  /** Only a polytope finds points, so no other search has them read. */
  #searchStreamed(node: StreamedPoints): void {
    const { intersector, nodePath } = this;
    if (!(intersector instanceof PolytopeIntersector && intersector.corners.includes(1))) return;
    const { touches } = this.#probe!;
    const parts = node.pointsWithin(({ min, max }) => touches(Float64Array.of(...min, ...max), 0));
    for (const { geometry, origin } of parts) {
      this.#within(
        translation(origin),
        undefined,
        () => this.intersector.search(this.#probe!, geometry, nodePath, this.#matrix),
      );
      if (intersector.finished) return;
    }
  }

  #mayTouch(node: Node): boolean {
    const { center, radius } = node.bound;
    for (let axis = 0; axis < 3; axis++) {
      box[axis] = center[axis] - radius;
      box[axis + 3] = center[axis] + radius;
    }
    return (radius >= 0 && this.#probe!.touches(box, 0)) || isLoose(node);
  }

  #within(local: Mat4, facing: FacingRecord | undefined, search: () => void): void {
    const [matrix, probe] = [this.#matrix, this.#probe];
    this.#matrix = multiply(matrix, local);
    if (facing && this.#viewpoint) {
      applyFacing(this.#matrix, facing, this.#roomToWorld, this.#viewpoint);
    }
    this.#probe = this.intersector.localize(this.#matrix);
    if (this.#probe) search();
    [this.#matrix, this.#probe] = [matrix, probe];
  }

  #visitChildren(group: Group): void {
    const isPaged = this.#readCallback && (group instanceof PagedLOD || group instanceof ProxyNode);
    if (!isPaged) return this.#visitLoaded(group);
    const wants = group instanceof PagedLOD ? this.#levelsOf(group, group.ranges) : () => true;
    const missing = [...group.fileNames.keys()]
      .filter((index) => index >= group.children.length && group.fileNames[index] && wants(index));
    if (missing.length === 0) return this.#visitLoaded(group);
    group.children.forEach((child, index) => wants(index) && this.visit(child));
    // If a level cannot be had, the loaded one stands in for it, as it does in the picture.
    let standsIn = group.children.length > 0 && !wants(group.children.length - 1);
    for (const index of missing) {
      this.#visitFile(locationOf({ node: group, index }), () => {
        if (standsIn) this.visit(group.children.at(-1)!);
        standsIn = false;
      });
    }
  }

  #visitFile(location: string, otherwise: () => void): void {
    if (this.#files.includes(location) || this.#files.length >= MAX_FILE_NESTING) {
      return otherwise();
    }
    const here = { matrix: this.#matrix, probe: this.#probe, files: [...this.#files, location] };
    const path = [...this.nodePath];
    const search = (model: Node | undefined): void => {
      const outer = [this.#matrix, this.#probe, this.#files] as const;
      const outerPath = this.nodePath.splice(0, Infinity, ...path);
      [this.#matrix, this.#probe, this.#files] = [here.matrix, here.probe, here.files];
      if (model) this.visit(model);
      else otherwise();
      [this.#matrix, this.#probe, this.#files] = outer;
      this.nodePath.splice(0, Infinity, ...outerPath);
    };
    const model = this.#readCallback!(location);
    if (!(model instanceof Promise)) return search(model);
    const read = model.catch((error) => void warnOnce(`cannot search ${messageOf(error)}`));
    this.#waiting.push(async () => search(await read));
  }

  #visitLoaded(group: Group): void {
    const shows = group instanceof LOD
      ? this.#levelsOf(group, group.children.map((_, index) => group.visibleRange(index)))
      : undefined;
    queryChildren(group, this.#probe!.touches, (index) => {
      if (shows ? shows(index) : group.isChildActive(index)) this.visit(group.children[index]);
    });
  }

  #levelsOf(lod: LOD, ranges: readonly Vec2[]): (index: number) => boolean {
    const starts = ranges.filter(([min, max]) => min < max).map(([min]) => min);
    const finest = lod.rangeMode === "DISTANCE_FROM_EYE_POINT" ? Math.min : Math.max;
    let measure = finest(...starts);
    if (this.#viewpoint) {
      const { center, radius } = lod.bound;
      const head = transformPoint(this.#roomToWorld, this.#viewpoint.head);
      const away = subtract(transformPoint(this.#matrix, lod.center ?? center), head);
      const distance = length(away) / largestScale(this.#matrix);
      measure = lodMeasure(lod.rangeMode, distance, radius, this.#viewpoint.settings);
    }
    return (index) => measure >= ranges[index]?.[0] && measure < ranges[index][1];
  }
}

function isOutsideWorld(group: Group): boolean {
  if (group instanceof Transform && group.referenceFrame === "ABSOLUTE_RF") return true;
  if (group instanceof Camera && (group.colorTexture || group.depthTexture)) return true;
  return ownProjection(group) !== undefined;
}
