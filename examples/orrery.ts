// Planets and a moon, as transforms within transforms, lit from the middle.
import { Group, Light, LightSource, MatrixTransform, OFF, rotation } from "tessera";
import { ShapeDrawable, Sphere, translation, type Vec4, type Viewer } from "tessera";

function ball(radius: number, color: Vec4): ShapeDrawable {
  return new ShapeDrawable({ shape: new Sphere({ radius }), color });
}

/** Adds a body that circles `parent`, and returns the place for its own moons. */
function orbit(parent: Group, distance: number, body: ShapeDrawable): Group {
  const arm = parent.addChild(new MatrixTransform());
  arm.updateCallback = (_, { simulationTime }) => {
    arm.matrix = rotation((simulationTime + 9) * 2 / distance ** 1.5, [0, 0, 1]);
  };
  const matrix = translation([distance, 0, 0]);
  return arm.addChild(new MatrixTransform({ matrix, children: [body] }));
}

export default function orrery({ view }: Viewer): Group {
  const sun = ball(1.2, [1, 0.8, 0.2, 1]);
  sun.getOrCreateStateSet().setMode("LIGHTING", OFF);
  const light = new Light({ position: [0, 0, 2, 1], diffuse: [1, 1, 1, 1] });
  const system = new Group({ children: [sun, new LightSource({ light })] });
  orbit(system, 2.8, ball(0.5, [0.9, 0.4, 0.3, 1]));
  orbit(orbit(system, 4.6, ball(0.7, [0.3, 0.6, 1, 1])), 1.2, ball(0.25, [0.9, 0.9, 0.9, 1]));
  orbit(system, 7, ball(1, [0.9, 0.7, 0.5, 1]));
  view.homePosition = { eye: [0, -17, 11], center: [0, 0, 0], up: [0, 0, 1] };
  return system;
}
