import { basename } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { readCameraPath } from "../../core/formats/camera_path.ts";
import type { CompositeViewer } from "../view/viewer.ts";
import { ANIMATION_KEY } from "./animation_keys.ts";
import { BindingHandler } from "./bindings.ts";
import { DriveManipulator } from "./drive.ts";
import { FirstPersonManipulator } from "./first_person.ts";
import { FlightManipulator } from "./flight.ts";
import { HelpHandler } from "./help.ts";
import { KeySwitchManipulator } from "./key_switch.ts";
import { KeyHandler } from "./keys.ts";
import { LAYOUT_KEYS } from "./layout_keys.ts";
import { addModelActions } from "./model_actions.ts";
import { OrbitManipulator } from "../view/orbit.ts";
import { AnimationPathManipulator } from "./path.ts";
import { RecordCameraPathHandler } from "./record_path.ts";
import { SCALE_KEYS } from "./scale_keys.ts";
import { ScreenCaptureHandler } from "./screen_capture.ts";
import { addStandardActions } from "./standard_actions.ts";
import { STATE_KEYS } from "./state_keys.ts";
import { StatsHandler } from "./stats.ts";
import { TerrainManipulator } from "./terrain.ts";
import { WandRay } from "./wand_ray.ts";
import { TrackballManipulator } from "../view/trackball.ts";

/** osgviewer's `-p` and `--speed`. */
export interface InteractionOptions {
  /** Camera paths for the keys 8, 9, 0 and F1 to F12. The last one starts playing. */
  readonly pathFiles?: readonly string[];
  /** How fast they play. */
  readonly pathSpeed?: number;
}

const PATH_KEYS = ["8", "9", "0", ...Array.from({ length: 12 }, (_, index) => `F${index + 1}`)];

/** Reads the files of `-p`. One that cannot be read, or too many, is an InputError. */
export function readCameraPaths(
  files: readonly string[],
): Promise<Awaited<ReturnType<typeof readCameraPath>>[]> {
  if (files.length > PATH_KEYS.length) {
    const reason = `expected at most ${PATH_KEYS.length} camera paths, got ${files.length}`;
    throw new InputError(reason, { source: "-p" });
  }
  return Promise.all(files.map((file) => readCameraPath(file)));
}

/**
 * Gives each of the viewer's views osgviewer's keys and manipulators, and the devices' actions.
 * A view that has a manipulator
 * keeps it, on the key 1. A path that cannot be read is an InputError.
 */
export async function addStandardInteraction(
  viewer: CompositeViewer,
  { pathFiles = [], pathSpeed = 1 }: InteractionOptions = {},
): Promise<void> {
  const paths = await readCameraPaths(pathFiles);
  addStandardActions(viewer.actions);
  addModelActions(viewer.actions);
  for (const view of viewer.views) {
    const first = view.manipulator;
    const manipulators = new KeySwitchManipulator([
      first
        ? { key: "1", name: "Application's own", manipulator: first }
        : { key: "1", name: "Trackball", manipulator: new TrackballManipulator() },
      { key: "2", name: "Flight", manipulator: new FlightManipulator() },
      { key: "3", name: "Drive", manipulator: new DriveManipulator() },
      { key: "4", name: "Terrain", manipulator: new TerrainManipulator() },
      { key: "5", name: "Orbit", manipulator: new OrbitManipulator() },
      { key: "6", name: "First person", manipulator: new FirstPersonManipulator() },
      { key: "7", name: "Spherical", manipulator: new OrbitManipulator() },
    ]);
    paths.forEach((path, index) => {
      const manipulator = new AnimationPathManipulator(path);
      manipulator.timeScale = pathSpeed;
      const key = PATH_KEYS[index];
      manipulators.add({ key, name: `Path ${basename(pathFiles[index])}`, manipulator });
      manipulators.select(key);
    });
    view.manipulator = manipulators;
    view.handlers.push(
      new BindingHandler(view),
      ...view === viewer.views[0] ? [new WandRay()] : [],
      new KeyHandler([
        { key: " ", does: "Home", action: (view) => view.home() },
        ANIMATION_KEY,
        ...SCALE_KEYS,
        ...STATE_KEYS,
        ...LAYOUT_KEYS,
      ]),
      new StatsHandler(),
      new HelpHandler(),
      new ScreenCaptureHandler(),
      new RecordCameraPathHandler(),
    );
  }
}
