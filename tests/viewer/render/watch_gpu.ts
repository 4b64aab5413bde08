import { gpu } from "./studio.ts";

/** Counts what is uploaded, created and destroyed while it lives. */
export function watchGpu() {
  const { device } = gpu;
  const watch = {
    bytes: 0,
    created: 0,
    live: new Set(),
    [Symbol.dispose]: () => undo.forEach((each) => each()),
  };
  const undo = [];
  const wrap = (owner, name, note) => {
    const original = owner[name];
    owner[name] = (...args) => note(original.apply(owner, args), ...args);
    undo.push(() => delete owner[name]);
  };
  wrap(device.queue, "writeBuffer", (_, __, ___, data) => void (watch.bytes += data.byteLength));
  wrap(device.queue, "writeTexture", (_, __, data) => void (watch.bytes += data.byteLength));
  for (const name of ["createBuffer", "createTexture"]) {
    wrap(device, name, (resource, descriptor) => {
      watch.live.add(resource);
      const isReadBack = descriptor.usage & GPUBufferUsage.MAP_READ || descriptor.label === "probe";
      if (name === "createBuffer" && !isReadBack) watch.created++;
      const { destroy } = resource;
      resource.destroy = () => (watch.live.delete(resource), destroy.call(resource));
      return resource;
    });
  }
  return watch;
}
