/** Converts ParaView's .pvx files, as its vtkDisplayConfiguration reads them. */
import { add, subtract, type Vec3 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { Config, NodeConfig } from "../file/schema.ts";
import type { StereoMode } from "../settings/settings.ts";
import { isLoopback } from "../values/address.ts";
import { type Element, parseXml } from "../values/element.ts";
import { listOf } from "../values/nearest.ts";
import { parseDecimal } from "../values/value_types.ts";

const STEREO_TYPES = new Map<string, StereoMode | "left" | "right">([
  ["Left", "left"],
  ["Right", "right"],
  ["Crystal Eyes", "QUAD_BUFFER"],
  ["Red-Blue", "ANAGLYPHIC"],
  ["Anaglyph", "ANAGLYPHIC"],
  ["Interlaced", "HORIZONTAL_INTERLACE"],
  ["Dresden", "VERTICAL_INTERLACE"],
  ["Checkerboard", "CHECKERBOARD"],
  ["SplitViewportHorizontal", "HORIZONTAL_SPLIT"],
]);
const EYE_SEPARATION = 0.065;

function cornerOf(machine: Element, name: string): Vec3 {
  const text = machine.text(name) ?? "";
  const [x, y, z, ...rest] = text.trim().split(/\s+/).map(parseDecimal);
  if (Number.isFinite(x + y + z) && rest.length === 0) return [x, y, z];
  throw machine.fault(`expected three numbers in ${name}, got ${text ? quote(text) : "none"}`);
}

function geometryOf(machine: Element): { width?: number; height?: number; x?: number; y?: number } {
  const text = machine.text("Geometry");
  if (!text) return {};
  const match = /^(\d+)x(\d+)\+(-?\d+)\+(-?\d+)$/i.exec(text);
  if (!match) throw machine.fault(`expected WIDTHxHEIGHT+X+Y in Geometry, got ${quote(text)}`);
  const [width, height, x, y] = match.slice(1).map(Number);
  return { width, height, x, y };
}

/** The X display that a machine's Environment names, and its host. */
function displayOf(machine: Element): Pick<NodeConfig, "host" | "xDisplay"> {
  const text = machine.text("Environment");
  if (!text) return {};
  const [, host, xDisplay] = /^DISPLAY=([\w.-]*)(:\d+(?:\.\d+)?)$/.exec(text) ?? [];
  if (xDisplay) return { ...(host && !isLoopback(host) && { host }), xDisplay };
  throw machine.fault(`expected DISPLAY=[HOST]:NUMBER in Environment, got ${quote(text)}`);
}

/** The element that holds the machines. Older files have one for each kind of process. */
function processOf(root: Element): Element {
  const processes = root.all("Process");
  if (processes.length === 0) return root;
  root.only("Process Option");
  const ofType = (type: string) => processes.find((process) => process.text("Type") === type);
  return ofType("server") ?? ofType("render-server") ?? processes.at(-1)!;
}

/** A node with one window for each Machine. The eye is at the origin. */
export function paraviewToConfig(
  text: string,
  source: string,
  warn: (message: string) => void,
): Config {
  const document = parseXml(text, source);
  const root = document.child("pvx");
  const process = root &&
    processOf(root).only(
      "Type Machine Option EyeSeparation UseOffAxisProjection IndependentViewers",
    );
  const machines = process?.all("Machine") ?? [];
  if (!root || !process || machines.length === 0) {
    throw document.fault("expected a pvx element with a Machine");
  }
  if (process.child("UseOffAxisProjection")?.flag("Value") === false) {
    throw process.fault("UseOffAxisProjection is off, but screens are always seen off axis");
  }
  const options = new Map<string, boolean | undefined>();
  for (const option of [root, process].flatMap((parent) => parent.all("Option"))) {
    const name = option.text("Name") ?? "";
    if (name !== "FullScreen" && name !== "ShowBorders") {
      throw option.fault(
        `the option ${quote(name)} is not supported, and could change the picture`,
      );
    }
    options.set(name, option.flag("Value"));
  }
  const eyeSeparation = process.child("EyeSeparation")?.number("Value") ?? EYE_SEPARATION;
  const viewers = process.child("IndependentViewers")?.only("Viewer").all("Viewer") ?? [];
  const separations = new Map(
    viewers.map((
      viewer,
    ) => [
      viewer.only("Id EyeSeparation").number("Id"),
      viewer.number("EyeSeparation", eyeSeparation),
    ]),
  );

  const names = machines.map((machine) => machine.text("Name") ?? "machine");
  const nodes = machines.map((machine, index): NodeConfig => {
    machine.only(
      "Name Environment Geometry FullScreen ShowBorders LowerLeft LowerRight UpperRight StereoType ViewerId Coverable Show2DOverlays",
    );
    const [lowerLeft, lowerRight, upperRight] = ["LowerLeft", "LowerRight", "UpperRight"].map((
      name,
    ) => cornerOf(machine, name));
    const upperLeft = add(lowerLeft, subtract(upperRight, lowerRight));
    const type = machine.text("StereoType");
    const stereo = type ? STEREO_TYPES.get(type) : undefined;
    if (type && !stereo) {
      throw machine.fault(
        `expected a StereoType of ${listOf([...STEREO_TYPES.keys()])}, got ${quote(type)}`,
      );
    }
    if (machine.flag("Show2DOverlays") === false) {
      warn(`${source}: Show2DOverlays has no effect: HUDs span the front screens`);
    }
    const isEye = stereo === "left" || stereo === "right";
    const flag = (name: string) => machine.flag(name) ?? options.get(name) ?? false;
    const name = names[index];
    const viewer = machine.number("ViewerId", 0);
    return {
      name: names.indexOf(name) === names.lastIndexOf(name) ? name : `${name}-${index + 1}`,
      ...displayOf(machine),
      ...(stereo && !isEye && { display: { stereo: true, stereoMode: stereo } }),
      windows: [{
        ...geometryOf(machine),
        fullscreen: flag("FullScreen"),
        decoration: flag("ShowBorders"),
        viewports: [{
          plane: {
            lowerLeft: [...lowerLeft],
            lowerRight: [...lowerRight],
            upperLeft: [...upperLeft],
          },
          ...(isEye && { eye: stereo }),
          ...(viewer !== 0 &&
            {
              head: {
                position: [0, 0, 0],
                eyeSeparation: separations.get(viewer) ?? eyeSeparation,
              },
            }),
        }],
      }],
    };
  });
  if (new Set(names).size > 1 && !nodes.some(({ host }) => host)) {
    warn(
      `${source}: ParaView leaves hosts to MPI, so all windows open here; to add hosts, convert it with check --write`,
    );
  }
  return { version: 1, display: { eyeSeparation: separations.get(0) ?? eyeSeparation }, nodes };
}
