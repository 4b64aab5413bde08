/** Brings the spellings and structures of every age of SGCT into the form of its present JSON. */
import type { z } from "zod";
import { ConfigDocument, formatPath, type KeyPath } from "../file/document.ts";
import { nearestName, show } from "../values/nearest.ts";
import { asBoolean, asNumber, descendants, type SgctEntry } from "./sgct_entries.ts";
import { PROJECTION_TYPES, sgctSchema } from "./sgct_schema.ts";

type Entries = readonly SgctEntry[];

/** Older names, by the key that holds them. */
const OLD_NAMES: Record<string, Record<string, string>> = {
  "": {
    node: "nodes",
    user: "users",
    tracker: "trackers",
    debug: "debuglog",
    setthreadaffinity: "threadaffinity",
  },
  nodes: { ip: "address", syncport: "port", window: "windows" },
  windows: {
    viewport: "viewports",
    numberofsamples: "msaa",
    decorated: "border",
    mirror: "mirrorx",
    dbuffered: "doublebuffered",
    copypreviouswindowtocurrentwindow: "blitpreviouswindow",
  },
  viewports: { mask: "blendmask" },
  projection: { rigorientation: "orientation" },
  orientation: { heading: "yaw", azimuth: "yaw", elevation: "pitch", bank: "roll" },
  users: { quaternion: "orientation", transformation: "matrix" },
  trackers: { device: "devices", quaternion: "orientation", transformation: "matrix" },
  devices: { sensor: "sensors", quaternion: "orientation", transformation: "matrix" },
};

const TYPE_OF_ELEMENT = new Map<string, string>([
  ...PROJECTION_TYPES.map((type) => [type.toLowerCase(), type] as const),
  ["viewplane", "ProjectionPlane"],
]);
const CORNERS = ["lowerleft", "upperleft", "upperright"];
const MATRIX_CELLS = [0, 1, 2, 3].flatMap((column) => [..."xyzw"].map((row) => row + column));
const MAX_WARNINGS = 50;

/** Any number under these keys is a measure of the room. */
const MEASURED = new Set<unknown>(["projection", "pos", "size", "scene", "users", "trackers"]);
const REMARK = /^[_$#/]|comment|^(description|notes?|name|label|id)$/;
const PLACING_WORD = /warp|mesh|mask|mirror|flip|rotat|projec|plane|keystone|blend|offset|fisheye/;
const PLACING_KEY =
  /^([xyz]|yaw|heading|pitch|roll|fov|pos|size|stereo|eye|users?|scene|nodes|windows|viewports|projection|mesh|mirror[xy]|\w+mask|tracked|mpcdi)$/;

/** The keys that a user probably meant to shape the picture with. */
function couldMovePixels(entry: SgctEntry, path: KeyPath, nearest = ""): boolean {
  if (REMARK.test(entry.key) || path[0] === "settings") return false;
  // Windows and viewports are flat.
  if (entry.key === "z" && ["pos", "size"].includes(path.at(-1) as string)) return false;
  const all = descendants(entry);
  if (path.some((key) => MEASURED.has(key))) {
    return nearest !== "" || all.some(({ value }) => typeof asNumber(value) !== "string");
  }
  return PLACING_WORD.test(entry.key) || PLACING_KEY.test(nearest) ||
    all.some(({ key }) => PLACING_KEY.test(key));
}

/** The value of an entry that has no schema. */
function looseValue({ value, children }: SgctEntry): unknown {
  if (!children) return asBoolean(value);
  if (children.length === 1 && children[0].key === "value") return looseValue(children[0]);
  return Object.fromEntries(children.map((child) => [child.key, looseValue(child)]));
}

/** At first a node had one window, which its screen or its viewports stood beside. */
function withViewportsInWindows(node: Entries): Entries {
  const isStray = ({ key }: SgctEntry) => key === "viewport" || key === "viewplane";
  if (!node.some(({ key }) => key === "windows")) return node;
  return node.filter((entry) => !isStray(entry)).map((entry) =>
    entry.key === "windows" && entry.children
      ? { ...entry, children: [...entry.children, ...node.filter(isStray)] }
      : entry
  );
}

/** Before viewports had projections, a window had a `Viewplane`, or a `Fisheye` that filled it. */
function withProjectionsInViewports(window: Entries): Entries {
  const hasFisheye = window.some(({ key }) => key === "fisheye");
  return window.flatMap((entry) => {
    if (entry.key === "viewplane") return { ...entry, key: "viewports", children: [entry] };
    if (entry.key !== "fisheye") return hasFisheye && entry.key === "viewports" ? [] : entry;
    const { outer = [], inner = [] } = Object.groupBy(
      entry.children ?? [],
      ({ key }) => ["mask", "overlay", "mesh"].includes(key) ? "outer" : "inner",
    );
    const projection = { ...entry, key: "fisheyeprojection", children: inner };
    return { ...entry, key: "viewports", children: [...outer, projection] };
  });
}

/** In XML the element's name is the projection's type. */
function withTypedProjection(viewport: Entries): Entries {
  return viewport.map((entry) => {
    const value = TYPE_OF_ELEMENT.get(entry.key);
    if (!value) return entry;
    const type = { ...entry, key: "type", value, children: undefined };
    return { ...entry, key: "projection", children: [type, ...entry.children ?? []] };
  });
}

function withNamedCorners(projection: Entries): Entries {
  let count = 0;
  return projection.map((entry) =>
    entry.key === "pos" && count < CORNERS.length ? { ...entry, key: CORNERS[count++] } : entry
  );
}

const RESTRUCTURE: Record<string, (children: Entries) => Entries> = {
  nodes: withViewportsInWindows,
  windows: withProjectionsInViewports,
  viewports: withTypedProjection,
  projection: withNamedCorners,
};

/** A config in SGCT's present form, whose messages name the places and spellings of the file. */
export class SgctDocument extends ConfigDocument {
  readonly #entries = new Map<string, SgctEntry>();
  #warnings = 0;

  /** Unknown keys that could move a pixel are refused. The others are dropped, with a warning. */
  constructor(
    root: SgctEntry,
    private readonly file: ConfigDocument,
    private readonly warn: (message: string) => void,
  ) {
    super(file.source, file.folder, undefined);
    this.value = this.#read([root], sgctSchema, []);
  }

  override placeOf(path: KeyPath): string {
    for (let length = path.length; length > 0; length--) {
      const entry = this.#entries.get(formatPath(path.slice(0, length)));
      if (!entry) continue;
      const spelt = [...entry.path, ...path.slice(length)];
      return entry.line ? `line ${entry.line}: ${formatPath(spelt)}` : this.file.placeOf(spelt);
    }
    return this.file.placeOf(path);
  }

  #report(path: KeyPath, message: string): void {
    if (this.#warnings++ < MAX_WARNINGS) this.warn(`${this.describe(path)}: ${message}`);
  }

  /** The value of the entries of one key. What does not fit the schema is left for it to refuse. */
  #read(entries: Entries, schema: z.ZodType, path: KeyPath): unknown {
    const { type } = schema.def;
    if (type === "optional" || type === "nullable") {
      return this.#read(entries, (schema as z.ZodOptional<z.ZodType>).unwrap(), path);
    }
    if (type === "union") {
      const { options } = schema as z.ZodUnion<z.ZodType[]>;
      const shape = entries.length > 1 ? "array" : entries[0].children && "object";
      return this.#read(entries, options.find(({ def }) => def.type === shape) ?? options[0], path);
    }
    if (type === "array") {
      const { element } = schema as z.ZodArray<z.ZodType>;
      if (path.at(-1) === "matrix" && entries[0].children) return this.#matrix(entries[0], path);
      return entries.map((entry, index) => this.#read([entry], element, [...path, index]));
    }
    const entry = type === "unknown" ? entries[0] : this.#onlyOne(entries, path);
    this.#entries.set(formatPath(path), entry);
    if (type === "unknown") return looseValue(entry);
    if (type === "object") {
      return entry.children || entry.value === ""
        ? this.#object(entry.children ?? [], (schema as z.ZodObject).shape, path)
        : entry.value;
    }
    const [inner, ...others] = entry.children ?? [];
    const isWrapped = ["value", "type"].includes(inner?.key) && others.length === 0;
    const value = isWrapped ? inner.value : entry.children ? looseValue(entry) : entry.value;
    return type === "number" ? asNumber(value) : type === "boolean" ? asBoolean(value) : value;
  }

  /** Of several spellings, the present one counts. Otherwise repeated keys must agree. */
  #onlyOne(entries: Entries, path: KeyPath): SgctEntry {
    if (entries.length === 1) return entries[0];
    const current = entries.filter((entry) => entry.path.at(-1) === path.at(-1));
    const chosen = current.length === 1 ? current[0] : entries[0];
    const text = (entry: SgctEntry) => JSON.stringify(looseValue(entry));
    const other = entries.find((entry) => text(entry) !== text(chosen));
    if (!other) return chosen;
    this.#entries.set(formatPath(path), other);
    if (current.length !== 1) throw this.error(path, `expected one ${path.at(-1)}, got another`);
    this.#report(path, `no effect beside ${show(path.at(-1))}`);
    return chosen;
  }

  #object(children: Entries, shape: Record<string, z.ZodType>, path: KeyPath): object {
    const holder = path.findLast((key) => typeof key === "string") ?? "";
    const oldNames = OLD_NAMES[holder] ?? {};
    const renamed = children.map((entry) =>
      Object.hasOwn(oldNames, entry.key) ? { ...entry, key: oldNames[entry.key] } : entry
    );
    const value: Record<string, unknown> = {};
    const groups = Map.groupBy(RESTRUCTURE[holder]?.(renamed) ?? renamed, ({ key }) => key);
    for (const [key, entries] of groups) {
      const place = [...path, key];
      if (Object.hasOwn(shape, key)) {
        value[key] = this.#read(entries, shape[key], place);
        continue;
      }
      this.#entries.set(formatPath(place), entries[0]);
      // Too many words are near a name as short as "eye".
      const names = Object.keys(shape).filter((name) => name.length > 3 || name[0] === key[0]);
      const nearest = nearestName(key, names);
      if (couldMovePixels(entries[0], path, nearest)) {
        const advice = nearest ? `did you mean "${nearest}"?` : "remove it if it has no effect";
        throw this.error(place, `unknown key, which could change the geometry; ${advice}`);
      }
      this.#report(place, "unknown key, ignored");
    }
    return value;
  }

  /** SGCT 2 transposed a matrix unless told not to, and SGCT 3 only if told to. */
  #matrix(entry: SgctEntry, path: KeyPath): unknown {
    this.#entries.set(formatPath(path), entry);
    const given = new Map(entry.children!.map(({ key, value }) => [key, value]));
    const cells = MATRIX_CELLS.map((name) => {
      const cell = asNumber(given.get(name));
      if (typeof cell === "number") return cell;
      throw this.error([...path, name], `expected a number, got ${show(cell)}`);
    });
    const transposed = cells.map((_, index) => cells[index % 4 * 4 + (index >> 2)]);
    const transpose = asBoolean(given.get("transpose"));
    if (typeof transpose === "boolean") return transpose ? transposed : cells;
    const moves = (matrix: number[]) => matrix.slice(12, 15).some(Boolean);
    if (moves(transposed)) return transposed;
    if (moves(cells) || String(cells) === String(transposed)) return cells;
    throw this.error(
      path,
      'expected transpose="true" (as SGCT 2 assumed) or "false" (as SGCT 3 did)',
    );
  }
}
