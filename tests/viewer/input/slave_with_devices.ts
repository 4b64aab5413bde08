/**
 * `FILE ARGUMENT...`: a slave with one of SDL's virtual gamepads, and fingers that it puts in SDL's
 * queue. It does what the lines that are appended to FILE say, such as `axis 1 -1`.
 */
import { run } from "../../../app/commands/slave.ts";
import { input } from "../../../viewer/window/input.ts";

const { symbols: sdl } = Deno.dlopen("libSDL2-2.0.so.0", {
  SDL_JoystickAttachVirtual: { parameters: ["i32", "i32", "i32", "i32"], result: "i32" },
  SDL_JoystickDetachVirtual: { parameters: ["i32"], result: "i32" },
  SDL_JoystickOpen: { parameters: ["i32"], result: "pointer" },
  SDL_JoystickSetVirtualAxis: { parameters: ["pointer", "i32", "i16"], result: "i32" },
  SDL_JoystickSetVirtualButton: { parameters: ["pointer", "i32", "u8"], result: "i32" },
  SDL_PushEvent: { parameters: ["buffer"], result: "i32" },
});

let index, pad;
const commands = {
  plug() {
    pad = sdl.SDL_JoystickOpen(index = sdl.SDL_JoystickAttachVirtual(1, 6, 15, 0));
    for (const trigger of [4, 5]) commands.axis(trigger, -1);
  },
  unplug: () => sdl.SDL_JoystickDetachVirtual(index),
  axis: (axis, value) => sdl.SDL_JoystickSetVirtualAxis(pad, axis, Math.floor(value * 32767.5)),
  button: (button, state) => sdl.SDL_JoystickSetVirtualButton(pad, button, state),
  /** The phase is 0 for down, 1 for up and 2 for motion. */
  finger(phase, finger, x, y) {
    const event = new DataView(new ArrayBuffer(56));
    event.setUint32(0, 0x700 + phase, true);
    event.setBigInt64(8, 7n, true);
    event.setBigInt64(16, BigInt(finger), true);
    event.setFloat32(24, x, true);
    event.setFloat32(28, y, true);
    event.setUint32(44, input.targets.keys().next().value!, true);
    sdl.SDL_PushEvent(new Uint8Array(event.buffer));
  },
};

const [file, ...args] = Deno.args;
let done = 0;
const timer = setInterval(() => {
  const lines = Deno.readTextFileSync(file).split("\n");
  if (input.targets.size === 0 || done === lines.length - 1) return;
  const [name, ...numbers] = lines[done++].split(" ");
  commands[name](...numbers.map(Number));
  input.poll();
}, 20);
await run(args);
clearInterval(timer);
