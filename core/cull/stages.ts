import { MAIN_STAGE, NONE, type StageRecord } from "../flat/records.ts";
import { ALL_BITS } from "../scene/node.ts";

/** Where a stage stands among the others. */
export interface StagePlace {
  /** Unset for the main stage. */
  readonly record?: StageRecord;
  readonly parent?: StagePlace;
  /** The stage that draws its items: itself, unless it is `NESTED_RENDER`. */
  readonly host: number;
  /** The nearest stage, this one or above, with a cull mask of its own. */
  readonly masker?: StageRecord;
  /** Whether it is seen as the main stage is, so that the passes' frusta apply to it. */
  readonly followsPasses: boolean;
}

/** The stages that hang from the main one, and the order in which they draw. */
export class StageTree {
  /** Parents come before their children. */
  readonly places = new Map<number, StagePlace>();
  /** The hosts, in drawing order. */
  readonly order: number[];

  constructor(records: ReadonlyMap<number, StageRecord>) {
    const byParent = Map.groupBy(
      [...records].sort(([a], [b]) => a - b),
      ([, record]) => record.parent,
    );
    const hosted = new Map<number, [number, StageRecord][]>();
    this.places.set(MAIN_STAGE, { host: MAIN_STAGE, followsPasses: true });
    for (const [parentId, parent] of this.places) {
      for (const [id, record] of byParent.get(parentId) ?? []) {
        if (this.places.has(id)) continue;
        const isHost = record.renderOrder !== "NESTED_RENDER";
        if (isHost) hosted.getOrInsert(parent.host, []).push([id, record]);
        this.places.set(id, {
          record,
          parent,
          host: isHost ? id : parent.host,
          masker: record.cullMask === ALL_BITS ? parent.masker : record,
          followsPasses: parent.followsPasses && record.space === "world" && !record.projection &&
            !record.viewport && record.colorTexture === NONE && record.depthTexture === NONE,
        });
      }
    }
    const inOrder = (host: number): number[] => {
      const children = (hosted.get(host) ?? []).sort(([, a], [, b]) =>
        a.renderOrderNum - b.renderOrderNum
      );
      const those = (renderOrder: StageRecord["renderOrder"]): number[] =>
        children.flatMap(([id, record]) => record.renderOrder === renderOrder ? inOrder(id) : []);
      return [...those("PRE_RENDER"), host, ...those("POST_RENDER")];
    };
    this.order = inOrder(MAIN_STAGE);
  }
}
