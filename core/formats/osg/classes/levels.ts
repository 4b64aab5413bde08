import { findFile, userPath } from "../../../base/files.ts";
import type { Vec2 } from "../../../base/math.ts";
import { Group } from "../../../scene/group.ts";
import { LOD, PagedLOD, ProxyNode } from "../../../scene/lod.ts";
import type { Node } from "../../../scene/node.ts";
import { isUrl, joinLocation } from "../../locations.ts";
import type { FileContext } from "../../reader_writer.ts";
import {
  BOOL,
  DOUBLE,
  enumeration,
  INT,
  labelled,
  LIMIT,
  listOf,
  STRING,
  tuple,
  VEC2F,
  VEC3D,
  vector,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  optional,
  sceneClass,
  value,
  versions,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import { childrenField, GROUP, NODE } from "./node.ts";

const CENTER_MODE = enumeration(["USE_BOUNDING_SPHERE_CENTER", "USER_DEFINED_CENTER"], {
  2: "USER_DEFINED_CENTER",
  UNION_OF_BOUNDING_SPHERE_AND_USER_DEFINED: "USER_DEFINED_CENTER",
});

const CENTER: Field<LOD | ProxyNode>[] = [
  computed("CenterMode", CENTER_MODE, () => {}, ({ center }) => center && "USER_DEFINED_CENTER"),
  optional(computed(
    "UserCenter",
    tuple(VEC3D, DOUBLE),
    (node, [center, radius]) => Object.assign(node, { center, radius }),
    ({ center, radius }) => center && [center, radius] as const,
  )),
];

export const RANGES = listOf(vector<Vec2>(LIMIT, 2));

export const LOD_ONLY: readonly Field<LOD>[] = [
  ...CENTER,
  value("RangeMode", enumeration(["DISTANCE_FROM_EYE_POINT", "PIXEL_SIZE_ON_SCREEN"]), "rangeMode"),
  optional(value("RangeList", RANGES, "ranges")),
];

/**
 * Where a node's files are. OSG stores the folder that the node was first read from, which is
 * often gone once a database has been converted or moved, so the file's own folder is the fallback.
 */
function locateFiles(node: PagedLOD | ProxyNode, { directory }: FileContext): void {
  const stored = node.databasePath.replaceAll("\\", "/");
  const first = node.fileNames.find((name) => name !== "");
  if (stored === "" || !first) node.databasePath = directory;
  else if (!isUrl(stored)) {
    const folders = isUrl(directory) ? [] : [joinLocation(directory, stored), userPath(stored)];
    node.databasePath = folders.find((folder) => findFile(first, [folder])) ?? directory;
  }
}

function storedPath({ databasePath }: PagedLOD | ProxyNode, { context }: SceneWriter): string {
  return databasePath === context.directory ? "" : databasePath;
}

/** Children from files are left to their files. */
function ownChildren({ children, fileNames }: PagedLOD | ProxyNode): Node[] {
  return children.filter((_, index) => !fileNames[index]);
}

/** Puts the children that the file holds between those from the files that it names. */
async function loadFiles(node: ProxyNode, { context }: SceneReader): Promise<void> {
  const own = [...node.children].reverse();
  const folder = node.databasePath === context.directory ? undefined : node.databasePath;
  const children: Node[] = [];
  for (const name of node.fileNames) {
    const child = name
      ? await context.readNode(folder ? joinLocation(folder, name) : name)
      : own.pop();
    children.push(child ?? new Group());
  }
  node.children = children.concat(own.reverse());
}

const FILE_NAMES = listOf(STRING);
const PRIORITIES = labelled("PriorityList", listOf(VEC2F));

const PAGED_LOD = sceneClass("PagedLOD", PagedLOD, [
  ...NODE,
  ...LOD_ONLY,
  custom("DatabasePath", ({ input }, node) => {
    if (input.bool()) node.databasePath = input.string();
  }, (writer, node) => {
    const path = storedPath(node, writer);
    writer.line(`DatabasePath ${path ? `TRUE ${STRING.format(path)}` : "FALSE"}`);
  }),
  ...versions(0, 69, ...ignored("FrameNumberOfLastTraversal", INT)),
  value("NumChildrenThatCannotBeExpired", INT, "numChildrenThatCannotBeExpired", 0),
  ...ignored("DisableExternalChildrenPaging", BOOL),
  optional(computed(
    "RangeDataList",
    tuple(FILE_NAMES, PRIORITIES),
    (node, [fileNames]) => node.fileNames = fileNames,
    ({ fileNames }) => [fileNames, fileNames.map((): Vec2 => [0, 1])] as const,
  )),
  childrenField("Children", "unlessEmpty", ownChildren),
], {
  finish(node, { context }): PagedLOD {
    locateFiles(node, context);
    return node;
  },
});

export const LOADING_MODE = enumeration([
  "LOAD_IMMEDIATELY",
  "DEFER_LOADING_TO_DATABASE_PAGER",
  "NO_AUTOMATIC_LOADING",
]);

const PROXY_NODE = sceneClass("ProxyNode", ProxyNode, [
  ...NODE,
  optional(value("FileNames", FILE_NAMES, "fileNames")),
  childrenField("Children", "unlessEmpty", ownChildren),
  computed("DatabasePath", STRING, (node, path) => node.databasePath = path, storedPath, ""),
  value("LoadingExternalReferenceMode", LOADING_MODE, "loadingMode", "LOAD_IMMEDIATELY"),
  ...CENTER,
], {
  finish(node, reader): ProxyNode {
    locateFiles(node, reader.context);
    // A file may also have been written with the children of its files included.
    if (node.loadingMode === "LOAD_IMMEDIATELY" && node.children.length < node.fileNames.length) {
      reader.later(() => loadFiles(node, reader));
    }
    return node;
  },
});

export const LEVEL_CLASSES: readonly AnyClass[] = [
  sceneClass("LOD", LOD, [...GROUP, ...LOD_ONLY]),
  PAGED_LOD,
  PROXY_NODE,
];
