import assert from "node:assert/strict";
import { SwapPacer } from "../../../viewer/threading/swap_pacer.ts";
import { pickGpu } from "../../../viewer/window/gpu_choice.ts";

/** Runs a wall of FIFO screens on a virtual clock. Gives each frame's present and refresh times. */
function simulate(rates, { phase = 0, work = () => 2, late = () => 0.05, nominal = 0 } = {}) {
  const screens = rates.map((rate, index) => ({
    period: 1000 / rate,
    offset: index * phase,
    pacer: new SwapPacer(nominal),
    shown: [],
  }));
  const frames = [];
  for (let frame = 0, time = 100; frame < 600; frame++) {
    time = Math.max(...screens.map(({ pacer, shown }) => {
      const free = shown[frame - 2] > time && frame > 2 ? shown[frame - 2] + late(frame) : time;
      pacer.acquired(time, free);
      return Math.max(free + work(frame), pacer.due);
    }));
    for (const { period, offset, pacer, shown } of screens) {
      const next = Math.ceil((time - offset) / period) * period + offset;
      shown.push(Math.max(next, (shown.at(-1) ?? 0) + period));
      pacer.presented(time, time);
    }
    frames.push({ time, shown: screens.map(({ shown }) => shown[frame]) });
  }
  return frames;
}

Deno.test("paced screens stay within a refresh, at the slower one's full rate, with no queue", () => {
  for (const rates of [[29.7, 30], [59.94, 60], [120, 119.88]]) {
    const period = 1000 / Math.min(...rates);
    for (let phase = 0; phase < period; phase += period / 7) {
      // Every third wake-up is late.
      const late = (frame) => frame % 3 ? 0.05 : 0.8;
      const frames = simulate(rates, { phase, work: () => 0.5, late }).slice(20);
      for (const { time, shown: [a, b] } of frames) {
        assert(Math.abs(a - b) <= period, `${rates} Hz at ${phase}: ${a - b} ms apart`);
        assert(Math.max(a, b) - time <= 1.01 * period, `${rates} Hz at ${phase}: queued`);
      }
      assert((frames.at(-1).time - frames[0].time) / (frames.length - 1) < 1.025 * period);
    }
  }
});

Deno.test("pacing adds nothing to frames that take longer than a refresh", () => {
  const frames = simulate([60], { work: (frame) => frame < 50 ? 2 : 20 });
  assert(Math.abs(frames[599].time - frames[99].time - 500 * 20) < 100);
});

Deno.test("waits that do not match the screen's nominal rate are not taken for refreshes", () => {
  const lag = ({ time, shown }) => (shown[0] - time) / 25;
  assert(lag(simulate([40], { nominal: 60 }).at(-1)) > 1.5);
  assert(lag(simulate([40], { nominal: 40 }).at(-1)) < 1);
});

Deno.test("a GPU is named by number, PCI address or part of its name", () => {
  const gpus = [
    { name: "RTX 4090", kind: "discrete", pciAddress: "0000:17:00.0", presents: false },
    { name: "RTX 4090", kind: "discrete", pciAddress: "0000:b3:00.0", presents: true },
    { name: "UHD 770", kind: "integrated", presents: true },
  ];
  const names = [undefined, "2", "B3:00.0", "0000:b3:00.0", "4090", " uhd "];
  assert.deepEqual(names.map((name) => gpus.indexOf(pickGpu(gpus, name))), [1, 2, 1, 1, 1, 2]);
  assert.throws(() => pickGpu(gpus, "0"), /RTX 4090 cannot present/);
  assert.throws(() => pickGpu(gpus, "7"), /"7": this machine has 0: RTX/);
});
