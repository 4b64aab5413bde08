import type { Vec4 } from "../../core/base/math.ts";
import type { NotifyLevel } from "../../core/base/notify.ts";
import type { NearFarMode } from "../../core/flat/viewpoint.ts";
import type { SortMode } from "../../core/state/state_set.ts";
import { SETTINGS } from "./table.ts";

/** How the two eyes' pictures share a window. */
export type StereoMode =
  | "QUAD_BUFFER"
  | "ANAGLYPHIC"
  | "HORIZONTAL_SPLIT"
  | "VERTICAL_SPLIT"
  | "LEFT_EYE"
  | "RIGHT_EYE"
  | "HORIZONTAL_INTERLACE"
  | "VERTICAL_INTERLACE"
  | "CHECKERBOARD";

/** Which threads cull and draw. */
export type ThreadingModel =
  | "AutomaticSelection"
  | "SingleThreaded"
  | "CullDrawThreadPerContext"
  | "DrawThreadPerContext"
  | "CullThreadPerCameraDrawThreadPerContext";

/** An alignment pattern, shown in place of the scene. */
export type TestPattern = "none" | "grid" | "names" | "colorBars" | "greyRamp" | "eyes" | "sync";

/** The resolved values of the `OSG_*` variables, their flags and their config keys. */
export interface DisplaySettings {
  /** Whether `stereoMode` is in use. */
  readonly stereo: boolean;
  readonly stereoMode: StereoMode;
  readonly displayType: "MONITOR" | "POWERWALL" | "REALITY_CENTER" | "HEAD_MOUNTED_DISPLAY";
  readonly eyeSeparation: number;
  readonly swapEyes: boolean;
  /** Marks the eye of each frame-sequential picture in a corner, for a photodiode. */
  readonly stereoSyncMarker: boolean;
  /** Unset, the manipulator chooses, as in OSG. */
  readonly fusionDistanceMode?: "USE_FUSION_DISTANCE_VALUE" | "PROPORTIONAL_TO_SCREEN_DISTANCE";
  readonly fusionDistanceValue: number;
  readonly screenDistance: number;
  readonly screenWidth: number;
  readonly screenHeight: number;
  readonly splitStereoHorizontalEyeMapping: "LEFT_EYE_LEFT_VIEWPORT" | "LEFT_EYE_RIGHT_VIEWPORT";
  readonly splitStereoHorizontalSeparation: number;
  readonly splitStereoVerticalEyeMapping: "LEFT_EYE_TOP_VIEWPORT" | "LEFT_EYE_BOTTOM_VIEWPORT";
  readonly splitStereoVerticalSeparation: number;
  readonly splitStereoAutoAdjustAspectRatio: boolean;
  /** 0 or 1 for none. WebGPU has only 4 besides. */
  readonly multiSamples: number;
  readonly maxTextureSize?: number;
  readonly clearColor?: Vec4;
  /** The file of a panorama that lights PbrMaterials. */
  readonly environment?: string;
  readonly showEnvironment: boolean;
  readonly exposure: number;
  readonly vsync: boolean;
  /** Which GPU draws: a number, a PCI address or a part of a name. */
  readonly gpu?: string;
  readonly testPattern: TestPattern;
  readonly threading: ThreadingModel;
  readonly serializeDrawDispatch: boolean;
  readonly computeNearFarMode: NearFarMode;
  /** 0 chooses it. */
  readonly nearFarRatio: number;
  readonly defaultBinSortMode: SortMode;
  readonly runFrameCount?: number;
  /** 0 for no limit. */
  readonly runMaxFrameRate: number;
  readonly runFrameScheme: "CONTINUOUS" | "ON_DEMAND";
  readonly notifyLevel: NotifyLevel;
  readonly driveManipulatorHeight: number;
  readonly recordCameraPathFps: number;
  /** Folders searched for models and images. */
  readonly filePath: readonly string[];
  /** The text of OSG_OPTIMIZER. */
  readonly optimizer?: string;
  readonly proxyHost?: string;
  readonly proxyPort: number;
  /** The pager's memory budget in megabytes. */
  readonly pagerBudget: number;
  /** The megabytes of pieces, such as paged meshes and textures, that a node may hold. */
  readonly pieceBudget: number;
  /** The largest error that simplified geometry may show, in pixels. 0 draws everything. */
  readonly detail: number;
  readonly databasePagerPriority: "DEFAULT" | "MIN" | "LOW" | "NOMINAL" | "HIGH" | "MAX";
  readonly maximumObjectsToCompilePerFrame: number;
}

/** Every setting at its default. */
export const DEFAULT_SETTINGS: DisplaySettings = Object.freeze(Object.fromEntries(
  Object.entries(SETTINGS).flatMap(([key, row]) => "default" in row ? [[key, row.default]] : []),
)) as unknown as DisplaySettings;
