/* A Vulkan driver that is Mesa's lavapipe calling itself a discrete card. Its device id is the
   number in its file's name, so that a copy is a second card.

   MOCK_LOSE=n        the n-th wait for the GPU finds the device lost, until another is made
   MOCK_NO_PRESENT=1  it cannot present to this display, like a card that drives another X screen
   MOCK_UNPLUG=n      the surface is lost at the n-th present, for good
   MOCK_MEMORY=n      no image may have more than n pixels
   MOCK_FIFO=dir      models a FIFO swap chain; a node named "slow" refreshes at 29.7 Hz, others at
                      30. Each frame's times of presenting and of showing go to slow.txt or fast.txt */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

#define HOOKS(X) \
  X(vkGetPhysicalDeviceProperties) X(vkGetPhysicalDeviceProperties2) X(vkGetDeviceProcAddr) \
  X(vkWaitSemaphores) X(vkQueueSubmit) X(vkCreateDevice) X(vkCreateImage) \
  X(vkGetPhysicalDeviceSurfaceSupportKHR) X(vkCreateSwapchainKHR) X(vkAcquireNextImageKHR) \
  X(vkQueuePresentKHR)
#define DECLARE(name) static PFN_##name real_##name;
HOOKS(DECLARE)

static int waits, lost, images, presents, shown;
static double period, shown_at[1 << 16];
static FILE *fifo_log;

static void *lavapipe(const char *symbol) {
  static void *library;
  if (!library) library = dlopen("libvulkan_lvp.so", RTLD_NOW);
  return dlsym(library, symbol);
}

static int setting(const char *name) { return getenv(name) ? atoi(getenv(name)) : 0; }

static int unplugged(void) { return setting("MOCK_UNPLUG") && presents >= setting("MOCK_UNPLUG"); }

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

static void dress(VkPhysicalDeviceProperties *properties) {
  Dl_info own;
  dladdr(dress, &own);
  properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
  properties->deviceID = atoi(strrchr(own.dli_fname, '/') + 1);
  sprintf(properties->deviceName, "Mock card %d", properties->deviceID);
}

static void mock_vkGetPhysicalDeviceProperties(VkPhysicalDevice gpu, VkPhysicalDeviceProperties *out) {
  real_vkGetPhysicalDeviceProperties(gpu, out);
  dress(out);
}

static void mock_vkGetPhysicalDeviceProperties2(VkPhysicalDevice gpu, VkPhysicalDeviceProperties2 *out) {
  real_vkGetPhysicalDeviceProperties2(gpu, out);
  dress(&out->properties);
}

static VkResult mock_vkCreateDevice(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkDevice *out) {
  lost = 0;
  return real_vkCreateDevice(gpu, info, allocator, out);
}

static VkResult mock_vkCreateImage(VkDevice device, const VkImageCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkImage *out) {
  unsigned most = setting("MOCK_MEMORY");
  if (most && info->extent.width * info->extent.height > most) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  return real_vkCreateImage(device, info, allocator, out);
}

static VkResult mock_vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *info, uint64_t timeout) {
  VkResult result = real_vkWaitSemaphores(device, info, timeout);
  if (++waits == setting("MOCK_LOSE")) lost = 1;
  return lost ? VK_ERROR_DEVICE_LOST : result;
}

static VkResult mock_vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *info, VkFence fence) {
  return lost ? VK_ERROR_DEVICE_LOST : real_vkQueueSubmit(queue, count, info, fence);
}

static VkResult mock_vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice gpu, uint32_t family,
                                                          VkSurfaceKHR surface, VkBool32 *out) {
  VkResult result = real_vkGetPhysicalDeviceSurfaceSupportKHR(gpu, family, surface, out);
  if (setting("MOCK_NO_PRESENT") || unplugged()) *out = 0;
  return result;
}

static VkResult mock_vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR *info,
                                          const VkAllocationCallbacks *allocator, VkSwapchainKHR *out) {
  if (getenv("MOCK_FIFO") && !fifo_log) {
    char words[4096], path[512];
    FILE *file = fopen("/proc/self/cmdline", "r");
    int slow = memmem(words, fread(words, 1, sizeof words, file), "\0slow\0", 6) != 0;
    fclose(file);
    period = 1 / (slow ? 29.7 : 30);
    snprintf(path, sizeof path, "%s/%s.txt", getenv("MOCK_FIFO"), slow ? "slow" : "fast");
    fifo_log = fopen(path, "w");
    images = info->minImageCount;
  }
  return real_vkCreateSwapchainKHR(device, info, allocator, out);
}

/* An image is free once the frame after it is on the screen. */
static VkResult mock_vkAcquireNextImageKHR(VkDevice device, VkSwapchainKHR chain, uint64_t timeout,
                                           VkSemaphore semaphore, VkFence fence, uint32_t *out) {
  if (unplugged()) return VK_ERROR_SURFACE_LOST_KHR;
  if (fifo_log && shown >= images) {
    double wait = shown_at[shown - images + 1] - now();
    if (wait > 0) usleep(wait * 1e6);
  }
  return real_vkAcquireNextImageKHR(device, chain, timeout, semaphore, fence, out);
}

static VkResult mock_vkQueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info) {
  if (fifo_log) {
    double time = now(), refresh = ceil(time / period) * period;
    if (shown && refresh < shown_at[shown - 1] + period / 2) refresh = shown_at[shown - 1] + period;
    shown_at[shown++] = refresh;
    fprintf(fifo_log, "%.5f %.5f\n", time, refresh);
    fflush(fifo_log);
  }
  VkResult result = real_vkQueuePresentKHR(queue, info);
  presents++;
  return unplugged() ? VK_ERROR_SURFACE_LOST_KHR : result;
}

static PFN_vkVoidFunction mock_vkGetDeviceProcAddr(VkDevice device, const char *name);

static PFN_vkVoidFunction hook(const char *name, PFN_vkVoidFunction real) {
#define HOOK(own) \
  if (real && (!strcmp(name, #own) || !strcmp(name, #own "KHR"))) { \
    real_##own = (PFN_##own)real; \
    return (PFN_vkVoidFunction)mock_##own; \
  }
  HOOKS(HOOK)
  return real;
}

static PFN_vkVoidFunction mock_vkGetDeviceProcAddr(VkDevice device, const char *name) {
  return hook(name, real_vkGetDeviceProcAddr(device, name));
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name) {
  return hook(name, ((PFN_vkGetInstanceProcAddr)lavapipe(__func__))(instance, name));
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *name) {
  return hook(name, ((PFN_vkGetInstanceProcAddr)lavapipe(__func__))(instance, name));
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
  return ((VkResult (*)(uint32_t *))lavapipe(__func__))(version);
}
