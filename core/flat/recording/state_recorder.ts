import { inherit, overrides, type StateEntry, StateSet } from "../../state/state_set.ts";
import type { StorageBuffer } from "../../state/storage_buffer.ts";
import { Texture } from "../../state/texture.ts";
import { NONE, type StateRecord } from "../records.ts";
import type { BufferRecorder } from "./buffer_recorder.ts";
import type { ChangeLog } from "./change_log.ts";
import { Relay } from "./relay.ts";
import { type InheritedBin, stateRecord } from "./state_record.ts";
import type { TextureRecorder } from "./texture_recorder.ts";

/** Stands for a nested camera, which starts a set of render bins of its own. */
export const NEW_BINS: StateSet = new StateSet();

/** Something that draws with a branch's state. */
export interface StateUser {
  /** Its place among the branch's users, or `NONE`. Only the recorder sets it. */
  userIndex: number;
  /** The branch now has another state id. */
  restate(): void;
}

/** A row of the state table, shared by all the branches whose settings come out equal. */
interface SharedState extends Description {
  readonly id: number;
  branches: number;
}

interface Description {
  record: StateRecord;
  key: string;
  /** Each of these is held once for this description. */
  textures: Texture[];
  buffers: StorageBuffer[];
}

/** One chain of StateSets from the root: a node of OSG's state graph. */
export class StateBranch {
  readonly children = new Map<StateSet, StateBranch>();
  readonly users: StateUser[] = [];
  /** The instances and branches that hang from it. */
  holds = 0;
  relays: Relay[] = [];
  shared: SharedState | undefined = undefined;
  #resolved: { entries: ReadonlyMap<string, StateEntry>; bin: InheritedBin } | undefined =
    undefined;

  constructor(readonly parent: StateBranch | undefined, readonly stateSet: StateSet) {}

  /** The settings in force. They are kept only where further branches will ask for them. */
  resolve(): { entries: ReadonlyMap<string, StateEntry>; bin: InheritedBin } {
    if (this.#resolved) return this.#resolved;
    const above = this.parent?.resolve() ?? { entries: new Map(), bin: { numbers: [] } };
    const entries = inherit(above.entries, this.stateSet);
    let { bin } = above;
    const own = this.stateSet.entries.find((entry) => entry.kind === "bin");
    if (this.stateSet === NEW_BINS) bin = { numbers: [] };
    else if (own && !overrides(above.entries.get("bin"), own)) {
      const { number, sortMode, nest = true } = own.bin;
      bin = { numbers: nest ? [...bin.numbers, number] : [number], sortMode };
    }
    if (this.children.size > 0) this.#resolved = { entries, bin };
    return { entries, bin };
  }

  /** Forgets the settings here and below, and adds those branches to `out`. */
  invalidate(out: Set<StateBranch>): void {
    this.#resolved = undefined;
    out.add(this);
    for (const child of this.children.values()) child.invalidate(out);
  }
}

/** Resolves inheritance, and keeps the state table in step with the StateSets in use. */
export class StateRecorder {
  readonly root: StateBranch = new StateBranch(undefined, new StateSet());
  readonly #byKey = new Map<string, SharedState>();
  readonly #edited = new Set<StateBranch>();
  readonly #inTraversalOrder = new Set<SharedState>();
  #idle: StateBranch[] = [];

  constructor(
    private readonly log: ChangeLog,
    private readonly textures: TextureRecorder,
    private readonly buffers: BufferRecorder,
  ) {
    this.root.holds = 1;
  }

  get isDirty(): boolean {
    return this.#edited.size > 0;
  }

  /** Whether any state draws in a `TRAVERSAL_ORDER` bin. */
  get needsOrder(): boolean {
    return this.#inTraversalOrder.size > 0;
  }

  /** The branch below `parent` for `stateSet`, held until `leave`. */
  enter(parent: StateBranch, stateSet: StateSet): StateBranch {
    let branch = parent.children.get(stateSet);
    if (!branch) {
      parent.children.set(stateSet, branch = new StateBranch(parent, stateSet));
      parent.holds++;
      this.#watch(branch);
    }
    branch.holds++;
    return branch;
  }

  leave(branch: StateBranch): void {
    if (--branch.holds === 0) this.#idle.push(branch);
  }

  /** Notes that `user` draws with the branch's state. */
  enlist(branch: StateBranch, user: StateUser): void {
    if (user.userIndex === NONE) user.userIndex = branch.users.push(user) - 1;
  }

  /** Notes that `user` no longer draws with the branch's state. */
  dismiss(branch: StateBranch, user: StateUser): void {
    if (user.userIndex === NONE) return;
    const { users } = branch, last = users.pop()!;
    if (last !== user) users[last.userIndex = user.userIndex] = last;
    user.userIndex = NONE;
    if (users.length === 0) this.#idle.push(branch);
  }

  /** The id of the branch's state. */
  idOf(branch: StateBranch): number {
    if (!branch.shared) this.#share([branch], this.#describe(branch));
    return branch.shared!.id;
  }

  /** Records the edits of StateSets, attributes and uniforms. */
  flush(): void {
    if (this.#edited.size === 0) return;
    const affected = new Set<StateBranch>();
    for (const branch of this.#edited) {
      this.#watch(branch);
      if (!affected.has(branch)) branch.invalidate(affected);
    }
    this.#edited.clear();
    const drawn = affected.values().filter((branch) => branch.shared !== undefined);
    for (const [shared, branches] of Map.groupBy(drawn, (branch) => branch.shared!)) {
      const created = this.textures.created + this.buffers.created;
      const described = branches.map((branch) => ({ branch, description: this.#describe(branch) }));
      const write = (): void => {
        for (const group of Map.groupBy(described, (each) => each.description.key).values()) {
          for (const { description } of group.slice(1)) this.#release(description);
          this.#change(shared, group.map((each) => each.branch), group[0].description);
        }
      };
      // A state with a new texture or buffer waits for its data.
      if (this.textures.created + this.buffers.created > created) this.log.bulk(write);
      else write();
    }
  }

  /** Drops the states that nothing draws with, and the branches that nothing hangs from. */
  sweep(): void {
    for (let branch = this.#idle.pop(); branch; branch = this.#idle.pop()) {
      const { parent, stateSet } = branch;
      if (branch.users.length === 0) this.#unshare(branch);
      if (branch.holds > 0 || parent?.children.get(stateSet) !== branch) continue;
      parent.children.delete(stateSet);
      for (const relay of branch.relays) relay.stop();
      this.#edited.delete(branch);
      this.leave(parent);
    }
  }

  #watch(branch: StateBranch): void {
    for (const relay of branch.relays) relay.stop();
    const onEdit = (): void => void this.#edited.add(branch);
    branch.relays = [new Relay(branch.stateSet, onEdit)];
    for (const entry of branch.stateSet.entries) {
      if (entry.kind === "uniform") branch.relays.push(new Relay(entry.uniform, onEdit));
      else if (entry.kind === "attribute" && !(entry.attribute instanceof Texture)) {
        branch.relays.push(new Relay(entry.attribute, onEdit));
      }
    }
  }

  #describe(branch: StateBranch): Description {
    const { entries, bin } = branch.resolve();
    const textures: Texture[] = [], buffers: StorageBuffer[] = [];
    const record = stateRecord(entries, bin, (texture) => {
      textures.push(texture);
      return this.textures.acquire(texture);
    }, (buffer) => {
      buffers.push(buffer);
      return this.buffers.acquire(buffer);
    });
    return { record, key: JSON.stringify(record), textures, buffers };
  }

  #release({ textures, buffers }: Description): void {
    for (const texture of textures) this.textures.release(texture);
    for (const buffer of buffers) this.buffers.release(buffer);
  }

  /** If all of a state's branches change alike it is edited in place, and no item hears of it. */
  #change(shared: SharedState, branches: StateBranch[], description: Description): void {
    if (description.key === shared.key) return this.#release(description);
    if (branches.length === shared.branches) {
      this.#retire(shared);
      return this.#publish(Object.assign(shared, description));
    }
    for (const branch of branches) this.#unshare(branch);
    this.#share(branches, description);
    for (const branch of branches) for (const user of branch.users) user.restate();
  }

  #share(branches: StateBranch[], description: Description): void {
    let shared = this.#byKey.get(description.key);
    if (shared) this.#release(description);
    else this.#publish(shared = { ...description, id: this.log.allocate("states"), branches: 0 });
    shared.branches += branches.length;
    for (const branch of branches) branch.shared = shared;
  }

  #unshare(branch: StateBranch): void {
    const { shared } = branch;
    branch.shared = undefined;
    if (!shared || --shared.branches > 0) return;
    this.#retire(shared);
    this.log.discard("states", shared.id);
  }

  #publish(shared: SharedState): void {
    this.#byKey.getOrInsert(shared.key, shared);
    if (shared.record.sortMode === "TRAVERSAL_ORDER") this.#inTraversalOrder.add(shared);
    this.log.set("states", shared.id, shared.record);
  }

  #retire(shared: SharedState): void {
    if (this.#byKey.get(shared.key) === shared) this.#byKey.delete(shared.key);
    this.#inTraversalOrder.delete(shared);
    this.#release(shared);
  }
}
