/** Settings come in layers, of which the most specific wins. Each value remembers its origin. */
import { DEFAULT_SETTINGS, type DisplaySettings } from "./settings.ts";
import { type SettingKey, SETTINGS } from "./table.ts";

/** For each setting, the variable, flag or config key that gave its value. */
export type Origins = Partial<Record<SettingKey, string>>;

/** The settings that one source gives. */
export interface SettingLayer {
  readonly values: Partial<DisplaySettings>;
  readonly origins: Origins;
}

/** A layer that sets nothing. */
export function emptyLayer(): SettingLayer {
  return { values: {}, origins: {} };
}

/** Puts one checked value into a layer. */
export function setValue(
  layer: SettingLayer,
  key: SettingKey,
  value: unknown,
  origin: string,
): void {
  Object.assign(layer.values, { [key]: value });
  layer.origins[key] = origin;
}

/** A layer of checked values, whose origins `originOf` names. */
export function layerOf(
  values: Partial<DisplaySettings>,
  originOf: (key: SettingKey) => string,
): SettingLayer {
  const layer = emptyLayer();
  for (const key of Object.keys(values) as SettingKey[]) {
    if (values[key] !== undefined) setValue(layer, key, values[key], originOf(key));
  }
  return layer;
}

/** Later layers win. A layer that names a stereo mode turns stereo on, unless it also says OFF. */
export function mergeLayers(...layers: SettingLayer[]): SettingLayer {
  const merged = emptyLayer();
  for (const { values, origins } of layers) {
    if (values.stereoMode) setValue(merged, "stereo", true, origins.stereoMode ?? "stereoMode");
    Object.assign(merged.values, values);
    Object.assign(merged.origins, origins);
  }
  return merged;
}

/** The layer's values, with defaults for the rest. */
export function completeSettings(layer: SettingLayer): DisplaySettings {
  return { ...DEFAULT_SETTINGS, ...layer.values };
}

/** The layer without the settings that a node cannot have for itself, each of which is reported. */
export function nodeLayer(layer: SettingLayer, warn: (message: string) => void): SettingLayer {
  const kept = emptyLayer();
  for (const [key, origin] of Object.entries(layer.origins) as [SettingKey, string][]) {
    if (!SETTINGS[key].masterOnly) setValue(kept, key, layer.values[key], origin);
    else {warn(
        `${origin} has no effect on a single node: the master's value holds for the whole display`,
      );}
  }
  return kept;
}
