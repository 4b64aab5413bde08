/** What the API answers. The page is checked against this file too, so it imports nothing. */

/** An x to the right and a y downwards. */
export type PointXY = readonly [number, number];
/** Top left, top right, bottom right and bottom left. */
export type Quad = readonly [PointXY, PointXY, PointXY, PointXY];
/** The share of a picture that fades out at its left, right, top and bottom. */
export type Blend = readonly [number, number, number, number];

/** The settings that the console can change. */
export interface Switches {
  readonly testPattern: string;
  readonly stereo: boolean;
  readonly stereoMode: string;
  readonly eyeSeparation: number;
  readonly swapEyes: boolean;
}

/** One viewport. */
export interface ViewportSummary {
  readonly node: string;
  readonly window: string;
  readonly viewport: number;
  /** Its x, y, width and height as fractions of the window, and its size in pixels. */
  readonly rect: readonly [number, number, number, number];
  readonly pixels: PointXY;
  /** In a drawing of the room, in metres: its border, the lines of a curved shape, its picture. */
  readonly border: readonly PointXY[];
  readonly ribs: readonly (readonly PointXY[])[];
  readonly picture: Quad;
  readonly keystone: Quad;
  readonly edgeBlend: Blend;
}

/** One node, as `NodeStatus` describes it. Times are in milliseconds. */
export interface NodeReport {
  readonly node: string;
  readonly state: "waiting" | "joining" | "running" | "lagging" | "lost";
  readonly host?: string;
  readonly pid?: number;
  readonly gpu?: string;
  readonly frameTime?: number;
  readonly barrierTime?: number;
  readonly skew?: number;
  readonly holdsBack: number;
  readonly transfer?: { readonly total: number; readonly sent: number };
  readonly restarts: number;
  readonly lastLost?: { readonly reason: string; readonly time: number };
}

/** A value that the display has and the config has not. Corrections name their viewport. */
export interface UnsavedChange {
  readonly setting: keyof Switches | "keystone" | "edgeBlend";
  readonly window?: string;
  readonly viewport?: number;
  readonly value: unknown;
}

/** The answer to `GET /api/state`. */
export interface State {
  /** Differs for each run of the master. */
  readonly run: string;
  /** The latest frame's number; unset before the first. */
  readonly frame?: number;
  readonly paused: boolean;
  readonly onDemand: boolean;
  readonly clustered: boolean;
  readonly config?: string;
  /** The model that the console opened; unset while the run's own scene shows. */
  readonly model?: string;
  readonly display: Switches;
  /** Metres in the room for one unit of the world, and whether that follows the zoom. */
  readonly scale: number;
  readonly autoScale: boolean;
  /** The scene's material variants, and the one that is shown. */
  readonly variants: readonly string[];
  readonly variant?: string;
  /** Whether some nodes draw the left eye and others the right, which no stereo mode changes. */
  readonly passiveStereo: boolean;
  readonly nodes: readonly NodeReport[];
  /** The node that holds the others back, if one does. */
  readonly slowest?: string;
  readonly screens: readonly ViewportSummary[];
  readonly unsaved: readonly UnsavedChange[];
  /** Why saving is impossible in this run, if it is. */
  readonly cannotSave?: string;
  /** The number of the log's latest line. */
  readonly logged: number;
}

/** A message of the master or a launched slave. `time` is in milliseconds since the Unix epoch. */
export interface LogLine {
  readonly number: number;
  readonly time: number;
  readonly level: string;
  readonly text: string;
}

/** The answer to `GET /api/models`. */
export interface ModelList {
  readonly models: readonly string[];
  /** What to tell the operator about the list. */
  readonly notes: readonly string[];
}

/** One picture in the answer to `GET /api/thumbnails`. */
export interface ThumbnailHeader {
  readonly window: string;
  readonly width: number;
  readonly height: number;
}
