/** Finds what is valid in a layout, but seldom meant. */
import { findFile } from "../../core/base/files.ts";
import { dot, subtract, type Vec3 } from "../../core/base/math.ts";
import { isLoopback } from "../values/address.ts";
import type { Layout, NodeLayout, Plane, ViewportLayout, WindowLayout } from "../layout/layout.ts";
import { show } from "../values/nearest.ts";
import { DEGREE, planeAxes, viewportPixels } from "../layout/room.ts";

/** Degrees by which a surveyed corner may miss a right angle. */
const SKEW = 0.5;
/** The ratio of a pixel's sides that shows. */
const STRETCH = 1.02;
/** Metres; a larger screen has probably been given in millimetres or pixels. */
const LARGEST_SCREEN = 200;
const MOST_LOCAL_PROCESSES = 16;

function rounded(value: number): number {
  return Number(value.toPrecision(3));
}

function* fractionMistakes({ rect, projection, correction }: ViewportLayout): Generator<string> {
  const [x, y, width, height] = rect;
  const fractions = {
    rect,
    region: "region" in projection ? projection.region : [],
    keystone: correction?.keystone?.flat() ?? [],
  };
  for (const [key, values] of Object.entries(fractions)) {
    if (values.some((value) => Math.abs(value) > 4)) {
      yield `${key} ${show(values)} looks like pixels; expected fractions from 0 to 1`;
    } else if (
      key === "rect" && (Math.min(x, y) < -1e-3 || Math.max(x + width, y + height) > 1 + 1e-3)
    ) {
      yield `rect ${show(rect)} reaches outside the window; expected fractions from 0 to 1`;
    }
  }
}

function* headMistakes(plane: Plane, head: Vec3): Generator<string> {
  const distance = dot(planeAxes(plane).normal, subtract(head, plane.lowerLeft));
  if (Math.abs(distance) < 1e-3) {
    yield "the head is in the plane of the screen, and sees it edge on; set `head`";
  } else if (distance < 0) {
    yield "the screen faces away from the head, so its picture is mirrored; check `head`, and name the corners as the viewer sees them";
  }
}

function* planeMistakes(
  plane: Plane,
  viewport: ViewportLayout,
  window: WindowLayout,
  node: NodeLayout,
): Generator<string> {
  const { right, up, size: [width, height] } = planeAxes(plane);
  const angle = Math.acos(dot(right, up) / (width * height)) / DEGREE;
  if (Math.abs(angle - 90) > SKEW) {
    yield `the corners are not a rectangle: the angle at lowerLeft is ${rounded(angle)} degrees`;
  }
  if (Math.max(width, height) > LARGEST_SCREEN) {
    yield `the screen is ${rounded(width)} by ${
      rounded(height)
    } m; expected metres, not pixels or millimetres`;
  }

  const pixels = viewportPixels(window, viewport);
  const stretch = (width / pixels[0]) / (height / pixels[1]);
  // A split window may be one squeezed picture, as on a 3D TV, or a whole picture for each eye.
  const { stereo, stereoMode } = node.display;
  const halved = stereo && { HORIZONTAL_SPLIT: 2, VERTICAL_SPLIT: 0.5 }[stereoMode as string] || 1;
  const isSquare = (ratio: number) => Math.max(ratio, 1 / ratio) <= STRETCH;
  if (!isSquare(stretch) && !isSquare(stretch * halved) && !viewport.correction?.warp) {
    yield `pixels are stretched by ${Math.round((Math.max(stretch, 1 / stretch) - 1) * 100)}%: ${
      pixels.map(Math.round).join(" by ")
    } pixels show ${rounded(width)} by ${rounded(height)} m`;
  }
}

/** Each mistake once, with the first viewport that has it: a wall's tiles all have the same. */
function viewportMistakes(layout: Layout, { planes }: { planes: boolean }): string[] {
  const found = layout.nodes.flatMap((node) =>
    node.windows.flatMap((window) =>
      window.viewports.flatMap((viewport, index) => {
        const { projection } = viewport;
        const place = `window ${show(window.name)}${
          window.viewports.length > 1 ? `, viewport ${index}` : ""
        }`;
        const mistakes = [...fractionMistakes(viewport)];
        if (projection.kind === "plane") {
          if (planes) mistakes.push(...planeMistakes(projection, viewport, window, node));
          if (planes || !layout.tracker) {
            mistakes.push(...headMistakes(projection, (viewport.head ?? layout.head).position));
          }
        }
        return mistakes.map((mistake) => ({ place, mistake }));
      })
    )
  );
  return [...Map.groupBy(found, ({ mistake }) => mistake)].map((
    [mistake, [{ place }, ...others]],
  ) => `${place}${others.length > 0 ? ` and ${others.length} more` : ""}: ${mistake}`);
}

function* siteMistakes({ nodes, cluster, scene, display, clustered }: Layout): Generator<string> {
  if (Math.abs(display.eyeSeparation) >= 1) {
    yield `eyeSeparation is ${display.eyeSeparation} m; people's eyes are about 0.065 m apart`;
  }
  const local = nodes.filter(({ host }) => !host).length;
  if (local > MOST_LOCAL_PROCESSES) {
    yield `${local} slave processes will start on this machine; give the nodes hosts, or try --preview`;
  }
  const remote = nodes.find(({ host }) => host && !isLoopback(host));
  const onLoopback = isLoopback(cluster.listen.host);
  if (remote && onLoopback && !cluster.advertise) {
    yield `${remote.host} cannot reach a master that listens on ${cluster.listen.host}: set cluster.listen or --listen`;
  }
  if (clustered && !onLoopback && !cluster.keyFile && !Deno.env.get("TESSERA_CLUSTER_KEY")) {
    yield `listening on ${cluster.listen.host} needs a cluster key: set cluster.keyFile, --key-file or TESSERA_CLUSTER_KEY`;
  }
  const files = [
    ...scene.filter((name) => !name.includes("://")),
    cluster.keyFile,
    ...Object.values(cluster.tls ?? {}),
  ];
  for (const file of files) {
    if (file && !findFile(file, [])) yield `${file}: no such file on this machine`;
  }
}

/** Warnings about the usual mistakes. */
export function findMistakes(layout: Layout): string[] {
  return [...viewportMistakes(layout, { planes: true }), ...siteMistakes(layout)];
}

/** The mistakes that `view` reports too, since they leave a picture that gives no hint of its cause. */
export function findPictureMistakes(layout: Layout): string[] {
  return viewportMistakes(layout, { planes: false });
}
