import { Piece, type PlacedPiece } from "../flat/piece.ts";
import type { ChangeLog } from "../flat/recording/change_log.ts";
import { NONE } from "../flat/records.ts";
import { CLUSTER, CLUSTER_COLUMNS, GROUP, GROUP_COLUMNS, type Hierarchies } from "./hierarchy.ts";

/** One job's hierarchies as blobs and meshes of a scene. A piece is recorded when first asked for. */
export class RecordedHierarchies {
  /** The mesh of each cluster that has been recorded. */
  readonly meshIds: Int32Array;
  /** How many meshes have their levels here. */
  users = 0;
  readonly #blobIds: Int32Array;
  readonly #pieces = new Map<number, Omit<PlacedPiece, "toRoom">>();
  readonly #commit: number;
  readonly #firstBlob: number | undefined;

  constructor(private readonly log: ChangeLog, readonly tables: Hierarchies) {
    const { groups, clusters, blobs } = tables;
    this.meshIds = new Int32Array(clusters.length / CLUSTER_COLUMNS).fill(NONE);
    this.#blobIds = new Int32Array(blobs.length).fill(NONE);
    this.#commit = log.commits;
    log.bulk(() => {
      for (let at = 0; at < groups.length; at += GROUP_COLUMNS) {
        if (!groups[at + GROUP.isPiece]) this.#record(at);
      }
    });
    this.#firstBlob = this.#blobIds.find((id) => id !== NONE);
  }

  /** Whether every slave has the clusters that are not in pieces. */
  get hasArrived(): boolean {
    const { log } = this;
    return !log.prefetcher || this.#firstBlob === undefined ||
      log.commits > this.#commit && !log.isWaiting("blobs", this.#firstBlob);
  }

  /** The piece of the group whose row starts at `at`, and its box. */
  pieceOf(at: number): Omit<PlacedPiece, "toRoom"> {
    return this.#pieces.getOrInsertComputed(at, () => {
      const { groups, blobs } = this.tables;
      const blob = blobs[groups[at + GROUP.blob]], piece = new Piece(blob.length);
      piece.add(blob);
      this.#record(at);
      const [x0, y0, z0, x1, y1, z1] = groups.subarray(at + GROUP.box);
      return { piece, box: { min: [x0, y0, z0], max: [x1, y1, z1] } };
    });
  }

  /** Takes all of it out of the scene. */
  discard(): void {
    for (const id of this.meshIds) if (id !== NONE) this.log.discard("meshes", id);
    for (const id of this.#blobIds) if (id !== NONE) this.log.discard("blobs", id);
  }

  #record(at: number): void {
    const { log, tables: { groups, clusters, blobs } } = this;
    const blob = groups[at + GROUP.blob], first = groups[at + GROUP.firstCluster];
    for (let cluster = first; cluster < first + groups[at + GROUP.clusterCount]; cluster++) {
      const byteOffset = clusters[cluster * CLUSTER_COLUMNS + CLUSTER.byteOffset];
      if (byteOffset === NONE) continue;
      if (this.#blobIds[blob] === NONE) {
        log.set("blobs", this.#blobIds[blob] = log.allocate("blobs"), blobs[blob]);
      }
      const id = this.meshIds[cluster] = log.allocate("meshes");
      log.setRow("meshes", Int32Array.of(id, this.#blobIds[blob], byteOffset));
    }
  }
}
