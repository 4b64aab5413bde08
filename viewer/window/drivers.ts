import { VulkanLoader } from "./vulkan.ts";

/** Set unless the user has. */
const DEFAULT_VARIABLES = {
  // Deno otherwise also starts OpenGL, which takes as long again.
  DENO_WEBGPU_BACKEND: "vulkan",
  // Mesa looks for a Wayland socket there, and prints an error if it has nowhere to look.
  XDG_RUNTIME_DIR: "/nonexistent",
};

let loading: Promise<VulkanLoader | undefined> | undefined;

function isGranted(name: "env" | "ffi"): boolean {
  return Deno.permissions.querySync({ name }).state === "granted";
}

/**
 * Call before opening a GPU. It loads the Vulkan drivers on a background thread, which is half of
 * the time that opening would otherwise block this one. It never fails: opening says what is missing.
 * It gives the loader, where that is what Deno draws through and it may be called.
 */
export async function prepareDrivers(): Promise<VulkanLoader | undefined> {
  if (Deno.build.os !== "linux" || !isGranted("env")) return;
  for (const [name, value] of Object.entries(DEFAULT_VARIABLES)) {
    if (!Deno.env.get(name)) Deno.env.set(name, value);
  }
  if (!isGranted("ffi") || Deno.env.get("DENO_WEBGPU_BACKEND") !== "vulkan") return;
  return await (loading ??= VulkanLoader.load());
}
