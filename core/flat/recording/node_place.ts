import { passError } from "../../base/application_errors.ts";
import type { Mat4 } from "../../base/math.ts";
import type { SceneObject } from "../../base/scene_object.ts";
import type { Geometry } from "../../scene/geometry.ts";
import type { Node } from "../../scene/node.ts";
import { computeLocalToWorld } from "../../scene/transform.ts";
import type { StateSet } from "../../state/state_set.ts";
import {
  type ConditionRecord,
  EYE_ROOT,
  type FacingRecord,
  type FixtureContent,
} from "../records.ts";
import type { PieceSelector } from "../piece.ts";
import type { Instance } from "./instance.ts";
import { addItems } from "./items.ts";
import type { NodeKind } from "./node_kind.ts";
import { isSameCondition } from "./node_records.ts";
import type { FrameStep, Recording, Scope } from "./recording.ts";
import { Relay } from "./relay.ts";
import { copied } from "./state_record.ts";
import { addTransform } from "./transforms.ts";

/** A row of the condition table, and what it holds. */
export interface RecordedCondition {
  readonly id: number;
  record: ConditionRecord;
}

/** What a place has asked to be told. Most that have a place, such as a Switch's children, have none. */
interface Callbacks {
  readonly refreshers: (() => void)[];
  readonly cleanups: (() => void)[];
  readonly shapes: (() => boolean)[];
}

/**
 * A node at one place in the graph, as its NodeKind sees it. What is added here is inherited by all
 * below, and is taken away when the node leaves. Plain groups, transforms and geometry have none.
 */
export class NodePlace {
  /** The condition through which the parent shows it. */
  childCondition: RecordedCondition | undefined = undefined;
  maskCondition: RecordedCondition | undefined = undefined;
  /** Whether it follows the edits of its node's `initialBound`. */
  isBounded = false;
  #callbacks: Callbacks | undefined = undefined;

  constructor(readonly instance: Instance, readonly kind: NodeKind | undefined) {}

  get node(): Node {
    return this.instance.node;
  }

  get recording(): Recording {
    return this.instance.scope.recording;
  }

  /** From the coordinates of its children to the world, as the graph now stands. */
  worldMatrix(): Mat4 {
    const path: Node[] = [];
    for (let each = this.instance; each.above; each = each.above) path.push(each.node);
    return computeLocalToWorld(path.reverse());
  }

  /** Changes part of the scope. */
  narrow(change: Partial<Scope>): void {
    this.instance.scope = { ...this.instance.scope, ...change };
  }

  /** Applies a StateSet, and follows its edits. */
  addState(stateSet: StateSet): void {
    this.instance.state = this.recording.states.enter(this.instance.state, stateSet);
  }

  /** Adds a transform below the current one, and returns its id. A Transform's `enter` may not. */
  addTransform(): number {
    const { log } = this.recording;
    const id = this.instance.transform = addTransform(log, this.instance.transform);
    this.onLeave(() => log.discard("transforms", id));
    return id;
  }

  /** Turns the current transform to the viewer. */
  addFacing(record: FacingRecord): void {
    const { log } = this.recording;
    const id = this.instance.transform;
    log.set("facings", id, record);
    this.onLeave(() => log.discard("facings", id));
  }

  /** Adds something that acts on the whole stage. `source` is a further object that it is made from. */
  addFixture(
    content: () => FixtureContent,
    { source, isAbsolute }: { source?: SceneObject; isAbsolute?: boolean } = {},
  ): void {
    const { log } = this.recording;
    const { transform, condition, scope: { stage } } = this.instance;
    const id = log.allocate("fixtures");
    const where = { transform: isAbsolute ? EYE_ROOT : transform, condition, stage };
    this.keepWritten(() => log.set("fixtures", id, { ...copied(content()), ...where }), source);
    this.onLeave(() => log.remove("fixtures", id));
  }

  /** Draws a geometry's arrays as they are now, and returns the id of the last item. Only `draw` may. */
  addItems(geometry: Geometry): number | undefined {
    addItems(this.instance, geometry);
    return this.instance.item?.id;
  }

  /** Calls `write` now, and again after each edit of the node's content or of `source`. */
  keepWritten(write: () => void, source?: SceneObject): void {
    write();
    this.#own.refreshers.push(write);
    if (!source || source === this.node) return;
    const relay = new Relay(source, () => this.instance.edited("content"));
    this.onLeave(() => relay.stop());
  }

  /** Has the node recorded anew after an edit that changes what `read` gives. */
  dependOn(read: () => unknown): void {
    const value = read();
    this.#own.shapes.push(() => read() === value);
  }

  /** Calls `listener` when an edit of a node below is recorded. */
  onEditBelow(listener: () => void): void {
    const outer = this.instance.scope.onEditBelow;
    this.narrow({ onEditBelow: outer ? () => (listener(), outer()) : listener });
  }

  /** Calls `step` in each frame, the first included. What it edits goes into that frame. */
  eachFrame(step: FrameStep): void {
    const { steps } = this.recording;
    const own: FrameStep = (stamp, viewpoint) => {
      try {
        step(stamp, viewpoint);
      } catch (error) {
        passError(error, this.node);
      }
    };
    steps.add(own);
    this.onLeave(() => steps.delete(own));
  }

  /** Has `selector` asked before each frame which pieces to send and to show. */
  addPieceSelector(selector: PieceSelector): void {
    const { pieceSelectors } = this.recording;
    pieceSelectors.add(selector);
    this.onLeave(() => pieceSelectors.delete(selector));
  }

  /** Calls `cleanUp` when the node leaves this place. */
  onLeave(cleanUp: () => void): void {
    this.#own.cleanups.push(cleanUp);
  }

  // The rest is for the instance.

  /** Whether an edit needs other rows than those that it has. */
  get isOutgrown(): boolean {
    return this.#callbacks?.shapes.some((holds) => !holds()) ?? false;
  }

  addCondition(record: ConditionRecord): RecordedCondition {
    const { log } = this.recording;
    const id = this.instance.condition = log.allocate("conditions");
    log.set("conditions", id, record);
    return { id, record };
  }

  updateCondition(condition: RecordedCondition, record: ConditionRecord): void {
    if (isSameCondition(condition.record, record)) return;
    this.recording.log.set("conditions", condition.id, condition.record = record);
  }

  refresh(): void {
    for (const write of this.#callbacks?.refreshers ?? []) write();
  }

  leave(): void {
    const { log } = this.recording;
    if (this.childCondition) log.discard("conditions", this.childCondition.id);
    if (this.maskCondition) log.discard("conditions", this.maskCondition.id);
    for (const cleanUp of this.#callbacks?.cleanups ?? []) cleanUp();
  }

  get #own(): Callbacks {
    return this.#callbacks ??= { refreshers: [], cleanups: [], shapes: [] };
  }
}
