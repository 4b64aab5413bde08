import { type SceneObject, Watcher } from "../../base/scene_object.ts";

/** Calls a function whenever an object is edited, until it is stopped. */
export class Relay extends Watcher {
  constructor(private readonly source: SceneObject, private readonly onEdit: () => void) {
    super();
    source.watch(this);
  }

  edited(): void {
    this.onEdit();
  }

  stop(): void {
    this.source.unwatch(this);
  }
}
