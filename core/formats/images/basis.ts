/** Basis Universal textures in KTX2 files, through Binomial's transcoder as three.js ships it. */
import { createRequire } from "node:module";
import type { PixelArray } from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";

interface BasisFile {
  isValid(): boolean;
  isETC1S(): boolean;
  isHDR(): boolean;
  getHasAlpha(): boolean;
  getWidth(): number;
  getHeight(): number;
  getLevels(): number;
  startTranscoding(): boolean;
  getImageTranscodedSizeInBytes(level: number, layer: 0, face: 0, format: number): number;
  transcodeImage(out: Uint8Array, level: number, ...more: number[]): boolean;
  close(): void;
  delete(): void;
}

interface BasisModule {
  initializeBasis(): void;
  KTX2File: new (bytes: Uint8Array) => BasisFile;
}

/** The transcoder's numbers for what it can make. */
const TARGETS = { BC1: 2, BC3: 3, BC7: 7, bytes: 13, halves: 25 } as const;

let loading: Promise<BasisModule> | undefined;

async function loadTranscoder(): Promise<BasisModule> {
  const script = new URL(import.meta.resolve("three/examples/jsm/libs/basis/basis_transcoder.js"));
  const wasmBinary = await Deno.readFile(new URL("basis_transcoder.wasm", script));
  // It is a CommonJS script in a package of ES modules, so it cannot be imported.
  const code = `${await Deno.readTextFile(script)};return BASIS`;
  const start = new Function("require", "__dirname", "__filename", code);
  const quiet = (): void => {};
  const basis: BasisModule = await start(createRequire(script), "", "")(
    { wasmBinary, print: quiet, printErr: quiet },
  );
  basis.initializeBasis();
  return basis;
}

/**
 * The first image with its mipmaps, in the file's order of rows. The master cannot know every GPU
 * that will join, so only blocks that a slave can also decode are made. BC7 blocks cannot be turned
 * over, so UASTC becomes plain pixels if it `willFlip`.
 */
export async function transcode(file: ByteReader, willFlip: boolean): Promise<Image> {
  const { KTX2File } = await (loading ??= loadTranscoder());
  const basis = new KTX2File(file.bytes);
  try {
    if (!basis.isValid() || !basis.startTranscoding()) {
      throw new Error("its Basis data is not valid");
    }
    const [width, height, hasAlpha] = [basis.getWidth(), basis.getHeight(), basis.getHasAlpha()];
    const count = Math.max(1, basis.getLevels());
    const heights = Array.from({ length: count }, (_, level) => height >> level);
    const flips = heights.every((rows) => rows < 4 || rows % 4 === 0);
    const compression = basis.isETC1S()
      ? (flips || !willFlip ? (hasAlpha ? "BC3" : "BC1") : undefined)
      : (willFlip || basis.isHDR() ? undefined : "BC7");
    const target = TARGETS[compression ?? (basis.isHDR() ? "halves" : "bytes")];
    const [data, ...mipmaps] = heights.map((_, level): PixelArray => {
      const out = new Uint8Array(basis.getImageTranscodedSizeInBytes(level, 0, 0, target));
      if (!basis.transcodeImage(out, level, 0, 0, target, 0, -1, -1)) {
        throw new Error(`level ${level} cannot be transcoded`);
      }
      return target === TARGETS.halves ? new Float16Array(out.buffer) : out;
    });
    const pixelFormat = hasAlpha ? "RGBA" : "RGB";
    return new Image({ width, height, pixelFormat, compression, data, mipmaps });
  } catch (error) {
    // After a trap, the module's memory is in no known state.
    if (error instanceof WebAssembly.RuntimeError) loading = undefined;
    throw error;
  } finally {
    basis.close();
    basis.delete();
  }
}
