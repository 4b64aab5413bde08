/** Checks of the machine that this runs on. */
import project from "../../deno.json" with { type: "json" };
import { openGpu, readPicture } from "../../viewer/render/gpu/gpu.ts";
import {
  chooseGpu,
  describeGpu,
  type GpuRequest,
  listGpus,
  pickGpu,
} from "../../viewer/window/gpu_choice.ts";
import { hasDisplay, listScreens, type Screen } from "../../viewer/window/screens.ts";
import { openVideo, sdlVersion } from "../../viewer/window/sdl.ts";
import { PROTOCOL_VERSION } from "../../cluster/protocol/messages.ts";
import { about, attempt, type Finding } from "./finding.ts";

/** Older ones cannot resize a window's surface. */
export const OLDEST_DENO = "2.9.3";

/** What `doctor --json` says about its own machine, and what a master's doctor reads of a host. */
export interface MachineReport {
  readonly version: string;
  readonly protocol: number;
  readonly screens: readonly Pick<Screen, "width" | "height">[];
  readonly findings: readonly Finding[];
}

/** What a machine is to do: only run a master, draw offscreen, or show windows. */
export type Duty = "master" | "offscreen" | "windows";

/** Checks all that the duty needs, with each of those values of the `gpu` setting. */
export async function examineMachine(
  duty: Duty,
  gpus: readonly (string | undefined)[] = [undefined],
): Promise<MachineReport> {
  const { version } = project;
  const findings = [
    about("Tessera").ok(`${version}, protocol ${PROTOCOL_VERSION}`),
    checkDeno(Deno.version.deno),
  ];
  let screens: Screen[] = [];
  if (duty !== "master") {
    const windows = duty === "windows" &&
      await Promise.try(openVideo).then(() => true, () => false);
    for (const gpu of gpus) {
      findings.push(await attempt("GPU", (finding) => checkGpu({ gpu, windows }, finding)));
    }
    const list = (await listGpus(windows)).map((device, at) => `${at}: ${describeGpu(device)}`);
    if (list.length > 1) findings.push(about("Adapters").ok(list.join("; ")));
  }
  if (duty === "windows") {
    const sdl = await attempt("SDL2", ({ ok }) => ok(sdlVersion().join(".")));
    // Without a display nothing loads SDL2.
    findings.push(sdl.status === "failed" && !hasDisplay() ? { ...sdl, status: "warning" } : sdl);
    if (sdl.status === "ok" || !hasDisplay()) {
      findings.push(await attempt("Screens", () => describeScreens(screens = listScreens())));
    }
  }
  return { version, protocol: PROTOCOL_VERSION, screens, findings };
}

/** Whether Tessera runs on that version of Deno. */
export function checkDeno(version: string): Finding {
  const { ok, warning, failed } = about("Deno");
  const fix = "Run Tessera through the tessera script, which fetches a suitable one";
  if (version.localeCompare(OLDEST_DENO, "en", { numeric: true }) < 0) {
    return failed(`${version} is older than ${OLDEST_DENO}. ${fix}`);
  }
  if (parseInt(version) === parseInt(OLDEST_DENO)) return ok(version);
  return warning(`${version} has not been tried. ${fix}`);
}

/** An adapter can be listed and yet not work, so it has to fill a pixel. */
async function checkGpu(
  request: GpuRequest,
  { ok, warning, failed }: ReturnType<typeof about>,
): Promise<Finding> {
  const devices = await listGpus(request.windows);
  // Unlike `chooseGpu`, this also asks a lone GPU whether it can present.
  if (devices.length > 0) pickGpu(devices, request.gpu);
  using gpu = await openGpu(await chooseGpu(request));
  const { device, info: { description } } = gpu;
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
  const texture = device.createTexture({ size: [1, 1], format: "rgba8unorm", usage });
  const encoder = device.createCommandEncoder();
  const view = texture.createView();
  encoder.beginRenderPass({
    colorAttachments: [{ view, loadOp: "clear", storeOp: "store", clearValue: [1, 0, 1, 1] }],
  }).end();
  device.queue.submit([encoder.finish()]);
  const { data } = await readPicture(gpu, texture);
  if (data.join() !== "255,0,255,255") {
    return failed(`${description} draws wrong colours. Update its driver`);
  }
  if (!gpu.software) return ok(description);
  return warning(
    `${description} is a software GPU: correct, but slow. If this machine has a graphics card, ` +
      "install its Vulkan driver, and put this user in the groups render and video",
  );
}

function describeScreens(screens: readonly Screen[]): Finding {
  const { ok, warning } = about("Screens");
  if (screens.length === 0) {
    return warning(
      "there is no display, so frames are drawn offscreen. Set DISPLAY, for example to :0",
    );
  }
  const list = screens.map(({ width, height, x, y }, at) =>
    `${at}: ${width}×${height} at ${x}, ${y}`
  );
  return ok(`${list.join("; ")} (${openVideo().system})`);
}
