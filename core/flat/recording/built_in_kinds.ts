/** How the nodes of the core are recorded: those that choose, turn, place fixtures or load. */
import { translation, type Vec2 } from "../../base/math.ts";
import { AutoTransform, Billboard } from "../../scene/facing.ts";
import {
  ClearNode,
  ClipNode,
  LightSource,
  OccluderNode,
  TexGenNode,
} from "../../scene/fixtures.ts";
import { LOD, PagedLOD, ProxyNode } from "../../scene/lod.ts";
import { Sequence, Switch } from "../../scene/switch.ts";
import type { Group } from "../../scene/group.ts";
import type { ConditionRecord } from "../records.ts";
import { defineNodeKind, type NodeKind } from "./node_kind.ts";
import type { NodePlace } from "./node_place.ts";
import { autoFacing, billboardFacing } from "./node_records.ts";
import { lightPlaces } from "./placed_lights.ts";
import { copied } from "./state_record.ts";
import { writeMatrix } from "./transforms.ts";

const CHOOSES: NodeKind<Group> = {
  childCondition: (node, index, parent) => ({
    kind: "switch",
    parent,
    on: node.isChildActive(index),
  }),
};
defineNodeKind(Switch, CHOOSES);
defineNodeKind(Sequence, CHOOSES);

defineNodeKind(LOD, {
  enter(node, place): void {
    // Its centre follows its children.
    place.onEditBelow(() => node.center || place.instance.edited("selection"));
  },
  childCondition: (node, index, parent, transform) =>
    rangeCondition(node, node.visibleRange(index), parent, transform),
});

defineNodeKind(PagedLOD, {
  enter: notePaged,
  childCondition(node, index, parent, transform) {
    const range = node.rangeAmong(index, Math.min(node.readyChildren, node.children.length));
    return rangeCondition(node, range, parent, transform);
  },
});

defineNodeKind(ProxyNode, {
  enter: notePaged,
  childCondition: (node, index, parent) => ({
    kind: "switch",
    parent,
    on: index < node.readyChildren,
  }),
});

defineNodeKind(Billboard, {
  enterChild(node, index, child): void {
    const matrix = translation(node.positionOf(index));
    const extent = { reach: 0, size: Math.max(0, child.node.bound.radius) };
    writeMatrix(child.recording.log, child.addTransform(), matrix, extent);
    child.addFacing(billboardFacing(node));
  },
});

defineNodeKind(AutoTransform, {
  enter: (node, place) => place.addFacing(autoFacing(node)),
  matrix: (node, out) => node.computePlacement(out),
});

defineNodeKind(LightSource, {
  enter({ light, referenceFrame }, place): void {
    place.addFixture(
      () => ({ kind: "light", light: light.values() }),
      { source: light, isAbsolute: referenceFrame === "ABSOLUTE_RF" },
    );
    const places = lightPlaces(place.recording).add(place);
    place.onLeave(() => places.delete(place));
  },
});

defineNodeKind(ClipNode, {
  enter({ clipPlanes, referenceFrame }, place): void {
    for (const plane of clipPlanes) {
      place.addFixture(
        () => ({ kind: "clipPlane", clipPlane: plane.values() }),
        { source: plane, isAbsolute: referenceFrame === "ABSOLUTE_RF" },
      );
    }
  },
});

defineNodeKind(TexGenNode, {
  enter: (node, place) =>
    place.addFixture(
      () => ({ kind: "texGen", unit: node.textureUnit, texGen: node.texGen.values() }),
      { source: node.texGen, isAbsolute: node.referenceFrame === "ABSOLUTE_RF" },
    ),
});

defineNodeKind(ClearNode, {
  enter: (node, place) =>
    place.addFixture(() => ({
      kind: "clear",
      color: node.clearColor,
      requiresClear: node.requiresClear,
    })),
});

defineNodeKind(OccluderNode, {
  enter: (node, place) =>
    place.addFixture(() => ({ kind: "occluder", polygon: node.occluder, holes: node.holes })),
});

function rangeCondition(
  node: LOD,
  range: Vec2,
  parent: number,
  transform: number,
): ConditionRecord {
  const { bound: { center, radius }, rangeMode: mode } = node;
  const measured = { transform, center: node.center ?? center, radius };
  return copied({ kind: "range", parent, mode, range, ...measured });
}

function notePaged(_: Group, place: NodePlace): void {
  const { instance, recording: { paged } } = place;
  paged.add(instance);
  place.onLeave(() => paged.delete(instance));
}
