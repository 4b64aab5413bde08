/** The cursors of TUIO 1.1 and the pointers of TUIO 2.0. */
import type { Vec2 } from "../../core/base/math.ts";
import { MOST_FINGERS } from "../frame/device_events.ts";
import { numbersOf, type OscMessage } from "./osc_message.ts";

/** As in TUIO's own clients, a frame further back than this means that the tracker restarted. */
const MOST_LATE_FRAMES = 100;
const MOST_SOURCES = 64;

/** By session id, as fractions of the surface from its top left. */
export type TuioCursors = ReadonlyMap<number, Vec2>;

/** Collects messages into frames, for each source apart. */
export class TuioDecoder {
  readonly #sources = new Map<string, { frame: number; cursors: TuioCursors }>();
  #source = "";
  #frame = 0;
  #alive: number[] | undefined;
  #moved = new Map<number, Vec2>();
  readonly #hovering = new Set<number>();

  constructor(private readonly onFrame: (source: string, cursors: TuioCursors) => void) {}

  take(message: OscMessage): void {
    const [{ address, args }, numbers] = [message, numbersOf(message)];
    const command = address === "/tuio/2Dcur" ? args[0] : address;
    if (command === "source") this.#source = String(args[1]);
    else if (command === "alive") this.#alive = numbers;
    else if (command === "set") this.#move(numbers[0], numbers[1], numbers[2]);
    else if (command === "fseq") this.#finish(numbers[0]);
    else if (command === "/tuio2/frm") {
      this.#frame = numbers[0];
      this.#source = args.find((value) => typeof value === "string") ?? "";
    } else if (command === "/tuio2/ptr") {
      // A negative pressure means that it hovers.
      if (!(numbers[8] < 0)) this.#move(numbers[0], numbers[3], numbers[4]);
      else if (this.#hovering.size < MOST_FINGERS) this.#hovering.add(numbers[0]);
    } else if (command === "/tuio2/alv") {
      this.#alive = numbers.filter((id) => !this.#hovering.has(id));
      this.#finish(this.#frame);
    }
  }

  #move(id: number, x: number, y: number): void {
    // Some trackers report a little beyond their edges.
    const isNear = Math.abs(x - 0.5) <= 1 && Math.abs(y - 0.5) <= 1;
    if (isNear && this.#moved.size < MOST_FINGERS) this.#moved.set(id, [x, y]);
  }

  #finish(frame: number): void {
    const [source, alive, moved] = [this.#source, this.#alive, this.#moved];
    [this.#source, this.#alive, this.#moved] = ["", undefined, new Map()];
    this.#hovering.clear();
    const before = this.#sources.get(source) ?? { frame: 0, cursors: new Map<number, Vec2>() };
    // Repeats of the state carry −1 in place of a number.
    if (frame > 0 && frame < before.frame && before.frame - frame <= MOST_LATE_FRAMES) return;
    const cursors = new Map<number, Vec2>();
    for (const id of alive ?? before.cursors.keys()) {
      const at = moved.get(id) ?? before.cursors.get(id);
      if (at && cursors.size < MOST_FINGERS) cursors.set(id, at);
    }
    this.#sources.delete(source);
    this.#sources.set(source, { frame: frame > 0 ? frame : before.frame, cursors });
    if (this.#sources.size > MOST_SOURCES) {
      const [oldest] = this.#sources.keys();
      this.#sources.delete(oldest);
      this.onFrame(oldest, new Map());
    }
    this.onFrame(source, cursors);
  }
}
