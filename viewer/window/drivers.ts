/** Set unless the user has. */
const DEFAULT_VARIABLES = {
  // Deno otherwise also starts OpenGL, which takes as long again.
  DENO_WEBGPU_BACKEND: "vulkan",
  // Mesa looks for a Wayland socket there, and prints an error if it has nowhere to look.
  XDG_RUNTIME_DIR: "/nonexistent",
};

function isGranted(name: "env" | "ffi"): boolean {
  return Deno.permissions.querySync({ name }).state === "granted";
}

/**
 * Call before opening a GPU. It loads the Vulkan drivers on a background thread, which is half of
 * the time that opening would otherwise block this one. It never fails: opening says what is missing.
 */
export async function prepareDrivers(): Promise<void> {
  if (Deno.build.os !== "linux" || !isGranted("env")) return;
  for (const [name, value] of Object.entries(DEFAULT_VARIABLES)) {
    if (!Deno.env.get(name)) Deno.env.set(name, value);
  }
  if (!isGranted("ffi")) return;
  try {
    const { symbols } = Deno.dlopen("libvulkan.so.1", {
      vkEnumerateInstanceExtensionProperties: {
        parameters: ["pointer", "buffer", "pointer"],
        result: "i32",
        nonblocking: true,
      },
    });
    await symbols.vkEnumerateInstanceExtensionProperties(null, new Uint32Array(1), null);
  } catch {
    // There is no Vulkan loader.
  }
}
