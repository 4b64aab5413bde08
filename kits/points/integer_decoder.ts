/** LASzip's adaptive arithmetic code for 32-bit integers. The table of chunks is written in it. */

const SHORTEST_INTERVAL = 2 ** 24;
/** Of a correction, this many high bits are modelled, and the rest are raw. */
const MODELLED_BITS = 8;

/** How often each symbol has come, and where each starts in an interval of 2¹⁵. */
class SymbolModel {
  readonly starts: number[] = [];
  #counts: number[];
  #period: number;
  #left: number;

  constructor(symbols: number) {
    this.#counts = Array(symbols).fill(1);
    this.#left = this.#period = symbols + 6 >> 1;
    this.#rescale();
  }

  count(symbol: number): void {
    this.#counts[symbol]++;
    if (--this.#left > 0) return;
    if (this.#total > 1 << 15) this.#counts = this.#counts.map((count) => count + 1 >> 1);
    this.#rescale();
    this.#left = this.#period = Math.min(5 * this.#period >> 2, this.#counts.length + 6 << 3);
  }

  get #total(): number {
    return this.#counts.reduce((sum, count) => sum + count);
  }

  #rescale(): void {
    const scale = Math.floor(2 ** 31 / this.#total);
    this.#counts.reduce((sum, count, i) => (this.starts[i] = scale * sum >>> 16, sum + count), 0);
  }
}

/** Decodes integers, each as a correction of the one before it in the same context. */
export class IntegerDecoder {
  #at = 0;
  #value = 0;
  #interval = 2 ** 32 - 1;
  readonly #previous: number[] = [];
  readonly #lengths: SymbolModel[] = [];
  readonly #corrections: SymbolModel[] = [];
  /** The model of the corrections 0 and 1. `share` is that of 0, in an interval of 2¹³. */
  readonly #bit = { zeros: 1, total: 2, share: 1 << 12, period: 4, left: 4 };

  constructor(private readonly bytes: Uint8Array) {
    for (let i = 0; i < 4; i++) this.#shift();
  }

  /** The next integer of a context. */
  next(context: number): number {
    const bits = this.#symbol(this.#lengths[context] ??= new SymbolModel(33));
    return this.#previous[context] = (this.#previous[context] ?? 0) + this.#correction(bits) | 0;
  }

  #correction(bits: number): number {
    if (bits === 0) return this.#binary();
    if (bits === 32) return -(2 ** 31);
    const raw = Math.max(0, bits - MODELLED_BITS);
    const high = this.#symbol(this.#corrections[bits] ??= new SymbolModel(1 << bits - raw));
    const code = high * 2 ** raw + this.#raw(raw);
    return code >= 2 ** (bits - 1) ? code + 1 : code - 2 ** bits + 1;
  }

  #symbol(model: SymbolModel): number {
    const { starts } = model, unit = this.#interval >>> 15;
    const symbol = starts.findLastIndex((start) => start * unit <= this.#value);
    const end = symbol + 1 < starts.length ? starts[symbol + 1] * unit : this.#interval;
    this.#narrow(starts[symbol] * unit, end);
    model.count(symbol);
    return symbol;
  }

  #binary(): number {
    const model = this.#bit, split = model.share * (this.#interval >>> 13);
    const bit = +(this.#value >= split);
    this.#narrow(bit ? split : 0, bit ? this.#interval : split);
    model.zeros += 1 - bit;
    if (--model.left > 0) return bit;
    if ((model.total += model.period) > 1 << 13) {
      model.zeros = model.zeros + 1 >> 1;
      model.total = Math.max(model.total + 1 >> 1, model.zeros + 1);
    }
    model.share = model.zeros * Math.floor(2 ** 31 / model.total) >>> 18;
    model.left = model.period = Math.min(5 * model.period >> 2, 64);
    return bit;
  }

  #raw(bits: number): number {
    if (bits === 0) return 0;
    if (bits > 19) return this.#raw(16) + 2 ** 16 * this.#raw(bits - 16);
    const unit = this.#interval >>> bits, value = Math.floor(this.#value / unit);
    this.#narrow(value * unit, (value + 1) * unit);
    return value;
  }

  #narrow(start: number, end: number): void {
    this.#value -= start;
    this.#interval = Math.max(1, end - start);
    for (; this.#interval < SHORTEST_INTERVAL; this.#interval *= 256) this.#shift();
  }

  #shift(): void {
    this.#value = (this.#value << 8 | (this.bytes[this.#at++] ?? 0)) >>> 0;
  }
}
