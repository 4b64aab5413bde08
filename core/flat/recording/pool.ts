/**
 * Shares one entry for each key among its users. An entry without users lives until `sweep`, so
 * content that moves within one commit is not sent again.
 */
export class Pool<Key, Entry extends { users: number }> {
  readonly #entries = new Map<Key, Entry>();
  #idle: Key[] = [];

  constructor(
    private readonly create: (key: Key) => Entry,
    private readonly destroy: (entry: Entry) => void,
  ) {}

  get(key: Key): Entry | undefined {
    return this.#entries.get(key);
  }

  acquire(key: Key): Entry {
    let entry = this.#entries.get(key);
    if (!entry) this.#entries.set(key, entry = this.create(key));
    entry.users++;
    return entry;
  }

  release(key: Key): void {
    if (--this.#entries.get(key)!.users === 0) this.#idle.push(key);
  }

  /** Destroys the entries that have no users. */
  sweep(): void {
    for (const key of this.#idle.splice(0)) {
      const entry = this.#entries.get(key);
      if (entry?.users !== 0) continue;
      this.#entries.delete(key);
      this.destroy(entry);
    }
  }
}
