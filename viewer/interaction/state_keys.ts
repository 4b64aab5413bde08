import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { PolygonMode } from "../../core/state/rasterization.ts";
import type { Mode } from "../../core/state/state_attribute.ts";
import { OFF, ON, OVERRIDE, type StateSet } from "../../core/state/state_set.ts";
import { TEXTURE_MODES } from "../../core/state/texture.ts";
import type { KeyBinding } from "./keys.ts";

function cyclePolygonMode(stateSet: StateSet): void {
  const present = stateSet.getAttribute(PolygonMode);
  if (present?.front === "POINT") return void stateSet.removeAttribute(present);
  const mode = present?.front === "LINE" ? "POINT" : "LINE";
  stateSet.setAttribute(new PolygonMode({ front: mode, back: mode }), ON | OVERRIDE);
}

/** Forces a mode on the scene, or leaves it to the scene again. */
function toggleMode(stateSet: StateSet, mode: Mode, forced: number): void {
  if (stateSet.getMode(mode) === (forced | OVERRIDE)) stateSet.removeMode(mode);
  else stateSet.setMode(mode, forced | OVERRIDE);
}

function toggleTextures(stateSet: StateSet): void {
  const areHidden = stateSet.getMode("TEXTURE_2D", 0) === (OFF | OVERRIDE);
  for (let unit = 0; unit < TEXTURE_UNITS; unit++) {
    for (const mode of Object.values(TEXTURE_MODES)) {
      if (areHidden) stateSet.removeMode(mode, unit);
      else stateSet.setTextureMode(unit, mode, OFF | OVERRIDE);
    }
  }
}

function stateKey(key: string, does: string, edit: (stateSet: StateSet) => void): KeyBinding {
  return { key, does, action: ({ camera }) => edit(camera.getOrCreateStateSet()) };
}

/** The keys of OSG's StateSetManipulator. They edit the master camera's StateSet. */
export const STATE_KEYS: readonly KeyBinding[] = [
  stateKey("w", "Wireframe, points, filled", cyclePolygonMode),
  stateKey("l", "Lighting", (stateSet) => toggleMode(stateSet, "LIGHTING", OFF)),
  stateKey("t", "Textures", toggleTextures),
  stateKey("b", "Back-face culling", (stateSet) => toggleMode(stateSet, "CULL_FACE", ON)),
];
