import type { StateRecord } from "../../../core/flat/records.ts";

/** Where a state is drawn, and all else of it that a Palette does not hold. */
interface Likeness {
  readonly bin: string;
  readonly rest: string;
}

/**
 * Finds the states that can share draws: those that follow each other in a render bin, and differ
 * only in their material's colours. It looks at all states, seen or not, so every tile agrees.
 */
export class Families {
  readonly #likenesses = new Map<number, Likeness>();
  readonly #edited = new Set<number>();
  /** For each state, the first of its family. */
  readonly #firsts = new Map<number, number>();

  constructor(private readonly states: ReadonlyMap<number, StateRecord>) {}

  /** Says that states were added, edited or removed. */
  update(edited: Int32Array): void {
    for (const id of edited) this.#edited.add(id);
  }

  /** The first state of a state's family. */
  of(id: number): number | undefined {
    if (this.#edited.size > 0 && this.#readEdits()) this.#regroup();
    return this.#firsts.get(id);
  }

  /** Returns whether any edit went beyond colours. */
  #readEdits(): boolean {
    let hasChanged = false;
    for (const id of this.#edited) {
      const record = this.states.get(id);
      const [before, now] = [this.#likenesses.get(id), record && likenessOf(record)];
      hasChanged ||= before?.bin !== now?.bin || before?.rest !== now?.rest;
      if (now) this.#likenesses.set(id, now);
      else this.#likenesses.delete(id);
    }
    this.#edited.clear();
    return hasChanged;
  }

  #regroup(): void {
    const latest = new Map<string, { first: number; rest: string }>();
    this.#firsts.clear();
    for (const [id, { bin, rest }] of [...this.#likenesses].sort(([a], [b]) => a - b)) {
      if (latest.get(bin)?.rest !== rest) latest.set(bin, { first: id, rest });
      this.#firsts.set(id, latest.get(bin)!.first);
    }
  }
}

function likenessOf(record: StateRecord): Likeness {
  const bin = `${record.bins} ${record.sortMode}`;
  try {
    return { bin, rest: allButColors(record) };
  } catch {
    // A malformed state is not drawn, and the LookStore says why.
    return { bin, rest: "" };
  }
}

function allButColors({ attributes, modes, units }: StateRecord): string {
  const { Material: whole, ...others } = attributes;
  // A palette has no back, and pixels do not read it.
  const material = whole?.type === "Material" && !attributes.LightModel?.twoSided
    ? [whole.colorMode, whole.emission, [0, 1, 2].some((i) => whole.specular?.[i] !== 0)]
    : whole;
  return JSON.stringify([material, others, modes, units]);
}
