/** Operators that depend on where a particle is. Its path is then retraced in steps from its birth. */
import { mat4 } from "gl-matrix";
import { arrayOf, between, oneOf, VEC3 } from "../../core/base/checks.ts";
import { identity, type Mat4, multiply, transformPoint, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { DOMAIN, frameOf, type ParticleDomain } from "./domains.ts";
import { ACTIONS, DOMAIN_TYPES, rowsOf, SINK_TARGETS } from "./layout.ts";
import { Operator, type ParticleMotion } from "./operators.ts";

/** The largest number that OSG's floats hold, which stands for no limit. */
export const NO_LIMIT = 3.4e38;
const LEAST_EPSILON = 1e-6;

/** What orbits and explosions share: a pull of `magnitude / (epsilon + distance²)`. */
export abstract class RadialOperator extends Operator {
  @checked(VEC3)
  accessor center: Vec3 = [0, 0, 0];
  @checked()
  accessor magnitude: number = 1;
  @checked(between(0))
  accessor epsilon: number = 1e-3;

  /** @internal */
  protected addPull(
    motion: ParticleMotion,
    action: "orbit" | "explosion",
    strength: number,
    radius: number,
    sigma: number = 0,
  ): void {
    const epsilon = Math.max(this.epsilon, LEAST_EPSILON);
    const center = transformPoint(motion.toSystem, this.center);
    motion.addAction(
      [ACTIONS.indexOf(action), 0, 0, 0, strength, epsilon, radius, sigma, ...center],
    );
    motion.strongestPull += Math.abs(strength) / epsilon;
  }
}

/** Pulls particles towards a centre. */
export class OrbitOperator extends RadialOperator {
  /** It leaves alone those that are further away. */
  @checked(between(0))
  accessor maxRadius: number = NO_LIMIT;

  constructor(options?: Options<OrbitOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    this.addPull(motion, "orbit", this.magnitude, Math.min(this.maxRadius, NO_LIMIT));
  }
}

/** Pushes particles away from a centre, in a shell at `radius` that is about `sigma` thick. */
export class ExplosionOperator extends RadialOperator {
  @checked()
  accessor radius: number = 1;
  @checked(between(0))
  accessor sigma: number = 1;

  constructor(options?: Options<ExplosionOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    const sigma = this.sigma || 1, peak = this.magnitude / (sigma * Math.sqrt(2 * Math.PI));
    this.addPull(motion, "explosion", -peak, this.radius, sigma);
  }
}

/** What bounces and sinks share. */
export abstract class DomainOperator extends Operator {
  /** One without an area or a volume has no effect. */
  @checked(arrayOf(DOMAIN))
  accessor domains: readonly ParticleDomain[] = [];

  /** @internal */
  protected addDomains(
    motion: ParticleMotion,
    action: "bounce" | "sink",
    toSystem: Mat4,
    values: Vec3,
  ): void {
    for (const domain of this.domains) {
      const toUnit = multiply(toSystem, frameOf(domain));
      if (!mat4.invert(toUnit, toUnit)) continue;
      const hole = domain.type === "DISK" ? (domain.innerRadius ?? 0) / domain.radius : 0;
      const kind = [ACTIONS.indexOf(action), DOMAIN_TYPES.indexOf(domain.type), hole, 0];
      motion.addAction([...kind, ...values, 0, ...rowsOf(toUnit)]);
    }
  }
}

/** Makes particles bounce off both sides of its domains. */
export class BounceOperator extends DomainOperator {
  /** The share of the speed along the surface that is lost. */
  @checked(between(0, 1))
  accessor friction: number = 1;
  /** The share of the speed across the surface that is kept. */
  @checked(between(0, 1))
  accessor resilience: number = 0;
  /** There is no friction up to this square of the speed along the surface. */
  @checked()
  accessor cutoff: number = 0;

  constructor(options?: Options<BounceOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    const { friction, resilience, cutoff } = this;
    this.addDomains(motion, "bounce", motion.toSystem, [friction, resilience, cutoff]);
  }
}

/** Ends particles whose position, velocity or spin is inside a domain, or outside it. */
export class SinkOperator extends DomainOperator {
  @checked(oneOf(...SINK_TARGETS))
  accessor sinkTarget: "SINK_POSITION" | "SINK_VELOCITY" | "SINK_ANGULAR_VELOCITY" =
    "SINK_POSITION";
  @checked(oneOf("SINK_INSIDE", "SINK_OUTSIDE"))
  accessor sinkStrategy: "SINK_INSIDE" | "SINK_OUTSIDE" = "SINK_INSIDE";

  constructor(options?: Options<SinkOperator>) {
    super();
    assignOptions(this, options);
  }

  /** @internal */
  addTo(motion: ParticleMotion): void {
    const { sinkTarget, sinkStrategy } = this;
    this.addDomains(motion, "sink", sinkTarget === "SINK_POSITION" ? motion.toSystem : identity(), [
      SINK_TARGETS.indexOf(sinkTarget),
      Number(sinkStrategy === "SINK_INSIDE"),
      0,
    ]);
  }
}
