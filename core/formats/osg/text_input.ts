import { quote } from "../../base/text.ts";
import { Input, type NumberArray, type NumberArrayType } from "./input.ts";

const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const PLUS = 43;
const MINUS = 45;
const DOT = 46;
const ZERO = 48;
const BACKSLASH = 92;
const OPEN = 123;
const CLOSE = 125;
const END = -1;
/** What `openList` gives for a list that has already ended, and for one that runs to its `}`. */
const [ENDED, UNCOUNTED] = [-1, 2 ** 30 - 1];
/** The powers that a double holds exactly, so that one division or product rounds correctly. */
export const POWERS_OF_TEN: Float64Array = Float64Array.from(
  { length: 23 },
  (_, power) => Number(`1e${power}`),
);

function endsWord(byte: number): boolean {
  return byte <= SPACE || byte === OPEN || byte === CLOSE;
}

/** The values of an `.osgt` or `.osg` file, read straight from its bytes. */
export class TextInput extends Input {
  readonly binary = false;
  /** In the older `.osg` format counts are only hints, and identifiers are words. */
  legacy = false;

  /** Reads the lines that start an `.osgt` file. Without them, the file is in the older format. */
  readHeader(): boolean {
    this.legacy = !this.matches("#Ascii");
    if (this.legacy) return false;
    this.word();
    this.label("#Version");
    this.version = this.int();
    while (this.#peek() === HASH) {
      // These lines are read by words, since a script may have put everything on one line.
      if (this.matches("#Generator") || this.matches("#CustomDomain")) {
        this.word();
        this.word();
      } else this.expected("an object");
    }
    return true;
  }

  protected get place(): string {
    const { bytes } = this;
    let line = 1;
    for (let at = Math.min(this.position, bytes.length - 1) - 1; at >= 0; at--) {
      if (bytes[at] === LINE_FEED || (bytes[at] === RETURN && bytes[at + 1] !== LINE_FEED)) line++;
    }
    return `line ${line}`;
  }

  /** Passes white space, and returns the byte after it. */
  #peek(): number {
    const { bytes } = this;
    let at = this.position;
    while (at < bytes.length && bytes[at] <= SPACE) at++;
    this.position = at;
    return at < bytes.length ? bytes[at] : END;
  }

  /** Passes a word, a brace or a quoted string, and returns where it starts. */
  #token(): number {
    const first = this.#peek();
    if (first === END) this.fail("the file ends too early");
    const { bytes, position: start } = this;
    let at = start + 1;
    if (first === QUOTE) {
      while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
      if (at++ >= bytes.length) this.fail("the file ends inside a string that starts here");
    } else if (first !== OPEN && first !== CLOSE) {
      while (at < bytes.length && !endsWord(bytes[at])) at++;
    }
    this.position = at;
    return start;
  }

  /** Refuses the next token. */
  expected(what: string): never {
    const start = this.#token();
    const found = this.textAt(start, Math.min(this.position, start + 100));
    this.position = start;
    this.fail(`expected ${what}, found ${quote(found)}`);
  }

  /** Whether only white space is left. */
  get isFinished(): boolean {
    return this.#peek() === END;
  }

  /** Whether nothing more is on this line. */
  get isAtLineEnd(): boolean {
    let at = this.position;
    while (this.bytes[at] === SPACE) at++;
    return this.bytes[at] === LINE_FEED || this.bytes[at] === RETURN;
  }

  /** Whether a block starts next. */
  get isAtBlock(): boolean {
    return this.#peek() === OPEN;
  }

  get isAtObject(): boolean {
    return this.#peek() === 0x6f;
  }

  /** Whether a quoted string comes next. */
  get isAtString(): boolean {
    return this.#peek() === QUOTE;
  }

  /** Whether a number comes next. */
  get isAtNumber(): boolean {
    const first = this.#peek();
    return (first >= ZERO && first <= ZERO + 9) || first === MINUS || first === DOT;
  }

  isAtEnd(): boolean {
    return this.#peek() === CLOSE;
  }

  /** Passes the end of the block if it comes next. */
  closes(): boolean {
    const next = this.#peek();
    if (next === END) this.fail('the file ends too early: expected "}"');
    if (next === CLOSE) this.position++;
    return next === CLOSE;
  }

  /** Passes `word` if it comes next. */
  matches(word: string): boolean {
    this.#peek();
    const { bytes, position } = this;
    const end = position + word.length;
    if (end > bytes.length || (end < bytes.length && !endsWord(bytes[end]))) return false;
    for (let at = position; at < end; at++) {
      if (bytes[at] !== word.charCodeAt(at - position)) return false;
    }
    this.position = end;
    return true;
  }

  /** Passes a token or a whole block. */
  skip(): void {
    if (this.bytes[this.#token()] === OPEN) this.leave();
  }

  bool(): boolean {
    if (this.isAtNumber) return this.double() !== 0;
    if (this.matches("TRUE") || this.matches("ON") || this.matches("true")) return true;
    if (this.matches("FALSE") || this.matches("OFF") || this.matches("false")) return false;
    this.expected("TRUE or FALSE");
  }

  int(): number {
    return this.double() | 0;
  }

  float(): number {
    return this.double();
  }

  number(): number {
    return this.double();
  }

  double(): number {
    const first = this.#peek();
    const { bytes } = this;
    const { length } = bytes;
    let at = first === MINUS ? this.position + 1 : this.position;
    let mantissa = 0;
    let digits = 0;
    let point = -1;
    for (; at < length; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        mantissa = mantissa * 10 + digit;
        digits++;
      } else if (digit === DOT - ZERO && point < 0) point = digits;
      else break;
    }
    let exponent = point < 0 ? 0 : point - digits;
    if (at + 3 < length && (bytes[at] | 32) === 0x65) {
      // C++ writes a sign and two digits; other exponents take the slow way.
      const sign = bytes[at + 1], tens = bytes[at + 2] - ZERO, ones = bytes[at + 3] - ZERO;
      if ((sign === MINUS || sign === PLUS) && tens >>> 0 < 10 && ones >>> 0 < 10) {
        exponent += sign === MINUS ? -(tens * 10 + ones) : tens * 10 + ones;
        at += 4;
      }
    }
    const exact = digits > 0 && mantissa < 2 ** 53 && exponent >= -22 && exponent <= 22;
    if (!exact || (at < length && !endsWord(bytes[at]))) return this.#unusualNumber();
    this.position = at;
    const size = exponent < 0
      ? mantissa / POWERS_OF_TEN[-exponent]
      : mantissa * POWERS_OF_TEN[exponent];
    return first === MINUS ? -size : size;
  }

  #unusualNumber(): number {
    const start = this.#token();
    const word = this.textAt(start, this.position);
    const value = Number(word);
    if (!Number.isNaN(value)) return value;
    if (/^[-+]?(inf|1\.#inf)/i.test(word)) return word[0] === "-" ? -Infinity : Infinity;
    if (/^[-+]?(nan|1\.#(ind|qnan|snan))/i.test(word)) return NaN;
    this.position = start;
    this.expected("a number");
  }

  word(): string {
    return this.wordAt(this.#token(), this.position);
  }

  string(): string {
    const first = this.#peek();
    if (first === OPEN || first === CLOSE) this.expected("a string");
    const start = this.#token();
    if (first !== QUOTE) return this.textAt(start, this.position);
    const text = this.textAt(start + 1, this.position - 1);
    // In the older format a backslash may also stand for itself, as in a Windows path.
    return text.includes("\\") ? text.replace(this.legacy ? /\\([\\"])/g : /\\(.)/gs, "$1") : text;
  }

  symbol(): string | number {
    if (this.isAtBlock || this.isAtEnd()) this.expected("a name");
    if (!this.isAtNumber) return this.word();
    // Some settings that are passed over are written in hexadecimal without its prefix.
    const word = this.word();
    return Number.isNaN(Number(word)) ? word : Number(word) | 0;
  }

  label(word: string): void {
    if (!this.matches(word)) this.expected(word);
  }

  open(): number {
    if (!this.isAtBlock) this.expected('"{"');
    return ++this.position;
  }

  close(): void {
    if (!this.closes()) this.expected('"}"');
  }

  leave(): void {
    const { bytes } = this;
    let [nameStart, nameEnd, lastStart, lastEnd] = [0, 0, 0, 0];
    for (let depth = 1; depth > 0;) {
      if (this.closes()) depth--;
      else if (this.matches("UniqueID")) {
        const id = this.legacy ? this.string() : this.int();
        const className = this.wordAt(nameStart, Math.min(nameEnd, nameStart + 64));
        if (!this.skipped.has(id)) this.skipped.set(id, { className, position: this.position });
      } else {
        const start = this.#token();
        if (bytes[start] === OPEN) {
          depth++;
          nameStart = lastStart;
          nameEnd = lastEnd;
        }
        lastStart = start;
        lastEnd = this.position;
      }
    }
  }

  openList(): number {
    if (this.legacy) {
      while (this.isAtNumber) this.double();
      this.open();
      return UNCOUNTED;
    }
    const count = this.checkCount(this.double(), 2);
    if (count > 0 || this.isAtBlock) this.open();
    else return ENDED;
    return count;
  }

  more(left: number): boolean {
    if (this.legacy) return !this.closes();
    if (left === 0) this.close();
    return left > 0;
  }

  array(type: NumberArrayType, width: number): NumberArray {
    if (this.legacy) return this.#looseArray(type, width);
    const count = this.openList();
    const numbers = this.allocate(type, this.checkCount(Math.max(0, count), width * 2) * width);
    for (let index = 0; index < numbers.length; index++) numbers[index] = this.double();
    if (count !== ENDED) this.close();
    return numbers;
  }

  #looseArray(type: NumberArrayType, width: number): NumberArray {
    const hint = this.isAtNumber ? this.checkCount(this.double(), 0) : 0;
    this.openList();
    let numbers = this.allocate(type, Math.min(hint * width, 1 << 12));
    let length = 0;
    while (!this.closes()) {
      if (length === numbers.length) {
        const full = numbers;
        const wanted = hint * width;
        numbers = this.allocate(
          type,
          wanted > length ? Math.min(wanted, length * 16) : length * 2 + 16,
        );
        numbers.set(full);
      }
      numbers[length++] = this.double();
    }
    if (hint > length) this.checkCount(hint, 2);
    return length === numbers.length ? numbers : numbers.slice(0, length - length % width);
  }
}
