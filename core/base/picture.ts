/** Pixels as a screen shows them: 8-bit RGBA, the top row first, rows without padding. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}
