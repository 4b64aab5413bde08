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
  /** Whether it draws on the whole of each pass with that one's projection, from wherever. */
  readonly fillsPasses: boolean;
}

/** The stages that hang from the main one, and the order in which they draw. */
export class StageTree {
  /** Parents come before their children. */
  readonly places = new Map<number, StagePlace>();
  /** The hosts, in drawing order. */
  readonly order: number[];
  /** The stages that draw their parent's items again. */
  readonly redrawing: number[] = [];

  constructor(records: ReadonlyMap<number, StageRecord>) {
    const byParent = Map.groupBy(
      [...records].sort(([a], [b]) => a - b),
      ([, record]) => record.parent,
    );
    const hosted = new Map<number, [number, StageRecord][]>();
    this.places.set(MAIN_STAGE, { host: MAIN_STAGE, followsPasses: true, fillsPasses: true });
    for (const [parentId, parent] of this.places) {
      for (const [id, record] of byParent.get(parentId) ?? []) {
        if (this.places.has(id)) continue;
        const isHost = record.renderOrder !== "NESTED_RENDER";
        if (isHost) hosted.getOrInsert(parent.host, []).push([id, record]);
        if (record.redraw) this.redrawing.push(id);
        const fillsPasses = parent.fillsPasses && !record.projection && !record.viewport &&
          record.colorTexture === NONE && record.depthTexture === NONE;
        this.places.set(id, {
          record,
          parent,
          host: isHost ? id : parent.host,
          masker: record.cullMask === ALL_BITS ? parent.masker : record,
          followsPasses: parent.followsPasses && fillsPasses && record.space === "world",
          fillsPasses,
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

  /** The stages whose items a stage redraws: its parent, and those nested in that, in the world. */
  redrawnBy(id: number): Set<number> {
    const { parent } = this.places.get(id)!.record!;
    const sources = new Set<number>();
    for (const [other, { record }] of this.places) {
      const isNested = record?.renderOrder === "NESTED_RENDER" && sources.has(record.parent) &&
        !record.redraw && !record.projection;
      if ((other === parent || isNested) && record?.space !== "eye") sources.add(other);
    }
    return sources;
  }
}
