/** Converts Equalizer's .eqc files: their nodes, windows, screens and eyes. */
import { add, scale, subtract, type Vec3, type Vec4 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { Config, NodeConfig, WindowConfig } from "../file/schema.ts";
import type { ViewportConfig } from "../file/viewport_schema.ts";
import { isLoopback } from "../values/address.ts";
import { listOf } from "../values/nearest.ts";
import { type Destination, findDestinations, WHOLE } from "./equalizer_screens.ts";
import { EqualizerKey, parseEqualizer } from "./equalizer_syntax.ts";

/** The screen that is assumed where a window is a share of it. */
const SCREEN: Vec4 = [0, 0, 1920, 1080];
const EYE_BASE = 0.05;
/** Attributes of launching, threads and pixel formats, and those that are read here. */
const KNOWN_GLOBALS =
  /^EQ_(CONNECTION_|NODE_|PIPE_|CHANNEL_|WINDOW_IATTR_(HINTS?_|PLANES_)|CONFIG_(FATTR_EYE_BASE|IATTR_ROBUSTNESS)$|COMPOUND_IATTR_STEREO_MODE$)/;

interface Conversion {
  readonly globals: EqualizerKey;
  /** By the channel's name. Each is taken out when its channel is found. */
  readonly destinations: Map<string, Destination[]>;
  readonly warn: (message: string) => void;
}

function roomPoint(point: Vec3): [number, number, number] {
  const [x, y, z] = point.map((value) => Math.round(value * 1e7) / 1e7 || 0);
  return [x, y, z];
}

/** A viewport is in pixels if a side is above 1, and otherwise in fractions. */
const isInPixels = ([, , width, height]: Vec4) => width > 1 || height > 1;

function viewportOf(section: EqualizerKey): Vec4 {
  const viewport = section.numbers("viewport", WHOLE);
  if (viewport[2] > 0 && viewport[3] > 0) return viewport;
  throw section.child("viewport")!.fault("expected a width and a height above 0");
}

/** The point between an observer's eyes, and their distance. */
function observerEyes(
  observer: EqualizerKey | undefined,
  eyeBase: number,
): { head: Vec3; separation: number } {
  if (!observer) return { head: [0, 0, 0], separation: eyeBase };
  observer.only("name eye_base eye_left eye_right eye_cyclop focus_distance focus_mode");
  if ((observer.text("focus_mode") ?? "fixed") !== "fixed") {
    throw observer.child("focus_mode")!.fault("only fixed is supported");
  }
  const [base] = observer.numbers("eye_base", [eyeBase]);
  const left = observer.numbers<Vec3>("eye_left", [-base / 2, 0, 0]);
  const right = observer.numbers<Vec3>("eye_right", [base / 2, 0, 0]);
  const head = scale(add(left, right), 0.5);
  const [separation, ...skew] = subtract(right, left);
  if (
    Math.hypot(...skew, ...subtract(observer.numbers("eye_cyclop", head), head)) > 1e-4 ||
    separation < 0
  ) {
    throw observer.fault("expected eye_left, eye_cyclop and eye_right evenly along x");
  }
  return { head, separation };
}

function convertWindow(
  window: EqualizerKey,
  pipe: EqualizerKey,
  { globals, destinations, warn }: Conversion,
): { window: WindowConfig; display?: NodeConfig["display"] }[] {
  window.only("name viewport attributes channel");
  const hint = (name: string) =>
    (window.child("attributes")?.text(`hint_${name}`) ??
      ["HINT", "HINTS"].map((word) => globals.text(`EQ_WINDOW_IATTR_${word}_${name.toUpperCase()}`))
        .find(Boolean))?.toUpperCase();
  const isOn = (name: string) => ["ON", "1"].includes(hint(name) ?? "");
  const given = viewportOf(window);
  const fullscreen = isOn("fullscreen") || String(given) === String(WHOLE);
  const place = fullscreen ? WHOLE : given;
  const screen = isInPixels(viewportOf(pipe)) ? viewportOf(pipe) : SCREEN;
  const [x, y, width, height] = isInPixels(place)
    ? place
    : place.map((share, index) => Math.round(share * screen[2 + index % 2]));
  let isGuessed = screen === SCREEN && !isInPixels(place) && !fullscreen;
  let display: NodeConfig["display"];

  const viewports = window.all("channel").flatMap((channel) => {
    const name = channel.only("name viewport attributes drawable").text("name") ?? "";
    const shown = destinations.get(name) ?? [];
    destinations.delete(name);
    const own = viewportOf(channel);
    const [left, bottom, across, high] = isInPixels(own)
      ? own.map((pixels, index) => pixels / (index % 2 ? height : width))
      : own;
    isGuessed ||= shown.length > 0 && screen === SCREEN && fullscreen && isInPixels(own);
    return shown.map(({ area, plane, eyes, stereoMode }): ViewportConfig => {
      if (channel.child("drawable") || /^(FBO|PBUFFER|OFF)$/.test(hint("drawable") ?? "")) {
        throw channel.fault("a screen whose drawable is not a window is not supported");
      }
      if (eyes.length === 2) {
        const mode = (stereoMode ?? globals.text("EQ_COMPOUND_IATTR_STEREO_MODE") ?? "AUTO")
          .toUpperCase();
        const isQuad = mode === "QUAD" || mode === "AUTO" && isOn("stereo");
        if (mode === "PASSIVE") {
          throw channel.fault("expected one eye for a channel in stereo_mode PASSIVE");
        }
        display = { stereo: true, stereoMode: isQuad ? "QUAD_BUFFER" : "ANAGLYPHIC" };
      }
      return {
        rect: [
          left + area[0] * across,
          1 - bottom - (area[1] + area[3]) * high,
          area[2] * across,
          area[3] * high,
        ],
        plane: {
          lowerLeft: roomPoint(plane.lowerLeft),
          lowerRight: roomPoint(plane.lowerRight),
          upperLeft: roomPoint(plane.upperLeft),
        },
        ...(eyes.length === 1 && { eye: eyes[0] === "LEFT" ? "left" : "right" }),
      };
    });
  });
  if (viewports.length === 0) return [];
  if (isGuessed) {
    warn(
      `${window.source}: line ${pipe.line}: the pipe has no viewport, so its screen is taken for ${
        SCREEN[2]
      } by ${SCREEN[3]} pixels`,
    );
  }
  const title = window.text("name");
  const decoration = !["OFF", "0"].includes(hint("decoration") ?? "");
  return [{
    window: { ...(title && { title }), x, y, width, height, fullscreen, decoration, viewports },
    display,
  }];
}

/** A pipe is an X screen, so each becomes a node. */
function convertNode(node: EqualizerKey, index: number, conversion: Conversion): NodeConfig[] {
  node.only("name host connection attributes pipe");
  const host = node.text("host") ??
    node.all("connection").map((connection) => connection.text("hostname")).find(Boolean);
  const name = node.text("name") || `node${index + 1}`;
  return node.all("pipe").flatMap((pipe, number, pipes): NodeConfig[] => {
    pipe.only("name port device viewport attributes window");
    const windows = pipe.all("window").flatMap((window) => convertWindow(window, pipe, conversion));
    if (windows.length === 0) return [];
    const display = windows.map(({ display }) => display).find(Boolean);
    const [[port], [device]] = ["port", "device"].map((key) => pipe.numbers(key, [0]));
    return [{
      name: pipes.length > 1 ? `${name}-${number + 1}` : name,
      // The application's node is the machine on which the command is typed.
      ...(node.key === "node" && host && !isLoopback(host) && { host }),
      ...((pipe.child("port") || device > 0) && { xDisplay: `:${port}.${device}` }),
      ...(display && { display }),
      windows: windows.map(({ window }) => window),
    }];
  });
}

/** The first config of a file, which is the one that Equalizer runs. */
export function equalizerToConfig(
  text: string,
  source: string,
  warn: (message: string) => void,
): Config {
  const file = parseEqualizer(text, source).only("global server");
  const globals = file.child("global") ?? new EqualizerKey(source, 1, "global");
  globals.only(
    globals.children.map(({ key }) => key).filter((key) => KNOWN_GLOBALS.test(key)).join(" "),
  );
  const [config] = file.child("server")?.only("connection config").all("config") ?? [];
  if (!config) throw file.fault("expected a server with a config");
  config.only("name latency attributes appNode node observer layout canvas compound");

  const found = findDestinations(config);
  if (found.length === 0) {
    throw config.fault("expected a canvas or a compound that gives a channel a screen");
  }
  const fallback = globals.numbers("EQ_CONFIG_FATTR_EYE_BASE", [EYE_BASE]);
  const [eyeBase] =
    config.child("attributes")?.only("eye_base robustness").numbers("eye_base", fallback) ??
      fallback;
  const observers = [...new Set(found.flatMap(({ observer }) => observer ?? []))];
  const eyes = observerEyes(observers[0], eyeBase);
  const other = observers.find((observer) =>
    JSON.stringify(observerEyes(observer, eyeBase)) !== JSON.stringify(eyes)
  );
  if (other) throw other.fault("observers whose eyes differ are not supported");

  const destinations = Map.groupBy(
    found,
    ({ channel }) => channel.words[0]?.replaceAll('"', "") ?? "",
  );
  const machines = config.all("appNode", "node");
  const idle = machines.flatMap((node) => node.all("pipe")).flatMap((pipe) => pipe.all("window"))
    .flatMap((window) => window.all("channel"))
    .map((channel) => channel.text("name") ?? "").filter((name) => !destinations.has(name));
  const nodes = machines.flatMap((node, index) =>
    convertNode(node, index, { globals, destinations, warn })
  );
  for (const [name, [{ channel }]] of destinations) {
    throw channel.fault(`no window has a channel named ${quote(name)}`);
  }
  if (idle.length > 0) {
    const names = listOf([
      ...idle.slice(0, 8).map((name) => quote(name)),
      ...idle.length > 8 ? ["others"] : [],
    ], "and");
    warn(
      `${source}: each screen draws its own picture, so channels that show none are left out: ${names}`,
    );
  }
  return {
    version: 1,
    head: roomPoint(eyes.head),
    display: { eyeSeparation: eyes.separation },
    nodes,
  };
}
