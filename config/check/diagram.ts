/** Draws a layout as SVG: the room from behind, from above and from the side. */
import type { Vec2, Vec3 } from "../../core/base/math.ts";
import type { Layout } from "../layout/layout.ts";
import {
  type RoomView,
  viewFromBehind,
  type ViewportOutline,
  viewportOutlines,
} from "../layout/outline.ts";
import { range } from "../layout/room.ts";

interface DiagramPanel {
  readonly title: string;
  readonly view: RoomView;
  /** x, y, width and height on the page. */
  readonly box: readonly [number, number, number, number];
  /** Whether it is the large view, which has names, or a plan, which has the head. */
  readonly named: boolean;
}

const WIDTH = 1000;
const MARGIN = 40;
const LEGEND_TOP = 850;
const LEGEND_ROWS = 32;
/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];
/** A letter's mean width as a share of the font size. */
const LETTER_WIDTH = 0.62;

function label(text: string, [x, y]: Vec2, attributes = ""): string {
  const escaped = text.toWellFormed().replace(/[\p{Cc}\uFFFE\uFFFF]/gu, "?").replace(
    /[&<>"']/g,
    (letter) => `&#${letter.charCodeAt(0)};`,
  );
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escaped}</text>`;
}

function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function line(points: readonly Vec2[], attributes: string, closed = false): string {
  return `<path d="M${points.map((point) => point.map((value) => value.toFixed(1))).join("L")}${
    closed ? "Z" : ""
  }" ${attributes}/>`;
}

/** The longest of 1, 2 or 5 times a power of ten that is at most `metres`. */
function roundLength(metres: number): number {
  const power = 10 ** Math.floor(Math.log10(metres));
  return Number((([5, 2].find((step) => step * power <= metres) ?? 1) * power).toPrecision(1));
}

/** Names in the middle of their outlines. Those of outlines in one place are stacked. */
function drawNames(outlines: ViewportOutline[], onPage: (point: Vec3) => Vec2): string[] {
  const spots = outlines.map(({ window, viewport, border }) => {
    const points = border.map(onPage);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      range(points.map((point) => point[axis]))
    );
    const name = shorten(viewport > 0 ? `${window} [${viewport}]` : window, 28);
    const size = Math.min(16, 0.9 * (right - left) / (name.length * LETTER_WIDTH));
    return { name, size, x: (left + right) / 2, y: (top + bottom) / 2 };
  });
  return [...Map.groupBy(spots, ({ x, y }) => `${Math.round(x)} ${Math.round(y)}`).values()]
    .flatMap((stack) =>
      stack.map(({ name, size, x, y }, index) =>
        label(
          name,
          [x, y + size * (1.2 * (index - (stack.length - 1) / 2) + 0.35)],
          `font-size="${size.toFixed(1)}" text-anchor="middle"`,
        )
      )
    );
}

function drawPanel(
  { title, view, box: [x, y, width, height], named }: DiagramPanel,
  outlines: ViewportOutline[],
  head: Vec3,
  colorOf: (node: string) => string,
): string[] {
  const points = [
    ...outlines.flatMap(({ border, ribs }) => [...border, ...ribs.flat()]),
    ...named ? [] : [head],
  ].map(view);
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    range(points.map((point) => point[axis]))
  );
  const zoom = Math.min(
    (width - 2 * MARGIN) / (right - left),
    (height - 2 * MARGIN) / (bottom - top),
    1e6,
  );
  const onPage = (point: Vec3): Vec2 => {
    const [across, down] = view(point);
    return [
      x + width / 2 + (across - (left + right) / 2) * zoom,
      y + height / 2 + (down - (top + bottom) / 2) * zoom,
    ];
  };
  const bar = roundLength(120 / zoom);
  const [headX, headY] = onPage(head);
  const [barEnd, barY] = [x + width - 12, y + height - 12];
  return [
    `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="6" fill="#f7f7f7" stroke="#ccc"/>`,
    label(title, [x + 12, y + 22], 'font-weight="bold"'),
    ...outlines.flatMap(({ node, border, ribs }) => [
      ...ribs.map((rib) =>
        line(rib.map(onPage), `fill="none" stroke="${colorOf(node)}" stroke-opacity="0.5"`)
      ),
      line(
        border.map(onPage),
        `fill="${colorOf(node)}" fill-opacity="0.2" stroke="${colorOf(node)}" stroke-width="${
          named ? 1.5 : 3
        }" stroke-linejoin="round"`,
        true,
      ),
    ]),
    ...named ? drawNames(outlines, onPage) : [
      `<circle cx="${headX.toFixed(1)}" cy="${headY.toFixed(1)}" r="5"/>`,
      label("head", [headX, headY - 10], 'text-anchor="middle"'),
    ],
    line([[barEnd - bar * zoom, barY], [barEnd, barY]], 'stroke="#222" stroke-width="2"'),
    label(`${bar} m`, [barEnd - bar * zoom - 6, barY + 4], 'font-size="12" text-anchor="end"'),
  ];
}

function drawLegend({ nodes }: Layout, colorOf: (node: string) => string): string[] {
  const rows = nodes.slice(0, LEGEND_ROWS).map(
    ({ name, host = "this machine", windows }, index) => {
      const y = LEGEND_TOP + 22 * index;
      const sizes = windows.map((window) => `${window.name} ${window.width}×${window.height}`).join(
        ", ",
      );
      return `<rect x="20" y="${y - 12}" width="14" height="14" fill="${colorOf(name)}"/>` +
        label(shorten(name, 24), [42, y]) + label(shorten(host, 24), [260, y]) +
        label(shorten(sizes, 60), [480, y]);
    },
  );
  const more = nodes.length - rows.length;
  return more > 0
    ? [...rows, label(`and ${more} more nodes`, [42, LEGEND_TOP + 22 * rows.length])]
    : rows;
}

/** The text of an SVG file with no scripts and no outside references. */
export function drawDiagram(layout: Layout, title: string): string {
  const outlines = viewportOutlines(layout);
  const colors = new Map(
    layout.nodes.map(({ name }, index) => [name, COLORS[index % COLORS.length]]),
  );
  const colorOf = (node: string) => colors.get(node)!;
  const panels: DiagramPanel[] = [
    {
      title: "From behind the viewer",
      view: viewFromBehind(outlines),
      box: [20, 50, 960, 440],
      named: true,
    },
    {
      title: "From above (ahead is up)",
      view: ([x, , z]) => [x, z],
      box: [20, 500, 475, 320],
      named: false,
    },
    {
      title: "From the left (ahead is left)",
      view: ([, y, z]) => [z, -y],
      box: [505, 500, 475, 320],
      named: false,
    },
  ];
  const legend = drawLegend(layout, colorOf);
  const height = LEGEND_TOP + 22 * legend.length;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="14" fill="#222">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    label(shorten(title, 80), [20, 32], 'font-size="20" font-weight="bold"'),
    ...panels.flatMap((panel) => drawPanel(panel, outlines, layout.head.position, colorOf)),
    ...legend,
    "</svg>\n",
  ].join("\n");
}
