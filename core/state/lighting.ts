import {
  between,
  type Check,
  COLOR,
  fields,
  indexBelow,
  NUMBER,
  oneOf,
  optional,
} from "../base/checks.ts";
import type { Vec3, Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { type Mode, StateAttribute } from "./state_attribute.ts";

export { EnvironmentLight, PBR_UNITS, PbrMaterial } from "./pbr.ts";

const MATERIAL_SIDE: Check<MaterialSide> = fields<MaterialSide>({
  ambient: COLOR,
  diffuse: COLOR,
  specular: COLOR,
  emission: COLOR,
  shininess: NUMBER,
});

/** Which of a Material's colours the vertex colours replace. */
export type ColorMode =
  | "OFF"
  | "AMBIENT"
  | "DIFFUSE"
  | "SPECULAR"
  | "EMISSION"
  | "AMBIENT_AND_DIFFUSE";

/** How one side of a surface takes light. */
export type MaterialSide = Pick<
  Material,
  "ambient" | "diffuse" | "specular" | "emission" | "shininess"
>;

/** A surface lit as by OpenGL's fixed pipeline: at each vertex, on the stored colour values. */
export class Material extends StateAttribute {
  readonly type = "Material";
  /** The share of ambient light reflected. */
  @tracked()
  accessor ambient: Vec4 = [0.2, 0.2, 0.2, 1];
  /** The main colour; its alpha is the surface's. */
  @tracked()
  accessor diffuse: Vec4 = [0.8, 0.8, 0.8, 1];
  /** The colour of highlights. */
  @tracked()
  accessor specular: Vec4 = [0, 0, 0, 1];
  /** Light of its own. */
  @tracked()
  accessor emission: Vec4 = [0, 0, 0, 1];
  /** From 0 to 128; higher makes highlights smaller. */
  @tracked()
  accessor shininess: number = 0;
  /** Which colours the vertex colours replace. */
  @tracked(oneOf("OFF", "AMBIENT", "DIFFUSE", "SPECULAR", "EMISSION", "AMBIENT_AND_DIFFUSE"))
  accessor colorMode: ColorMode = "OFF";
  /** The back's own colours, under two-sided lighting. */
  @tracked(optional(MATERIAL_SIDE))
  accessor back: MaterialSide | undefined = undefined;

  constructor(options?: Options<Material>) {
    super();
    assignOptions(this, options);
  }
}

/**
 * One of eight lights. A LightSource places it in the scene; in a StateSet it moves with the master
 * camera.
 */
export class Light extends StateAttribute {
  readonly type = "Light";
  /** From 0 to 7. */
  @tracked(indexBelow(8))
  accessor lightNum: number = 0;
  /** Light that reaches every side. */
  @tracked()
  accessor ambient: Vec4 = [0.05, 0.05, 0.05, 1];
  /** The main colour. */
  @tracked()
  accessor diffuse: Vec4 = [0.8, 0.8, 0.8, 1];
  /** The colour of highlights. */
  @tracked()
  accessor specular: Vec4 = [0.05, 0.05, 0.05, 1];
  /** With w = 0, the direction towards a distant light. */
  @tracked()
  accessor position: Vec4 = [0, 0, 1, 0];
  /** Where a spot points. */
  @tracked()
  accessor direction: Vec3 = [0, 0, -1];
  /** The light is divided by constant + linear × distance + quadratic × distance². */
  @tracked()
  accessor constantAttenuation: number = 1;
  /** See `constantAttenuation`. */
  @tracked()
  accessor linearAttenuation: number = 0;
  /** See `constantAttenuation`. */
  @tracked()
  accessor quadraticAttenuation: number = 0;
  /** How sharply a spot fades from its axis. */
  @tracked()
  accessor spotExponent: number = 0;
  /** A spot's half angle, up to 90 degrees; 180 for no spot. */
  @tracked()
  accessor spotCutoff: number = 180;
  /** On a PbrMaterial, the half angle from which a spot fades to nothing at `spotCutoff`. */
  @tracked(optional(between(0, 90)))
  accessor spotInnerCutoff: number | undefined = undefined;
  /** On a PbrMaterial, the distance at which it has faded to nothing. */
  @tracked(optional(between(0)))
  accessor range: number | undefined = undefined;

  constructor(options?: Options<Light>) {
    super();
    assignOptions(this, options);
  }

  override get slot(): string {
    return `Light${this.lightNum}`;
  }

  override get modes(): readonly Mode[] {
    return [`LIGHT${this.lightNum}` as Mode];
  }
}

/** Settings for all lights. */
export class LightModel extends StateAttribute {
  readonly type = "LightModel";
  /** Ambient light that comes from no Light. */
  @tracked()
  accessor ambientIntensity: Vec4 = [0.2, 0.2, 0.2, 1];
  /** Lights back faces with their normal reversed. */
  @tracked()
  accessor twoSided: boolean = false;
  /** Computes highlights towards the head, not along the view's axis. */
  @tracked()
  accessor localViewer: boolean = false;
  /** Whether highlights are added after texturing. */
  @tracked(oneOf("SINGLE_COLOR", "SEPARATE_SPECULAR_COLOR"))
  accessor colorControl: "SINGLE_COLOR" | "SEPARATE_SPECULAR_COLOR" = "SINGLE_COLOR";

  constructor(options?: Options<LightModel>) {
    super();
    assignOptions(this, options);
  }
}

/** Whether colours blend across a primitive. */
export class ShadeModel extends StateAttribute {
  readonly type = "ShadeModel";
  /** `FLAT` takes one vertex's colour for the whole primitive. */
  @tracked(oneOf("FLAT", "SMOOTH"))
  accessor mode: "FLAT" | "SMOOTH" = "SMOOTH";

  constructor(options?: Options<ShadeModel>) {
    super();
    assignOptions(this, options);
  }
}

/** Fades to a colour with depth, measured from the master camera so that all screens agree. */
export class Fog extends StateAttribute {
  readonly type = "Fog";
  /** How it thickens. */
  @tracked(oneOf("LINEAR", "EXP", "EXP2"))
  accessor mode: "LINEAR" | "EXP" | "EXP2" = "EXP";
  /** For `EXP` and `EXP2`. */
  @tracked()
  accessor density: number = 1;
  /** Where `LINEAR` fog begins. */
  @tracked()
  accessor start: number = 0;
  /** Where `LINEAR` fog hides everything. */
  @tracked()
  accessor end: number = 1;
  /** The colour faded to. */
  @tracked()
  accessor color: Vec4 = [0, 0, 0, 0];
  /** Measures distance from the head rather than depth along the view's axis. */
  @tracked()
  accessor useRadialFog: boolean = false;

  constructor(options?: Options<Fog>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return ["FOG"];
  }
}
