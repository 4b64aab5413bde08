import { InputError } from "../base/errors.ts";
import { decodeText, quote } from "../base/text.ts";

const [TAB, LF, CR, SPACE, HASH, PLUS, MINUS, DOT, ZERO, BACKSLASH] = [..."\t\n\r #+-.0\\"]
  .map((letter) => letter.charCodeAt(0));
const LOWER_CASE = 0x20;
const LETTER_E = 0x65;
const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const LONGEST_TEXT = 65536;
/** How C libraries print what is not a number, as in `-nan` and `1.#QNAN0`. */
const NOT_FINITE = /^[+-]?(nan|inf|1\.#)/i;

const NO_BREAK_SPACE = 0xa0;

/**
 * The length of a space that a web page or word processor has left, or 0: a no-break space in UTF-8 or
 * Windows-1252, or one of Unicode's thin, figure and ideographic spaces.
 */
function wideBlankAt(bytes: Uint8Array, at: number): number {
  const first = bytes[at], second = bytes[at + 1], third = bytes[at + 2];
  if (first === 0xc2) return second === NO_BREAK_SPACE ? 2 : 0;
  if (first === 0xe2) return second === 0x80 && (third <= 0x8b || third === 0xaf) ? 3 : 0;
  if (first === 0xe3) return second === 0x80 && third === 0x80 ? 3 : 0;
  if (first !== NO_BREAK_SPACE) return 0;
  // The same byte ends many letters in UTF-8.
  let before = at - 1;
  while (before > at - 4 && bytes[before] === NO_BREAK_SPACE) before--;
  return bytes[before] >= 0x80 && bytes[before] !== NO_BREAK_SPACE ? 0 : 1;
}

/**
 * Reads words and numbers straight from the bytes that `narrowText` gives, making no strings on the
 * way, so that a mesh of millions of lines costs little more memory than its file.
 */
export class TextScanner {
  /** Where the next read starts. */
  offset = 0;

  constructor(readonly bytes: Uint8Array, readonly source: string) {}

  /** Whether all has been read. */
  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  /** An error in the present line. */
  fault(reason: string): InputError {
    const { bytes } = this;
    let line = 1;
    for (let i = 0; i < Math.min(this.offset, bytes.length - 1); i++) {
      if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) line++;
    }
    return new InputError(reason, { source: this.source, place: `line ${line}` });
  }

  /** An error that names what should come next, and what does. */
  expected(what: string): InputError {
    const more = this.more();
    if (this.done) return this.fault(`the file is cut short: expected ${what}`);
    return this.fault(
      `expected ${what}, found ${more ? quote(this.word()) : "the end of the line"}`,
    );
  }

  /** Passes blanks, and line ends after a backslash. False at a comment or the end of the line. */
  more(): boolean {
    const { bytes } = this;
    for (let at = this.offset;; at++) {
      const byte = at < bytes.length ? bytes[at] : LF;
      if (byte === SPACE || byte === TAB) continue;
      if (byte === BACKSLASH && (bytes[at + 1] === CR || bytes[at + 1] === LF)) {
        at += bytes[at + 1] === CR && bytes[at + 2] === LF ? 2 : 1;
        continue;
      }
      const wide = byte < NO_BREAK_SPACE ? 0 : wideBlankAt(bytes, at);
      if (wide > 0) {
        at += wide - 1;
        continue;
      }
      this.offset = at;
      return byte > SPACE && byte !== HASH;
    }
  }

  /** Goes to the start of the next line. */
  nextLine(): void {
    const { bytes } = this;
    const at = this.#lineEnd();
    this.offset = at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1);
  }

  /** Goes to the next word in any line; false if there is none. */
  nextWord(): boolean {
    while (!this.more()) {
      if (this.done) return false;
      this.nextLine();
    }
    return true;
  }

  /** Passes the next word if it is this lower-case one, in any letter case. */
  accept(word: string): boolean {
    const { bytes, offset } = this;
    for (let i = 0; i < word.length; i++) {
      if ((bytes[offset + i] | LOWER_CASE) !== word.charCodeAt(i)) return false;
    }
    if (this.#isInWord(offset + word.length)) return false;
    this.offset += word.length;
    return true;
  }

  /** The next word of the line; empty if there is none. */
  word(): string {
    if (!this.more()) return "";
    const start = this.offset;
    while (this.#isInWord(this.offset)) this.offset++;
    return this.#text(start);
  }

  /** The rest of the line, trimmed. */
  rest(): string {
    const start = this.offset;
    this.offset = this.#lineEnd();
    return this.#text(start).trim();
  }

  /** The next number of the line, which may be NaN. As in C, what clings to its end is dropped. */
  number(): number {
    if (!this.more()) throw this.expected("a number");
    const { bytes } = this;
    const start = this.offset;
    let at = start;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    let value = 0;
    let digits = 0;
    let point = -1;
    for (; at < bytes.length; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        value = value * 10 + digit;
        digits++;
      } else if (bytes[at] === DOT && point < 0) point = digits;
      else break;
    }
    let exponent = point < 0 ? 0 : point - digits;
    if (at + 1 < bytes.length && (bytes[at] | LOWER_CASE) === LETTER_E) {
      const sign = bytes[++at] === MINUS ? -1 : 1;
      if (sign < 0 || bytes[at] === PLUS) at++;
      let power = 0;
      for (; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) {
        power = power * 10 + bytes[at] - ZERO;
      }
      exponent += sign * power;
    }
    const ended = at >= bytes.length || bytes[at] <= SPACE;
    if (digits === 0 || digits > 22 || !ended || Math.abs(exponent) > 22) return this.#oddNumber();
    this.offset = at;
    value = exponent < 0 ? value / POWERS[-exponent] : value * POWERS[exponent];
    return negative ? -value : value;
  }

  /** The whole number that starts right here. */
  integer(): number {
    const { bytes } = this;
    let at = this.offset;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    const start = at;
    let value = 0;
    for (; at < bytes.length && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) {
      value = value * 10 + bytes[at] - ZERO;
    }
    if (at === start) throw this.expected("a whole number");
    this.offset = at;
    return negative ? -value : value;
  }

  #isInWord(at: number): boolean {
    const byte = this.bytes[at];
    return byte > SPACE && (byte < NO_BREAK_SPACE || wideBlankAt(this.bytes, at) === 0);
  }

  #oddNumber(): number {
    const start = this.offset;
    const word = this.word();
    if (NOT_FINITE.test(word)) return NaN;
    // Exporters that follow the system's locale write a decimal comma.
    const value = parseFloat(word.replace(/^([+-]?\d+),(\d)/, "$1.$2").replace(/(\d)d/i, "$1e"));
    if (!Number.isNaN(value)) return value;
    this.offset = start;
    throw this.expected("a number");
  }

  #lineEnd(): number {
    const { bytes } = this;
    let at = this.offset;
    while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
    return at;
  }

  #text(start: number): string {
    const piece = this.bytes.subarray(start, Math.min(this.offset, start + LONGEST_TEXT));
    const short = piece.length < 64 && piece.every((byte) => byte < 0x80);
    return short ? String.fromCharCode(...piece) : decodeText(piece);
  }
}
