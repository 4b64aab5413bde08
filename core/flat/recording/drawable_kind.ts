/** How a KitDrawable becomes an item that the cull treats like any other. */
import { Geometry } from "../../scene/geometry.ts";
import { KitDrawable } from "../../scene/kit_drawable.ts";
import { Program } from "../../state/program.ts";
import { StateAttribute } from "../../state/state_attribute.ts";
import { OVERRIDE, PROTECTED, StateSet } from "../../state/state_set.ts";
import { Piece } from "../piece.ts";
import type { ChangeLog } from "./change_log.ts";
import { boundItems } from "./explicit_bounds.ts";
import { defineNodeKind } from "./node_kind.ts";
import { copied } from "./state_record.ts";

/** Gives each kit's items states of their own, so that no run mixes them with meshes. */
class DrawnBy extends StateAttribute {
  readonly type = "DrawnBy";

  constructor(private readonly renderer: string) {
    super();
  }

  override values(): never {
    return { type: this.type, renderer: this.renderer } as never;
  }
}

/** An item needs a mesh. This one is nowhere, so it adds nothing to the item's bounds. */
const NO_MESH = new Geometry({
  vertices: new Float32Array(3).fill(NaN),
  primitiveSets: [{ mode: "POINTS", first: 0, count: 1 }],
});

const markers = new Map<string, StateSet>();
const blobsByLog = new WeakMap<ChangeLog, Map<ArrayBufferView, { id: number; users: number }>>();

defineNodeKind(KitDrawable, {
  enter({ kit }, place): void {
    // The kit's shaders take the place of any Program.
    const mark = (): StateSet =>
      new StateSet().setAttribute(new DrawnBy(kit)).setAttribute(
        new Program(),
        OVERRIDE | PROTECTED,
      );
    place.addState(markers.getOrInsertComputed(kit, mark));
  },
  draw(node, place): void {
    const { log } = place.recording;
    const item = place.addItems(NO_MESH)!;
    let held: readonly ArrayBufferView[] = [];
    boundItems(place, () => node.boundingBox);
    place.keepWritten(() => {
      const { data, blobs = [] } = node.content();
      const bulk = blobs.some((blob) => !held.includes(blob));
      const ids = blobs.map((blob) => acquire(log, blob));
      for (const blob of held) release(log, blob);
      held = [...blobs];
      log.set("drawables", item, { kit: node.kit, data: copied(data), blobs: ids }, { bulk });
    });
    place.onLeave(() => {
      for (const blob of held) release(log, blob);
      log.discard("drawables", item);
    });
  },
});

function acquire(log: ChangeLog, array: ArrayBufferView): number {
  const blob = blobsByLog.getOrInsertComputed(log, () => new Map()).getOrInsertComputed(
    array,
    () => {
      const id = log.allocate("blobs");
      const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
      // A piece never changes, and is too large to hold twice.
      log.set("blobs", id, Piece.of(array)?.add(bytes) ?? new Uint8Array(bytes), { bulk: true });
      return { id, users: 0 };
    },
  );
  blob.users++;
  return blob.id;
}

function release(log: ChangeLog, array: ArrayBufferView): void {
  const blobs = blobsByLog.get(log)!, blob = blobs.get(array)!;
  if (--blob.users > 0) return;
  blobs.delete(array);
  log.discard("blobs", blob.id);
}
