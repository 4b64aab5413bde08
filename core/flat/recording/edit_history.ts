/** In commits. Two edits this close together make data live. */
const LIVE_WITHIN = 600;
/** In commits. Live data that is left alone for this long is unchanging again. */
const SETTLED_AFTER = 1800;

/** Tells data that changes again and again from data that is replaced now and then. */
export class EditHistory {
  #editedAt = -Infinity;
  #isLive = false;

  /** Whether the data should travel as a live blob. */
  get isLive(): boolean {
    return this.#isLive;
  }

  /** Notes an edit, other than the data's creation, in the commit that `ChangeLog.commits` names. */
  edited(commit: number): void {
    if (commit === this.#editedAt) return;
    this.#isLive ||= commit - this.#editedAt <= LIVE_WITHIN;
    this.#editedAt = commit;
  }

  /** Makes the data live from its creation on, as if it had been edited before. */
  expectEdits(commit: number): void {
    this.#isLive = true;
    this.#editedAt = commit;
  }

  /** Returns whether the data was live until now, but has not been edited for a long time. */
  settle(commit: number): boolean {
    if (!this.#isLive || commit - this.#editedAt < SETTLED_AFTER) return false;
    this.#isLive = false;
    return true;
  }
}
