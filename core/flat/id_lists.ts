import { grown } from "./id_set.ts";
import { NONE } from "./records.ts";

/** For each owner id, a list of member ids. A member is in one list at most. */
export class IdLists {
  /** The first member of each owner's list, or `NONE`. Read it with `firstOf`. */
  #first = new Int32Array(0);
  #previous = new Int32Array(0);
  #next = new Int32Array(0);

  firstOf(owner: number): number {
    return owner < this.#first.length ? this.#first[owner] : NONE;
  }

  after(member: number): number {
    return this.#next[member];
  }

  link(owner: number, member: number): void {
    if (owner >= this.#first.length) this.#first = grown(this.#first, owner + 1, NONE);
    if (member >= this.#next.length) {
      this.#previous = grown(this.#previous, member + 1);
      this.#next = grown(this.#next, member + 1);
    }
    const first = this.#first[owner];
    this.#previous[member] = NONE;
    this.#next[member] = first;
    if (first !== NONE) this.#previous[first] = member;
    this.#first[owner] = member;
  }

  unlink(owner: number, member: number): void {
    const previous = this.#previous[member];
    const next = this.#next[member];
    if (previous === NONE) this.#first[owner] = next;
    else this.#next[previous] = next;
    if (next !== NONE) this.#previous[next] = previous;
  }
}
