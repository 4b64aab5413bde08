/** Reads OSG's `.view` files, which place a view in a window, on screens or on a sphere. */
import { dirname } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { findFile, userPath } from "../../core/base/files.ts";
import type { Vec2 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import { intensityRamp } from "../calibration/intensity.ts";
import { listOf, nearestName } from "../values/nearest.ts";
import { parseWindow, SCREEN_NUMBER, type ViewPlacement } from "../command_line/placement.ts";
import { type NumberType, parseDecimal, parseValue } from "../values/value_types.ts";

const ANY_NUMBER: NumberType = { kind: "number", above: -1e30, below: 1e30 };
const VIEW_WORDS = [
  "setUpViewInWindow",
  "setUpViewOnSingleScreen",
  "setUpViewAcrossAllScreens",
  "setUpViewOnAllScreens",
  "setUpViewFor3DSphericalDisplay",
  "setUpViewForPanoramicSphericalDisplay",
] as const;
const SPHERE_WORDS = [
  "radius",
  "collar",
  "screenNum",
  "intensityFile",
  "intensityMap",
  "intensityFormat",
  "projectorMatrix",
] as const;
/** What OSG's writer adds to every object. Each takes one value. */
const OBJECT_WORDS = ["UniqueID", "name", "DataVariance"] as const;
const MAX_NUMBERS = 8192;

class Words {
  readonly #words: RegExpExecArray[];
  #at = 0;

  constructor(private readonly text: string, readonly source: string) {
    this.#words = [...text.matchAll(/(?:\/\/|#).*|"[^"\n]*"|[{}]|[^\s{}]+/g)].filter(([word]) =>
      !/^(\/\/|#)/.test(word)
    );
  }

  peek(): string | undefined {
    return this.#words[this.#at]?.[0];
  }

  take(what: string): string {
    if (this.peek() === undefined) throw this.fault(`the file is cut short: expected ${what}`);
    return this.#words[this.#at++][0].replace(/^"(.*)"$/, "$1");
  }

  /** The next word, which must be one of `words` in any letter case. */
  choose<const T extends string>(words: readonly T[]): T {
    const word = this.take(listOf(words));
    const found = words.find((other) => other.toLowerCase() === word.toLowerCase());
    if (found) return found;
    throw this.fault(`expected ${nearestName(word, words) ?? listOf(words)}, got ${quote(word)}`);
  }

  /** Runs `read`, and puts the present line into any error of its own. */
  parse<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError ? this.fault(error.reason) : error;
    }
  }

  number(type: NumberType = ANY_NUMBER): number {
    return this.parse(() => parseValue(type, this.take("a number"), this.source));
  }

  /** The numbers between braces. */
  numbers(): number[] {
    this.choose(["{"]);
    const numbers: number[] = [];
    while (this.peek() !== "}") {
      if (numbers.push(this.number()) > MAX_NUMBERS) {
        throw this.fault(`expected at most ${MAX_NUMBERS} numbers`);
      }
    }
    this.take("}");
    return numbers;
  }

  /** An error at the last word taken. */
  fault(reason: string): InputError {
    const line = this.text.slice(0, this.#words[this.#at - 1]?.index ?? 0).split("\n").length;
    return new InputError(reason, { source: this.source, place: `line ${line}` });
  }
}

function readScreen(words: Words): ViewPlacement["screen"] {
  return { index: words.number({ ...SCREEN_NUMBER, min: 0 }), origin: words.source };
}

function readSphere(words: Words, placement: ViewPlacement): ViewPlacement {
  words.choose(["{"]);
  while (true) {
    const word = words.choose([...SPHERE_WORDS, "}"]);
    if (word === "}") return placement;
    if (word === "radius") placement.radius = words.number({ kind: "number", above: 0 });
    else if (word === "collar") placement.collar = words.number({ kind: "number", min: 0 });
    else if (word === "screenNum") placement.screen = readScreen(words);
    // It only chooses the precision of OSG's texture.
    else if (word === "intensityFormat") words.number();
    else if (word === "intensityFile") {
      const name = words.take("a file name");
      placement.intensityFile = findFile(name, [dirname(words.source), userPath(".")]);
      if (!placement.intensityFile) {
        throw words.fault(`expected an image, but there is no ${quote(name)}`);
      }
    } else if (word === "intensityMap") {
      const numbers = words.numbers();
      if (numbers.length % 2) {
        throw words.fault(`expected pairs of angle and percent, got ${numbers.length} numbers`);
      }
      const points = numbers.flatMap((angle, at): Vec2[] =>
        at % 2 ? [] : [[angle, numbers[at + 1]]]
      );
      placement.intensityMap = points.length > 0 ? intensityRamp(points) : undefined;
    } else {
      placement.projectorMatrix = Float64Array.from(words.numbers());
      const count = placement.projectorMatrix.length;
      if (count !== 16) throw words.fault(`expected 16 numbers in projectorMatrix, got ${count}`);
    }
  }
}

function readWindow(words: Words): ViewPlacement {
  const sides = ["x", "y", "width", "height"].map((name) => words.take(name)).join(" ");
  const window = words.parse(() => parseWindow(sides, words.source, true));
  return {
    window,
    screen: Number.isNaN(parseDecimal(words.peek() ?? "")) ? undefined : readScreen(words),
  };
}

/** Where the file at `source` puts the view. */
export function readOsgView(text: string, source: string): ViewPlacement {
  const words = new Words(text, source);
  words.choose(["osgViewer::View", "osgViewer::Viewer"]);
  words.choose(["{"]);
  let placement: ViewPlacement | undefined;
  while (words.peek() !== "}") {
    const word = words.choose([...VIEW_WORDS, ...OBJECT_WORDS]);
    if (!word.startsWith("setUp")) words.take("a value");
    else if (placement) throw words.fault(`expected one way to set up the view, got ${word} too`);
    else if (word === "setUpViewInWindow") placement = readWindow(words);
    else if (word === "setUpViewOnSingleScreen") placement = { screen: readScreen(words) };
    else if (word.endsWith("AllScreens")) placement = {};
    else {
      const kind = word === "setUpViewFor3DSphericalDisplay" ? "spherical3d" : "sphericalPanoramic";
      placement = readSphere(words, { sphere: { kind, origin: source } });
    }
  }
  words.take("}");
  if (words.peek() !== undefined) {
    throw words.fault(`expected the end of the file, got ${quote(words.take(""))}`);
  }
  return placement ?? {};
}
