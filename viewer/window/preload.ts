/**
 * Loads the Vulkan drivers on a background thread. That is half of the time that opening the GPU
 * would otherwise block this one, and so can pass while a model is read. It never fails: opening the
 * GPU reports what is missing.
 */
export async function preloadDrivers(): Promise<void> {
  if (Deno.build.os !== "linux") return;
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return;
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
