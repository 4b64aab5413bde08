import { between, COLOR, instanceOf, VEC3 } from "../../core/base/checks.ts";
import {
  add,
  invert,
  multiply,
  scale,
  subtract,
  transformPoint,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Node } from "../../core/scene/node.ts";
import { Fog } from "../../core/state/lighting.ts";
import { ParticleDrawable } from "./particle_drawable.ts";
import { blendedState, plainState } from "./states.ts";

const MAX_DROPS = 250_000;
const BATCHES = 64;
/** The seconds over which a drop is blurred. */
const EXPOSURE = 1 / 50;

/** Rain or snow, wherever the viewer goes. It starts as `rain(0.5)`. */
export class PrecipitationEffect extends Node {
  @checked(VEC3)
  accessor wind: Vec3 = [0, 0, 0];
  /** Along z, so negative. */
  @checked()
  accessor particleSpeed: number = 0;
  @checked(between(0))
  accessor particleSize: number = 0;
  @checked(COLOR)
  accessor particleColor: Vec4 = [1, 1, 1, 1];
  /** Drops in a cubic unit. */
  @checked(between(0))
  accessor maximumParticleDensity: number = 0;
  /** How far from the viewer drops are drawn, as long as 250,000 suffice. */
  @checked(between(0))
  accessor farTransition: number = 0;
  /** A haze to match. Put it in the scene's StateSet to use it. */
  @checked(instanceOf(Fog))
  accessor fog: Fog = new Fog();
  #drawable = new ParticleDrawable(4);
  #fallen: Vec3 = [0, 0, 0];
  #time: number | undefined;

  constructor(options?: Options<PrecipitationEffect>) {
    super();
    this.rain(0.5);
    assignOptions(this, options);
  }

  /** @internal */
  get drawable(): ParticleDrawable {
    return this.#drawable;
  }

  /** Sets all but the wind for rain, of an intensity from 0 to 1. */
  rain(intensity: number): this {
    this.particleSpeed = -2 - 5 * intensity;
    this.particleSize = 0.01 + 0.02 * intensity;
    return this.#weather(intensity, 0.6, 8.5, 0.005);
  }

  /** Sets all but the wind for snow, of an intensity from 0 to 1. */
  snow(intensity: number): this {
    this.particleSpeed = -0.75 - 0.25 * intensity;
    this.particleSize = 0.02 + 0.03 * intensity;
    return this.#weather(intensity, 0.95, 8.2, 0.01);
  }

  #weather(intensity: number, brightness: number, density: number, haze: number): this {
    const grey = brightness - 0.1 * intensity;
    this.particleColor = [grey, grey, grey, 1];
    this.maximumParticleDensity = density * intensity;
    this.farTransition = Math.max(100 - 60 * Math.sqrt(intensity), 10);
    Object.assign(this.fog, {
      mode: "EXP",
      density: haze * intensity,
      color: [0.55, 0.55, 0.55, 1],
    });
    return this;
  }

  /** @internal Brings the drops to a simulation time, around a point of its own coordinates. */
  advance(time: number, center: Vec3): void {
    const velocity = add(this.wind, [0, 0, this.particleSpeed]),
      density = this.maximumParticleDensity;
    this.#fallen = add(this.#fallen, scale(velocity, time - (this.#time ?? time)));
    this.#time = time;
    const side = Math.max(Math.min(2 * this.farTransition, Math.cbrt(MAX_DROPS / density)), 1e-6);
    const drift = subtract(this.#fallen, center).map((each) => each / side % 1);
    this.drawable.write(0, [
      ...center,
      side,
      ...drift,
      this.particleSize,
      ...scale(velocity, EXPOSURE),
      0,
      ...this.particleColor,
    ]);
    const quads = Math.min(
      Math.round(density * side ** 3 / BATCHES),
      Math.ceil(MAX_DROPS / BATCHES),
    );
    const half = scale([1, 1, 1], side / 2);
    this.drawable.show({ isPrecipitation: true, batches: BATCHES, quads }, {
      min: subtract(center, half),
      max: add(center, half),
    });
  }
}

defineNodeKind(PrecipitationEffect, {
  enter(effect, place): void {
    place.addState(plainState());
    place.addState(blendedState(undefined, false).setRenderBinDetails({ number: 11 }));
    place.eachFrame(({ simulationTime }, { viewMatrix }) => {
      const fromEye = invert(multiply(viewMatrix, place.worldMatrix()));
      effect.advance(simulationTime, transformPoint(fromEye, [0, 0, 0]));
    });
  },
  below: (effect) => [effect.drawable],
});
