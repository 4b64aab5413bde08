/** Text that goes back into a file the way its editor saved it. */
import { Buffer } from "node:buffer";
import { decodeText } from "../../core/base/text.ts";

/** A file's text with its own line ends, and how to write a changed text in the same encoding. */
export interface EditableText {
  readonly text: string;
  readonly encode: (text: string) => Uint8Array;
}

type Encoder = (text: string) => Uint8Array;

const utf8: Encoder = (text) => new TextEncoder().encode(text);

const ENCODERS: Readonly<Record<string, Encoder>> = {
  "utf-8": utf8,
  "utf-16le": (text) => Buffer.from(text, "utf16le"),
  "utf-16be": (text) => Buffer.from(text, "utf16le").swap16(),
  "windows-1252": (text) => {
    const all = new TextDecoder("windows-1252").decode(new Uint8Array(256).map((_, code) => code));
    const codes = [...text].map((letter) => all.indexOf(letter));
    return codes.includes(-1) ? utf8(text) : Uint8Array.from(codes);
  },
};

/** Reads as `decodeText` does. A file that could not be written back as it is will become UTF-8. */
export function editableText(bytes: Uint8Array): EditableText {
  const plain = decodeText(bytes);
  for (const [encoding, encode] of Object.entries(ENCODERS)) {
    const whole = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
    const mark = whole.startsWith("\ufeff") ? "\ufeff" : "";
    const text = whole.slice(mark.length);
    if (text.replaceAll("\r\n", "\n") === plain) {
      return { text, encode: (changed) => encode(mark + changed) };
    }
  }
  return { text: plain, encode: utf8 };
}
