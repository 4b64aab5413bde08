/** Something that holds GPU memory. */
export interface Resource {
  destroy(): void;
}

/** Frame-sequential stereo uses some resources only in every other round. */
const IDLE_ROUNDS = 2;

/** Keeps resources while they are in use, so that a layout can change at any frame without a leak. */
export class ResourceCache implements Disposable {
  readonly #entries = new Map<unknown, { resource: Resource; round: number }>();
  #round = 0;

  /** The resource under `key`, a string or an object that stands for its content. */
  get<T extends Resource>(key: unknown, create: () => T): T {
    let entry = this.#entries.get(key);
    if (!entry) this.#entries.set(key, entry = { resource: create(), round: 0 });
    entry.round = this.#round;
    return entry.resource as T;
  }

  /** Starts the next round, and destroys what the last few did not ask for. */
  sweep(): void {
    for (const [key, { resource, round }] of this.#entries) {
      if (this.#round - round < IDLE_ROUNDS) continue;
      resource.destroy();
      this.#entries.delete(key);
    }
    this.#round++;
  }

  [Symbol.dispose](): void {
    for (const { resource } of this.#entries.values()) resource.destroy();
    this.#entries.clear();
  }
}
