import {
  multiply,
  ortho,
  scaling,
  translation,
  type Vec2,
  type Vec4,
} from "../../core/base/math.ts";
import { Camera } from "../../core/scene/camera.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { BlendFunc } from "../../core/state/fragment.ts";
import { OFF, StateSet } from "../../core/state/state_set.ts";
import { Text } from "../../core/text/text.ts";
import { LINE_HEIGHT } from "../../core/text/typeset.ts";

/** Rows of words under a title. */
export interface TextTable {
  readonly title: string;
  readonly rows: readonly (readonly string[])[];
  /** Whether the columns after the first hold numbers, which are aligned to the right. */
  readonly numeric?: boolean;
}

/** In ems. */
const PADDING = 0.8;
const COLUMN_GAP = 1.2;
const TITLE_HEIGHT = LINE_HEIGHT + 0.5;
const LINES_ON_DISPLAY = 45;
const SMALLEST_EM_PIXELS = 14;
const ACCENT: Vec4 = [1, 0.82, 0.35, 1];

/** A table in a top corner of the whole display, however many screens that is made of. */
export class TableHud {
  /** Add it to a view's overlay. */
  readonly node: Camera;
  readonly #title = label({ color: ACCENT, bold: true });
  readonly #columns: Text[] = [];
  readonly #panel = new MatrixTransform({ children: [unitPanel()] });
  readonly #placement = new MatrixTransform({ children: [this.#panel, this.#title] });
  /** Columns never get narrower, so that changing numbers do not shake the table. */
  readonly #widths: number[] = [];
  #canvas: Vec2 = [0, 0];

  constructor(name: string, private readonly corner: "left" | "right") {
    this.node = new Camera({
      name,
      referenceFrame: "ABSOLUTE_RF",
      clearMask: [],
      renderOrderNum: 1000,
      children: [this.#placement],
      stateSet: new StateSet().setMode("LIGHTING", OFF).setMode("DEPTH_TEST", OFF),
    });
  }

  /** Shows a table on a canvas of so many pixels. Only what differs from before is sent. */
  show({ title, rows, numeric }: TextTable, canvas: Vec2): void {
    this.#title.text = title;
    let right = -COLUMN_GAP;
    for (let index = 0; index < (rows[0]?.length ?? 0); index++) {
      const isNumbers = numeric && index > 0;
      const column = this.#columns[index] ??= this.#placement.addChild(label({
        alignment: isNumbers ? "RIGHT_TOP" : "LEFT_TOP",
        color: index === 0 ? ACCENT : [1, 1, 1, 1],
      }));
      column.text = rows.map((row) => row[index].replace(/[\r\n]+/g, " ")).join("\n");
      const width = this.#widths[index] = Math.max(this.#widths[index] ?? 0, widthOf(column));
      right += COLUMN_GAP + width;
      const x = isNumbers ? right : right - width;
      if (column.position[0] !== x || column.position[1] === 0) {
        column.position = [x, -TITLE_HEIGHT, 0];
      }
    }
    const width = Math.max(right, widthOf(this.#title)) + 2 * PADDING;
    this.#place(width, TITLE_HEIGHT + rows.length * LINE_HEIGHT + 2 * PADDING - 0.2, canvas);
  }

  #place(width: number, height: number, canvas: Vec2): void {
    if (`${canvas}` !== `${this.#canvas}`) {
      this.node.projectionMatrix = ortho(0, canvas[0], 0, canvas[1]);
      this.#canvas = canvas;
    }
    const wanted = Math.max(SMALLEST_EM_PIXELS, canvas[1] / LINES_ON_DISPLAY);
    const em = Math.min(wanted, canvas[0] / (width + 1), canvas[1] / (height + 1));
    const left = this.corner === "left" ? em / 2 : canvas[0] - em * (width + 0.5);
    this.#placement.matrix = multiply(
      translation([left + em * PADDING, canvas[1] - em * (0.5 + PADDING), 0]),
      scaling([em, em, 1]),
    );
    this.#panel.matrix = multiply(translation([-PADDING, PADDING, 0]), scaling([width, height, 1]));
  }
}

function label(options: ConstructorParameters<typeof Text>[0]): Text {
  return new Text({ characterSize: 1, alignment: "LEFT_TOP", ...options });
}

function widthOf({ boundingBox: { min, max } }: Text): number {
  return max[0] - min[0];
}

function unitPanel(): Geometry {
  return new Geometry({
    vertices: new Float32Array([0, 0, 0, 0, -1, 0, 1, -1, 0, 1, 0, 0]),
    primitiveSets: [{ mode: "QUADS", first: 0, count: 4 }],
    colors: new Float32Array([0.03, 0.04, 0.08, 0.8]),
    colorBinding: "OVERALL",
    stateSet: new StateSet().setAttributeAndModes(new BlendFunc()),
  });
}
