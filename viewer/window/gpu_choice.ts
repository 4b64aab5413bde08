/** Which GPU draws. Deno takes the first of the kind that it is asked for, whatever the window. */
import { RunError } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { prepareDrivers } from "./drivers.ts";
import { probeWindow } from "./native_window.ts";
import type { PhysicalDevice, VulkanLoader } from "./vulkan.ts";

const FASTEST_FIRST = ["discrete", "integrated", "other", "virtual", "software"];
const PRESENT_ADVICE = 'Set DISPLAY or the node\'s "xDisplay" to a screen that it drives';

/** What a GPU is chosen for. */
export interface GpuRequest {
  /** A number in `listGpus`, a PCI address or a part of a name. Unset, the fastest that will do. */
  readonly gpu?: string;
  /** Whether it must present to this process's display. */
  readonly windows: boolean;
}

/** The GPUs, fastest kind first, in an order that does not depend on which was chosen before. */
export async function listGpus(windows: boolean): Promise<PhysicalDevice[]> {
  const loader = await prepareDrivers();
  return loader ? listDevices(loader, () => windows) : [];
}

/** One line of a list of GPUs. */
export function describeGpu({ name, kind, pciAddress, presents }: PhysicalDevice): string {
  const notes = [kind, pciAddress, presents === false && "cannot present here"];
  return `${name} (${notes.filter(Boolean).join(", ")})`;
}

/**
 * Chooses a GPU, and has the drivers list it first. Returns the name to give `openGpu`, which is
 * unset if the choice is left to WebGPU. Throws a RunError if none will do.
 */
export async function chooseGpu({ gpu, windows }: GpuRequest): Promise<string | undefined> {
  const loader = await prepareDrivers();
  if (!loader) return gpu;
  if (gpu === undefined && !windows) return undefined;
  // A lone GPU that cannot present says so at the first frame, which spares all others the question.
  const devices = listDevices(loader, (count) => windows && count > 1);
  if (devices.length === 0) return undefined;
  const chosen = pickGpu(devices, gpu);
  if (gpu === undefined && chosen.kind === "software" && chosen !== devices[0]) {
    warnOnce(
      `${devices[0].name} cannot present to this display, so the slow software GPU draws. ` +
        PRESENT_ADVICE,
    );
  }
  if (devices.filter(({ kind }) => kind === chosen.kind).length > 1) {
    listFirst(loader, chosen, devices, gpu !== undefined);
  }
  return chosen.name;
}

/** The first of `devices` that answers to `wanted` and can present. Throws a RunError if none does. */
export function pickGpu(devices: readonly PhysicalDevice[], wanted?: string): PhysicalDevice {
  const text = wanted?.trim().toLowerCase() ?? "";
  // A longer number, such as 4090, is part of a name.
  const matches = devices.filter(({ name, pciAddress }, index) =>
    /^\d\d?$/.test(text)
      ? index === Number(text)
      : name.toLowerCase().includes(text) || [text, `0000:${text}`].includes(pciAddress!)
  );
  const chosen = matches.find(({ presents }) => presents !== false);
  if (chosen) return chosen;
  const list = devices.map((device, index) => `${index}: ${describeGpu(device)}`).join("; ");
  throw new RunError(
    matches.length === 0
      ? `Cannot open the GPU ${JSON.stringify(wanted)}: this machine has ${list}. ` +
        'Give --gpu or "gpu" a number, a PCI address or a part of a name'
      : `Cannot draw in a window: ${matches[0].name} cannot present to this display. ` +
        `${PRESENT_ADVICE}, or pass --headless. This machine has ${list}`,
  );
}

function listDevices(loader: VulkanLoader, probes: (count: number) => boolean): PhysicalDevice[] {
  using windows = new DisposableStack();
  const devices = loader.listDevices((count) =>
    probes(count) ? windows.use(probeWindow())?.handles : undefined
  );
  const key = ({ kind, pciAddress = "", name }: PhysicalDevice): string =>
    `${FASTEST_FIRST.indexOf(kind)} ${pciAddress} ${name}`;
  return devices.sort((a, b) => key(a).localeCompare(key(b), "en"));
}

/** The loader and Mesa's layer, which serves every vendor's driver, each take a default GPU. */
function listFirst(
  loader: VulkanLoader,
  chosen: PhysicalDevice,
  devices: readonly PhysicalDevice[],
  isNamed: boolean,
): void {
  const first = (): PhysicalDevice | undefined =>
    loader.listDevices().find(({ kind }) => kind === chosen.kind);
  const isChosen = (device?: PhysicalDevice): boolean =>
    device?.name === chosen.name && device.pciAddress === chosen.pciAddress;
  if (isChosen(first())) return;
  const model = modelOf(chosen);
  Deno.env.set("VK_LOADER_DEVICE_SELECT", model);
  if (chosen.pciAddress && devices.filter((device) => modelOf(device) === model).length > 1) {
    Deno.env.delete("MESA_VK_DEVICE_SELECT");
    Deno.env.set("DRI_PRIME", `pci-${chosen.pciAddress.replace(/[:.]/g, "_")}`);
  } else Deno.env.set("MESA_VK_DEVICE_SELECT", model);
  const found = first();
  // Of equal cards, any will do unless one was asked for or must present.
  if (isChosen(found) || !isNamed && devices.every(({ presents }) => presents !== false)) return;
  throw new RunError(
    `Cannot open ${describeGpu(chosen)}: the drivers put another GPU first. Install Mesa's ` +
      "device selection layer (mesa-vulkan-drivers), or name one driver in VK_DRIVER_FILES",
  );
}

function modelOf({ vendorId, deviceId }: PhysicalDevice): string {
  return `0x${vendorId.toString(16)}:0x${deviceId.toString(16)}`;
}
