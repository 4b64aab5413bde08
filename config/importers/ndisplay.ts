/** Converts Unreal's .ndisplay files, of versions 4.26 to 5. */
import {
  identity,
  type Mat4,
  multiply,
  transformPoint,
  translation,
} from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import { ConfigDocument } from "../file/document.ts";
import type { Config, NodeConfig } from "../file/schema.ts";
import type { ViewportConfig } from "../file/viewport_schema.ts";
import { orientationMatrix } from "../layout/room.ts";
import { isLoopback } from "../values/address.ts";
import { Element } from "../values/element.ts";

const COMPONENT_KEYS = "parentId parent location rotation";
const MAX_DEPTH = 256;

type RoomPoint = [number, number, number];

function required(parent: Element, name: string): Element {
  const child = parent.child(name);
  if (child) return child;
  throw parent.fault(`expected ${name}, got none`);
}

/** The transforms, screens and cameras of a file. Unreal has x forward, y right and z up. */
class Components {
  readonly #kinds: Record<"xforms" | "screens" | "cameras", Map<string, Element>>;

  /** `unit` is in metres. */
  constructor(scene: Element, private readonly unit: number) {
    scene.only("xforms screens cameras");
    const read = (kind: string, keys: string) =>
      new Map(
        scene.child(kind)?.entries().map((
          [name, component],
        ) => [name.toLowerCase(), component.only(`${COMPONENT_KEYS} ${keys}`)]),
      );
    this.#kinds = {
      xforms: read("xforms", "trackerChannel"),
      screens: read("screens", "trackerChannel size"),
      cameras: read("cameras", "trackerChannel interpupillaryDistance swapEyes stereoOffset"),
    };
  }

  /** The corners of the screen that a projection policy names. */
  plane(policy: Element): ViewportConfig["plane"] {
    const name = required(policy, "parameters").only("screen").text("screen") ?? "";
    const screen = this.#kinds.screens.get(name.toLowerCase());
    if (!screen) throw policy.fault(`expected the name of a screen in scene, got ${quote(name)}`);
    const size = required(screen, "size");
    const [x, y] = ["width", "height"].map((side) => size.number(side) * this.unit / 2);
    return {
      lowerLeft: this.#point(screen, -x, -y),
      lowerRight: this.#point(screen, x, -y),
      upperLeft: this.#point(screen, -x, y),
    };
  }

  /** The eyes of a viewport's camera, which is the default one unless it is named. */
  eyes(
    viewport: Element,
  ): { head: RoomPoint; separation: number; swapped: boolean; eye?: "left" | "right" } {
    const { cameras } = this.#kinds;
    const name = viewport.text("camera");
    const camera = name
      ? cameras.get(name.toLowerCase())
      : cameras.get("defaultviewpoint") ?? [...cameras.values()][0];
    if (!camera) {
      throw viewport.fault(`expected the name of a camera in scene, got ${quote(name ?? "")}`);
    }
    const offset = camera.text("stereoOffset")?.toLowerCase() ?? "none";
    if (offset !== "none" && offset !== "left" && offset !== "right") {
      throw camera.fault(`expected a stereoOffset of none, left or right, got ${quote(offset)}`);
    }
    return {
      head: this.#point(camera, 0, 0),
      separation: camera.number("interpupillaryDistance", 0.064 / this.unit) * this.unit,
      swapped: camera.flag("swapEyes") ?? false,
      eye: offset === "none" ? undefined : offset,
    };
  }

  #point(component: Element, right: number, up: number): RoomPoint {
    const [x, y, z] = transformPoint(this.#toRoom(component), [right, up, 0]).map((value) =>
      Math.round(value * 1e7) / 1e7 || 0
    );
    return [x, y, z];
  }

  #toRoom(component: Element, depth = 0): Mat4 {
    if (depth > MAX_DEPTH) throw component.fault("expected parents that do not form a loop");
    const numbers = (name: string, keys: string) => {
      const child = component.child(name)?.only(keys);
      return keys.split(" ").map((key) => child?.number(key, 0) ?? 0);
    };
    const [x, y, z] = numbers("location", "x y z").map((value) => value * this.unit);
    const [yaw, pitch, roll] = numbers("rotation", "yaw pitch roll");
    const name = component.text("parentId") ?? component.text("parent");
    const parent = name &&
      Object.values(this.#kinds).map((kind) => kind.get(name.toLowerCase())).find(Boolean);
    // The root is not listed.
    if (name && !parent && !/^(DisplayCluster)?RootComponent$/i.test(name)) {
      throw component.fault(`expected a parent that is in scene, got ${quote(name)}`);
    }
    return multiply(
      parent ? this.#toRoom(parent, depth + 1) : identity(),
      translation([y, z, -x]),
      orientationMatrix([yaw, pitch, roll]),
    );
  }
}

function rectangleOf(parent: Element, name: string): number[] {
  const rectangle = required(parent, name).only("x y w h");
  const [width, height] = [rectangle.number("w"), rectangle.number("h")];
  if (width > 0 && height > 0) {
    return [rectangle.number("x", 0), rectangle.number("y", 0), width, height];
  }
  throw rectangle.fault(`expected w and h above 0, got ${width} and ${height}`);
}

/** A node with one window for each of the cluster's. Only the `simple` policy has its geometry in the file. */
export function ndisplayToConfig(text: string, source: string): Config {
  const document = new Element(source, "", ConfigDocument.parse(text, source, ".").value);
  const root = required(document, "nDisplay").only(
    "description version assetPath misc scene cluster input customParameters diagnostics",
  );
  const version = root.text("version") ?? "";
  if (!/^(4\.2[67]|5\.\d+)$/.test(version)) {
    throw root.fault(`expected a version from 4.26 to 5, got ${quote(version)}`);
  }
  const scene = root.child("scene");
  if (!scene) {
    throw root.fault(
      "expected a scene; Unreal 4.27 keeps the screens in its asset, so export the file from Unreal 5",
    );
  }
  const components = new Components(scene, version === "4.26" ? 1 : 0.01);
  const cluster = required(root, "cluster").only(
    "primaryNode masterNode sync network failover nodes",
  );

  let first: ReturnType<Components["eyes"]> | undefined;
  function convertViewport(viewport: Element, width: number, height: number): ViewportConfig {
    // Overscan is cropped away again.
    viewport.only(
      "camera region projectionPolicy bufferRatio gpuIndex allowCrossGpuTransfer isShared overscan",
    );
    const policy = required(viewport, "projectionPolicy");
    const type = policy.text("type") ?? "";
    if (type.toLowerCase() !== "simple") {
      const hint = type.toLowerCase() === "mpcdi"
        ? "open the MPCDI file itself"
        : "export the calibration as MPCDI";
      throw policy.fault(`the policy ${quote(type)} is not supported, only "simple"; ${hint}`);
    }
    const eyes = components.eyes(viewport);
    first ??= eyes;
    if (eyes.swapped !== first.swapped) {
      throw viewport.fault("expected cameras that agree in swapEyes");
    }
    const [x, y, w, h] = rectangleOf(viewport, "region");
    return {
      rect: [x / width, y / height, w / width, h / height],
      plane: components.plane(policy),
      ...(eyes.eye && { eye: eyes.eye }),
      ...(String([eyes.head, eyes.separation]) !== String([first.head, first.separation]) &&
        { head: { position: eyes.head, eyeSeparation: eyes.separation } }),
    };
  }

  const nodes = required(cluster, "nodes").entries().flatMap(([name, node]): NodeConfig[] => {
    node.only(
      "host sound fullScreen textureShare window postprocess viewports outputRemap graphicsAdapter renderHeadless",
    );
    node.child("postprocess")?.only("");
    const remap = node.child("outputRemap");
    if (remap?.flag("bEnable")) {
      throw remap.fault("outputRemap is not supported, and would move the picture");
    }
    const viewports = node.child("viewports")?.entries();
    if (!viewports || node.flag("renderHeadless")) return [];
    const [x, y, width, height] = rectangleOf(node, "window");
    const host = node.text("host");
    return [{
      name,
      ...(host && !isLoopback(host) && { host }),
      windows: [{
        x,
        y,
        width,
        height,
        fullscreen: node.flag("fullScreen") ?? false,
        decoration: false,
        viewports: viewports.map(([, viewport]) => convertViewport(viewport, width, height)),
      }],
    }];
  });
  if (!first) throw cluster.fault("expected a node with a viewport");
  return {
    version: 1,
    head: first.head,
    display: { eyeSeparation: first.separation, ...(first.swapped && { swapEyes: true }) },
    nodes,
  };
}
