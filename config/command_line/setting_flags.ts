/** The flags of the settings table, which both `view` and `slave` take. */
import type { Flag } from "../values/flag_parser.ts";
import { type SettingLayer, setValue } from "../settings/layers.ts";
import {
  flagOf,
  type Setting,
  SETTING_ROWS,
  type SettingKey,
  SETTINGS,
} from "../settings/table.ts";
import { type ChoiceType, parseSwitch, parseValue } from "../values/value_types.ts";

type SettingFlag = Flag<{ readonly settings: SettingLayer }>;

const VALUE_NAMES = {
  switch: "on|off",
  choice: "NAME",
  number: "N",
  color: "R,G,B[,A]",
  paths: "FOLDERS",
  text: "TEXT",
};

const STEREO_VALUES: ChoiceType = {
  kind: "choice",
  values: [...(SETTINGS.stereoMode.type as ChoiceType).values, "ON", "OFF"],
};

const STEREO_FLAG: SettingFlag = {
  name: "--stereo",
  values: "MODE",
  // A bare word is taken for a mode, so that a misspelt one is not looked for as a model.
  takes: (word) => /^\w[\w-]*$/.test(word),
  summary: "Turns stereo on, in MODE if one is given. OFF turns it off.",
  read({ settings }, [word = "ON"], name) {
    const on = parseSwitch(word);
    setValue(settings, "stereo", on ?? true, name);
    if (on === undefined) {
      setValue(settings, "stereoMode", parseValue(STEREO_VALUES, word, name), name);
    }
  },
};

/** The flags of one setting. */
export function flagsOfSetting(
  key: SettingKey,
  { type, summary, presets = {} }: Setting,
): SettingFlag[] {
  if (key === "stereo") return [STEREO_FLAG];
  return [
    {
      name: flagOf(key),
      values: VALUE_NAMES[type.kind],
      takes: type.kind === "switch" ? (word) => /^\w+$/.test(word) : undefined,
      summary,
      read: ({ settings }, [word = "ON"], name) =>
        setValue(settings, key, parseValue(type, word, name), name),
    },
    ...Object.entries(presets).map(([name, value]): SettingFlag => ({
      name,
      summary: `The same as ${flagOf(key)} ${value}.`,
      read: ({ settings }) => setValue(settings, key, value, name),
    })),
  ];
}

/** The flags of all settings. */
export const SETTING_FLAGS: readonly SettingFlag[] = SETTING_ROWS.flatMap(([key, row]) =>
  flagsOfSetting(key, row)
);
