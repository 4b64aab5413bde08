/** OSG's variables and flags that have nothing to act on here, each with the reason. */

const NO_GL = "WebGPU has no OpenGL contexts, versions or extensions";
const NO_LISTS = "WebGPU has no display lists; all geometry is in buffers";
const NO_PLUGINS = "file formats are TypeScript modules in the Registry, not shared libraries";
const NO_COMPILE = "data is uploaded by the thread that draws it, with no separate compile step";
const NO_POOLS = "GPU memory is freed as soon as nothing uses it, not kept in pools";
const ATTACHMENTS = "every pass has the colour, depth and stencil attachments that it needs";
const SWAP = "WebGPU chooses how buffers are swapped";
const MENU_BAR = "SDL2 manages the menu bar";
const PAGER_THREADS = "the pager's share of the machine is set by OSG_DATABASE_PAGER_PRIORITY";
const TEXT = "text is drawn in one way, from a built-in font";

/** Variables that draw a warning when set. */
export const INERT_VARIABLES: Readonly<Record<string, string>> = {
  LD_LIBRARY64_PATH: NO_PLUGINS,
  LD_LIBRARYN32_PATH: NO_PLUGINS,
  OSG_ASSIGN_PBO_TO_IMAGES: "WebGPU stages image uploads itself",
  OSG_BUFFER_OBJECT_POOL_SIZE: NO_POOLS,
  OSG_BUILD_KDTREES: "picking builds its spatial index when it first needs it",
  OSG_COMPILE_CONTEXTS: "WebGPU devices cannot share objects with a second context",
  OSG_DATABASE_PAGER_DRAWABLE: NO_LISTS,
  OSG_DATABASE_PAGER_GEOMETRY: NO_LISTS,
  OSG_DISABLE_FAST_PATH_IN_DISPLAY_LISTS: NO_LISTS,
  OSG_DO_PRE_COMPILE: NO_COMPILE,
  OSG_FBO_POOL_SIZE: NO_POOLS,
  OSG_FORCE_TEXTURE_DOWNLOAD: NO_COMPILE,
  OSG_GL_CONTEXT_FLAGS: NO_GL,
  OSG_GL_CONTEXT_PROFILE_MASK: NO_GL,
  OSG_GL_CONTEXT_VERSION: NO_GL,
  OSG_GL_ERROR_CHECKING: "WebGPU always validates every call",
  OSG_GL_EXTENSION_DISABLE: NO_GL,
  OSG_GL_TEXTURE_STORAGE: NO_GL,
  OSG_GL_VERSION: NO_GL,
  OSG_IMPLICIT_BUFFER_ATTACHMENT_RENDER_MASK: ATTACHMENTS,
  OSG_IMPLICIT_BUFFER_ATTACHMENT_RESOLVE_MASK: ATTACHMENTS,
  OSG_LD_LIBRARY_PATH: NO_PLUGINS,
  OSG_LIBRARY_PATH: NO_PLUGINS,
  OSG_MAX_NUMBER_OF_GRAPHICS_CONTEXTS: "nothing is allocated in advance for each context",
  OSG_MAX_PAGEDLOD: "the pager is bounded by memory, through TESSERA_PAGER_BUDGET",
  OSG_MENUBAR_BEHAVIOR: MENU_BAR,
  OSG_MINIMUM_COMPILE_TIME_PER_FRAME: NO_COMPILE,
  OSG_NUM_DATABASE_THREADS: PAGER_THREADS,
  OSG_NUM_HTTP_DATABASE_THREADS: PAGER_THREADS,
  OSG_NvOptimusEnablement: "WebGPU chooses the adapter",
  OSG_OPEN_FLIGHT_PLUGIN: "there is no OpenFlight reader; convert such files with osgconv",
  OSG_SWAP_METHOD: SWAP,
  OSG_TEXT_INCREMENTAL_SUBLOADING: TEXT,
  OSG_TEXT_SHADER_TECHNIQUE: TEXT,
  OSG_TEXTURE_POOL_SIZE: NO_POOLS,
  OSG_THREAD_SAFE_REF_UNREF: "objects are collected as garbage, not counted",
  OSG_TXP_DEFAULT_MAX_ANISOTROPY: "there is no TerraPage reader",
  OSG_USE_SCENEVIEW_FOR_STEREO: "there is only one implementation of stereo",
  OSG_VERTEX_BUFFER_HINT: NO_LISTS,
  OSG_WRITE_OUT_DEFAULT_VALUES: "it belongs to the .osg writer, and Tessera writes .osgt",
  OSGHANGGLIDE_REVERSE_CONTROLS: "it belongs to the osghangglide example",
  OUTPUT_THREADLIB_SCHEDULING_INFO: "threads are Workers, which expose no scheduling",
};

/** Variables that a system sets for its own ends, so they are mentioned only from level INFO. */
export const INERT_SYSTEM_VARIABLES: Readonly<Record<string, string>> = {
  ProgramFiles: "archives are read without outside programs",
  TEMP: "archives are read in memory",
  windir: TEXT,
};

/** Variables that work because the system's own libraries read them. */
export const SYSTEM_VARIABLES: Readonly<Record<string, string>> = {
  DISPLAY: "The X server on which windows open.",
  DYLD_LIBRARY_PATH: "Where macOS looks for SDL2.",
  LD_LIBRARY_PATH: "Where Linux looks for SDL2 and Vulkan.",
  PATH: "Where ssh is found, and on Windows SDL2.",
};

/** Flags that draw a warning: the names of their values, and the reason. */
export const INERT_FLAGS: Readonly<Record<string, readonly [values: string, reason: string]>> = {
  "--accum-rgb": ["", "WebGPU has no accumulation buffer"],
  "--accum-rgba": ["", "WebGPU has no accumulation buffer"],
  "--cc": ["", INERT_VARIABLES.OSG_COMPILE_CONTEXTS],
  "--device": ["NAME", "trackers are set up by `tracker` in a config"],
  "--gl-flags": ["MASK", NO_GL],
  "--gl-profile-mask": ["MASK", NO_GL],
  "--gl-version": ["VERSION", NO_GL],
  "--implicit-buffer-attachment-render-mask": ["MASK", ATTACHMENTS],
  "--implicit-buffer-attachment-resolve-mask": ["MASK", ATTACHMENTS],
  "--login": ["URL USER PASSWORD", "http sources are fetched without a login"],
  "--menubar-behavior": ["BEHAVIOR", MENU_BAR],
  "--rgba": ["", ATTACHMENTS],
  "--stats": ["", "press s for frame times, or run `info` on the model"],
  "--stencil": ["", ATTACHMENTS],
  "--swap-method": ["METHOD", SWAP],
  "--sync": ["", "all windows always swap together"],
  "-e": ["EXTENSION", NO_PLUGINS],
  "-l": ["LIBRARY", NO_PLUGINS],
};
