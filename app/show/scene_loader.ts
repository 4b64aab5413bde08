import { fileURLToPath, pathToFileURL } from "node:url";
import type { ViewArguments } from "../../config/command_line/flags.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import { describeError, InputError, messageOf, RunError } from "../../core/base/errors.ts";
import { readInputFile } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import { Registry } from "../../core/formats/registry.ts";
import { Group } from "../../core/scene/group.ts";
import { Node } from "../../core/scene/node.ts";
import { normalizeStaticNormals } from "../../core/util/mesh/unit_normals.ts";
import { MediaNode } from "../../kits/media/media_node.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";

import { isApplication } from "../project/applications.ts";

export { isApplication };

let lender: (() => Promise<Viewer>) | undefined;

/** Makes `createViewer` give an application the viewer of the command that runs it. */
export function lendViewer(borrow: typeof lender): void {
  lender = borrow;
}

/** The viewer that has been lent, if one has. */
export function borrowViewer(): Promise<Viewer> | undefined {
  return lender?.();
}

/** Gives the registry the search path, proxy and reader options of this run. */
export function configureRegistry(display: DisplaySettings, flags: ViewArguments): void {
  const { filePath, proxyHost, proxyPort } = display;
  const options = { optionString: flags.readerOptions, cache: flags.objectCache };
  Object.assign(Registry.instance, { filePath, proxyHost, proxyPort, options });
}

/** Reads models into one scene. It is optimized only if OSG_OPTIMIZER asks: drawing does not need it. */
export async function loadModels(
  names: readonly string[],
  { optimizer }: DisplaySettings,
): Promise<Node> {
  const models: Node[] = [];
  for (const name of names) models.push(await Registry.instance.readNode(name));
  const scene = new Group({ children: models });
  if (optimizer !== undefined) {
    const { Optimizer } = await import("../../core/util/optimizer/optimizer.ts");
    await new Optimizer().optimize(scene, optimizer);
  } else {
    models.filter((_, index) => /\.osg\w*$/i.test(names[index])).forEach(normalizeStaticNormals);
  }
  return scene;
}

const shadowed = new WeakSet<Viewer>();

/** Gives shadows to all the models that a viewer will be shown. */
export function shadowModels(viewer: Viewer): void {
  shadowed.add(viewer);
  const { scene } = viewer.layout;
  if (scene.length === 0 || scene.some(isApplication)) {
    notify("WARN", "--shadows applies only to model files. An application uses a ShadowedScene");
  }
}

/** Shows the models, or the demo if there are none. */
export async function showModels(viewer: Viewer, names: readonly string[]): Promise<void> {
  if (names.length > 0) {
    const models = await loadModels(names, viewer.layout.display) as Group;
    const media = models.children.filter((each) => each instanceof MediaNode);
    if (names.length === 1 && media[0] && !media[0].options.inWorld) {
      const { presentMedia } = await import("../../kits/media/presentation.ts");
      models.children = [];
      return presentMedia(viewer.view, media[0]);
    }
    if (
      !media[0] && /\b(mapping|stereoLayout)=/.test(Registry.instance.options.optionString ?? "")
    ) {
      notify("WARN", "--mapping and --stereo-layout have no effect: there is no picture or film");
    }
    const sun = shadowed.has(viewer) ? await import("../../kits/shadows/sunlit.ts") : undefined;
    viewer.scene = sun?.sunlit(models) ?? models;
    viewer.view.homePosition = sun?.viewFromAbove(models);
  } else {
    const { createDemo, DEMO_HOME } = await import("../demo/demo.ts");
    viewer.scene = createDemo();
    viewer.view.homePosition = DEMO_HOME;
  }
}

/**
 * Runs an application module. Its default export is the scene, or a function that gets the viewer and
 * may return the scene. A module that calls `createViewer` gets the same viewer and needs no export.
 */
export function runApplication(viewer: Viewer, file: string): Promise<void> {
  const borrow = (): Promise<Viewer> => Promise.resolve(viewer);
  lendViewer(borrow);
  return showApplication(file, () => import(pathToFileURL(file).href), borrow);
}

/** As `runApplication`, with the module from `load`. The viewer is borrowed as late as can be. */
export async function showApplication(
  file: string,
  load: () => Promise<{ default?: unknown }>,
  borrow: () => Promise<Viewer>,
): Promise<void> {
  if (/^\w+:\/\//.test(file)) {
    throw new InputError("expected an application on this machine, not a URL", { source: file });
  }
  await readInputFile(file, { maxBytes: 1 << 28 });
  let scene: unknown;
  try {
    const exported = (await load()).default;
    scene = typeof exported === "function" ? await exported(await borrow()) : exported;
  } catch (error) {
    throw applicationError(error, file);
  }
  const viewer = await borrow();
  if (scene instanceof Node) viewer.scene = scene;
  else if (scene !== undefined || !viewer.isRealized && viewer.views.every((view) => !view.scene)) {
    throw new InputError(
      "expected a default export that is a Node, or a function that returns one or sets viewer.scene",
      { source: file },
    );
  }
}

function applicationError(error: unknown, source: string): Error {
  if (error instanceof InputError || error instanceof RunError) return error;
  const message = messageOf(error);
  // A module that does not parse or resolve has its place at the end of the message, and no stack.
  const place = message.match(/\n\s+at (file:.*):(\d+):(\d+)\s*$/);
  if (place) {
    const [, url, line, column] = place;
    return new InputError(message.split("\n")[0], {
      source: fileURLToPath(url),
      place: `line ${line}, column ${column}`,
    });
  }
  return new RunError(`${source} threw: ${describeError(error)}`);
}
