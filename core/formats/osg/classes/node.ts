import { sphereOfBox } from "../../../base/bounds.ts";
import type { Vec3 } from "../../../base/math.ts";
import { ClusterCullingCallback } from "../../../scene/cluster_culling.ts";
import { Billboard } from "../../../scene/facing.ts";
import { Group } from "../../../scene/group.ts";
import { LOD, ProxyNode } from "../../../scene/lod.ts";
import { ALL_BITS, Node, type UpdateCallback } from "../../../scene/node.ts";
import { Sequence, Switch } from "../../../scene/switch.ts";
import { isAnimated } from "../../../state/state_callbacks.ts";
import { StateSet } from "../../../state/state_set.ts";
import { BOOL, braced, DOUBLE, labelled, listOf, MASK, STRING, tuple, VEC3D } from "../codecs.ts";
import {
  computed,
  custom,
  type Field,
  ignored,
  ignoredLinks,
  link,
  optional,
  value,
  versions,
} from "../fields.ts";
import type { Brackets, Input } from "../input.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import type { TextInput } from "../text_input.ts";
import { describe, OBJECT } from "./object.ts";

const SPHERE = braced(tuple(labelled("Center", VEC3D), labelled("Radius", DOUBLE)));

/** A node gives a sphere and a drawable a box, and in text only the contents tell which this is. */
function readInitialBound(input: Input, node: Node, isBox: boolean): void {
  input.open();
  if (!input.binary) isBox = !(input as TextInput).matches("Center");
  if (isBox) input.label("Minimum");
  const first = VEC3D.read(input) as Vec3;
  input.label(isBox ? "Maximum" : "Radius");
  node.initialBound = isBox
    ? sphereOfBox({ min: first, max: VEC3D.read(input) as Vec3 })
    : { center: first, radius: input.double() };
  input.close();
}

/** Whether an object from a file can be a node's update callback. */
export function isUpdateCallback(
  object: unknown,
): object is Extract<UpdateCallback, { update: unknown }> {
  return typeof (object as Node | undefined)?.update === "function" && !(object instanceof Node);
}

function updateCallbackOf({ updateCallback }: Node, writer: SceneWriter): object | undefined {
  if (!updateCallback || writer.knows(updateCallback)) return updateCallback;
  writer.context.warn("update callbacks other than animation paths are not written");
}

const UPDATE_CALLBACK = link<Node, object>(
  "UpdateCallback",
  Object,
  (node, callback) => isUpdateCallback(callback) && (node.updateCallback = callback),
  updateCallbackOf,
);
const CULL_CALLBACK = link<Node, ClusterCullingCallback>(
  "CullCallback",
  ClusterCullingCallback,
  (node, callback) => node.cullCallback = callback,
  (node, { context }) => {
    if (node.eventCallback || node.computeBoundCallback || isAnimated(node.stateSet)) {
      context.warn("event, bound and state callbacks are not written");
    }
    return node.cullCallback;
  },
);
const STATE_SET = link<Node, StateSet>(
  "StateSet",
  StateSet,
  (node, stateSet) => node.stateSet = stateSet,
  (node) => node.stateSet,
);
const CULLING_ACTIVE = value<Node, "cullingActive">("CullingActive", BOOL, "cullingActive", true);
const NODE_MASK = value<Node, "nodeMask">("NodeMask", MASK, "nodeMask", ALL_BITS);

const NODE_ONLY: Field<Node>[] = [
  custom(
    "InitialBound",
    ({ input }, node) => readInitialBound(input, node, false),
    (writer, { initialBound: { center, radius } }) => {
      if (radius >= 0) writer.line(`InitialBound ${SPHERE.format([center, radius])}`);
    },
  ),
  ...ignoredLinks("ComputeBoundingSphereCallback"),
  UPDATE_CALLBACK,
  ...ignoredLinks("EventCallback"),
  CULL_CALLBACK,
  CULLING_ACTIVE,
  NODE_MASK,
  ...versions<Node>(0, 76, optional(computed("Descriptions", listOf(STRING), describe))),
  STATE_SET,
];

export const NODE: readonly Field<Node>[] = [...OBJECT, ...NODE_ONLY];

/** The fields of `osg::Drawable`, which became a node little by little. */
export function drawableFields<T extends Node>(
  shape: Field<T> = ignoredLinks("Shape")[0],
): Field<T>[] {
  return [
    ...OBJECT,
    ...versions(154, Infinity, ...NODE_ONLY),
    ...versions(0, 155, STATE_SET),
    custom("InitialBound", ({ input }, node) => readInitialBound(input, node, true)),
    ...ignoredLinks("ComputeBoundingBoxCallback"),
    shape,
    ...ignored("SupportsDisplayList UseDisplayList", BOOL, true),
    ...ignored("UseVertexBufferObjects", BOOL, false),
    ...versions<Node>(
      0,
      155,
      UPDATE_CALLBACK,
      ...ignoredLinks("EventCallback"),
      CULL_CALLBACK,
      ...ignoredLinks("DrawCallback"),
    ),
    ...versions(142, Infinity, { ...NODE_MASK, write: undefined }),
    ...versions(145, Infinity, { ...CULLING_ACTIVE, write: undefined }),
  ];
}

/** Stands in for a skipped child, in the groups whose ranges, values or positions go by index. */
export function holdPlace(group: Group): void {
  if ([Switch, Sequence, LOD, Billboard, ProxyNode].some((type) => group instanceof type)) {
    group.addChild(new Group());
  }
}

/** A list of child nodes, by default all of them. */
export function childrenField<T extends Group>(
  name: string,
  brackets: Brackets = "always",
  childrenOf = (group: T, _writer: SceneWriter): readonly Node[] => group.children,
): Field<T> {
  return custom(name, (reader: SceneReader, group) => {
    const { input } = reader;
    for (let left = input.openList(brackets); input.more(left--);) {
      const child = reader.asChild(reader.next());
      if (child) group.addChild(child);
      else holdPlace(group);
    }
  }, (writer, group) => writer.objects(name, childrenOf(group, writer)));
}

export const GROUP: readonly Field<Group>[] = [...NODE, childrenField("Children")];
