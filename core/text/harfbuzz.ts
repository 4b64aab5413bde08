/**
 * HarfBuzz, called through its C interface. The package's own wrapper can only be awaited, whereas a
 * Text has its bounds at once, and a program without text should not start HarfBuzz at all.
 */
import { harfBuzzModule } from "./libraries.js";

type CFunctions = Record<string, (...args: number[]) => number>;

/** One glyph of a shaped run, in font units. `cluster` is the index of its first UTF-16 unit. */
export interface ShapedGlyph {
  readonly id: number;
  readonly cluster: number;
  readonly advance: readonly [number, number];
  readonly offset: readonly [number, number];
}

const DIRECTIONS = { ltr: 4, rtl: 5, ttb: 6 };
/** The way that a run is written. */
export type RunDirection = keyof typeof DIRECTIONS;

/** HarfBuzz's drawing callbacks, with how many coordinates each takes. */
const PEN_CALLS = { move_to: 2, line_to: 2, quadratic_to: 4, cubic_to: 6 };
const WRITABLE = 2;
const PAGE_BYTES = 65536;

/** Wraps a function of three pointers, some floats and a pointer, so that a table can hold it. */
function tableFunction(floats: number, call: (...args: number[]) => void): CallableFunction {
  const [i32, f32] = [0x7f, 0x7d];
  const section = (id: number, ...body: number[]): number[] => [id, body.length + 1, 1, ...body];
  const bytes = Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, 0x60, floats + 4, i32, i32, i32, ...Array(floats).fill(f32), i32, 0),
    ...section(2, 0, 0, 0, 0),
    ...section(7, 0, 0, 0),
  ]);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { "": { "": call } });
  return exports[""] as CallableFunction;
}

class HarfBuzz {
  #c: CFunctions;
  #memory: WebAssembly.Memory;
  #buffer: number;
  #pen: number;
  #scratch: number;
  #path: number[][] = [];

  constructor() {
    const stop = (): never => {
      throw new Error("HarfBuzz stopped");
    };
    const { exports } = new WebAssembly.Instance(harfBuzzModule, {
      wasi_snapshot_preview1: { proc_exit: stop },
      env: {
        _abort_js: stop,
        _emscripten_runtime_keepalive_clear: () => {},
        _setitimer_js: () => 0,
        emscripten_resize_heap: (bytes: number) => this.#growTo(bytes >>> 0),
      },
    });
    const c = this.#c = exports as CFunctions;
    this.#memory = exports.memory as WebAssembly.Memory;
    c.__wasm_call_ctors();
    this.#buffer = c.hb_buffer_create();
    this.#pen = c.hb_draw_funcs_create();
    this.#scratch = c.malloc(1024);
    const table = exports.__indirect_function_table as WebAssembly.Table;
    for (const [name, floats] of Object.entries(PEN_CALLS)) {
      const slot = table.grow(1);
      const record = (...args: number[]): void => {
        if (name === "move_to") this.#path.push([]);
        this.#path.push(args.slice(3, -1));
      };
      table.set(slot, tableFunction(floats, record) as never);
      c[`hb_draw_funcs_set_${name}_func`](this.#pen, slot, 0, 0);
    }
  }

  #growTo(bytes: number): boolean {
    try {
      this.#memory.grow(Math.ceil((bytes - this.#memory.buffer.byteLength) / PAGE_BYTES));
      return true;
    } catch {
      return false;
    }
  }

  #copy(bytes: Uint8Array): number {
    const pointer = this.#c.malloc(bytes.length + 1);
    if (!pointer) throw new RangeError("there is no memory left for fonts");
    new Uint8Array(this.#memory.buffer).set(bytes, pointer);
    return pointer;
  }

  /** Opens one face of a font file, for good. */
  open(bytes: Uint8Array, index: number): { font: number; unitsPerEm: number } {
    const c = this.#c;
    const blob = c.hb_blob_create(this.#copy(bytes), bytes.length, WRITABLE, 0, 0);
    const face = c.hb_face_create(blob, index);
    return { font: c.hb_font_create(face), unitsPerEm: c.hb_face_get_upem(face) };
  }

  hasGlyph(font: number, codePoint: number): boolean {
    return this.#c.hb_font_get_nominal_glyph(font, codePoint, this.#scratch) !== 0;
  }

  /** An entry of the `name` table, in English. */
  name(font: number, id: number): string {
    const [c, at] = [this.#c, this.#scratch];
    new Uint32Array(this.#memory.buffer, at, 1)[0] = 256;
    c.hb_ot_name_get_utf16(c.hb_font_get_face(font), id, 0, at, at + 4);
    const { buffer } = this.#memory;
    return String.fromCharCode(...new Uint16Array(buffer, at + 4, new Uint32Array(buffer, at)[0]));
  }

  /** The glyphs of a run of one script, from left to right or from top to bottom. */
  shape(font: number, text: string, direction: RunDirection): ShapedGlyph[] {
    const [c, buffer] = [this.#c, this.#buffer];
    const units = new Uint16Array(text.length).map((_, i) => text.charCodeAt(i));
    const pointer = this.#copy(new Uint8Array(units.buffer));
    c.hb_buffer_reset(buffer);
    c.hb_buffer_add_utf16(buffer, pointer, units.length, 0, units.length);
    c.free(pointer);
    c.hb_buffer_set_direction(buffer, DIRECTIONS[direction]);
    c.hb_buffer_guess_segment_properties(buffer);
    c.hb_shape(font, buffer, 0, 0);
    const infos = c.hb_buffer_get_glyph_infos(buffer, 0) / 4;
    const places = c.hb_buffer_get_glyph_positions(buffer, 0) / 4;
    const words = new Int32Array(this.#memory.buffer);
    return Array.from({ length: c.hb_buffer_get_length(buffer) }, (_, i) => {
      const [info, place] = [infos + 5 * i, places + 5 * i];
      return {
        id: words[info],
        cluster: words[info + 2],
        advance: [words[place], words[place + 1]],
        offset: [words[place + 2], words[place + 3]],
      };
    });
  }

  /** The control points of each curve of a glyph, after its start. An empty one lifts the pen. */
  draw(font: number, glyph: number): number[][] {
    this.#path = [];
    this.#c.hb_font_draw_glyph(font, glyph, this.#pen, 0);
    return this.#path;
  }
}

let instance: HarfBuzz | undefined;

/** This thread's HarfBuzz, which is loaded when first needed. */
export function harfBuzz(): HarfBuzz {
  return instance ??= new HarfBuzz();
}
