/** Which applications a command line runs. It is known before the layout is, and costs far less. */
import { dirname } from "node:path";
import { parse } from "jsonc-parser";
import { parseViewArguments, type ViewArguments } from "../../config/command_line/flags.ts";
import type { Flag } from "../../config/values/flag_parser.ts";
import { findFile, userPath } from "../../core/base/files.ts";
import { decodeText } from "../../core/base/text.ts";

const MAX_CONFIG_BYTES = 1 << 24;

/** Whether a scene's name is that of an application module rather than a model. */
export function isApplication(name: string): boolean {
  return /\.m?[jt]s$/i.test(name);
}

/** The paths of the applications that the words, or else their config, name. */
export function findApplications({ scene, placement }: ViewArguments): string[] {
  const locate = (names: readonly string[], folder: string): string[] =>
    names.filter(isApplication).map((name) => findFile(name, [folder]) ?? userPath(name));
  if (scene.length > 0) return locate(scene, userPath("."));
  const config = placement.config?.file ?? Deno.env.get("OSG_CONFIG_FILE");
  return config ? locate(scenesOf(userPath(config)), dirname(userPath(config))) : [];
}

/** A config that cannot be read has none here. Resolving the layout says what is wrong with it. */
function scenesOf(config: string): string[] {
  try {
    const { isFile, size } = Deno.statSync(config);
    if (!isFile || size > MAX_CONFIG_BYTES) return [];
    const { scene, playlist = [] } = parse(decodeText(Deno.readFileSync(config)));
    return [scene, ...playlist.map((entry: { scene?: unknown }) => entry.scene)].flat()
      .filter((name) => typeof name === "string");
  } catch {
    return [];
  }
}

/**
 * Reads the command line of `view`. If an application is named before `--`, the words after it are
 * the application's. Otherwise they are names of files, even if they begin with a dash.
 */
export function parseViewCommand(
  args: readonly string[],
  extra?: readonly Flag<ViewArguments>[],
): ViewArguments {
  const end = args.indexOf("--");
  if (end >= 0) {
    const flags = parseViewArguments(args.slice(0, end), extra);
    if (findApplications(flags).length > 0) return { ...flags, arguments: args.slice(end + 1) };
  }
  return parseViewArguments(args, extra);
}
