/** What a config of any format contributes to a Layout, before flags and variables have their say. */
import type { Config } from "./schema.ts";
import type { Layout, NodeLayout } from "../layout/layout.ts";
import type { ViewPlacement } from "../command_line/placement.ts";
import type { SettingLayer } from "../settings/layers.ts";

/** A node, whose `display` is still to be merged from its own `settings` and the master's. */
export interface NodePart {
  readonly node: NodeLayout;
  readonly settings: SettingLayer;
}

/** A config's contents. With neither `nodes` nor `placement`, flags and variables place the view. */
export interface ConfigParts {
  readonly nodes?: readonly NodePart[];
  /** A foreign config in our form, with absolute paths. */
  readonly converted?: Config;
  readonly placement?: ViewPlacement;
  readonly settings: SettingLayer;
  /** As written: relative to `folder`. */
  readonly scene: readonly string[];
  readonly folder: string;
  readonly layout: Partial<Omit<Layout, "nodes" | "display" | "scene">>;
}
