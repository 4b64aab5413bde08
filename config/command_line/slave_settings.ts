/** A slave's own settings, which win over everything that the master sends. */
import { warnOnce } from "../../core/base/notify.ts";
import { parseFlags } from "../values/flag_parser.ts";
import { placementOrigins } from "./placement.ts";
import type { DisplaySettings } from "../settings/settings.ts";
import { type Environment, readEnvironment } from "./environment.ts";
import { emptyLayer, mergeLayers, nodeLayer } from "../settings/layers.ts";
import { SETTING_FLAGS } from "./setting_flags.ts";

/** `args` without the flags that `slaveOverrides` reads, for the command's own strict parser. */
export function withoutSettingFlags(args: readonly string[]): string[] {
  return parseFlags(args, SETTING_FLAGS, { settings: emptyLayer() }, { keepUnknown: true });
}

/** Reads a slave's flags and variables, and warns of those without effect. Other words are skipped. */
export function slaveOverrides(
  args: readonly string[],
  env: Environment = Deno.env.toObject(),
  warn: (message: string) => void = warnOnce,
): Partial<DisplaySettings> {
  const flags = emptyLayer();
  parseFlags(args, SETTING_FLAGS, { settings: flags }, { keepUnknown: true });
  const { settings, placement, warnings } = readEnvironment(env);
  for (const warning of warnings) warn(warning);
  for (const origin of placementOrigins(placement)) {
    warn(`${origin} has no effect on a slave: the master's config places its windows`);
  }
  return nodeLayer(mergeLayers(settings, flags), warn).values;
}
