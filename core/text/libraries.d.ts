/** HarfBuzz, not yet instantiated. */
export const harfBuzzModule: WebAssembly.Module;

/** Starts bidi-js, the Unicode bidirectional algorithm. */
export function createBidi(): {
  getEmbeddingLevels(text: string, direction?: "rtl"): { levels: Uint8Array };
};
