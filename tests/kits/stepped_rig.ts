/** A Rig whose frames also run the kits' steps, and which a second replica can join late. */
import assert from "node:assert/strict";
import { identity } from "../../core/base/math.ts";
import { onNotify } from "../../core/base/notify.ts";
import { SceneRecorder } from "../../core/flat/recorder.ts";
import { defaultViewSettings } from "../../viewer/view/view_settings.ts";
import { groupOf, Rig } from "../viewer/output/rig.ts";

const STAMP = { frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 };

/** Disposing fails on any warning. */
export class SteppedRig {
  #rig = new Rig();
  #recorder;
  #warnings = [];
  #listener = onNotify((_, message) => this.#warnings.push(message));

  constructor(scene, readonly settings = {}) {
    this.#recorder = new SceneRecorder(groupOf(scene));
  }

  get scene() {
    return this.#rig.replica.views[0].scene;
  }

  /** Each window's picture of the next frame. */
  draw(layout) {
    const settings = defaultViewSettings(this.settings);
    this.#recorder.step(STAMP, { viewMatrix: identity(), head: [0, 0, 0], settings });
    return this.#drawWith(this.#rig, this.#recorder.commit(STAMP), layout);
  }

  /** The first pictures of a replica that joins now. */
  async drawJoined(layout) {
    using late = new Rig();
    return await this.#drawWith(late, this.scene.snapshot(), layout);
  }

  #drawWith(rig, changes, layout) {
    if (rig.replica.views.length === 0) rig.cull(layout);
    if (changes) rig.replica.views[0].scene.apply(changes);
    return rig.draw(layout, { settings: this.settings });
  }

  [Symbol.dispose]() {
    this.#rig[Symbol.dispose]();
    this.#listener[Symbol.dispose]();
    assert.deepEqual(this.#warnings, []);
  }
}
