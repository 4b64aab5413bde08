/** The schema of a viewport: its projection and its correction. */
import { z } from "zod";
import { LIMITS } from "../values/limits.ts";
import {
  boolean,
  choice,
  color,
  degrees,
  extent,
  fileName,
  fraction,
  integer,
  list,
  metres,
  number,
  object,
  orientation,
  pair,
  point,
  text,
  triple,
} from "./fields.ts";

/** Sixteen numbers in OSG's order, or steps that are applied in the order listed here. */
export const matrix = z.union([
  list(number(), "numbers", 16, 16),
  object({
    scale: triple(number(), "[x, y, z]").optional(),
    orientation: orientation.optional(),
    translate: triple(number(), "[x, y, z]").optional(),
  }),
], "16 numbers, or an object with scale, orientation and translate").meta({
  id: "matrix",
  description:
    "16 numbers with the translation in the 13th to 15th; or scale, then turn, then translate.",
});

const rectangle = z.tuple(
  [number(), number(), number({ above: 0 }), number({ above: 0 })],
  "[x, y, width, height] as fractions",
);
const sides = object({ left: fraction, right: fraction, top: fraction, bottom: fraction })
  .partial();
const corner = pair(number({ min: -1e4, max: 1e4 }), "[x, y] as fractions");
const halfAngle = number({ above: -90, below: 90 });
const fullAngle = number({ above: 0, below: 180 });
const gamma = number({ min: 0.1, max: 10 });

const gridFile = {
  file: fileName,
  region: text("the id of a region").optional().describe("Which region of an MPCDI file."),
  holds: choice(["sources", "offsets", "sgctPerEye"]).optional().describe(
    "What the cells of a PFM or MPCDI grid mean.",
  ),
};

const warp = z.union([
  fileName,
  object({
    ...gridFile,
    mirror: choice(["x", "y", "xy"]).optional().describe(
      "Flips the picture before it is warped.",
    ),
    spans: choice(["viewport", "window"]).optional().describe(
      "What the mesh's coordinates span; the viewport by default.",
    ),
  }),
], "a file name, or an object with file");

/** What happens to a picture on its way to a projector. */
export const correction = object({
  keystone: z.union(
    [z.tuple([corner, corner, corner, corner], "four corners"), fileName],
    "four corners, or a file name",
  )
    .describe(
      "Where the top-left, top-right, bottom-right and bottom-left corners land; or an OSG keystone file.",
    ),
  warp: warp.describe(
    "A warp mesh: Bourke, SCISS .sgc, domeprojection .csv, .simcad, .obj, .pfm or .mpcdi.",
  ),
  edgeBlend: sides.describe(
    "The share of the picture that fades out at each side, in linear light.",
  ),
  blendMask: fileName.describe("An image that multiplies the output."),
  blackLevelMask: fileName.describe("An image that lifts the output's black."),
  projectorGamma: gamma.describe(
    "The exponent from the projector's values to its light; 2.2 by default.",
  ),
  gamma: gamma.describe("The output is raised to 1 / gamma."),
  gain: triple(number({ min: 0, max: 16 }), "[red, green, blue]").describe(
    "Multiplies red, green and blue.",
  ),
}).partial().meta({ id: "correction" });

const curved = {
  resolution: integer(1, LIMITS.windowSide).optional().describe(
    "A cube face's side in pixels; by default it matches the viewport.",
  ),
  orientation: orientation.optional(),
  region: rectangle.optional().describe(
    "The part of the whole picture that this viewport shows, from the top left.",
  ),
};

const centre = point.optional().describe("The screen's centre; the origin by default.");

const osgSphere = object({
  radius: extent.optional(),
  collar: number({ min: 0 }).optional().describe("The radius of the sphere's opening."),
  intensityMap: z.union(
    [fileName, list(pair(number(), "[angle, percent]"), "pairs", 1, 4096)],
    "a file name, or [angle, percent] pairs",
  ).optional(),
  projectorMatrix: matrix.optional(),
  ...curved,
});

const projections = {
  plane: object({ lowerLeft: point, lowerRight: point, upperLeft: point })
    .describe("A flat screen, by three corners as the viewer sees them."),
  frustum: object({
    fov: z.union([
      pair(fullAngle, "[horizontal, vertical] in degrees"),
      object({ left: halfAngle, right: halfAngle, down: halfAngle, up: halfAngle }),
    ], "[horizontal, vertical], or an object with left, right, down and up"),
    orientation: orientation.optional(),
    distance: extent.optional().describe("Metres to the screen; 10 by default."),
    position: point.optional().describe(
      "The point from which the angles are measured; the origin by default.",
    ),
  }).describe("A flat screen, by the angles that it spans."),
  fisheye: object({
    fov: number({ above: 0, max: 360 }).optional(),
    tilt: degrees.optional().describe("Leans the centre from +y towards -z."),
    mapping: choice(["equidistant", "equisolid"]).optional(),
    radius: extent.optional().describe(
      "The dome's radius in metres; by default it is infinitely far.",
    ),
    position: centre,
    crop: sides.optional().describe(
      "The share of the circle's diameter that is cut from each side.",
    ),
    keepAspectRatio: boolean.optional(),
    background: color.optional(),
    ...curved,
  }).describe("A fisheye, with +y at the centre and -z at the bottom."),
  equirectangular: object(curved).describe("Longitude across and latitude up."),
  cylindrical: object({
    fov: number({ above: 0, max: 360 }).optional(),
    radius: extent.optional(),
    position: centre,
    bottom: metres.optional(),
    top: metres.optional(),
    ...curved,
  }).describe("An upright cylinder, unrolled."),
  sphericalMirror: object({
    tilt: degrees.optional(),
    background: color.optional(),
    meshes: object({ bottom: fileName, left: fileName, right: fileName, top: fileName }).partial(),
    ...curved,
  }).describe("SGCT's mirror dome: four views, each through its own mesh."),
  spherical3d: osgSphere.describe("OSG's 3D spherical display."),
  sphericalPanoramic: osgSphere.describe("OSG's panoramic spherical display."),
  mpcdi: object(gridFile)
    .describe("The frustum, warp and masks of one region of an MPCDI file."),
};

/** The keys of which a viewport may have one. */
export const PROJECTION_KEYS = Object.keys(projections) as (keyof typeof projections)[];

/** A rectangle of a window with one projection. */
export const viewport = object({
  rect: rectangle.describe("x, y, width and height as fractions of the window, from the top left."),
  ...projections,
  projectionOffset: matrix,
  viewOffset: matrix,
  eye: choice(["left", "right"]).describe("Shows this eye whatever the stereo mode."),
  tracked: boolean.describe("False keeps the eyes at `head`, whatever the tracker says."),
  head: object({
    position: point,
    orientation: orientation.optional(),
    eyeSeparation: metres.optional(),
  }).describe("A viewer of its own, who is not tracked, in place of the room's `head`."),
  view: integer(0, 255).describe("Which of a CompositeViewer's views it shows."),
  correction,
}).partial();

/** A viewport in a config. */
export type ViewportConfig = z.output<typeof viewport>;
/** A correction in a config. */
export type CorrectionConfig = z.output<typeof correction>;
/** A matrix in a config. */
export type MatrixConfig = z.output<typeof matrix>;
