// @ts-self-types="./libraries.d.ts"
// Text needs these without waiting, so they are imported statically; neither runs until it is used.
// This is JavaScript because TypeScript cannot parse `import source`.
import source harfBuzzModule from "harfbuzzjs/dist/harfbuzz.wasm";
import createBidi from "bidi-js";

export { createBidi, harfBuzzModule };
