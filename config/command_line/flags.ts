/** The command line of `view`. */
import { InputError } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";
import { namesTileset } from "../../core/formats/tileset_signature.ts";
import { type Address, ADDRESS_FORM, parseAddress } from "../values/address.ts";
import { type Flag, parseFlags } from "../values/flag_parser.ts";
import { environmentHelp, flagHelp } from "./help.ts";
import { show } from "../values/nearest.ts";
import { parseWindow, SCREEN_NUMBER, type ViewPlacement } from "./placement.ts";
import { INERT_FLAGS } from "./inert.ts";
import { emptyLayer, type SettingLayer } from "../settings/layers.ts";
import { SETTING_FLAGS } from "./setting_flags.ts";
import { parseValue } from "../values/value_types.ts";

/** What the command line of `view` asks for. Paths are absolute, but for `scene` and `placement`. */
export interface ViewArguments {
  /** If set, the command prints this and does nothing else. */
  help?: string;
  headless: boolean;
  /** Seconds of simulation time in each frame. */
  fixedStep?: number;
  capture?: string;
  trace?: string;
  /** False for `--no-launch`. */
  launch: boolean;
  /** Where the operator console listens; unset for no console. */
  console?: Address;
  /** Camera paths, from `-p`. */
  pathFiles: string[];
  /** How fast they play, from `--speed`. */
  pathSpeed: number;
  /** The option string for file readers, from `-O`. */
  readerOptions: string;
  objectCache: boolean;
  /** Starts the application again when one of its files is saved. */
  watch?: boolean;
  /** Puts models on a ground, under a sun that casts shadows. */
  shadows?: boolean;
  /** The words after `--`, if they are an application's. */
  arguments?: string[];

  // `resolveLayout` folds the rest into the Layout.
  scene: string[];
  settings: SettingLayer;
  placement: ViewPlacement;
  listen?: Address;
  keyFile?: string;
  preview: boolean;
  warnings: string[];
}

type ViewFlag = Flag<ViewArguments>;

const CONFIG_NAME = /\.(jsonc?|view|mpcdi|xml|eqc|ndisplay|pvx)$/i;
const POSITIVE = { kind: "number", above: 0 } as const;

function flag(usage: string, summary: string, read: ViewFlag["read"]): ViewFlag {
  const [name, ...values] = usage.split(" ");
  return { name, values: values.join(" ") || undefined, summary, read };
}

function address(text: string, source: string): Address {
  const parsed = parseAddress(text);
  if (!parsed) throw new InputError(`expected ${ADDRESS_FORM}, got ${show(text)}`, { source });
  return parsed;
}

function setConfig({ placement }: ViewArguments, file: string): void {
  if (placement.config) {
    throw new InputError(`expected one config, but ${placement.config.file} is one too`, {
      source: file,
    });
  }
  placement.config = { file, origin: file };
}

function addReaderOption(to: ViewArguments, words: string): void {
  to.readerOptions = `${to.readerOptions} ${words}`.trim();
}

/** A flag that stands for a reader's option. Its usage lists the values. */
function readerChoice(usage: string, option: string, summary: string): ViewFlag {
  const choices = usage.split(" ")[1].split("|");
  return flag(usage, summary, (to, [word], source) => {
    if (!choices.includes(word.toLowerCase())) {
      throw new InputError(`expected one of ${choices.join(", ")}, got ${show(word)}`, { source });
    }
    addReaderOption(to, `${option}=${word}`);
  });
}

/** The flags that say how `view` runs. */
export const RUN_FLAGS: readonly ViewFlag[] = [
  flag("--headless", "Draws offscreen; no display is needed.", (to) => to.headless = true),
  flag(
    "--watch",
    "Reloads the application when it, or a file that it imports, is saved.",
    (to) => to.watch = true,
  ),
  flag(
    "--shadows",
    "Puts the models on a ground, under a sun that casts shadows.",
    (to) => to.shadows = true,
  ),
  flag(
    "--fixed-step S",
    "Frame n has simulation time n*S and waits for every slave and all data, so runs repeat exactly.",
    (to, [word], name) => to.fixedStep = parseValue({ kind: "number", min: 0 }, word, name),
  ),
  flag(
    "--capture DIR",
    "Writes the last frame as DIR/<window name>.png and DIR/overview.png.",
    (to, [word]) => to.capture = userPath(word),
  ),
  flag(
    "--trace FILE",
    "Writes each slave's joins, frames and losses as JSON Lines.",
    (to, [word]) => to.trace = userPath(word),
  ),
  flag(
    "--listen HOST:PORT",
    "Where the master waits for slaves. The default is a free port on loopback.",
    (to, [word], name) => to.listen = address(word, name),
  ),
  flag(
    "--no-launch",
    "Waits for slaves that are started by other means.",
    (to) => to.launch = false,
  ),
  flag(
    "--key-file FILE",
    "The cluster key, which any address but loopback requires.",
    (to, [word]) => to.keyFile = userPath(word),
  ),
  {
    ...flag(
      "--console HOST:PORT",
      "Serves the operator console, by default on a free port on loopback.",
      (to, [word = "0"], name) => to.console = address(word, name),
    ),
    takes: (word) => /^([^/\\]*:)?\d+$/.test(word),
  },
  flag(
    "--preview",
    "Runs every window on this machine, scaled to fit one screen.",
    (to) => to.preview = true,
  ),
  flag(
    "-p FILE",
    "Plays a camera path. May be repeated.",
    (to, [word]) => to.pathFiles.push(userPath(word)),
  ),
  flag(
    "--speed FACTOR",
    "How fast camera paths play.",
    (to, [word], name) => to.pathSpeed = parseValue(POSITIVE, word, name),
  ),
  flag(
    "-O OPTIONS",
    "Options for the file readers, such as noRotation.",
    (to, [word]) => addReaderOption(to, word),
  ),
  readerChoice(
    "--mapping flat|panorama|fulldome",
    "mapping",
    "How a picture or a film lies around the viewer. Flat is fitted to the canvas.",
  ),
  readerChoice(
    "--stereo-layout mono|side-by-side|top-bottom",
    "stereoLayout",
    "How a picture or a film holds the two eyes' views. The left eye's comes first.",
  ),
  flag(
    "--image FILE",
    "Shows a picture as a rectangle in the world, as osgviewer does.",
    (to, [word]) => {
      to.scene.push(word);
      addReaderOption(to, "inWorld");
    },
  ),
  flag(
    "--enable-object-cache",
    "Reads a file that is named several times only once.",
    (to) => to.objectCache = true,
  ),
];

/** The flags that say where the view goes. */
export const PLACEMENT_FLAGS: readonly ViewFlag[] = [
  flag(
    "-c CONFIG",
    "Names the config, whatever its extension.",
    (to, [word]) => setConfig(to, word),
  ),
  flag(
    "--window X Y WIDTH HEIGHT",
    "Opens one window.",
    (to, words, name) => to.placement.window = parseWindow(words.join(" "), name, true),
  ),
  flag(
    "--borderless-window X Y WIDTH HEIGHT",
    "Opens one window without a frame.",
    (to, words, name) => to.placement.window = parseWindow(words.join(" "), name, false),
  ),
  flag(
    "--screen N",
    "Fills that screen, or puts the window on it. The first is 0.",
    (to, [word], origin) => {
      const index = parseValue<number>(SCREEN_NUMBER, word, origin);
      to.placement.screen = index < 0 ? undefined : { index, origin };
    },
  ),
  flag(
    "--3d-sd",
    "OSG's 3D spherical display.",
    (to, _, origin) => to.placement.sphere = { kind: "spherical3d", origin },
  ),
  flag(
    "--panoramic-sd",
    "OSG's panoramic spherical display.",
    (to, _, origin) => to.placement.sphere = { kind: "sphericalPanoramic", origin },
  ),
  flag(
    "--radius R",
    "The sphere's radius; 1 by default.",
    (to, [word], name) => to.placement.radius = parseValue(POSITIVE, word, name),
  ),
  flag(
    "--collar R",
    "The radius of the sphere's opening; 0.45 by default.",
    (to, [word], name) => to.placement.collar = parseValue({ kind: "number", min: 0 }, word, name),
  ),
  flag(
    "--im IMAGE",
    "The sphere's intensity map.",
    (to, [word]) => to.placement.intensityFile = userPath(word),
  ),
  flag(
    "--keystone FILE",
    "An OSG keystone file. Repeat it for further windows.",
    (to, [word]) => (to.placement.keystoneFiles ??= []).push(userPath(word)),
  ),
  flag(
    "--keystone-on",
    "Uses the keystone files whatever OSG_KEYSTONE says.",
    (to) => to.placement.keystone = true,
  ),
  flag(
    "--keystone-off",
    "Leaves the keystone files unused.",
    (to) => to.placement.keystone = false,
  ),
];

const HELP_FLAGS: readonly ViewFlag[] = [
  flag("--help", "Prints the options.", (to) => to.help = viewHelp()),
  flag("-h", "The same.", (to) => to.help = viewHelp()),
  flag("--help-env", "Prints the environment variables.", (to) => to.help = environmentHelp()),
  flag(
    "--help-keys",
    "Says where the keys are listed.",
    (to) => to.help = "Press h in any window for the keys.",
  ),
  flag(
    "--help-all",
    "Prints options and variables.",
    (to) => to.help = `${viewHelp()}\n\n${environmentHelp()}`,
  ),
];

const IGNORED_FLAGS = Object.entries(INERT_FLAGS).map(([name, [values, reason]]) =>
  flag(
    `${name} ${values}`.trim(),
    reason,
    (to) => to.warnings.push(`${name} has no effect: ${reason}`),
  )
);

/** Ignoring these would leave nothing to show. */
const REFUSED_FLAGS = ["--dem"].map((name) =>
  flag(`${name} FILE`, "", () => {
    throw new InputError("not supported; an application can show a HeightField", {
      source: name,
    });
  })
);

/** The text of `view --help`. */
export function viewHelp(): string {
  return [
    "Usage: tessera view [CONFIG] [MODEL... | APP.ts] [options] [-- WORD...]",
    "Runs the master and starts the slaves. CONFIG is a .json or .jsonc file, or another\nprogram's: .xml, .view, .mpcdi, .eqc, .ndisplay or .pvx.\n" +
    "With no config, one view is placed as osgviewer places it. With no scene, the demo runs.",
    flagHelp("Running", RUN_FLAGS),
    flagHelp("Placing the view", PLACEMENT_FLAGS),
    flagHelp("Settings (--help-env gives their values and defaults)", SETTING_FLAGS),
    flagHelp("Help", HELP_FLAGS),
  ].join("\n\n");
}

/** Reads the arguments of `view`, and any `extra` flags. Bad ones throw an InputError. */
export function parseViewArguments(
  args: readonly string[],
  extra: readonly ViewFlag[] = [],
): ViewArguments {
  const parsed: ViewArguments = {
    headless: false,
    launch: true,
    pathFiles: [],
    pathSpeed: 1,
    readerOptions: "",
    objectCache: false,
    scene: [],
    settings: emptyLayer(),
    placement: {},
    preview: false,
    warnings: [],
  };
  const flags = [
    ...extra,
    ...RUN_FLAGS,
    ...PLACEMENT_FLAGS,
    ...SETTING_FLAGS,
    ...HELP_FLAGS,
    ...IGNORED_FLAGS,
    ...REFUSED_FLAGS,
  ];
  for (const word of parseFlags<ViewArguments>(args, flags, parsed)) {
    if (CONFIG_NAME.test(word) && !namesTileset(word)) setConfig(parsed, word);
    else parsed.scene.push(word);
  }
  return parsed;
}
