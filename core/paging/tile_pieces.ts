/** Divides paged models into pieces, and finds where each is drawn. */
import { type BoundingBox, type BoundingSphere, boxOfPoints } from "../base/bounds.ts";
import { identity, type Mat4, multiply, transformPoint, type Vec3 } from "../base/math.ts";
import { Piece } from "../flat/piece.ts";
import { computeBoundingBox } from "../scene/bounding_box.ts";
import { Camera, Projection } from "../scene/camera.ts";
import { AutoTransform, Billboard } from "../scene/facing.ts";
import { Geometry } from "../scene/geometry.ts";
import { Group } from "../scene/group.ts";
import type { Node } from "../scene/node.ts";
import { Transform } from "../scene/transform.ts";
import { type Image, ImageStream } from "../state/image.ts";
import { bulkBytes, imagesOf } from "../util/optimizer/statistics.ts";
import { isPaged } from "./routes.ts";

/** In bytes. Smaller meshes and images share a piece with the others of their tile. */
const LEAST_OWN_PIECE = 16 * 1024;
/** A file with no more children than this is taken for so many tiles. */
const MOST_TILES_IN_FILE = 16;
/** A recorded mesh has 32-bit indices and only triangles, so it is larger than its arrays. */
const MESH_GROWTH = 2;

/** The box in which each piece is drawn; unset for anywhere. */
export type PieceBoxes = ReadonlyMap<Piece, BoundingBox | undefined>;

/** Makes pieces of the meshes and images of a model that has just been read. */
export function divideIntoPieces(model: Node): void {
  const tiles: Map<Geometry | Image, number>[] = [];
  const newTile = () => tiles[tiles.push(new Map()) - 1];
  const visit = (node: Node, tile: Map<Geometry | Image, number>): void => {
    // Text and the like make their own arrays, and share their images with the rest of the scene.
    if (node instanceof Geometry && node.constructor !== Geometry) return;
    let imageBytes = 0;
    for (const image of ownImages(node)) {
      imageBytes += image.stored.data.byteLength;
      if (!(image instanceof ImageStream)) tile.set(image, image.stored.data.byteLength);
    }
    if (node instanceof Geometry) tile.set(node, MESH_GROWTH * (bulkBytes(node) - imageBytes));
    if (!(node instanceof Group)) return;
    const splits = isPaged(node) || node === model && node.children.length <= MOST_TILES_IN_FILE;
    for (const child of node.children) visit(child, splits ? newTile() : tile);
  };
  visit(model, newTile());
  for (const tile of tiles) {
    const small = tile.values().filter((bytes) => bytes < LEAST_OWN_PIECE);
    const shared = new Piece(small.reduce((sum, bytes) => sum + bytes, 0));
    for (const [content, bytes] of tile) {
      if (!Piece.of(content)) (bytes < LEAST_OWN_PIECE ? shared : new Piece(bytes)).add(content);
    }
  }
}

/** Whether boxes say nothing of where on the screens a node and all below it are drawn. */
export function isUnbounded(node: Node): boolean {
  return !node.cullingActive || node instanceof Camera || node instanceof Projection ||
    node instanceof AutoTransform ||
    node instanceof Transform && node.referenceFrame === "ABSOLUTE_RF";
}

/** The pieces of a node's own mesh and textures, in its parent's coordinates. */
export function ownPieces(node: Node): PieceBoxes {
  const pieces = [node, ...ownImages(node)].flatMap((content) => Piece.of(content) ?? []);
  const box = pieces.length > 0 && !isUnbounded(node) ? computeBoundingBox(node) : undefined;
  return new Map(pieces.map((piece) => [piece, box]));
}

const known = new WeakMap<Node, { bound: BoundingSphere; pieces: PieceBoxes }>();

/** The pieces from a node down, in its parent's coordinates. Kept until its bound is renewed. */
export function piecesBelow(root: Node): PieceBoxes {
  const latest = known.get(root);
  if (latest?.bound === root.bound) return latest.pieces;
  const pieces = new Map<Piece, BoundingBox | undefined>();
  /** Without a matrix, all below is drawn within `outer`, or anywhere. */
  const visit = (node: Node, matrix: Mat4 | undefined, outer?: BoundingBox): void => {
    if (isUnbounded(node)) matrix = outer = undefined;
    for (const [piece, own] of ownPieces(node)) {
      const box = matrix ? own && around([own], matrix) : outer;
      const before = pieces.has(piece) ? pieces.get(piece) : box;
      pieces.set(piece, box && before && around([box, before]));
    }
    if (matrix && node instanceof Billboard) {
      [matrix, outer] = [undefined, around([computeBoundingBox(node)], matrix)];
    }
    if (matrix && node instanceof Transform) {
      matrix = multiply(matrix, node.computeMatrix(identity()));
    }
    if (node instanceof Group) { for (const child of node.children) visit(child, matrix, outer); }
  };
  visit(root, identity());
  known.set(root, { bound: root.bound, pieces });
  return pieces;
}

function ownImages({ stateSet }: Node): Iterable<Image> {
  return stateSet ? imagesOf([stateSet]) : [];
}

function around(boxes: readonly BoundingBox[], matrix: Mat4 = identity()): BoundingBox {
  return boxOfPoints(
    boxes.filter(({ min, max }) => min[0] <= max[0]).flatMap(({ min, max }) =>
      [0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) => {
        const point: Vec3 = [
          (corner & 1 ? max : min)[0],
          (corner & 2 ? max : min)[1],
          (corner & 4 ? max : min)[2],
        ];
        return transformPoint(matrix, point);
      })
    ),
  );
}
