import type { ControlEvent } from "../frame/device_events.ts";

/** The buttons and axes of one device. It emits an event for each change. */
export class DeviceControls {
  readonly #down = new Set<string>();
  readonly #axes = new Map<string, number>();

  constructor(
    private readonly device: string,
    private readonly emit: (event: ControlEvent) => void,
  ) {}

  setButton(control: string, down: boolean): void {
    if (this.#down.has(control) === down) return;
    this.#down[down ? "add" : "delete"](control);
    const type = down ? "buttondown" : "buttonup";
    this.emit({ type, device: this.device, control, value: Number(down) });
  }

  setAxis(control: string, value: number): void {
    if (value === (this.#axes.get(control) ?? 0)) return;
    this.#axes.set(control, value);
    this.emit({ type: "axis", device: this.device, control, value });
  }

  /** Puts all at rest. */
  release(): void {
    for (const control of this.#down) this.setButton(control, false);
    for (const control of this.#axes.keys()) this.setAxis(control, 0);
  }
}
