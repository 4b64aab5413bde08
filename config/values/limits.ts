/** The most that a config and its files may ask for. All are far above what a real room needs. */
export const LIMITS = {
  configBytes: 4 << 20,
  nesting: 32,
  wallSide: 256,
  nodes: 1024,
  windows: 4096,
  viewportsInWindow: 64,
  nameLength: 256,
  /** Pixels along a window's side, or a cube face's. */
  windowSide: 16384,
  /** Pixels from a screen's corner to a window's. */
  windowPlace: 1 << 20,
  /** Metres from the room's origin. */
  roomExtent: 1e6,
  calibrationBytes: 512 << 20,
  meshVertices: 1 << 22,
} as const;
