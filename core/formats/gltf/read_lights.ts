import type * as gltf from "@gltf-transform/core";
import type { Light as PunctualLight } from "@gltf-transform/extensions";
import { clamp, scale } from "../../base/math.ts";
import { LightSource } from "../../scene/fixtures.ts";
import type { Group } from "../../scene/group.ts";
import { Light } from "../../state/lighting.ts";
import type { FileContext } from "../reader_writer.ts";

/** Light 0 stays the view's. */
const MOST_LIGHTS = 7;

function degrees(radians: number): number {
  return clamp(radians * 180 / Math.PI, 0, 90);
}

/** Turns the lights of KHR_lights_punctual into LightSources. */
export class LightReader {
  readonly #sources: LightSource[] = [];

  constructor(readonly context: FileContext) {}

  /** Puts a node's light, if it has one, below the group made of it. */
  place(source: gltf.Node, group: Group): void {
    const given = source.getExtension<PunctualLight>("KHR_lights_punctual");
    if (!given) return;
    if (this.#sources.length === MOST_LIGHTS) {
      return this.context.warn(`only the first ${MOST_LIGHTS} lights shine`);
    }
    const isDistant = given.getType() === "directional";
    // A Light's colour is what a white matte surface shows, which is the illuminance over π.
    const color = [...scale(given.getColor(), given.getIntensity() / Math.PI), 1] as const;
    const light = new Light({
      name: given.getName(),
      lightNum: this.#sources.length + 1,
      ambient: [0, 0, 0, 1],
      diffuse: color,
      specular: color,
      position: isDistant ? [0, 0, 1, 0] : [0, 0, 0, 1],
      ...!isDistant &&
        { constantAttenuation: 0, quadraticAttenuation: 1, range: given.getRange() ?? undefined },
      ...given.getType() === "spot" && {
        spotCutoff: degrees(given.getOuterConeAngle()),
        spotInnerCutoff: degrees(given.getInnerConeAngle()),
      },
    });
    this.#sources.push(group.addChild(new LightSource({ name: light.name, light })));
  }

  /** Turns the lights on for a model. */
  switchOn(model: Group): void {
    for (const source of this.#sources) source.setStateSetModes(model.getOrCreateStateSet());
  }
}
