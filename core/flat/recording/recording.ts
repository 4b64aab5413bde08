import type { FrameStamp } from "../../base/frame_stamp.ts";
import type { Mat4 } from "../../base/math.ts";
import type { Node } from "../../scene/node.ts";
import type { PieceSelector } from "../piece.ts";
import type { PlacedBox, Space, StageRecord } from "../records.ts";
import type { Viewpoint } from "../viewpoint.ts";
import type { ChangeLog } from "./change_log.ts";
import type { Item } from "./items.ts";
import type { MeshRecorder } from "./mesh_recorder.ts";
import type { StateRecorder } from "./state_recorder.ts";
import type { TextureRecorder } from "./texture_recorder.ts";
import type { Instance } from "./instance.ts";
import type { NodePlace } from "./node_place.ts";

/** Runs on the master once a frame, after the update traversal and before the frame is sent. */
export type FrameStep = (stamp: FrameStamp, viewpoint: Viewpoint) => void;

/** What all the instances of one scene write to. */
export interface Recording {
  readonly log: ChangeLog;
  readonly states: StateRecorder;
  readonly meshes: MeshRecorder;
  readonly textures: TextureRecorder;
  /** The instances of PagedLODs and ProxyNodes. */
  readonly paged: Set<Instance>;
  /** The items whose meshes are large enough for levels of detail, and their instances. */
  readonly detailed: Map<Item, Instance>;
  readonly steps: Set<FrameStep>;
  readonly pieceSelectors: Set<PieceSelector>;
  readonly stages: Map<number, StageRecord>;
  /** Rises whenever edits of the graph or its states have been recorded. */
  revision: number;
  /** The instances with edits to record. */
  readonly edited: Instance[];
  /** Those of them with more than a matrix edited. */
  readonly reshaped: Instance[];
}

/** The part of what a node inherits that seldom changes down the graph. */
export interface Scope {
  readonly recording: Recording;
  readonly stage: number;
  readonly space: Space;
  /** The node whose projection is in force, and how to read it. */
  readonly projector?: { readonly node: Node; projection(): Mat4 | undefined };
  readonly itemFlags: number;
  /** The `initialBound` of the nearest group above that has one. */
  readonly groupBound?: PlacedBox;
  /** Called for each edit below the nodes that asked for it. */
  readonly onEditBelow?: () => void;
  /** Called for each node that has a `nodeMask`, before its own StateSet applies. */
  readonly enterMasked?: (place: NodePlace) => void;
}
