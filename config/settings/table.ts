/** The one table of settings. Variables, flags, config keys, help and the manual all come from it. */
import { NOTIFY_LEVELS } from "../../core/base/notify.ts";
import type { DisplaySettings } from "./settings.ts";
import type { ChoiceType, NumberType, ValueType } from "../values/value_types.ts";

/** A setting's name, which is also its key under `display` in a config. */
export type SettingKey = keyof DisplaySettings;

/** One setting. */
export interface Setting<T = unknown> {
  /** Its variable, then older names of it. */
  readonly variables: readonly [string, ...string[]];
  /** Its flag, where that is not the key in lower case with dashes. */
  readonly flag?: string;
  /** Flags without a value, and the value that each one sets. */
  readonly presets?: Readonly<Record<string, T>>;
  readonly type: ValueType;
  readonly default?: T;
  /** What happens while a setting without a default is unset. */
  readonly unset?: string;
  /** Whether it is the same on the whole display, so that a node cannot have its own. */
  readonly masterOnly?: boolean;
  readonly summary: string;
}

const SWITCH = { kind: "switch" } as const;
const TEXT = { kind: "text" } as const;
const POSITIVE: NumberType = { kind: "number", above: 0 };
const COUNT: NumberType = { kind: "number", integer: true, min: 1 };
const PIXELS: NumberType = { kind: "number", integer: true, min: -16384, max: 16384 };
const THREADING_MODELS = [
  "SingleThreaded",
  "CullDrawThreadPerContext",
  "DrawThreadPerContext",
  "CullThreadPerCameraDrawThreadPerContext",
] as const;

function choice(...values: string[]): ChoiceType {
  return { kind: "choice", values };
}

/** Every setting, in the order of the manual. */
export const SETTINGS: { readonly [K in SettingKey]-?: Setting<DisplaySettings[K]> } = {
  stereo: {
    variables: ["OSG_STEREO"],
    type: SWITCH,
    default: false,
    summary: "Draws both eyes. Setting a stereo mode turns it on too, unless this says OFF.",
  },
  stereoMode: {
    variables: ["OSG_STEREO_MODE"],
    type: choice(
      "QUAD_BUFFER",
      "ANAGLYPHIC",
      "HORIZONTAL_SPLIT",
      "VERTICAL_SPLIT",
      "LEFT_EYE",
      "RIGHT_EYE",
      "HORIZONTAL_INTERLACE",
      "VERTICAL_INTERLACE",
      "CHECKERBOARD",
    ),
    default: "ANAGLYPHIC",
    summary: "How the eyes share a window. QUAD_BUFFER shows them in turn, frame by frame.",
  },
  displayType: {
    variables: ["OSG_DISPLAY_TYPE"],
    flag: "--display",
    type: choice("MONITOR", "POWERWALL", "REALITY_CENTER", "HEAD_MOUNTED_DISPLAY"),
    default: "MONITOR",
    summary: "HEAD_MOUNTED_DISPLAY leaves the eyes' projections unsheared. The others are alike.",
  },
  eyeSeparation: {
    variables: ["OSG_EYE_SEPARATION"],
    type: { kind: "number" },
    default: 0.05,
    summary: "Metres between the eyes.",
  },
  swapEyes: {
    variables: ["TESSERA_SWAP_EYES"],
    type: SWITCH,
    default: false,
    summary: "Gives each eye the other's picture.",
  },
  stereoSyncMarker: {
    variables: ["TESSERA_STEREO_SYNC_MARKER"],
    type: SWITCH,
    default: false,
    summary: "Marks the eye of each QUAD_BUFFER picture in a corner, for a photodiode.",
  },
  fusionDistanceMode: {
    variables: ["TESSERA_FUSION_DISTANCE_MODE"],
    type: choice("USE_FUSION_DISTANCE_VALUE", "PROPORTIONAL_TO_SCREEN_DISTANCE"),
    unset: "the manipulator chooses",
    masterOnly: true,
    summary: "How the distance at which the eyes' pictures coincide is found.",
  },
  fusionDistanceValue: {
    variables: ["TESSERA_FUSION_DISTANCE_VALUE"],
    type: POSITIVE,
    default: 1,
    masterOnly: true,
    summary: "That distance in world units, or its ratio to the screen distance.",
  },
  screenDistance: {
    variables: ["OSG_SCREEN_DISTANCE"],
    type: POSITIVE,
    default: 0.5,
    summary: "Metres from the eyes to the screen, where no plane says where that is.",
  },
  screenWidth: {
    variables: ["OSG_SCREEN_WIDTH"],
    type: POSITIVE,
    default: 0.325,
    summary:
      "That screen's width in metres. With its height, it shapes a stereo or panoramic view; otherwise the window does.",
  },
  screenHeight: {
    variables: ["OSG_SCREEN_HEIGHT"],
    type: POSITIVE,
    default: 0.26,
    summary: "That screen's height in metres, which sets the vertical field of view.",
  },
  splitStereoHorizontalEyeMapping: {
    variables: ["OSG_SPLIT_STEREO_HORIZONTAL_EYE_MAPPING"],
    type: choice("LEFT_EYE_LEFT_VIEWPORT", "LEFT_EYE_RIGHT_VIEWPORT"),
    default: "LEFT_EYE_LEFT_VIEWPORT",
    summary: "The left eye's half in HORIZONTAL_SPLIT.",
  },
  splitStereoHorizontalSeparation: {
    variables: ["OSG_SPLIT_STEREO_HORIZONTAL_SEPARATION"],
    type: PIXELS,
    default: 0,
    summary: "Pixels between the halves in HORIZONTAL_SPLIT.",
  },
  splitStereoVerticalEyeMapping: {
    variables: ["OSG_SPLIT_STEREO_VERTICAL_EYE_MAPPING"],
    type: choice("LEFT_EYE_TOP_VIEWPORT", "LEFT_EYE_BOTTOM_VIEWPORT"),
    default: "LEFT_EYE_TOP_VIEWPORT",
    summary: "The left eye's half in VERTICAL_SPLIT.",
  },
  splitStereoVerticalSeparation: {
    variables: ["OSG_SPLIT_STEREO_VERTICAL_SEPARATION"],
    type: PIXELS,
    default: 0,
    summary: "Pixels between the halves in VERTICAL_SPLIT.",
  },
  splitStereoAutoAdjustAspectRatio: {
    variables: ["OSG_SPLIT_STEREO_AUTO_ADJUST_ASPECT_RATIO"],
    type: SWITCH,
    default: false,
    summary: "Keeps shapes true in each half, instead of squeezing the whole picture into it.",
  },
  multiSamples: {
    variables: ["OSG_MULTI_SAMPLES"],
    flag: "--samples",
    type: { kind: "number", integer: true, min: 0, max: 64 },
    default: 0,
    summary: "Samples in a pixel. Any number above 1 gives 4, the only count that WebGPU has.",
  },
  maxTextureSize: {
    variables: ["OSG_MAX_TEXTURE_SIZE"],
    type: COUNT,
    unset: "the GPU's limit",
    summary: "Larger textures are scaled down to this many pixels a side.",
  },
  clearColor: {
    variables: ["TESSERA_CLEAR_COLOR"],
    type: { kind: "color" },
    unset: "0.2,0.2,0.4 or the scene's own",
    masterOnly: true,
    summary: "The colour behind the scene.",
  },
  environment: {
    variables: ["TESSERA_ENVIRONMENT"],
    type: TEXT,
    unset: "a built-in studio",
    masterOnly: true,
    summary: "An equirectangular HDR or EXR picture that lights glTF models.",
  },
  showEnvironment: {
    variables: ["TESSERA_SHOW_ENVIRONMENT"],
    type: SWITCH,
    default: false,
    masterOnly: true,
    summary: "Shows that picture behind the scene.",
  },
  exposure: {
    variables: ["TESSERA_EXPOSURE"],
    type: POSITIVE,
    default: 1,
    masterOnly: true,
    summary: "Multiplies the light of glTF models and of the environment before tone mapping.",
  },
  vsync: {
    variables: ["TESSERA_VSYNC"],
    type: SWITCH,
    default: true,
    summary: "Waits for the screen's refresh before showing a picture.",
  },
  gpu: {
    variables: ["TESSERA_GPU"],
    type: TEXT,
    unset: "the fastest that can present",
    summary:
      "Which GPU draws: its number in `doctor`'s list, its PCI address, or a part of its name.",
  },
  testPattern: {
    variables: ["TESSERA_PATTERN"],
    flag: "--pattern",
    type: {
      ...choice("none", "grid", "names", "colorBars", "greyRamp", "eyes", "sync"),
      aliases: {
        OFF: "none",
        COLOURBARS: "colorBars",
        "COLOR-BARS": "colorBars",
        "COLOUR-BARS": "colorBars",
        GRAYRAMP: "greyRamp",
        "GREY-RAMP": "greyRamp",
        "GRAY-RAMP": "greyRamp",
      },
    },
    default: "none",
    summary: "Shows an alignment pattern in place of the scene.",
  },
  threading: {
    variables: ["OSG_THREADING"],
    presets: Object.fromEntries(THREADING_MODELS.map((model) => [`--${model}`, model])),
    type: choice("AutomaticSelection", ...THREADING_MODELS),
    default: "AutomaticSelection",
    summary: "Which threads cull and draw.",
  },
  serializeDrawDispatch: {
    variables: ["OSG_SERIALIZE_DRAW_DISPATCH"],
    flag: "--serialize-draw",
    type: SWITCH,
    default: false,
    summary: "Lets only one thread draw at a time.",
  },
  computeNearFarMode: {
    variables: ["OSG_COMPUTE_NEAR_FAR_MODE"],
    flag: "--COMPUTE_NEAR_FAR_MODE",
    type: choice(
      "DO_NOT_COMPUTE_NEAR_FAR",
      "COMPUTE_NEAR_FAR_USING_BOUNDING_VOLUMES",
      "COMPUTE_NEAR_FAR_USING_PRIMITIVES",
    ),
    default: "COMPUTE_NEAR_FAR_USING_BOUNDING_VOLUMES",
    masterOnly: true,
    summary: "How the clipping range is found.",
  },
  nearFarRatio: {
    variables: ["OSG_NEAR_FAR_RATIO"],
    flag: "--NEAR_FAR_RATIO",
    type: { kind: "number", min: 0, below: 1 },
    default: 0,
    masterOnly: true,
    summary: "The least near distance, as a share of the far one. 0 leaves it to the renderer.",
  },
  defaultBinSortMode: {
    variables: ["OSG_DEFAULT_BIN_SORT_MODE"],
    type: choice(
      "SORT_BY_STATE",
      "SORT_BY_STATE_THEN_FRONT_TO_BACK",
      "SORT_FRONT_TO_BACK",
      "SORT_BACK_TO_FRONT",
      "TRAVERSAL_ORDER",
    ),
    default: "SORT_BY_STATE",
    masterOnly: true,
    summary: "The drawing order in the default render bin.",
  },
  runFrameCount: {
    variables: ["OSG_RUN_FRAME_COUNT"],
    flag: "--frames",
    type: COUNT,
    unset: "no end",
    masterOnly: true,
    summary: "Stops after this many frames.",
  },
  runMaxFrameRate: {
    variables: ["OSG_RUN_MAX_FRAME_RATE"],
    type: { kind: "number", min: 0 },
    default: 0,
    masterOnly: true,
    summary: "The most frames in a second. 0 sets no limit.",
  },
  runFrameScheme: {
    variables: ["OSG_RUN_FRAME_SCHEME"],
    presets: { "--run-on-demand": "ON_DEMAND", "--run-continuous": "CONTINUOUS" },
    type: choice("CONTINUOUS", "ON_DEMAND"),
    default: "CONTINUOUS",
    masterOnly: true,
    summary: "ON_DEMAND draws only when something has changed.",
  },
  notifyLevel: {
    variables: ["OSG_NOTIFY_LEVEL", "OSGNOTIFYLEVEL"],
    type: { ...choice(...NOTIFY_LEVELS), aliases: { DEBUG: "DEBUG_INFO", WARNING: "WARN" } },
    default: "NOTICE",
    summary: "How much is written to standard error. DEBUG stands for DEBUG_INFO.",
  },
  driveManipulatorHeight: {
    variables: ["OSG_DRIVE_MANIPULATOR_HEIGHT"],
    type: { kind: "number" },
    default: 1.5,
    masterOnly: true,
    summary: "The drive manipulator's height above the ground, in world units.",
  },
  recordCameraPathFps: {
    variables: ["OSG_RECORD_CAMERA_PATH_FPS"],
    type: POSITIVE,
    default: 25,
    masterOnly: true,
    summary: "Samples in a second of a recorded camera path.",
  },
  filePath: {
    variables: ["OSG_FILE_PATH", "OSGFILEPATH"],
    type: { kind: "paths" },
    default: [],
    masterOnly: true,
    summary: "Folders that are searched for models, images and configs.",
  },
  optimizer: {
    variables: ["OSG_OPTIMIZER"],
    type: TEXT,
    unset: "view does not optimize",
    masterOnly: true,
    summary:
      "The Optimizer's operations: OFF, DEFAULT or their names, with ~ before one to leave out.",
  },
  proxyHost: {
    variables: ["OSG_PROXY_HOST"],
    type: TEXT,
    unset: "no proxy",
    masterOnly: true,
    summary: "The proxy through which http and https models are fetched.",
  },
  proxyPort: {
    variables: ["OSG_PROXY_PORT"],
    type: { ...COUNT, max: 65535 },
    default: 8080,
    masterOnly: true,
    summary: "That proxy's port.",
  },
  pagerBudget: {
    variables: ["TESSERA_PAGER_BUDGET"],
    type: POSITIVE,
    default: 1024,
    masterOnly: true,
    summary: "Megabytes of paged models that stay loaded.",
  },
  pieceBudget: {
    variables: ["TESSERA_PIECE_BUDGET"],
    type: POSITIVE,
    default: 1024,
    summary: "Megabytes of paged meshes and textures that each node holds.",
  },
  detail: {
    variables: ["TESSERA_DETAIL"],
    type: { kind: "number", min: 0 },
    default: 0.5,
    masterOnly: true,
    summary: "The largest error of simplified geometry, in pixels. 0 draws everything.",
  },
  databasePagerPriority: {
    variables: ["OSG_DATABASE_PAGER_PRIORITY"],
    type: choice("DEFAULT", "MIN", "LOW", "NOMINAL", "HIGH", "MAX"),
    default: "DEFAULT",
    masterOnly: true,
    summary: "How much of the machine the pager may take.",
  },
  maximumObjectsToCompilePerFrame: {
    variables: ["OSG_MAXIMUM_OBJECTS_TO_COMPILE_PER_FRAME"],
    type: COUNT,
    default: 4,
    masterOnly: true,
    summary: "The most paged models that join the scene in one frame.",
  },
};

/** The table as a list. */
export const SETTING_ROWS = Object.entries(SETTINGS) as readonly [SettingKey, Setting][];

/** The flag that takes a setting's value. */
export function flagOf(key: SettingKey): string {
  return SETTINGS[key].flag ?? `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
