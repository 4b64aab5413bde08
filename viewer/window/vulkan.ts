/** Asks the Vulkan loader what WebGPU does not tell: which GPUs there are, and which can present. */
import type { NativeHandles } from "./native_window.ts";
import { cString } from "./sdl.ts";

const CREATE_SURFACE = {
  parameters: ["pointer", "buffer", "pointer", "buffer"],
  result: "i32",
  optional: true,
} as const;

const SYMBOLS = {
  vkEnumerateInstanceExtensionProperties: {
    parameters: ["pointer", "buffer", "buffer"],
    result: "i32",
    nonblocking: true,
  },
  vkCreateInstance: { parameters: ["buffer", "pointer", "buffer"], result: "i32" },
  vkDestroyInstance: { parameters: ["pointer", "pointer"], result: "void" },
  vkEnumeratePhysicalDevices: { parameters: ["pointer", "buffer", "buffer"], result: "i32" },
  vkEnumerateDeviceExtensionProperties: {
    parameters: ["u64", "pointer", "buffer", "buffer"],
    result: "i32",
  },
  vkGetPhysicalDeviceProperties2: { parameters: ["u64", "buffer"], result: "void" },
  vkGetPhysicalDeviceSurfaceSupportKHR: {
    parameters: ["u64", "u32", "u64", "buffer"],
    result: "i32",
  },
  vkCreateXlibSurfaceKHR: CREATE_SURFACE,
  vkCreateWaylandSurfaceKHR: CREATE_SURFACE,
  vkDestroySurfaceKHR: { parameters: ["pointer", "u64", "pointer"], result: "void" },
} as const satisfies Deno.ForeignLibraryInterface;

type Vulkan = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** By `VkPhysicalDeviceType`. */
const KINDS = ["other", "integrated", "discrete", "virtual", "software"] as const;
/** Values of `VkStructureType`. */
const TYPE = {
  application: 0n,
  instance: 1n,
  x11: 1000004000n,
  wayland: 1000006000n,
  properties: 1000059001n,
  pciBus: 1000212000n,
};
const VERSION_1_1 = 1n << 22n | 1n << 12n;
const SURFACE_EXTENSIONS = ["VK_KHR_surface", "VK_KHR_xlib_surface", "VK_KHR_wayland_surface"];
const MOST_DEVICES = 64, MOST_EXTENSIONS = 1024, NAME_BYTES = 256, EXTENSION_BYTES = 260;

/** A GPU, as one driver offers it. */
export interface PhysicalDevice {
  readonly name: string;
  readonly kind: typeof KINDS[number];
  readonly vendorId: number;
  readonly deviceId: number;
  /** Such as `0000:65:00.0`. */
  readonly pciAddress?: string;
  /** Whether it can present to the window that was asked about. */
  readonly presents?: boolean;
}

/** The Vulkan loader, with its drivers loaded. */
export class VulkanLoader {
  private constructor(
    private readonly vk: Vulkan,
    private readonly extensions: readonly string[],
  ) {}

  /** Loads the drivers on a background thread. Unset if there is no loader. */
  static async load(): Promise<VulkanLoader | undefined> {
    let vk: Vulkan;
    try {
      vk = Deno.dlopen("libvulkan.so.1", SYMBOLS).symbols;
    } catch {
      return undefined;
    }
    const [count, list] = extensionList();
    const status = await vk.vkEnumerateInstanceExtensionProperties(null, count, list);
    return status < 0 ? undefined : new VulkanLoader(vk, namesIn(count, list));
  }

  /**
   * The GPUs, in the loader's order. `windowFor` is told their number, and may give a window to ask
   * each about.
   */
  listDevices(windowFor?: (count: number) => NativeHandles | undefined): PhysicalDevice[] {
    const { vk } = this;
    const instance = this.#createInstance();
    if (!instance) return [];
    let surface = 0n;
    try {
      const [count, handles] = [Uint32Array.of(MOST_DEVICES), new BigUint64Array(MOST_DEVICES)];
      if (vk.vkEnumeratePhysicalDevices(instance, count, handles) < 0) return [];
      const window = windowFor?.(count[0]);
      if (window) surface = this.#createSurface(instance, window);
      return Array.from(handles.subarray(0, count[0]), (handle) => this.#describe(handle, surface));
    } finally {
      if (surface) vk.vkDestroySurfaceKHR(instance, surface, null);
      vk.vkDestroyInstance(instance, null);
    }
  }

  #createInstance(): Deno.PointerValue {
    const names = SURFACE_EXTENSIONS.filter((name) => this.extensions.includes(name));
    // One block holds all that is pointed to, so that no part is collected during the call.
    const words = new BigUint64Array(64);
    const [application, pointers, texts] = [8, 14, 20];
    const at = (word: number): bigint => addressOf(words) + BigInt(8 * word);
    words.set([TYPE.instance, 0n, 0n, at(application), 0n, 0n, BigInt(names.length), at(pointers)]);
    words.set([TYPE.application, 0n, 0n, 0n, 0n, VERSION_1_1 << 32n], application);
    names.forEach((name, index) => {
      words[pointers + index] = at(texts + 8 * index);
      new Uint8Array(words.buffer).set(cString(name), 8 * (texts + 8 * index));
    });
    const instance = new BigUint64Array(1);
    if (this.vk.vkCreateInstance(words, null, instance) < 0) return null;
    return Deno.UnsafePointer.create(instance[0]);
  }

  #createSurface(instance: Deno.PointerValue, { system, display, window }: NativeHandles): bigint {
    const x11 = system === "x11";
    if (!this.extensions.includes(SURFACE_EXTENSIONS[x11 ? 1 : 2])) return 0n;
    const create = x11 ? this.vk.vkCreateXlibSurfaceKHR : this.vk.vkCreateWaylandSurfaceKHR;
    const info = BigUint64Array.of(x11 ? TYPE.x11 : TYPE.wayland, 0n, 0n, display, window);
    const surface = new BigUint64Array(1);
    return create?.(instance, info, null, surface) === 0 ? surface[0] : 0n;
  }

  #describe(handle: bigint, surface: bigint): PhysicalDevice {
    const { vk } = this;
    const [count, list] = extensionList();
    const onBus = vk.vkEnumerateDeviceExtensionProperties(handle, null, count, list) >= 0 &&
      namesIn(count, list).includes("VK_EXT_pci_bus_info");
    // A VkPhysicalDeviceProperties2, and behind it the bus address that it points to.
    const words = new BigUint64Array(132), busWord = 128;
    words.set([TYPE.properties, onBus ? addressOf(words) + BigInt(8 * busWord) : 0n]);
    words[busWord] = TYPE.pciBus;
    vk.vkGetPhysicalDeviceProperties2(handle, words);
    const [vendorId, deviceId, kind] = new Uint32Array(words.buffer, 24, 3);
    const [domain, bus, slot, part] = Array.from(
      new Uint32Array(words.buffer, 8 * busWord + 16, 4),
      (number, index) => number.toString(16).padStart([4, 2, 2, 1][index], "0"),
    );
    const supported = new Uint32Array(1);
    // WebGPU draws and presents on the first queue family.
    if (surface) vk.vkGetPhysicalDeviceSurfaceSupportKHR(handle, 0, surface, supported);
    return {
      name: nameAt(new Uint8Array(words.buffer), 36),
      kind: KINDS[kind] ?? "other",
      vendorId,
      deviceId,
      pciAddress: onBus ? `${domain}:${bus}:${slot}.${part}` : undefined,
      presents: surface ? supported[0] !== 0 : undefined,
    };
  }
}

function addressOf(words: BigUint64Array<ArrayBuffer>): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(words));
}

function extensionList(): [Uint32Array<ArrayBuffer>, Uint8Array<ArrayBuffer>] {
  return [Uint32Array.of(MOST_EXTENSIONS), new Uint8Array(MOST_EXTENSIONS * EXTENSION_BYTES)];
}

function namesIn([count]: Uint32Array, list: Uint8Array): string[] {
  return Array.from({ length: count }, (_, index) => nameAt(list, index * EXTENSION_BYTES));
}

function nameAt(bytes: Uint8Array, start: number): string {
  const field = bytes.subarray(start, start + NAME_BYTES);
  return new TextDecoder().decode(field.subarray(0, field.indexOf(0)));
}
