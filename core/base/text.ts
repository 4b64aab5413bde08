/** The Unicode encoding that a byte-order mark, or the zero bytes of Latin letters, give away. */
function wideEncodingOf(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (c === 0 && d === 0 && a === 0xff && b === 0xfe) return "utf-32le";
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return "utf-32be";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a > 0 && b === 0 && c > 0 && d === 0) return "utf-16le";
  if (a === 0 && b > 0 && c === 0 && d > 0) return "utf-16be";
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let at = 4; at + 4 <= bytes.length; at += 4) {
    const code = view.getUint32(at, littleEndian);
    text += String.fromCodePoint(code <= 0x10ffff ? code : 0xfffd);
  }
  return text;
}

function decode(bytes: Uint8Array, onGuess?: () => void): string {
  const wide = wideEncodingOf(bytes);
  if (wide?.startsWith("utf-32")) return decodeUtf32(bytes, wide === "utf-32le");
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    onGuess?.();
    return new TextDecoder("windows-1252").decode(withoutUtf8Mark(bytes));
  }
}

function withoutUtf8Mark(bytes: Uint8Array): Uint8Array {
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

/**
 * The text of a file as editors save it: UTF-8, UTF-16 or UTF-32, or else Windows-1252. The result
 * has no byte-order mark or DOS end-of-file mark, and its lines end in `\n`. `onGuess` is called if
 * it comes to Windows-1252, which any bytes would pass for.
 */
export function decodeText(bytes: Uint8Array, onGuess?: () => void): string {
  let text = decode(bytes, onGuess);
  if (text.startsWith("\ufeff")) text = text.slice(1);
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  return text.includes("\r") ? text.replace(/\r\r?\n|\r/g, "\n") : text;
}

/**
 * The same text with one byte for each ASCII character and no marks, for parsers of files too large
 * for a string. Line ends may be of any kind; pass what is not ASCII through `decodeText`.
 */
export function narrowText(bytes: Uint8Array): Uint8Array {
  if (wideEncodingOf(bytes)) return new TextEncoder().encode(decodeText(bytes));
  return withoutUtf8Mark(bytes.at(-1) === 0x1a ? bytes.subarray(0, -1) : bytes);
}

/** The lines of a text, without their ends. A final line end starts no further line. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

/** A piece of a user's file for a message: in quotes, short, and without control characters. */
export function quote(text: string, most = 60): string {
  const short = text.length > most ? `${text.slice(0, most)}…` : text;
  return `"${short.replace(/\p{Cc}/gu, "?")}"`;
}
