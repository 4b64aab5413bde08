import { messageOf, RunError } from "../../../core/base/errors.ts";
import { warnOnce } from "../../../core/base/notify.ts";
import type { Picture } from "../../../core/base/picture.ts";

/** One thread's WebGPU device. Disposing it destroys the device and all that was made with it. */
export interface Gpu extends Disposable {
  readonly device: GPUDevice;
  readonly info: GPUAdapterInfo;
  /** Whether the GPU is a program that runs on the CPU. It is for reports: drawing ignores it. */
  readonly software: boolean;
  /** Resolves with the reason if the device is lost, but not when it is disposed. */
  readonly lost: Promise<string>;
  /** Runs `action`, and rejects if the GPU has run out of memory in it or before. */
  watchMemory<T>(action: () => T | Promise<T>): Promise<T>;
}

/** Taken where the adapter has them. */
const OPTIONAL_FEATURES: GPUFeatureName[] = [
  "depth32float-stencil8",
  "float32-blendable" as GPUFeatureName,
  "float32-filterable",
  "texture-compression-bc",
  "texture-compression-bc-sliced-3d",
  "texture-compression-etc2",
  "texture-compression-astc",
];
/** Raised from WebGPU's defaults to what the adapter has. */
const RAISED_LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxTextureArrayLayers",
  "maxTextureDimension2D",
  "maxTextureDimension3D",
  "maxInterStageShaderVariables",
] as const;

const DRIVER_ADVICE = "Install your graphics card's Vulkan driver, or on Debian and Ubuntu a " +
  "software one: sudo apt-get install mesa-vulkan-drivers libvulkan1";

/** Each gives the first adapter of some kind. Deno has no other way to reach one. */
const ADAPTER_REQUESTS: GPURequestAdapterOptions[] = [
  { powerPreference: "high-performance" },
  { powerPreference: "low-power" },
  {},
  { forceFallbackAdapter: true },
];

async function findAdapter(name = ""): Promise<GPUAdapter> {
  const seen = new Set<string>();
  for (const options of ADAPTER_REQUESTS) {
    const adapter = await navigator.gpu.requestAdapter(options).catch(() => null);
    if (adapter?.info.description.toLowerCase().includes(name.toLowerCase())) return adapter;
    if (adapter) seen.add(adapter.info.description);
  }
  throw new RunError(
    seen.size === 0
      ? `Cannot open a GPU: no driver was found. ${DRIVER_ADVICE}`
      : `Cannot open the GPU "${name}": WebGPU offers only ${[...seen].join("; ")}. ` +
        "Name one of those with --gpu",
  );
}

/**
 * Opens the fastest GPU, or the one whose name holds `name`. Throws a RunError that names the fix if
 * there is none.
 */
export async function openGpu(name?: string): Promise<Gpu> {
  if (!navigator.gpu) {
    throw new RunError("Cannot open a GPU: WebGPU is switched off. Pass --unstable-webgpu to Deno");
  }
  const adapter = await findAdapter(name);
  const { info, features, limits } = adapter;
  const device = await adapter.requestDevice({
    requiredFeatures: OPTIONAL_FEATURES.filter((feature) => features.has(feature)),
    requiredLimits: Object.fromEntries(RAISED_LIMITS.map((name) => [name, limits[name]])),
  }).catch((error) => {
    throw new RunError(`Cannot open ${info.description}: ${messageOf(error)}. ${DRIVER_ADVICE}`);
  });
  let exhaustion: RunError | undefined;
  const exhaust = (): RunError =>
    exhaustion ??= new RunError(
      `Cannot draw: ${info.description} is out of memory. Close other programs that use it, or ` +
        "lower --max-texture-size, --piece-budget, --samples or the windows' sizes",
    );
  device.addEventListener("uncapturederror", (event) => {
    event.preventDefault();
    const { error } = event as GPUUncapturedErrorEvent;
    if (error instanceof GPUOutOfMemoryError) exhaust();
    // All that uses a failed allocation is refused too.
    else if (!exhaustion) warnOnce(`The GPU refused a command: ${error.message}`);
  });
  let disposed = false;
  return {
    device,
    info,
    software: info.isFallbackAdapter || /llvmpipe|swiftshader/i.test(info.description),
    lost: new Promise((resolve) => {
      device.lost.then(({ message }) => disposed || resolve(message || "the device was lost"));
    }),
    async watchMemory(action) {
      device.pushErrorScope("out-of-memory");
      const result = Promise.try(action);
      result.catch(() => {});
      if (await device.popErrorScope().catch(() => null)) exhaust();
      await Promise.allSettled([result]);
      if (exhaustion) throw exhaustion;
      return result;
    },
    [Symbol.dispose]() {
      if (disposed) return;
      disposed = true;
      // A driver thread that is still compiling or drawing crashes the process when that exits.
      fence({ device });
      device.destroy();
    },
  };
}

/** Whether the device is lost, or too short of memory to work. `device.lost` tells only later. */
export function isUnusable(device: GPUDevice): boolean {
  const probe = {
    label: "probe",
    size: 4,
    usage: GPUBufferUsage.MAP_WRITE,
    mappedAtCreation: true,
  };
  let buffer: GPUBuffer | undefined;
  try {
    (buffer = device.createBuffer(probe)).getMappedRange();
    return false;
  } catch {
    return true;
  } finally {
    buffer?.destroy();
  }
}

/**
 * Blocks this thread, its sockets and timers included, until the GPU has done all submitted work.
 *
 * Deno does the waiting inside the call, and then lets the promise sleep for 10 ms, which is most
 * of a frame. So the promise is dropped. A test notices if Deno stops blocking.
 * Deno panics if it waits for a lost device, so that is ruled out first.
 */
export function fence({ device }: Pick<Gpu, "device">): void {
  if (!isUnusable(device)) device.queue.onSubmittedWorkDone().catch(() => {});
}

/**
 * The pixels of an `rgba8unorm` or `bgra8unorm` texture that has `COPY_SRC` usage, as they are when
 * this is called. It takes 10 ms or more, so keep it off the frame path.
 */
export async function readPicture({ device }: Gpu, texture: GPUTexture): Promise<Picture> {
  const { width, height, format } = texture;
  if (!/^(rgba|bgra)8unorm/.test(format)) {
    throw new TypeError(`Cannot read a picture: expected an 8-bit colour texture, got ${format}`);
  }
  const bytesPerRow = Math.ceil(width / 64) * 256;
  const buffer = device.createBuffer({
    size: bytesPerRow * height,
    usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
  });
  try {
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
    device.queue.submit([encoder.finish()]);
    if (isUnusable(device)) throw new Error("Cannot read a picture: the GPU has stopped working");
    await buffer.mapAsync(GPUMapMode.READ);
    const rows = new Uint8Array(buffer.getMappedRange());
    const data = new Uint8Array(width * height * 4);
    for (let y = 0; y < height; y++) {
      data.set(rows.subarray(y * bytesPerRow, y * bytesPerRow + width * 4), y * width * 4);
    }
    if (format.startsWith("bgra")) {
      for (let i = 0; i < data.length; i += 4) {
        const blue = data[i];
        data[i] = data[i + 2];
        data[i + 2] = blue;
      }
    }
    buffer.unmap();
    return { width, height, data };
  } finally {
    buffer.destroy();
  }
}
