import type { Modifiers } from "../frame/events.ts";

/** In an `SDL_Keycode`: the rest is a USB scan code, not a character. */
const SCAN_CODE = 0x40000000;
const SHIFT = 0x3, CTRL = 0xc0, ALT = 0x300, CAPS_LOCK = 0x2000;

const NAMES = new Map([[8, "Backspace"], [9, "Tab"], [13, "Enter"], [27, "Escape"], [
  127,
  "Delete",
]]);
for (
  const [first, names] of [
    [0x39, "CapsLock F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12 PrintScreen ScrollLock Pause Insert"],
    [0x4a, "Home PageUp Delete End PageDown ArrowRight ArrowLeft ArrowDown ArrowUp NumLock"],
    [0x54, "/ * - + Enter 1 2 3 4 5 6 7 8 9 0 ."],
    [0xe0, "Control Shift Alt Meta Control Shift Alt Meta"],
  ] as const
) {
  names.split(" ").forEach((name, index) => NAMES.set(SCAN_CODE + first + index, name));
}

/** A browser's name for an `SDL_Keycode`. Shifted symbols are known only from the text they type. */
export function keyName(code: number, modifierBits: number): string {
  const name = NAMES.get(code);
  if (name) return name;
  if (code < 32 || code >= SCAN_CODE) return "Unidentified";
  const character = String.fromCodePoint(code);
  const upper = Boolean(modifierBits & SHIFT) !== Boolean(modifierBits & CAPS_LOCK);
  return upper ? character.toUpperCase() : character;
}

/** What an `SDL_Keymod` says. */
export function modifiersOf(bits: number): Modifiers {
  return { shift: Boolean(bits & SHIFT), ctrl: Boolean(bits & CTRL), alt: Boolean(bits & ALT) };
}
