/** A cloud at one place in a scene: its cut, and a drawable for each node that it holds. */
import type { BoundingBox } from "../../core/base/bounds.ts";
import { multiply, subtract, translation, type Vec2 } from "../../core/base/math.ts";
import { Piece } from "../../core/flat/piece.ts";
import { Instance } from "../../core/flat/recording/instance.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import { NEVER_CULL } from "../../core/flat/records.ts";
import { WorldMatrices } from "../../core/lod/placement.ts";
import { occupiedOctants, paddedBox, rangesOf } from "../../core/octree/octants.ts";
import { OctreeCut, type ResidentPoints, type ShownPoints } from "../../core/octree/octree_cut.ts";
import { isSwitchedOff } from "../../core/octree/placed_octree.ts";
import { Group } from "../../core/scene/group.ts";
import { type DrawableContent, KitDrawable } from "../../core/scene/kit_drawable.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import type { CloudOctree } from "./cloud_octree.ts";
import type { CloudNode, CloudPoints } from "./cloud_source.ts";
import { useEyeDome } from "./eye_dome.ts";
import type { CloudNodeData, PointColoring } from "./point_layout.ts";

/** The properties of a PointCloud that say how it is drawn. */
export interface CloudStyle {
  readonly colorBy: PointColoring;
  readonly intensityRange: Vec2;
  readonly heightRange: Vec2;
  readonly pointScale: number;
  readonly minPointSize: number;
  readonly maxPointSize: number;
  readonly eyeDome: number;
}

/** Points this many times wider than their spacing leave few gaps. */
const OVERLAP = 1.6;
/**
 * Up to this spacing, in pixels, points are drawn as single pixels, which is several times faster.
 * Scattered points leave gaps sooner than those on a grid, whose nearest parts a child replaces.
 */
const THIN = { grid: 2, scattered: 0.6 } as const;

/** The points of one node. It is hidden until `show` is called. */
class CloudNodeDrawable extends KitDrawable<CloudNodeData | undefined> implements ResidentPoints {
  readonly piece: Piece;
  readonly octants: number;
  readonly #holder: MatrixTransform;
  #data: CloudNodeData | undefined;

  constructor(
    readonly node: CloudNode,
    readonly points: CloudPoints,
    private readonly style: CloudStyle,
    private readonly group: Group,
  ) {
    super();
    (this.piece = new Piece(points.words.byteLength)).add(points.words);
    this.octants = occupiedOctants(points.starts);
    this.#holder = new MatrixTransform({ matrix: translation(points.origin), children: [this] });
    group.addChild(this.#holder);
  }

  get kit(): string {
    return "points";
  }

  get box(): BoundingBox {
    const { pointScale, minPointSize } = this.style;
    const width = this.points.spacing * OVERLAP * Math.max(pointScale, minPointSize);
    return paddedBox(this.node.box, width);
  }

  get boundingBox(): BoundingBox {
    const { min, max } = this.box, { origin } = this.points;
    return { min: subtract(min, origin), max: subtract(max, origin) };
  }

  content(): DrawableContent<CloudNodeData | undefined> {
    return { data: this.#data, blobs: [this.points.words] };
  }

  /** Draws the octants that the cut chose, or none. Returns how many points those have. */
  show(shown: ShownPoints | undefined, pixel: number): number {
    const data = shown && this.#dataFor(shown, pixel);
    if (JSON.stringify(data) !== JSON.stringify(this.#data)) {
      this.#data = data;
      this.dirty();
    }
    return data?.ranges.reduce((sum, [, count]) => sum + count, 0) ?? 0;
  }

  [Symbol.dispose](): void {
    this.group.removeChild(this.#holder);
  }

  #dataFor({ octants, pixelsPerUnit }: ShownPoints, pixel: number): CloudNodeData {
    const { colorBy, intensityRange, heightRange, pointScale, minPointSize } = this.style;
    const { starts, spacing, origin, isSubset } = this.points;
    const maxPointSize = Math.max(minPointSize, this.style.maxPointSize);
    const thin = !isSubset && spacing === this.node.cell ? THIN.grid : THIN.scattered;
    const isWide = minPointSize > 1 ||
      maxPointSize > 1 && spacing * pointScale * pixelsPerUnit > thin;
    const width = spacing * pointScale * OVERLAP;
    return {
      ranges: rangesOf(starts, octants),
      colorBy,
      ramp: colorBy === "height"
        ? [heightRange[0] - origin[2], heightRange[1] - origin[2]]
        : intensityRange,
      pixel,
      ...isWide && { width: [width, minPointSize * pixel, maxPointSize * pixel] },
    };
  }
}

/** Shows a cloud at a place, until it leaves. */
export function placeCloud(octree: CloudOctree, style: CloudStyle, place: NodePlace): void {
  // Each place has a cut of its own, so these nodes are recorded for this place alone.
  const group = new Group(), instance = new Instance(group, place.instance);
  const eyeDome = useEyeDome(place);
  let cut: OctreeCut<CloudNode, CloudPoints, CloudNodeDrawable> | undefined;
  const user = { pointsShown: 0, pointsOf: (node: CloudNode) => cut?.residentOf(node)?.points };
  octree.addUser(user);
  place.addPieceSelector((requests, viewpoint) => {
    if (octree.opening) requests.waitFor(octree.opening);
    if (!octree.root) return;
    cut ??= new OctreeCut(octree.root, {
      loss: "the cloud stays coarser there",
      load: (node, parent) => node.load(parent?.points),
      record: (node, points) => new CloudNodeDrawable(node, points, style, group),
    });
    const world = new WorldMatrices().of(place.instance);
    const toRoom = multiply(viewpoint.viewMatrix, world ?? place.worldMatrix());
    const isBounded = world !== undefined && !(place.instance.scope.itemFlags & NEVER_CULL);
    const shown = isSwitchedOff(place.instance, viewpoint)
      ? undefined
      : cut.select(requests, viewpoint, { toRoom, isBounded });
    const pixel = 1 / viewpoint.settings.pixelScale;
    user.pointsShown = 0;
    for (const each of cut.residents()) user.pointsShown += each.show(shown?.get(each), pixel);
    eyeDome(shown ? style.eyeDome : 0, pixel);
  });
  place.onLeave(() => {
    instance.destroy();
    cut?.[Symbol.dispose]();
    octree.removeUser(user);
  });
}
